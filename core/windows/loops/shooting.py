"""The chains between hubs, the shortest first: the hubs' unstable discs are followed until they cross hubs.

The discs' images are sheets, which a swarm of points covers evenly. A point need only come near a hub, since
Newton's method then slides it along its sheet.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from core.events import Monitor
from core.windows.graph import Floats, Integers
from core.windows.loops.chains import Chains, Hubs, closed
from core.windows.loops.population import advanced, offspring
from core.windows.loops.rescaled import Rescaled
from core.windows.loops.sizes import sized
from core.windows.splitting.algebra import Mask, applied, inverses, lengths, norms, orthonormal, transposed

DISC = 0.9  # of a hub's unstable radius: a chain that starts further out leaves no room for bending
ABSORBED = 0.7  # of a hub, within which a point's future is taken to be that of the hub's own chains
HITS = 4  # points that each branch should get near enough to a hub
FARTHEST = 0.12  # that a point is slid, in widths of the domain
JITTER = 0.01  # the most that a child is moved along its sheet
CURVATURE = 3.0  # that a sheet is allowed, in judging whether it crosses a hub
NEAREST = 6  # hubs that each point is compared with
LONGEST = 120  # steps of a chain
PATIENCE = 6  # points given to Newton's method, for each window of the budget


@dataclass(frozen=True, eq=False)
class Swarm:
    """Points on the sheets, at one time. Each came from `starts`, in the unit disc of its `sources` hub.

    A step along the columns of `frames` is one along the columns of `back` in that disc.
    """

    points: Floats
    frames: Floats
    sources: Integers
    starts: Floats
    back: Floats
    parents: Integers
    spacing: float


def launched(system: Rescaled, hubs: Hubs, size: int, random: np.random.Generator) -> Swarm:
    u, discs = hubs.unstable, hubs.axes[:, :, : hubs.unstable]
    frames, volumes = orthonormal(discs, discs)
    sources, starts = offspring(volumes, size, random), random.normal(size=(size, u))
    starts *= (DISC * random.random(size) ** (1 / u) / lengths(starts))[:, None]
    points = system.wrapped(hubs.centres[sources] + applied(discs[sources], starts))
    back, spacing = inverses(transposed(frames) @ discs), DISC * (volumes.sum() / size) ** (1 / u)
    return Swarm(points, frames[sources], sources, starts, back[sources], sources[:0], spacing)


def stepped(system: Rescaled, swarm: Swarm, alive: Mask, random: np.random.Generator) -> Swarm | None:
    """The next swarm, as large and as even, or None if no point goes on.

    `spacing` is the radius of the ball on a sheet that has one point to itself.
    """
    size, _, u = swarm.frames.shape
    images, slopes, frames, volumes = advanced(system, swarm.points, swarm.frames)
    volumes[~(alive & (lengths(swarm.starts) < DISC))] = 0
    if not volumes.any():
        return None
    parents, spacing = offspring(volumes, size, random), swarm.spacing * volumes.mean() ** (1 / u)
    back = (swarm.back @ inverses(transposed(frames) @ slopes))[parents]
    twins = np.r_[False, parents[1:] == parents[:-1]]
    moves = random.normal(size=(size, u)) * (twins * min(spacing, JITTER) / math.sqrt(u))[:, None]
    points = system.wrapped(images[parents] + applied(frames[parents], moves))
    starts = swarm.starts[parents] + applied(back, moves)
    return Swarm(points, frames[parents], swarm.sources[parents], starts, back, parents, spacing)


def lines(history: list[Swarm], rows: Integers) -> Floats:
    """The pasts of some points of the last swarm, of shape (points, times, n)."""
    points = []
    for swarm in history[:0:-1]:
        points.append(swarm.points[rows])
        rows = swarm.parents[rows]
    return np.stack([history[0].points[rows], *points[::-1]], axis=1)


def _crossings(system: Rescaled, hubs: Hubs, tree: KDTree, swarm: Swarm) -> tuple[Integers, Integers, Mask]:
    """The points whose sheets seem to cross a hub nearby, those hubs, and the points that are absorbed."""
    u, size = hubs.unstable, len(swarm.points)
    near = min(FARTHEST, swarm.spacing * HITS ** (1 / u))
    reach = near + float(norms(hubs.axes).max())
    found = tree.query(system.boxed(swarm.points), range(1, NEAREST + 1), distance_upper_bound=reach)[1]
    rows, targets = np.nonzero(found < len(hubs))[0], found[found < len(hubs)]
    z = applied(hubs.inverses[targets], system.nearest(swarm.points[rows] - hubs.centres[targets]))
    slopes = hubs.inverses[targets] @ swarm.frames[rows]
    across = inverses(slopes[:, :u])
    slide, back = -applied(across, z[:, :u]), swarm.back[rows]
    start = lengths(swarm.starts[rows] + applied(back, slide))
    height = lengths(z[:, u:] + applied(slopes[:, u:], slide)) + norms(slopes[:, u:] @ across)
    doubt = CURVATURE * lengths(slide) ** 2 * norms(hubs.inverses[:, u:])[targets]
    slab, distance = norms(back @ across), lengths(slide)
    crosses = (start + slab < 1) & (height < 1 + doubt) & (distance < near)
    absorbed = (start + slab < DISC) & (height < ABSORBED) & (lengths(z[:, :u]) < ABSORBED)
    return rows[crosses], targets[crosses], np.bincount(rows[absorbed], minlength=size) > 0


def guesses(
    system: Rescaled,
    hubs: Hubs,
    size: int,
    first_returns: bool,
    random: np.random.Generator,
    monitor: Monitor,
) -> Iterator[Chains]:
    """Those of each length in turn. With `first_returns`, few of them pass through a hub on the way."""
    history, alive = [launched(system, hubs, size, random)], np.ones(size, bool)
    tree = system.tree(hubs.centres)
    for steps in range(1, LONGEST + 1):
        monitor.check()
        if (swarm := stepped(system, history[-1], alive, random)) is None:
            return
        history.append(swarm)
        rows, targets, absorbed = _crossings(system, hubs, tree, swarm)
        points, alive = lines(history, rows).reshape(-1, system.dimension), ~(absorbed & first_returns)
        yield Chains.guessed(swarm.sources[rows], targets, np.full(len(rows), steps), points)
        if swarm.spacing > 3 * FARTHEST:  # nearly every branch is now missed
            return


def chains_between(
    system: Rescaled, hubs: Hubs, size: int, budget: int, random: np.random.Generator, monitor: Monitor
) -> Chains:
    """Chains that should pass the checker, until they have `budget` windows, from a swarm of this size."""
    found: list[Chains] = []
    waiting: list[Chains] = []
    tried = 0

    def settle() -> None:
        chains, passed = sized(system, hubs, closed(system, hubs, Chains.joined(waiting), monitor), monitor)
        found.append(chains[passed])
        waiting.clear()

    for guessed in guesses(system, hubs, size, True, random, monitor):
        waiting.append(guessed)
        tried += len(guessed.points)
        if sum(len(part.points) for part in waiting) > 2 * budget:
            settle()
            if sum(part.steps.sum() for part in found) > budget or tried > PATIENCE * HITS * budget:
                break
    if waiting:
        settle()
    return Chains.joined(found) if found else Chains.none(system.dimension)
