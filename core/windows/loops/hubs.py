"""Hubs all over the chaotic set, each as large as the map's bending allows."""

from __future__ import annotations

import numpy as np

from core.events import Monitor
from core.windows.graph import Floats, Integers
from core.windows.loops.chains import Chains, Hubs, frames_along
from core.windows.loops.population import Population
from core.windows.loops.rescaled import Rescaled
from core.windows.splitting.algebra import inverses, lengths, norms, transposed

PAST, FUTURE = 8, 3  # steps round a hub in which its bending matters
SETTLING = 10  # further steps of the future, from which the stable directions are pulled back
ASPECTS = (1.0, 0.2)  # of a hub's stable radius to its unstable one
FIRST_RADIUS, RADIUS_STEPS = 0.01, 4
CORE = 0.95  # of a hub, in which a point counts as a visit
CENSUS = 20_000  # points by which hubs are judged
FRESH = 0.95  # the least share of a new hub's points that no other holds


def candidates(
    system: Rescaled, population: Population, count: int, boldness: float, random: np.random.Generator
) -> Hubs:
    """Windows at points that have a past and a future, of which bending takes about the share `boldness`."""
    u, n, span = population.unstable, system.dimension, PAST + FUTURE + SETTLING + 2
    lines = population.lines(random.integers(span * population.size, len(population.points), count), span)
    lines = lines[np.unique(lines[:, PAST + 1], return_index=True)[1]]
    none, steps = lines[:, 0], np.full(len(lines), span - 1)
    chains = Chains.guessed(none, none, steps, population.points[lines.ravel()])
    jacobians = system.linearise(chains.points)[1]
    frames = frames_along(chains, jacobians, population.frames[lines[:, 0]], population.frames[lines[:, -1]])
    near = (chains.first[:, None] + 1 + np.arange(PAST + FUTURE + 1)).ravel()
    bending = _Bending(system, u, chains.points[near], jacobians[near], frames[near], frames[near + 1])
    centres, frames = chains.points[chains.first + PAST + 1], frames[chains.first + PAST + 1]
    found = []
    for aspect in ASPECTS if u < n else (1.0,):
        shape, radii = frames * np.repeat([1, aspect], [u, n - u]), np.full(len(lines), FIRST_RADIUS)
        reach, passed, failed = lengths(shape[:, :, :u]) + lengths(shape[:, :, u:]), 0 * radii, radii * np.inf
        room = np.where(system.periods > 0, 0.15, np.minimum(centres - system.low, system.high - centres))
        largest = 0.99 * (room / reach).min(axis=1)
        for _ in range(RADIUS_STEPS):
            radii = np.minimum(radii, largest)
            load = np.nan_to_num(bending.load(radii, aspect * radii), nan=np.inf) / boldness
            passed, failed = np.where(load < 1.2, radii, passed), np.where(load < 1.2, failed, radii)
            # The load is about proportional to the radius, but for a leap at each kink or jump.
            radii = radii / np.clip(load, 0.25, 4)
            radii = np.where((radii >= failed) | (radii <= passed / 1.2), np.sqrt(passed * failed), radii)
        found.append((centres[passed > 0], (shape * passed[:, None, None])[passed > 0]))
    return Hubs(u, *(np.concatenate(part) for part in zip(*found, strict=True)))


class _Bending:
    """How much of a window the map's bending takes, over the steps just before and after it."""

    def __init__(
        self, system: Rescaled, u: int, points: Floats, jacobians: Floats, frames: Floats, after: Floats
    ) -> None:
        self.system, self.u, self.points, self.frames = system, u, points, frames
        n, count = system.dimension, PAST + FUTURE + 1
        self.into = inverses(after)
        slopes = (self.into @ jacobians @ frames).reshape(-1, count, n, n)
        back = inverses(slopes.reshape(-1, n, n)[:, :u, :u]).reshape(-1, count, u, u)
        self.into[:, :u] = back.reshape(-1, u, u) @ self.into[:, :u]
        forth = slopes[:, :, u:, u:]
        # How much each point's unstable errors, and stable ones, have shrunk by the hub; and the reverse.
        self.length, self.thickness, self.backward, self.forward = np.zeros((4, len(slopes), count))
        for k in range(PAST + 1):
            self.length[:, k] = _norm_of_product(back[:, k:PAST])
            self.forward[:, k] = _norm_of_product(forth[:, k + 1 : PAST][:, ::-1]) * (k < PAST)
        for k in range(PAST, count):
            self.thickness[:, k] = _norm_of_product(forth[:, PAST:k][:, ::-1])
            self.backward[:, k] = _norm_of_product(back[:, PAST:k])

    def load(self, length: Floats, thickness: Floats) -> Floats:
        u, n = self.u, self.system.dimension
        radii = np.stack([length[:, None] * self.length, thickness[:, None] * self.thickness], axis=2)
        radii = np.maximum(radii, 1e-3 * radii.max(axis=2, keepdims=True)).reshape(-1, 2)
        axes = self.frames * np.repeat(radii, [u, n - u], axis=1)[:, None]
        turns, doubts = self.system.doubt(self.points, transposed(axes), u)
        errors = np.abs(self.into @ turns) @ doubts
        along, across = (
            (norms(rows[:, :, :u]) + norms(rows[:, :, u:])).reshape(self.length.shape)
            for rows in (errors[:, :u], errors[:, u:])
        )
        arriving = (along[:, :PAST] / self.length[:, :PAST]).sum(axis=1) / length
        leaving = (along * self.backward).sum(axis=1) / length
        return np.asarray(
            np.max([arriving / 2, leaving, (across * self.forward).sum(axis=1) / thickness], axis=0)
        )


def _norm_of_product(factors: Floats) -> Floats:
    product = np.zeros((len(factors), *factors.shape[2:])) + np.eye(factors.shape[2])
    for k in range(factors.shape[1]):
        product = product @ factors[:, k]
    return norms(product)


def visitors(system: Rescaled, hubs: Hubs, points: Floats, monitor: Monitor) -> list[Integers]:
    """For each hub, the points in its core."""
    tree = system.tree(points)
    reach = CORE * (norms(hubs.axes[:, :, : hubs.unstable]) + norms(hubs.axes[:, :, hubs.unstable :]))
    found = []
    for hub, centre in enumerate(system.boxed(hubs.centres)):
        monitor.check()
        rows = np.array(tree.query_ball_point(centre, reach[hub], return_sorted=False), np.int64)
        found.append(rows[hubs.depth(system, np.array([hub]), points[rows]) < CORE])
    return found


def chosen(
    system: Rescaled, old: Hubs, new: Hubs, population: Population, most: int, monitor: Monitor
) -> Hubs:
    """The old hubs in order, then the new that hold the most points. Those that overlap are passed over."""
    points, hubs = population.points[:: max(1, len(population.points) // CENSUS)], Hubs.joined([old, new])
    held, taken, kept = visitors(system, hubs, points, monitor), np.zeros(len(points), bool), list[int]()
    largest = len(old) + np.argsort([-len(rows) for rows in held[len(old) :]], kind="stable")
    for hub in [*range(len(old)), *largest.tolist()]:
        shared = np.count_nonzero(taken[held[hub]])
        if shared <= (1 - FRESH) * len(held[hub]) and (hub < len(old) or len(held[hub])) and len(kept) < most:
            taken[held[hub]] = True
            kept.append(hub)
    return hubs[np.array(kept, np.int64)]
