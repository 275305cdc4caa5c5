"""Sets of boxes or vertices as sorted arrays of keys. On a grid of N × N boxes, (i, j) has the key iN + j."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # of integers, unless said otherwise


@dataclass(frozen=True)
class Grid:
    size: int
    periodic: tuple[bool, bool]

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

    def thickened(self, keys: Array, steps: tuple[int, ...]) -> Array:
        """The set moved by every (di, dj) with di and dj in `steps`."""
        keys = distinct(np.concatenate([self.moved(keys, 0, step) for step in steps]))
        return distinct(np.concatenate([self.moved(keys, step, 0) for step in steps]))


def distinct(keys: Array) -> Array:
    keys = np.sort(keys, kind="stable")  # a merge sort, which is quick on keys that are nearly in order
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
