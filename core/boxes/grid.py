"""The grid of 2^depth × 2^depth boxes on a map's domain, and the integer keys that name its boxes.

A key interleaves the bits of a box's column i and row j (Morton order). So a sorted array of keys is a
linear quadtree: the children of k are 4k … 4k + 3, and no insertion renumbers anything.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.compiled import inline, kernel
from core.maps.definition import Map
from core.maps.geometry import corner, extent

Keys = NDArray[np.int64]
Integers = NDArray[np.int64]


@inline
def _spread(x: int) -> int:
    """Move bit n to bit 2n."""
    x = (x | x << 16) & 0x0000FFFF0000FFFF
    x = (x | x << 8) & 0x00FF00FF00FF00FF
    x = (x | x << 4) & 0x0F0F0F0F0F0F0F0F
    x = (x | x << 2) & 0x3333333333333333
    return (x | x << 1) & 0x5555555555555555


@inline
def _gather(x: int) -> int:
    """Move bit 2n to bit n, and drop the odd ones."""
    x &= 0x5555555555555555
    x = (x | x >> 1) & 0x3333333333333333
    x = (x | x >> 2) & 0x0F0F0F0F0F0F0F0F
    x = (x | x >> 4) & 0x00FF00FF00FF00FF
    x = (x | x >> 8) & 0x0000FFFF0000FFFF
    return (x | x >> 16) & 0xFFFFFFFF


@inline
def key_of(i: int, j: int) -> int:
    return _spread(i) << 1 | _spread(j)


@inline
def box_of(key: int) -> tuple[int, int]:
    return _gather(key >> 1), _gather(key)


@kernel
def _encode(i: Integers, j: Integers, keys: Keys) -> None:
    """Write the key of each box (i[n], j[n])."""
    for n in range(len(keys)):
        keys[n] = key_of(i[n], j[n])


@kernel
def _decode(keys: Keys, i: Integers, j: Integers) -> None:
    """Write the column and row of each key."""
    for n in range(len(keys)):
        i[n], j[n] = box_of(keys[n])


def as_integers(values: ArrayLike) -> Integers:
    """The one array type that kernels are compiled for."""
    return np.require(values, np.int64, ["C", "W"]).reshape(-1)


def encode(i: ArrayLike, j: ArrayLike) -> Keys:
    """The keys of the boxes in columns i and rows j."""
    columns, rows = as_integers(i), as_integers(j)
    if len(columns) != len(rows):
        raise ValueError("there must be as many rows as columns")
    keys = np.empty_like(columns)
    _encode(columns, rows, keys)
    return keys


def decode(keys: ArrayLike) -> tuple[Integers, Integers]:
    """The columns and rows of the boxes."""
    flat = as_integers(keys)
    i, j = np.empty_like(flat), np.empty_like(flat)
    _decode(flat, i, j)
    return i, j


def distinct(keys: Keys) -> Keys:
    """Sorted and without repeats. On large arrays this is many times faster than np.unique."""
    keys = np.sort(keys)
    return keys[np.r_[True, keys[1:] != keys[:-1]]] if len(keys) else keys


def ranges(starts: Integers, lengths: Integers) -> Integers:
    """Each start, start + 1, … to its length, one after another."""
    return np.repeat(starts - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def runs(keys: Keys) -> Integers:
    """The boxes as rows (i, j, n): the n boxes from (i, j) upward, in order of i and then j."""
    if not len(keys):
        return np.empty((0, 3), np.int64)
    packed, j = decode(keys)
    packed <<= 32
    packed |= j
    packed.sort()
    starts = np.flatnonzero(np.r_[True, np.subtract(packed[1:], packed[:-1], out=j[1:]) != 1])
    first = packed[starts]
    return np.column_stack([first >> 32, first & 0xFFFFFFFF, np.diff(starts, append=len(packed))])


def from_runs(rows: Integers) -> Keys:
    """The sorted keys of the boxes in these runs."""
    i, j, n = rows.T
    return distinct(encode(np.repeat(i, n), ranges(j, n)))


@dataclass(frozen=True)
class Grid:
    """Box (i, j) is [i, i + 1] × [j, j + 1] / 2^depth, scaled to the map's domain."""

    map: Map
    depth: int

    @property
    def size(self) -> int:
        return 1 << self.depth

    @property
    def origin(self) -> NDArray[np.float64]:
        return corner(self.map)

    @property
    def box_size(self) -> NDArray[np.float64]:
        return extent(self.map) / self.size

    def wrap(self, i: Integers, j: Integers) -> tuple[Keys, NDArray[np.bool_]]:
        """The keys of boxes wrapped round the periodic axes, and which of them lie in the domain."""
        last = self.size - 1
        inside = np.ones(len(i), dtype=bool)
        for index, periodic in zip((i, j), self.map.periodic, strict=True):
            if not periodic:
                inside &= (index >= 0) & (index <= last)
        return encode(i & last, j & last), inside

    def locate(self, points: ArrayLike) -> Keys:
        """The key of a box that holds each point, or −1 for a point outside the domain."""
        scaled = (np.asarray(points, dtype=np.float64).reshape(-1, 2) - self.origin) / self.box_size
        finite = (np.abs(scaled) < 2.0**62).all(axis=1)
        index = np.floor(np.where(np.reshape(finite, (-1, 1)), scaled, 0)).astype(np.int64)
        keys, inside = self.wrap(index[:, 0], index[:, 1])
        return np.where(inside & finite, keys, -1)

    def cover(self, points: ArrayLike) -> Keys:
        """The sorted boxes that hold these points."""
        keys = self.locate(points)
        return distinct(keys[keys >= 0])

    def centres(self, keys: ArrayLike) -> NDArray[np.float64]:
        return self.origin + (np.column_stack(decode(keys)) + 0.5) * self.box_size
