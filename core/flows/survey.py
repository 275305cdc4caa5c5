"""Where a flow's solutions go: the attractor, a domain that holds it, and a section that suits it."""

from __future__ import annotations

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.flows.field import Floats
from core.flows.flow import Flow
from core.flows.runge_kutta import ARRIVED

STARTS, STEPS = 24, 12_000  # a turn of an attractor takes 30 to 60 steps, so each start makes some hundreds
_REACHES = (1.0, 0.25, 0.05)  # of the domain, for a third of the starts each: a basin may be small
_AT_REST = 1e-6  # of the domain, within which an orbit has stopped
_MARGIN = 0.3  # of the attractor's extent, on each side
_LEVELS = 15  # of sections tried on each axis
_FEWEST_CROSSINGS = 40
_SQUARE_ENOUGH = 0.25  # the cosine of the angle to the normal, beyond which a crossing is no worse
_DIGIT_PRICE = 0.03  # of a section's merit, for each digit of its level


class Survey(NamedTuple):
    """Solutions from all over the domain, after each of the integrator's steps. NaN once one has failed."""

    states: Floats  # (m, k, n), wrapped
    velocities: Floats
    times: Floats  # (m, k), from the start
    endings: NDArray[np.int64]
    last: Floats

    @property
    def lasting(self) -> NDArray[np.bool_]:
        return self.endings == ARRIVED

    @property
    def late(self) -> slice:
        """The steps by which a solution has forgotten its start."""
        return slice(self.states.shape[1] // 3, None)

    def resting(self, flow: Flow) -> NDArray[np.bool_]:
        """Which solutions have stopped at an equilibrium."""
        ends = self.states[:, -self.states.shape[1] // 10 :]
        return np.asarray((np.ptp(ends, axis=1) < _AT_REST * (flow.high - flow.low)).all(axis=1))


def scattered(low: Floats, high: Floats, count: int) -> Floats:
    """Seeded points of a box. Some keep near its middle, and some near its point nearest to 0."""
    offsets = np.random.default_rng(0).uniform(-0.5, 0.5, (count, len(low))) * (high - low)
    reaches = np.resize(_REACHES, count)[:, None]
    hubs = np.where(
        (np.arange(count) % 2 == 0)[:, None] | (reaches == 1), (low + high) / 2, np.clip(0, low, high)
    )
    return np.clip(hubs + reaches * offsets, low + (high - low) / 1000, high - (high - low) / 1000)


def survey(flow: Flow, starts: int = STARTS, steps: int = STEPS) -> Survey:
    legs = flow.steps(scattered(flow.low, flow.high, starts), steps)
    return Survey(
        flow.wrapped(legs.states), legs.velocities, legs.times.cumsum(axis=1), legs.endings, legs.last
    )


def _telling(flow: Flow, seen: Survey) -> tuple[NDArray[np.bool_], slice]:
    """The solutions and steps that show an attractor. If none moves for ever, chaos may lie in transients."""
    moving = seen.lasting & ~seen.resting(flow)
    return (moving, seen.late) if moving.any() else (seen.lasting, slice(None))


def attractor(flow: Flow, count: int = 500_000) -> Floats:
    """About `count` states at even times along the solutions that last, of shape (m, k, n), wrapped.

    They are dense enough to join by lines. If every solution comes to rest, these are the ways there.
    """
    seen = survey(flow, steps=STEPS // 4)
    which, when = _telling(flow, seen)
    if not which.any():
        return np.empty((0, 0, len(flow.low)))
    first = when.start or 0
    interval = float(np.median(np.diff(seen.times[which, first : first + STEPS // 40], axis=1))) / 2
    samples = max(2, count // int(which.sum()))
    states, times = seen.states[which, first], seen.times[which, first]
    return flow.trajectories(states, interval * (samples - 1), samples, times)


def holding_domain(flow: Flow, seen: Survey) -> list[tuple[str, str]]:
    """Round ends, with room to spare. Some solution must last."""
    which, when = _telling(flow, seen)
    states = seen.states[which, when].reshape(-1, len(flow.low))
    ends = []
    for low, high in zip(states.min(axis=0), states.max(axis=0), strict=True):
        margin = _MARGIN * max(high - low, 1e-3 * np.ptp(states, axis=0).max(), 1e-6 * abs(high), 1e-12)
        unit = Decimal(10) ** math.floor(math.log10(margin))
        below, above = math.floor((low - margin) / float(unit)), math.ceil((high + margin) / float(unit))
        ends.append((f"{below * unit:f}", f"{above * unit:f}"))
    return ends


def best_section(flow: Flow, seen: Survey) -> tuple[int, str, int] | None:
    """The axis, level and direction of the plane that suits windows best, if solutions keep crossing any.

    The return map jumps where solutions graze the plane, and is the more curved the longer they stay away.
    """
    which, when = _telling(flow, seen)
    states, velocities, times = (values[which, when] for values in seen[:3])
    if not len(states):
        return None
    extent = np.maximum(np.ptp(states, axis=(0, 1)), 1e-300)
    units = np.where(extent * 8 > extent.max(), extent.max(), extent)  # as the checker measures them
    headings = velocities / units
    headings /= np.linalg.norm(headings, axis=2, keepdims=True) + 1e-300
    merits = {
        (axis, level, direction): _merit(
            states[..., axis] - float(level), flow.periods[axis], direction, headings[..., axis], times
        )
        * (1 - _DIGIT_PRICE * len(level.strip("-0.").replace(".", "")))
        for axis in range(len(extent))
        for level in _round_levels(states[..., axis], flow.low[axis], flow.high[axis])
        for direction in (1, -1)
    }
    best = max(merits, key=merits.__getitem__, default=None)
    return best if best and merits[best] > 0 else None


def _round_levels(values: Floats, low: float, high: float) -> list[str]:
    """The shortest decimal in each of several even parts of the values' range, within the domain."""
    least, most = np.quantile(values[:, ::8], [0.01, 0.99])
    ends = np.linspace(max(least, low), min(most, high), _LEVELS + 1)
    levels = []
    for a, b in zip(ends[:-1].tolist(), ends[1:].tolist(), strict=True):
        if b - a > 1e-9 * max(abs(a), abs(b), high - low):
            unit = Decimal(10) ** math.ceil(math.log10(max(abs(a), abs(b))) + 1)
            while (level := round((a + b) / 2 / float(unit)) * unit) < a or level > b:
                unit /= 10
            levels.append(f"{level.normalize():f}" if level else "0")
    return levels


def _merit(heights: Floats, period: float, direction: int, cosines: Floats, times: Floats) -> float:
    """How squarely the worst crossings meet a plane, over how long the longest returns take."""
    heights = heights * direction
    if period:
        heights = heights - period * np.rint(heights / period)
    before, after = heights[:, :-1], heights[:, 1:]
    orbit, step = np.nonzero((before < 0) & (after >= 0) & (after - before < (period / 2 or math.inf)))
    if len(step) < _FEWEST_CROSSINGS:
        return 0.0
    share = -before[orbit, step] / (after - before)[orbit, step]

    def at_crossing(values: Floats) -> Floats:
        return values[orbit, step] * (1 - share) + values[orbit, step + 1] * share

    waits = np.diff(at_crossing(times))[np.diff(orbit) == 0]
    if len(waits) < _FEWEST_CROSSINGS / 2:
        return 0.0
    worst, usual = np.quantile(np.abs(at_crossing(cosines)), [0.005, 0.5])
    visiting = len(set(orbit.tolist())) / len(heights)  # there may be several attractors
    return float(visiting * min(worst, _SQUARE_ENOUGH) * usual**0.25 / np.quantile(waits, 0.97))
