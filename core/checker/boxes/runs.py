"""Sets of boxes as runs up their columns, so that a set costs memory for its outline and not for its area."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.checker.boxes.grid import Array, Grid, in_order, ranges


@dataclass(frozen=True)
class Runs:
    """Run k is the keys start[k] … stop[k] − 1. Runs are in order, and two in one column do not touch."""

    grid: Grid
    start: Array
    stop: Array

    @classmethod
    def union(cls, grid: Grid, start: Array, stop: Array) -> Runs:
        """Of ranges of keys that are not empty, each within one column."""
        order = np.argsort(start, kind="stable")
        start, stop = start[order], np.maximum.accumulate(stop[order])
        new_column = (start[1:] == stop[:-1]) & (start[1:] % grid.size == 0)
        gaps = np.flatnonzero((start[1:] > stop[:-1]) | new_column)
        return cls(grid, np.append(start[:1], start[gaps + 1]), np.append(stop[gaps], stop[-1:]))

    def __len__(self) -> int:
        return len(self.start)

    @property
    def boxes(self) -> int:
        return int((self.stop - self.start).sum())

    def find(self, keys: Array) -> Array:
        """The run that holds each key, or −1."""
        places = np.searchsorted(self.start, keys, "right").astype(np.int32) - 1
        if len(self):
            places[keys >= self.stop[places]] = -1
        return places

    def meets(self, start: Array, stop: Array) -> Array:
        """Whether each range of keys, which is not empty, holds a box of the set."""
        following = np.searchsorted(self.stop, start, "right")
        met = following < len(self)
        return met & (self.start.take(following, mode="clip") < stop) if len(self) else met

    def within(self, start: Array, stop: Array) -> Runs:
        """The boxes that lie in any of these ranges."""
        met = self.meets(start, stop)
        other = Runs.union(self.grid, start[met], stop[met])
        first = np.searchsorted(self.stop, other.start, "right")
        theirs, ours = ranges(first, np.searchsorted(self.start, other.stop) - first)
        start = np.maximum(self.start[ours], other.start[theirs])
        return Runs(self.grid, start, np.minimum(self.stop[ours], other.stop[theirs]))

    def without(self, subset: Runs) -> Runs:
        start, stop = in_order(self.start, subset.stop), in_order(self.stop, subset.start)
        return Runs(self.grid, start[start < stop], stop[start < stop])

    def thickened(self) -> Runs:
        """The set, with every box that touches it."""
        i, j = self.grid.indices(self.start)
        sides = [self.grid.strips(i + di, j - 1, j + (self.stop - self.start))[1:] for di in (-1, 0, 1)]
        return Runs.union(self.grid, *map(np.concatenate, zip(*sides, strict=True)))

    def corners(self) -> list[Array]:
        """The keys of each run's south-west, south-east, north-west and north-east vertex."""
        heights = (0, self.stop - self.start)
        return [self.grid.moved(self.start, di, dj) for dj in heights for di in (0, 1)]


def pieces(start: Array, counts: Array, longest: int, batch: int) -> Iterator[tuple[Array, Array, Array]]:
    """Ranges of keys, in pieces, a batch at a time: each piece's range, first key and length."""
    ends = np.cumsum(-(-counts // longest))
    starts = np.append(0, ends)
    for first in range(0, starts[-1], batch):
        numbers = np.arange(first, min(first + batch, starts[-1]))
        which = np.searchsorted(ends, numbers, "right")
        passed = (numbers - starts[which]) * longest
        yield which, start[which] + passed, np.minimum(counts[which] - passed, longest)
