"""Estimate the entropy as the fastest rate at which lengths, areas or volumes grow (Yomdin; Newhouse)."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.arithmetic.exact import Interval, IntervalLike
from core.compiled import reporting_to
from core.errors import InputError, NothingProved
from core.estimation.curve import log_lengths
from core.estimation.domain import describe, found_domain, holding_domain
from core.estimation.rates import fit
from core.estimation.survey import Floats, survey
from core.estimation.volume import Sheet
from core.events import Monitor, Step
from core.files import PathLike
from core.maps.definition import Map
from core.request import resolve_map
from core.windows.system import MapSystem, System

# One independent curve for each, so that their scatter measures the error of sampling. Some are shaken,
# because errors of any size give the separatrix of an integrable map a false chaotic layer.
_NOISES = np.array([0, 0, 0, 3e-7, 3e-7, 3e-7])
STEPS = 300  # long enough to average out the oscillation of a thin chaotic layer
_SPACINGS = np.array([3e-4, 3e-4, 3e-4, 1e-3, 1e-3, 1e-3])  # likewise for sheets, of any dimension
_PATCHES, _SHEET_STEPS = 2000, 150
_FLOW_PATCHES, _FLOW_STEPS = 300, 40  # a step of a flow costs a thousand of a map
_SETTLED = 0.02  # an uncertainty above this may be a thin layer's, and the runs go on twice as long


@dataclass(frozen=True)
class Estimate:
    """A numerical estimate of topological entropy, which proves nothing.

    Attributes
    ----------
    map
        The single map that was iterated, with each parameter at the middle of its interval.
    entropy_estimate
        In natural logarithms.
    uncertainty
        The scatter among independent curves, plus the drift of their rate between earlier and later steps.
        If rounding may explain the growth, it is as large as the estimate. It is no bound on the error:
        every curve may miss a very thin chaotic set.
    expanding_directions
        The dimension of the volumes that grow fastest, or 0 if none clearly grows.
    orbits_leave, holding_domain
        Whether typical orbits leave the domain given. If they stay bounded, the second is a domain that
        holds them. If none stays, a map of two or more variables is estimated on that domain.
    entropy_per_time_estimate
        For a flow, whose `entropy_estimate` is per period or per return.
    """

    map: Map
    entropy_estimate: float
    uncertainty: float
    expanding_directions: int = 1
    orbits_leave: bool = False
    holding_domain: tuple[Interval, ...] | None = None
    entropy_per_time_estimate: float | None = None

    def to_json(self) -> dict[str, Any]:
        """The object that `horseshoe estimate --json` prints."""
        numbers = {"entropy_estimate": self.entropy_estimate, "uncertainty": self.uncertainty}
        more: dict[str, Any] = {
            "expanding_directions": self.expanding_directions,
            "orbits_leave": self.orbits_leave,
        }
        if self.entropy_per_time_estimate is not None:
            more["entropy_per_time_estimate"] = self.entropy_per_time_estimate
        if self.holding_domain:
            sides = zip(self.map.variables, self.holding_domain, strict=True)
            more["holding_domain"] = {name: list(side.texts) for name, side in sides}
        if self.orbits_leave:
            more["warning"] = self._warning().strip()
        return {**numbers, **more, "rigorous": False, "map": self.map.to_json()}

    def __str__(self) -> str:
        value = f"{self.entropy_estimate:.3f} ± {math.ceil(self.uncertainty * 1000) / 1000:.3f}"
        if self.entropy_per_time_estimate is not None:
            step = "return" if self.map.period is None else "period"
            value += f" per {step}, or {self.entropy_per_time_estimate:.3f} per unit of time"
        return (
            f"Estimate, not a proof: the topological entropy of {self.map} is about {value}.{self._warning()}"
        )

    def _warning(self) -> str:
        if not self.orbits_leave:
            return ""
        if self.holding_domain is None:
            return " Typical orbits leave the domain for good, and this counts only those that stay."
        wider = self.holding_domain == self.map.domain
        counted = "the estimate is for that domain" if wider else "the estimate counts only those that stay"
        holding = describe(self.map, self.holding_domain)
        return f" Orbits leave the domain given. The domain {holding} holds them, and {counted}."

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(str(self))}</p>"


def estimate(
    epsilon: IntervalLike | None = None,
    *,
    map: Map | PathLike | None = None,
    parameters: Mapping[str, IntervalLike] | None = None,
    on_step: Callable[[Step], None] | None = None,
) -> Estimate:
    """Estimate the topological entropy of a map or a flow from the growth of volumes. This is not rigorous.

    `epsilon`, `map` and `parameters` are as for `prove`, but an interval is taken at its middle. The same
    arguments give the same estimate. `on_step` receives a `Step` of stage "estimate" for each iterate.

    Examples
    --------
    >>> round(estimate(4).entropy_estimate, 1)
    1.1
    """
    return estimate_map(resolve_map(epsilon, map, parameters), Monitor(on_step))


def estimate_map(family: Map, monitor: Monitor) -> Estimate:
    """`estimate`, for a map that is already made."""
    middles = {name: value.middle for name, value in family.parameters.items() if value.width}
    single = family.with_parameters(middles)
    with reporting_to(monitor), np.errstate(all="ignore"):
        try:
            return _of_flow(single, monitor) if single.kind == "flow" else _of_map(single, monitor)
        except NothingProved as error:
            raise InputError(f"there is nothing to estimate: {error}") from None


def _of_map(map: Map, monitor: Monitor) -> Estimate:
    map = map if map.domain_given else found_domain(map, monitor)
    wider, some_stay = holding_domain(map, monitor), survey(map, monitor).staying > 0
    if wider and not some_stay and map.dimension > 1:  # a map of one variable is stated on its interval
        map = wider
    system, planar = MapSystem(map), map.dimension == 2
    rates = [_of_curves(map, monitor) if planar else _of_sheets(system, 1, monitor)[0]]
    for k in range(2, _most_stretched(system) + 1):
        rates.append(_of_sheets(system, k, monitor)[0])
    rate, uncertainty = max(rates)
    return Estimate(
        map,
        round(rate, 5),
        round(uncertainty, 5),
        expanding_directions=rates.index(max(rates)) + 1 if rate > uncertainty else 0,
        orbits_leave=wider is not None or not some_stay,
        holding_domain=wider.domain if wider else None,
    )


def _of_flow(flow: Map, monitor: Monitor) -> Estimate:
    from core.flows import FlowSystem, prepared

    system = FlowSystem(prepared(flow, monitor))
    # One direction at least contracts, as a flow can be run backwards.
    runs = [_of_sheets(system, k, monitor) for k in range(1, max(2, system.dimension))]
    k = max(range(len(runs)), key=lambda k: runs[k][0])
    (rate, uncertainty), points = runs[k]
    times = system.times(points)
    return Estimate(
        system.map,
        round(rate, 5),
        round(uncertainty, 5),
        expanding_directions=k + 1 if rate > uncertainty else 0,
        entropy_per_time_estimate=round(rate / float(np.nanmean(times)), 5) if rate else 0.0,
    )


def _most_stretched(system: System) -> int:
    """The greatest k for which Df stretches some k-dimensional volume, at any of many points."""
    points = system.low + (system.high - system.low) * np.random.default_rng(0).random(
        (_PATCHES, system.dimension)
    )
    slopes = system.linearise(points)[1]
    volumes = np.linalg.svd(slopes[np.isfinite(slopes).all(axis=(1, 2))], compute_uv=False).cumprod(axis=1)
    return int(np.flatnonzero(volumes.max(axis=0, initial=0) > 1 + 1e-9).max(initial=0)) + 1


def _of_curves(map: Map, monitor: Monitor) -> tuple[float, float]:
    """In the plane curves are followed as polynomial arcs, whose errors are far below a sheet's."""
    runs = [log_lengths(map, seed, noise) for seed, noise in enumerate(_NOISES)]
    return _rate(runs, _NOISES > 0, STEPS, "Stretching curves", monitor)


def _of_sheets(system: System, k: int, monitor: Monitor) -> tuple[tuple[float, float], Floats]:
    """The rate with its uncertainty, and the points of a sheet at the end."""
    patches, steps = (_PATCHES, _SHEET_STEPS) if system.map.kind == "map" else (_FLOW_PATCHES, _FLOW_STEPS)
    sheets = [Sheet(system, k, patches, spacing, seed) for seed, spacing in enumerate(_SPACINGS)]
    doing = "Stretching curves" if k == 1 else f"Stretching {k}-dimensional volumes"
    runs = [sheet.log_volumes() for sheet in sheets]
    return _rate(runs, _SPACINGS.min() < _SPACINGS, steps, doing, monitor), sheets[0].points


def _rate(
    runs: list[Iterator[float]], shaken: NDArray[np.bool_], steps: int, doing: str, monitor: Monitor
) -> tuple[float, float]:
    sizes = zip(*runs, strict=True)
    history: list[tuple[float, ...]] = []
    for count, transient in ((steps, steps // 5), (2 * steps, steps // 2)):
        while len(history) < count:
            monitor.check()
            history.append(next(sizes))
            monitor.emit("estimate", "step", doing, result=len(history) / count)
        rate, uncertainty = fit(np.array(history[transient:]), shaken)
        if uncertainty < _SETTLED:
            break
    return rate, uncertainty
