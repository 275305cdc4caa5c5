"""Saddles and loops read off the map's own long orbits, which pass by wherever most of its chaos is."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from core.events import Monitor
from core.limits import MAX_PERIOD
from core.maps.definition import Map
from core.maps.dynamics import Points, orbits
from core.maps.geometry import corner, distance_between, extent
from core.skeleton.cycles import distinct_orbits, periodic_orbits, scatter
from core.skeleton.loops import distinct_loops, homoclinic_loops, waiting_at
from core.skeleton.shooting import PeriodicOrbit

Paths = NDArray[np.float64]  # shape (orbits, steps, 2), NaN once an orbit has left the domain

_ORBITS, _STEPS = 100, 3000
LONG_PERIOD = 64  # of a saddle; the limit itself is tried only if this finds none
_GRID_PERIOD = 16  # where every orbit escapes, guesses come from a grid, and seldom close a longer one
_SADDLES = 12
_CLOSINGS = 12  # the closest returns of each period that are given to Newton's method
_NEAR = 0.05  # of the domain; from further off Newton's method seldom finds the orbit that was meant
_VISITS = 4000  # the closest passes by a saddle, between which loops are cut
_LOOPS, _LONGEST = 400, 400  # how many are given to Newton's method, and their most steps


def long_orbits(map: Map) -> Paths:
    return orbits(map, corner(map) + scatter(_ORBITS) * extent(map), _STEPS)


def _closings(map: Map, paths: Paths, periods: range) -> Iterator[Points]:
    """The stretches of each length that come closest to closing, at most one from each orbit."""
    for period in periods:
        gaps = distance_between(map, paths[:, period:], paths[:, :-period])
        starts = gaps.argmin(axis=1)
        least = gaps[np.arange(len(paths)), starts]
        for n in np.argsort(least, kind="stable")[:_CLOSINGS]:
            if least[n] < _NEAR:
                yield paths[n, starts[n] : starts[n] + period]


def saddles_on(map: Map, paths: Paths, max_period: int, monitor: Monitor) -> list[PeriodicOrbit]:
    """The saddles that these orbits shadow for a lap, the easiest to isolate first."""
    found = distinct_orbits(map, _closings(map, paths, range(1, max_period + 1)), monitor)
    return sorted(found, key=lambda orbit: orbit.shadowing * len(orbit.points))


def loops_on(map: Map, paths: Paths, saddle: PeriodicOrbit, monitor: Monitor) -> list[PeriodicOrbit]:
    """Loops of a saddle: stretches between two passes by it, closed by Newton's method. Easiest first."""
    distance = distance_between(map, paths, saddle.points[0])
    reach = min(_NEAR, np.partition(distance.ravel(), _VISITS)[_VISITS])
    path, step = np.nonzero(distance < reach)
    lengths = np.diff(step)
    (left,) = np.nonzero((np.diff(path) == 0) & (lengths > len(saddle.points)) & (lengths <= _LONGEST))
    wait = waiting_at(map, saddle)
    guesses = (
        np.concatenate([wait, paths[path[k], step[k] : step[k + 1]]])
        for k in left[np.argsort(lengths[left], kind="stable")]
    )
    return distinct_loops(map, saddle, itertools.islice(guesses, _LOOPS), monitor)


def families_of_loops(map: Map, max_period: int | None, monitor: Monitor) -> Iterator[list[PeriodicOrbit]]:
    """All the loops that can be found for each of several saddles, the easiest saddle first."""
    paths = long_orbits(map)
    saddles = saddles_on(map, paths, max_period or LONG_PERIOD, monitor)
    if not saddles and not max_period and np.isfinite(paths[:, -1]).any():
        saddles = saddles_on(map, paths, MAX_PERIOD, monitor)
    for saddle in (saddles or periodic_orbits(map, max_period or _GRID_PERIOD, monitor))[:_SADDLES]:
        loops = homoclinic_loops(map, saddle, monitor) + loops_on(map, paths, saddle, monitor)
        if loops:
            yield sorted(loops, key=lambda loop: loop.shadowing)
