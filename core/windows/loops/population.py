"""A family tree of points, in which every branch of the map is about equally well represented.

Long orbits seldom visit the most unstable places, and never stay on a chaotic saddle. Entropy counts all
orbits alike. So each point has children in proportion to how far it stretches unstable volumes, scattered a
little along its unstable directions. Each line of descent is then an orbit, but for small jumps.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from core.events import Monitor
from core.windows.graph import Floats, Integers
from core.windows.loops.rescaled import Rescaled
from core.windows.splitting.algebra import applied, orthonormal

SCATTER = 1e-3  # of siblings, as a share of the population's width
MAX_SHARE = 0.05  # of a generation from one parent, lest a singular point take it over
SETTLING = 25  # generations that are not kept


@dataclass(frozen=True, eq=False)
class Population:
    """Rows, generation by generation. A founder's parent is −1. The columns of `frames` are unstable.

    `growth` is the logarithm of the stretch for each step, which estimates the entropy.
    """

    points: Floats
    frames: Floats
    parents: Integers
    size: int
    growth: float

    @property
    def unstable(self) -> int:
        return int(self.frames.shape[2])

    def lines(self, ends: Integers, length: int) -> Integers:
        """For each row, its ancestors and itself in order of time. They must all exist."""
        rows = [ends]
        for _ in range(length - 1):
            rows.append(self.parents[rows[-1]])
        return np.stack(rows[::-1], axis=1)


def founded(
    system: Rescaled,
    unstable: int,
    size: int,
    generations: int,
    random: np.random.Generator,
    monitor: Monitor,
) -> Population | None:
    """A population that starts all over the domain, or None if it dies out."""
    points = random.uniform(system.low, system.high, (size, system.dimension))
    if len(seeds := getattr(system.original, "seeds", ())):
        points[::2] = (seeds / system.units)[random.integers(len(seeds), size=len(points[::2]))]
    frames = np.linalg.qr(random.normal(size=(size, system.dimension, unstable)))[0]
    history, growths = [], []
    for generation in range(-SETTLING, generations):
        monitor.check()
        images, _, turned, volumes = advanced(system, points, frames)
        if not volumes.any():
            return None
        parents = offspring(volumes, size, random)
        images, frames = images[parents], turned[parents]
        steps = applied(frames, random.normal(size=(size, unstable)))
        points = system.wrapped(images + SCATTER * min(1, np.ptp(images, axis=0).max()) * steps)
        if generation >= 0:
            history.append(
                (points, frames, parents + (generation - 1) * size if generation else parents * 0 - 1)
            )
            growths.append(np.log(volumes.mean()))
    points, frames, parents = (np.concatenate(part) for part in zip(*history, strict=True))
    return Population(points, frames, parents, size, float(np.mean(growths)))


def advanced(system: Rescaled, points: Floats, frames: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The images, the frames' images as they are and made orthonormal, and their volumes: 0 if they leave."""
    images, jacobians = system.linearise(points)
    slopes = jacobians @ frames
    turned, volumes = orthonormal(slopes, frames)
    volumes[~(system.holds(images) & system.holds(points))] = 0
    return images, slopes, turned, np.minimum(volumes, MAX_SHARE * volumes.sum())


def offspring(volumes: Floats, size: int, random: np.random.Generator) -> Integers:
    """The parent of each of `size` children, who are shared out in proportion to the volumes."""
    shares = np.cumsum(volumes)
    marks = (np.arange(size) + random.random()) * (shares[-1] / size)
    return np.asarray(np.minimum(np.searchsorted(shares, marks), np.flatnonzero(volumes)[-1]))
