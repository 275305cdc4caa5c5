"""Homoclinic loops of any map. A saddle and one loop already hold a horseshoe."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from core.errors import NothingProved
from core.events import Monitor
from core.limits import MAX_PERIOD
from core.maps.definition import Map
from core.maps.dynamics import Points, jacobians, orbits
from core.maps.geometry import distance_between, extent
from core.skeleton.cycles import distinct_orbits, periodic_orbits, scatter
from core.skeleton.shooting import PeriodicOrbit

_MAX_PERIODS = (8, 16)  # of the saddle, unless the user gives one; the second only if the first finds none
_AS_EASY = 1.2  # of shadowing constants: loops this close isolate at the same depth
_SADDLES, _GUESSES, _LOOPS = 6, 300, 4  # how many are tried, tried for each saddle, and kept


def _monodromy(map: Map, saddle: PeriodicOrbit) -> tuple[Points, float, float]:
    """The unstable direction at the saddle's first point, and the sizes of its two multipliers."""
    half = 0.5 * saddle.trace
    large = half + math.copysign(math.sqrt(half * half - saddle.determinant), half)
    x, y = 0.6, 0.8
    slopes = jacobians(map, saddle.points).tolist()
    for (a, b), (c, d) in slopes * 200:
        x, y = a * x + b * y, c * x + d * y
        size = abs(x) + abs(y) or math.nan
        x, y = x / size, y / size
    return np.array([x, y]), abs(large), abs(saddle.determinant / large)


def _laps(multiplier: float, factor: float) -> int:
    """How many times round an orbit it takes to grow by this factor, at most 150."""
    return next((laps for laps in range(1, 150) if (factor := factor / multiplier) <= 1), 150)


def homoclinic_loops(map: Map, saddle: PeriodicOrbit, monitor: Monitor) -> list[PeriodicOrbit]:
    """Long periodic orbits that leave a saddle once and return, the easiest to isolate first.

    Each lingers so long at the saddle that no grid can tell it from a homoclinic orbit.
    """
    period, home = len(saddle.points), saddle.points[0]
    direction, grows, _ = _monodromy(map, saddle)
    reach = 1e-3 * extent(map).min() * (2 * scatter(4000)[:, :1] - 1)
    away = _laps(grows, 1e3) * period
    paths = orbits(map, home + reach * direction, 3 * away + 10)
    distance = distance_between(map, paths, home)
    left = np.maximum.accumulate(distance_between(map, paths[:, ::period], home) > 0.03, axis=1)
    distance[~np.repeat(left, period, axis=1)[:, : distance.shape[1]]] = np.inf
    # The first returns make the shortest loops, so take the closest return of each length.
    returns = (distance[:, 1:-1] <= distance[:, :-2]) & (distance[:, 1:-1] <= distance[:, 2:])
    distance = np.where(returns, distance[:, 1:-1], np.inf)
    wait = waiting_at(map, saddle)
    guesses = (
        np.concatenate([wait, paths[n, : length + 1]])
        for length in range(distance.shape[1])
        for n in np.argsort(distance[:, length], kind="stable")[:12]
        if distance[n, length] < 0.1
    )
    return distinct_loops(map, saddle, itertools.islice(guesses, _GUESSES), monitor)


def waiting_at(map: Map, saddle: PeriodicOrbit) -> Points:
    """Enough laps of a saddle for a loop to arrive at it, and leave it again, from closer than any box."""
    _, grows, shrinks = _monodromy(map, saddle)
    return np.tile(saddle.points, (_laps(grows, 1e6) + _laps(1 / max(shrinks, 1e-9), 1e8), 1))


def distinct_loops(
    map: Map, saddle: PeriodicOrbit, guesses: Iterable[Points], monitor: Monitor
) -> list[PeriodicOrbit]:
    """The distinct loops of a saddle near these guesses, the easiest to isolate first."""
    loops, marks = [], np.empty((0, 2))
    for loop in distinct_orbits(map, guesses, monitor):
        # One loop is found with many lengths of wait. It is known by its point furthest from the saddle.
        far = distance_between(map, loop.points[:, None], saddle.points).min(axis=1)
        if far.min() < 1e-4 and not (distance_between(map, loop.points[:, None], marks) < 1e-5).any():
            loops.append(loop)
            marks = np.vstack([marks, loop.points[far.argmax()]])
    return sorted(loops, key=lambda loop: loop.shadowing)


def _search(map: Map, max_periods: tuple[int, ...], monitor: Monitor) -> list[PeriodicOrbit]:
    for max_period in max_periods:
        saddles = sorted(periodic_orbits(map, max_period, monitor), key=lambda o: o.shadowing * len(o.points))
        if saddles:
            break
    else:
        raise NothingProved(
            f"no saddle orbit of period up to {max_period} was found in the domain, so the map may not be "
            "chaotic there; try other parameters, a wider domain"
            + " or a greater max period"
            * (max_period < MAX_PERIOD)
        )
    best: list[PeriodicOrbit] = []
    for saddle in saddles[:_SADDLES]:
        if best and best[0].shadowing < 2 * saddle.shadowing:
            continue  # a loop is never easier to isolate than its saddle
        loops = homoclinic_loops(map, saddle, monitor)
        if loops and (not best or loops[0].shadowing < best[0].shadowing):
            best = loops
    if not best:
        raise NothingProved(
            "no orbit was found that leaves a saddle and returns to it, so the map may not be chaotic; "
            "try other parameters or a wider domain"
        )
    return easiest_of(best)


def easiest_of(loops: Sequence[PeriodicOrbit]) -> list[PeriodicOrbit]:
    """The shortest few of the loops that are about as easy as the first, by shadowing constant."""
    easy = [loop for loop in loops if loop.shadowing <= _AS_EASY * loops[0].shadowing]
    return sorted(sorted(easy, key=lambda loop: len(loop.points))[:_LOOPS], key=lambda loop: loop.shadowing)


def easiest_loops(map: Map, max_period: int | None, monitor: Monitor) -> list[PeriodicOrbit]:
    """A few short loops of one saddle, by shadowing constant. A search finds them once for all its depths."""
    periods = (max_period,) if max_period else _MAX_PERIODS
    return monitor.once(("loops", map, periods), lambda: _search(map, periods, monitor))
