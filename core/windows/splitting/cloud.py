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


def first_cloud(
    system: System, population: int, generations: int, random: np.random.Generator, monitor: Monitor
) -> Cloud | None:
    """A cloud grown from the whole domain, with the number of unstable directions that grows fastest."""
    n, best = system.dimension, None
    most = n - 1 if system.map.kind == "flow" else n  # a return map is invertible, so it must contract too
    for unstable in range(1, most + 1):
        points = random.uniform(system.low, system.high, (population, n))
        frames = np.linalg.qr(random.normal(size=(population, n, unstable)))[0]
        cloud = grown(system, points, frames, generations, generations // 2, random, monitor)
        if cloud is None or (best is not None and cloud.growth < best.growth + MORE_GROWTH):
            break
        best = cloud
    return best


def grown(
    system: System,
    points: Floats,
    frames: Floats,
    generations: int,
    kept: int,
    random: np.random.Generator,
    monitor: Monitor,
) -> Cloud | None:
    """The last `kept` generations that descend from the points, or None if they die out."""
    population, _, unstable = frames.shape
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
    sources, targets, axes = (np.concatenate(part) for part in zip(*history[-kept:], strict=True))
    return Cloud(unstable, float(np.mean(growths[-kept:])), sources, targets, axes)
