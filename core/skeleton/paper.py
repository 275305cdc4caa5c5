"""The paper's skeletons: Algorithm 4, its other route, and Algorithm 5.

Each chooses end points once in a run, and joins every pair of them by Algorithm 2. A map other than the
standard one has no symmetry lines or action, so its end points are its saddle orbits of lowest period.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from core.boxes.enclosure import Enclosure
from core.boxes.grid import distinct
from core.boxes.tree import first_depth, without
from core.events import Monitor
from core.maps.definition import Map
from core.maps.dynamics import Points
from core.request import CONNECTED_PERIOD, Request, action_threshold
from core.skeleton.action import ActionWeight
from core.skeleton.connections import Connections, NoConnection, all_pairs, connect
from core.skeleton.cycles import periodic_orbits
from core.skeleton.greene import symmetric_orbits
from core.skeleton.homoclinic import placed, strength
from core.skeleton.manifolds import manifold, saddles
from core.skeleton.parameterization import tangle
from core.skeleton.skeleton import Skeleton

MAX_END_POINTS = 200  # the number of paths is its square
KAM_THRESHOLD = 0.9716  # Greene's estimate of the ε at which the last circle round the torus breaks
_FEW = {"connections": 3, "periodic": 6}  # orbits of another map to join, when no period is given
_NONE = np.empty((0, 2))


@dataclass(eq=False)
class _Plan:
    """What does not depend on the depth or the enclosure, and the connections found so far."""

    ends: Points
    facts: dict[str, float]
    guide: Points  # known to lie on connections
    extra: list[Points] = field(default_factory=list)  # orbits to add with no connections
    found: dict[tuple[str, int], Connections | str] = field(default_factory=dict)  # or why there are none


def _with_mirror_images(map: Map, points: Points) -> Points:
    """The points, their images under (x, y) → (−x, −y), and the fixed point."""
    return placed(map, np.concatenate([points, -points, [(0.0, 0.0)]]))


def _homoclinic_plan(map: Map, monitor: Monitor) -> _Plan:
    """The set H of Algorithm 4."""
    strength(map)  # raises if ε is too near 0
    found = tangle(abs(map.parameters["epsilon"].middle))
    if monitor.on_step:
        curves = [
            np.concatenate([_NONE, *(manifold(map, saddle, stable, 2.5) for saddle in saddles(map)[:1])])
            for stable in (False, True)
        ]
        message = "The parameterization method gives the fixed point's unstable and stable manifolds."
        monitor.emit("tangle", "manifolds", message, result=tuple(curves))
        (x, y), (u, v) = points = placed(map, found.points)
        message = (
            f"They cross at ({x:g}, {y:.6f}), at an angle of {found.splitting_angle:.3g} radians, "
            f"and again at ({u:.6f}, {v:.6f})."
        )
        monitor.emit("tangle", "homoclinic", message, result=points)
    ends = _with_mirror_images(map, found.points)
    monitor.emit(
        "tangle", "points", "H is these two points, their mirror images and the fixed point.", result=ends
    )
    facts = {"splitting_angle": found.splitting_angle, "homoclinic_y": float(found.points[0, 1])}
    return _Plan(ends, facts, _with_mirror_images(map, np.concatenate(found.orbits)))


def _hyperbolic_orbits(map: Map, periods: range, monitor: Monitor) -> list[Points]:
    """By Greene's method, less the fixed point that H already has."""
    return [
        placed(map, orbit.points)
        for period in periods
        for orbit in symmetric_orbits(strength(map), period, monitor)
        if orbit.kind == "hyperbolic" and orbit.points.any()
    ]


def _plan(name: str, request: Request, monitor: Monitor) -> _Plan:
    map, period, extra_period = request.map, request.max_period or CONNECTED_PERIOD, request.extra_period or 0
    if map.offers.known_orbits:
        plan, joined = _homoclinic_plan(map, monitor), []
        if name == "periodic":
            for each in range(1, period + 1):
                joined += _hyperbolic_orbits(map, range(each, each + 1), monitor)
                _require_few(len(plan.ends) + sum(len(orbit) for orbit in joined))
            plan.extra = _hyperbolic_orbits(map, range(period + 1, extra_period + 1), monitor)
    else:
        chosen = bool(request.max_period or extra_period)
        orbits = [o.points for o in periodic_orbits(map, max(period, extra_period) if chosen else 6, monitor)]
        joined = [orbit for orbit in orbits if len(orbit) <= period] if chosen else orbits[: _FEW[name]]
        if len(joined) < 2:
            raise NoConnection(
                "fewer than two saddle orbits of low period were found, so there is nothing to connect; "
                "try a greater maximum period or another skeleton"
            )
        _require_few(sum(len(orbit) for orbit in joined))
        plan = _Plan(_NONE, {}, _NONE, extra=orbits[len(joined) :] if extra_period else [])
    if name == "periodic" or joined:
        points, longest = np.concatenate([_NONE, *joined]), max((len(o) for o in joined), default=period)
        plan.ends = np.concatenate([plan.ends, points])
        plan.facts["periodic_orbits"] = len(joined) + len(plan.extra)
        message = (
            f"Hyperbolic orbits of period up to {longest}: {len(joined):,}, with {len(points):,} points."
        )
        monitor.emit("periodic", "orbits", message, result=points)
    count = len(plan.ends)
    message = f"Each of the {count:,} points is to be joined to every other: {count * (count - 1):,} pairs."
    monitor.emit("tangle", "pairs", message, result=plan.ends)
    return plan


def _require_few(points: int) -> None:
    if points > MAX_END_POINTS:
        raise NoConnection(
            f"these orbits have over {MAX_END_POINTS} points, too many to connect in pairs; "
            "lower the maximum period, and add the higher ones as an extra period"
        )


def _connections(plan: _Plan, request: Request, enclosure: Enclosure, monitor: Monitor) -> Connections:
    """Algorithm 2, going on from the deepest result of this run that is not too deep."""
    kind, depth, standard = enclosure.kind, enclosure.grid.depth, request.map.offers.action
    earlier = range(depth, first_depth(request.map, kind) - 1, -1)
    last = next((plan.found[kind, d] for d in earlier if (kind, d) in plan.found), None)
    if isinstance(last, str):
        raise NoConnection(last)
    if last and last.depth == depth:
        return last
    weight = None
    if standard and request.weights != "unit":
        weight = ActionWeight(request.action_constant or 2 * action_threshold(request.map))
    pairs, budget = all_pairs(len(plan.ends)), request.budget
    # While KAM circles remain, a pair with no path has none. Otherwise it is only too long, and is given up.
    required = standard and strength(request.map) < KAM_THRESHOLD
    try:
        found = connect(
            enclosure,
            plan.ends,
            pairs,
            weight,
            budget,
            monitor,
            required=required,
            guide=plan.guide,
            resume=last,
        )
    except NoConnection as error:
        plan.found[kind, depth] = str(error)
        raise
    plan.found[kind, depth] = found
    return found


def _connected(name: str, request: Request, enclosure: Enclosure, monitor: Monitor) -> Skeleton:
    plan = monitor.once(("plan", name, request), lambda: _plan(name, request, monitor))
    found, extra = _connections(plan, request, enclosure, monitor), np.concatenate([_NONE, *plan.extra])
    boxes = distinct(np.concatenate([found.boxes, enclosure.grid.cover(extra)]))
    if request.extra_period:
        monitor.emit(
            "periodic",
            "added",
            f"{len(plan.extra):,} orbits of period up to {request.extra_period} are added, unconnected.",
            depth=found.depth,
            boxes=len(boxes),
            images=found.images,
            added=without(boxes, found.boxes),
            result=extra,
        )
    facts = {**plan.facts, "connection_images": found.images}
    if lost := len(plan.ends) * (len(plan.ends) - 1) - len(found.pairs):
        facts["pairs_given_up"] = lost
    return Skeleton(name, boxes, np.concatenate([plan.ends, extra]), facts)


def connections_skeleton(request: Request, enclosure: Enclosure, monitor: Monitor) -> Skeleton:
    """Algorithm 4: the fixed point and four homoclinic points, joined in all pairs."""
    return _connected("connections", request, enclosure, monitor)


def periodic_skeleton(request: Request, enclosure: Enclosure, monitor: Monitor) -> Skeleton:
    """Algorithm 5: those and the hyperbolic orbits up to `max_period`. Any up to `extra_period` are added."""
    return _connected("periodic", request, enclosure, monitor)


def iterated_skeleton(request: Request, enclosure: Enclosure, monitor: Monitor) -> Skeleton:
    """The paper's other route: iterate the homoclinic points in high precision, and search for nothing."""
    plan = _homoclinic_plan(request.map, monitor.silent())
    return Skeleton("iterated", enclosure.grid.cover(plan.guide), plan.guide, plan.facts)
