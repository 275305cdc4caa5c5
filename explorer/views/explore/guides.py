"""The floating-point layers that guide the eye: fixed points, manifolds, homoclinic and periodic orbits."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from core.errors import NothingProved
from core.events import Monitor
from core.maps.definition import Map
from explorer.figures.viewport import Floats

Guide = dict[str, Floats]  # points or polylines, by role

PERIODS = 6
_SADDLES = 2  # a strongly stretching map has dozens, and their manifolds would fill the picture
_BREAK = np.full((1, 2), np.nan)


def _joined(arrays: list[Floats]) -> Floats:
    return np.concatenate([np.empty((0, 2)), *arrays])


def _saddles(map: Map) -> tuple[Any, ...]:
    from core.skeleton.manifolds import saddles

    return saddles(map)[: 1 if map.offers.known_orbits else _SADDLES]


def _fixed(map: Map, monitor: Monitor) -> Guide:
    return {"fixed": np.array([saddle.point for saddle in _saddles(map)]).reshape(-1, 2)}


def _manifolds(map: Map, monitor: Monitor) -> Guide:
    from core.skeleton.manifolds import manifold

    curves: dict[str, list[Floats]] = {"unstable": [], "stable": []}
    for saddle in _saddles(map):
        for role, found in curves.items():
            monitor.check()
            found += [manifold(map, saddle, role == "stable", length=3.0, spacing=5e-4), _BREAK]
    return {role: _joined(found) for role, found in curves.items()}


def _homoclinic(map: Map, monitor: Monitor) -> Guide:
    from core.maps.dynamics import float_map
    from core.skeleton.homoclinic import homoclinic_orbits
    from core.skeleton.loops import homoclinic_loops
    from core.skeleton.shooting import shoot

    if map.offers.known_orbits:
        return {"homoclinic": _joined(homoclinic_orbits(map))}
    fixed = (shoot(float_map(map), np.array([saddle.point])) for saddle in _saddles(map))
    loops = [loop for orbit in fixed if orbit for loop in homoclinic_loops(map, orbit, monitor)[:2]]
    return {"homoclinic": _joined([loop.points for loop in loops])}


def _periodic(map: Map, monitor: Monitor) -> Guide:
    from core.skeleton.cycles import periodic_orbits

    return {"periodic": _joined([orbit.points for orbit in periodic_orbits(map, PERIODS, monitor)])}


GUIDES: dict[str, Callable[[Map, Monitor], Guide]] = {
    "fixed": _fixed,
    "manifolds": _manifolds,
    "homoclinic": _homoclinic,
    "periodic": _periodic,
}


def find(names: tuple[str, ...], map: Map, on_step: Any, cancel: threading.Event) -> dict[str, Guide]:
    """The named guides. One that the map does not have is empty."""
    found = {}
    for name in names:
        try:
            with np.errstate(all="ignore"):
                found[name] = GUIDES[name](map, Monitor(None, cancel))
        except NothingProved:
            found[name] = {}
    return found
