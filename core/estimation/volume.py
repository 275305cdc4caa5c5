"""How fast k-dimensional volumes grow. The entropy of a smooth map is the fastest such rate.

A k-dimensional sheet is followed as a population of small patches, each a point with a frame. A patch
leaves copies in proportion to its stretching, and each copy moves a little within the sheet. What leaves
the domain is dropped.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from core.estimation.survey import Floats, orthonormal, random_frames
from core.windows.system import System


class Sheet:
    """`spacing`, in units of the domain, is how far a copy moves. It leaves the sheet by about its square."""

    def __init__(self, system: System, k: int, patches: int, spacing: float, seed: int) -> None:
        self.system, self.spacing, self.random = system, spacing, np.random.default_rng(seed)
        self.size = system.high - system.low
        self.points = system.low + self.size * self.random.random((patches, system.dimension))
        self.frames = random_frames(patches, system.dimension, k, self.random)

    def log_volumes(self) -> Iterator[float]:
        """The log of its volume after each step, or NaN once none of it is left."""
        total = 0.0
        while (growth := self._step()) > 0:
            total += math.log(growth)
            yield total
        while True:
            yield math.nan

    def _step(self) -> float:
        system, size = self.system, self.size
        images, slopes = system.linearise(self.points)
        images = system.wrapped(images)
        frames, stretches = orthonormal((slopes * size / size[:, None]) @ self.frames)
        weights = stretches.prod(axis=1)
        inside = ((images >= system.low) & (images <= system.high)).all(axis=1)
        weights = np.where(inside & np.isfinite(weights), weights, 0.0)
        if weights.any():
            self._resample(images, frames, weights)
        return float(weights.mean())

    def _resample(self, points: Floats, frames: Floats, weights: Floats) -> None:
        count, _, k = frames.shape
        ends = np.cumsum(weights)
        parents = np.searchsorted(ends, (np.arange(count) + self.random.random()) * (ends[-1] / count))
        parents = np.minimum(parents, np.flatnonzero(weights)[-1])
        is_copy = np.diff(parents, prepend=-1) == 0
        self.frames = frames[parents]
        moves = (self.frames @ self.random.uniform(-1, 1, (count, k, 1)))[..., 0]
        self.points = points[parents] + self.spacing * self.size * moves * is_copy[:, None]
