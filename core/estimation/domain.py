"""A domain that holds a map's orbits, where the user gave none or one that is too small."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from core.arithmetic.exact import Interval, IntervalLike
from core.errors import NothingProved
from core.estimation.survey import CHAOTIC, Floats, lyapunov_exponents
from core.events import Monitor
from core.maps import dynamics
from core.maps.definition import Map
from core.maps.geometry import corner, extent, nearest_image, wrap

_ORBITS, _STEPS = 240, 1200
_FAR = 1e9  # an orbit that gets this far has escaped
_DRIFT = 1.2  # an orbit whose last quarter reaches this much further than its second is escaping slowly
_MARGIN = 0.1  # of the orbits' range, on each side: room for the collar of boxes or the width of a window
_SCALES = (0.01, 100.0)  # the sizes between which starts are tried, when nothing says where to look
_PERIODS = (1, 2, 3, 4)  # of the orbits that mark out a chaotic saddle, from which all others escape
_SADDLE_MARGIN = 0.5  # such a saddle reaches beyond its short periodic orbits, and beyond an attractor


def describe(map: Map, domain: Sequence[Interval] | None = None) -> str:
    sides = zip(map.variables, domain or map.domain, map.periodic, strict=True)
    return ", ".join(f"{name} in [{', '.join(side.texts)}]" for name, side, periodic in sides if not periodic)


def holding_domain(map: Map, monitor: Monitor) -> Map | None:
    """The map on a wider domain, if orbits from its own settle on a bounded set that sticks out of it."""
    low, high = corner(map), corner(map) + extent(map)
    starts = low + extent(map) * np.random.default_rng(0).random((_ORBITS, map.dimension))
    paths = _settled(map, starts, monitor)
    slack = 1e-6 * extent(map)  # an orbit that tends to the edge does not leave
    paths = paths[((paths < low - slack) | (paths > high + slack)).any(axis=(1, 2))]
    if not len(paths):
        return None
    points = paths.reshape(-1, map.dimension)
    least, most = _with_margin(points, _SADDLE_MARGIN)
    below, above = points.min(axis=0) < low - slack, points.max(axis=0) > high + slack
    return _on(map, np.where(below, least, np.nan), np.where(above, most, np.nan))


def found_domain(map: Map, monitor: Monitor) -> Map:
    """The map on a domain round its chaotic orbits, or else round all that stay bounded."""
    random = np.random.default_rng(0)
    sizes = np.geomspace(*_SCALES, _ORBITS)[:, None]
    starts = sizes * random.uniform(-1, 1, (_ORBITS, map.dimension))
    starts[::2] = np.abs(starts[::2])  # many models are defined for positive numbers only
    free = np.isin(map.variables, map.unbounded)
    starts = np.where(free, starts, corner(map) + extent(map) * random.random(starts.shape))

    def around(points: Floats, margin: float) -> Map:
        ends = _with_margin(points.reshape(-1, map.dimension), margin)
        return _on(map, *np.where(free, ends, np.nan))

    paths = _settled(map, starts, monitor)
    if len(paths):
        exponents = lyapunov_exponents(map, paths, monitor)[:, 0]
        if exponents.max() > CHAOTIC:  # far out, an area-preserving map has weaker chaos without end
            return around(paths[exponents > exponents.max() / 2], _MARGIN)
    points = np.concatenate([_periodic_points(map, starts, monitor), paths[:8].reshape(-1, map.dimension)])
    if not len(points):
        raise NothingProved(
            "no domain is given, and every orbit tried escapes; give a domain, or try other parameters"
        )
    return around(points, _SADDLE_MARGIN)


def _settled(map: Map, starts: Floats, monitor: Monitor) -> Floats:
    """The later parts of the orbits that stay bounded, followed wherever they go."""
    paths = np.empty((len(starts), _STEPS, map.dimension))
    with np.errstate(all="ignore"):
        for step in range(_STEPS):
            monitor.check()
            starts = wrap(map, dynamics.images(map, starts))
            paths[:, step] = starts = np.where(np.abs(starts) < _FAR, starts, np.nan)
    paths = paths[np.isfinite(paths).all(axis=(1, 2)), _STEPS // 4 :]
    early, _, late = np.split(paths, 3, axis=1)
    middle = early.mean(axis=1, keepdims=True)
    before, after = (np.abs(part - middle).max(axis=(1, 2), initial=0) for part in (early, late))
    return paths[after <= _DRIFT * before + 1e-9]


def _periodic_points(map: Map, starts: Floats, monitor: Monitor) -> Floats:
    """The points of short period that Newton's method finds from these starts."""
    found, identity = [], np.eye(map.dimension)
    with np.errstate(all="ignore"):
        for period in _PERIODS:
            points = starts
            for _ in range(40):
                monitor.check()
                images, slope = points, identity
                for _ in range(period):
                    images, slope = dynamics.images(map, images), dynamics.jacobians(map, images) @ slope
                error = nearest_image(map, images - points)
                usable = np.abs(np.linalg.det(slope - identity)) > 1e-9
                steps = np.linalg.solve((slope - identity)[usable], error[usable, :, None])[..., 0]
                points, error = points[usable] - steps, error[usable]
            found.append(
                points[(np.abs(error) < 1e-9).all(axis=1) & (np.abs(points) < _SCALES[1]).all(axis=1)]
            )
    return np.concatenate(found)


def _with_margin(points: Floats, margin: float) -> tuple[Floats, Floats]:
    least, most = points.min(axis=0), points.max(axis=0)
    ranges = most - least
    flat = ranges <= 1e-6 * np.maximum(np.abs(most), 1e-3)
    room = margin * np.where(flat, np.maximum(np.abs(most), 1), ranges)
    return least - room, most + room


def _on(map: Map, low: Floats, high: Floats) -> Map:
    """The map with these ends, rounded outward to a few digits. Periodic axes and ends that are NaN stay."""
    sides: list[IntervalLike] = []
    for side, periodic, a, b in zip(map.domain, map.periodic, low, high, strict=True):
        if periodic or np.isnan([a, b]).all():
            sides.append(side)
            continue
        width = np.nan_to_num(b, nan=float(side.high)) - np.nan_to_num(a, nan=float(side.low))
        unit = Decimal(10) ** (math.floor(math.log10(width)) - 1)
        sides.append(
            (
                side.low if np.isnan(a) else math.floor(a / float(unit)) * unit,
                side.high if np.isnan(b) else math.ceil(b / float(unit)) * unit,
            )
        )
    return map.with_domain(sides)
