"""Each skeleton's name in a request, and the function that guesses it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid
from core.conley.top_down import top_down
from core.errors import NothingProved
from core.events import Monitor
from core.request import Request
from core.skeleton.homoclinic import homoclinic_orbits
from core.skeleton.loops import easiest_loops
from core.skeleton.shooting import PeriodicOrbit
from core.skeleton.skeleton import Skeleton

_FUTILE_DEPTH = 10  # the standard map preserves area, so past a million boxes the outcome is not waited for
_KEEPS_ALL = (
    "the top-down method keeps the whole torus, as it must where a map preserves area; "
    "choose a skeleton that grows from orbits"
)


def _homoclinic(request: Request, enclosure: Enclosure, monitor: Monitor) -> Skeleton:
    points = monitor.once(("homoclinic", request.map), lambda: np.concatenate(homoclinic_orbits(request.map)))
    return Skeleton("homoclinic", enclosure.grid.cover(points), points)


def _orbits(request: Request, enclosure: Enclosure, monitor: Monitor) -> Skeleton:
    return loop_skeleton(easiest_loops(request.map, request.max_period, monitor), enclosure.grid)


def loop_skeleton(loops: list[PeriodicOrbit], grid: Grid) -> Skeleton:
    points = np.concatenate([loop.points for loop in loops])
    return Skeleton("orbits", grid.cover(points), points, {"shadowing_constant": loops[-1].shadowing})


def _top_down(request: Request, enclosure: Enclosure, monitor: Monitor) -> Skeleton:
    if request.map.offers.area_preserving and enclosure.grid.depth > _FUTILE_DEPTH:
        raise NothingProved(_KEEPS_ALL)
    tree = top_down(enclosure, request.budget, monitor)
    if len(tree) == 4**tree.depth and all(request.map.periodic):
        raise NothingProved(_KEEPS_ALL)
    if not len(tree):
        raise NothingProved("every orbit leaves the domain; widen the domain or change the parameters")
    return Skeleton("top-down", tree.keys, np.empty((0, 2)), {"top_down_images": tree.images})


_GUESSES: dict[str, Callable[[Request, Enclosure, Monitor], Skeleton]] = {
    "homoclinic": _homoclinic,
    "orbits": _orbits,
    "top-down": _top_down,
}


def guess(name: str, request: Request, enclosure: Enclosure, monitor: Monitor) -> Skeleton:
    """The named skeleton on the enclosure's grid. Raises NothingProved if there is none."""
    if name in _GUESSES:
        return _GUESSES[name](request, enclosure, monitor)
    from core.skeleton import paper  # its libraries are slow to load, and most proofs need none of them

    papers = {
        "connections": paper.connections_skeleton,
        "iterated": paper.iterated_skeleton,
        "periodic": paper.periodic_skeleton,
    }
    return papers[name](request, enclosure, monitor)
