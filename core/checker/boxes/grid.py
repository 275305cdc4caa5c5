"""The grid of N × N boxes, on which the box or vertex (i, j) has the key iN + j."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # of integers, unless said otherwise


@dataclass(frozen=True)
class Grid:
    size: int
    periodic: tuple[bool, ...]

    def key(self, i: Array, j: Array) -> Array:
        """Indices wrap on a periodic axis. Off the end of any other there is no box, and the key is −1."""
        last = self.size - 1
        keys = (i & last) * self.size + (j & last)
        for index, periodic in zip((i, j), self.periodic, strict=True):
            if not periodic:
                keys[(index < 0) | (index > last)] = -1
        return keys

    def indices(self, keys: Array) -> tuple[Array, Array]:
        return keys // self.size, keys & (self.size - 1)

    def moved(self, keys: Array, di: Any, dj: Any) -> Array:
        i, j = self.indices(keys)
        return self.key(i + di, j + dj)

    def strips(self, column: Array, low: Array, high: Array) -> tuple[Array, Array, Array]:
        """The parts on the grid of rows low[k]..high[k] of column[k]: k, and keys from start to stop − 1."""
        foot = self.key(column, np.zeros_like(column))
        turns = low & -self.size if self.periodic[1] else 0
        pieces = []
        for shift in (turns, turns + self.size) if self.periodic[1] else (0,):  # the seam cuts a strip in two
            start, stop = np.maximum(low - shift, 0), np.minimum(high - shift + 1, self.size)
            real = np.flatnonzero((foot >= 0) & (start < stop))
            pieces.append([real, foot[real] + start[real], foot[real] + stop[real]])
        which, start, stop = map(np.concatenate, zip(*pieces, strict=True))
        return which, start, stop


def in_order(*parts: Array) -> Array:
    return np.sort(np.concatenate(parts), kind="stable")  # a merge sort, quick on parts that are in order


def distinct(*parts: Array) -> Array:
    keys = in_order(*parts)
    return np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])


def find(keys: Array, wanted: Array) -> Array:
    """The place of each wanted key among the sorted `keys`, of which there must be some, or −1."""
    places = np.searchsorted(keys, wanted).astype(np.int32)
    places[keys.take(places, mode="clip") != wanted] = -1
    return places


def ranges(starts: Array, counts: Array) -> tuple[Array, Array]:
    """Every k, and every number in starts[k], …, starts[k] + counts[k] − 1, as two arrays."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts - (np.cumsum(counts) - counts))[owners]
