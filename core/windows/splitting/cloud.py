"""A cloud of points spread by volume along the unstable manifolds.

Long orbits follow the natural measure, which seldom visits the most unstable places, and never stays on a
chaotic saddle. Entropy counts every orbit alike. So each point of a population has offspring in proportion to
how far it stretches unstable volumes, and the population's growth rate estimates the entropy.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from core.events import Monitor
from core.windows.graph import Floats
from core.windows.splitting.algebra import Mask, applied, orthonormal
from core.windows.system import System

STARTS = 1000  # in one dimension, and twice as many for each other: most may leave the domain at once
POPULATION = 300
CROWD = 5000  # for a second try: on a strong repeller a few families leave together, and die out
GENERATIONS = 20  # that make up a cloud. As many again come first, to find the chaos
MOST_POINTS = 400_000
LEAST_GROWTH = 0.01  # that tells of chaos
SCATTER = 2e-3  # of siblings along the unstable directions, as a share of the population's width
MAX_SHARE = 0.02  # of the next generation from one parent, lest a singular point take it over
MORE_GROWTH = 0.02  # that one more unstable direction must bring, to be more than noise


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points with their images and unstable frames, and the logarithm of the growth for each step."""

    unstable: int
    growth: float
    points: Floats
    images: Floats
    frames: Floats


def inside(system: System, points: Floats) -> Mask:
    within = (points >= system.low) & (points <= system.high)
    return np.asarray(np.all(np.isfinite(points) & (within | (system.periods > 0)), axis=1))


def first_clouds(system: System, random: np.random.Generator, monitor: Monitor) -> list[Cloud]:
    """Clouds grown from the whole domain, one for each number of unstable directions. The best is first."""
    n, clouds = system.dimension, list[Cloud]()
    most = n - 1 if system.map.kind == "flow" else n  # a return map is invertible, so it must contract too
    for unstable in range(1, most + 1):
        points = random.uniform(system.low, system.high, (STARTS * 2 ** (n - 1), n))
        frames = np.linalg.qr(random.normal(size=(len(points), n, unstable)))[0]
        cloud = _grown(system, points, frames, POPULATION, 2 * GENERATIONS, random, monitor)
        cloud = cloud or _grown(system, points, frames, CROWD, 2 * GENERATIONS, random, monitor)
        if cloud and cloud.growth >= (clouds[0].growth + MORE_GROWTH if clouds else LEAST_GROWTH):
            clouds.insert(0, cloud)
        elif clouds:  # with none yet, go on: too few directions lose their points along the others
            break
    return clouds


def larger(system: System, cloud: Cloud, size: int, random: np.random.Generator, monitor: Monitor) -> Cloud:
    """A cloud of about `size` points that descends from this one, which serves if it has as many."""
    if size <= len(cloud.points):
        return cloud
    population = min(size, MOST_POINTS) // GENERATIONS
    return _grown(system, cloud.points, cloud.frames, population, GENERATIONS + 8, random, monitor) or cloud


def _grown(
    system: System,
    points: Floats,
    frames: Floats,
    population: int,
    generations: int,
    random: np.random.Generator,
    monitor: Monitor,
) -> Cloud | None:
    """The last generations that descend from the points, or None if they die out."""
    unstable = frames.shape[2]
    history, growths = [], []
    for _ in range(generations):
        monitor.check()
        images, jacobians = system.linearise(points)
        turned, volumes = orthonormal(jacobians @ frames, frames)
        volumes[~(inside(system, images) & inside(system, points))] = 0
        if not volumes.any():
            return None
        volumes = np.minimum(volumes, MAX_SHARE * volumes.sum())
        shares = np.cumsum(volumes)
        marks = (np.arange(population) + random.random()) * (shares[-1] / population)
        parents = np.minimum(np.searchsorted(shares, marks), np.flatnonzero(volumes)[-1])
        width = np.ptp(points[parents], axis=0).max()
        steps = applied(frames[parents], random.normal(size=(population, unstable)))
        steps *= SCATTER * width / np.sqrt(np.maximum(volumes[parents], 1))[:, None]
        children = system.wrapped(images[parents] + applied(jacobians[parents], steps))
        history.append((points[parents] + steps, children, frames[parents]))
        growths.append(np.log(volumes.mean()))
        points, frames = children, turned[parents]
    sources, targets, axes = (np.concatenate(part) for part in zip(*history[-GENERATIONS:], strict=True))
    return Cloud(unstable, float(np.mean(growths[-GENERATIONS:])), sources, targets, axes)
