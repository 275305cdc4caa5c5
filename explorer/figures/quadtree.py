"""A set of boxes with all its ancestors, for drawing: a coarse view needs only a coarse level.

Sorted Morton keys are a quadtree. The node above key k is k >> 2, and the nodes under a cell are one range.
"""

from __future__ import annotations

import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.boxes.grid import Integers, Keys, decode, encode
from core.maps.geometry import Floats, corner
from explorer.figures.viewport import Viewport

Values = NDArray[np.int32]
_CELLS_ACROSS = 8  # a view is looked up as at most about this many coarse cells each way


class Level(NamedTuple):
    keys: Keys  # sorted
    values: Values  # for each node, the least among its leaves


class Cells(NamedTuple):
    """Nodes of one level. On a periodic axis their columns and rows run on past the domain."""

    columns: Integers
    rows: Integers
    values: Values


class Quadtree:
    """Leaves at one depth, in any order, each with a value such as its round or its region.

    A level is worked out when it is first needed, by whichever thread needs it. The arrays must not change.
    """

    def __init__(self, keys: Keys, depth: int, values: ArrayLike | None = None) -> None:
        self.depth = depth
        self._given: tuple[Keys, ArrayLike | None] | None = keys, values
        self._levels: dict[int, Level] = {}
        self._totals: list[Integers] | None = None
        self._lock = threading.RLock()

    @classmethod
    def grown(cls, joined: Keys, round_ends: ArrayLike, depth: int) -> Quadtree:
        """Round k added joined[round_ends[k − 1]:round_ends[k]]. A node's value is the round it came in."""
        sizes = np.diff(round_ends, prepend=0)
        return cls(joined, depth, np.repeat(np.arange(len(sizes), dtype=np.int32), sizes))

    def level(self, number: int) -> Level:
        with self._lock:
            if self._given is not None:
                self._levels[self.depth], self._given = _sorted(*self._given, self.depth), None
            if number not in self._levels:
                nearest = min(each for each in self._levels if each > number)
                self._levels[number] = _merged(self._levels[nearest], nearest - number)
            return self._levels[number]

    def counts(self, until: int | None = None) -> list[int]:
        """The nodes on each level from the root, of those whose value is at most `until`."""
        with self._lock:
            if self._totals is None:
                upward = [self.level(number).values for number in range(self.depth, -1, -1)]
                self._totals = [np.bincount(values, minlength=1).cumsum() for values in reversed(upward)]
        return [int(each[-1 if until is None else min(until, len(each) - 1)]) for each in self._totals]

    def value_of(self, key: int, number: int) -> int | None:
        """None if the tree has no such node on this level."""
        keys, values = self.level(number)
        place = int(np.searchsorted(keys, key))
        return int(values[place]) if place < len(keys) and keys[place] == key else None

    def in_view(self, viewport: Viewport, number: int, until: int | None = None) -> Cells:
        """The nodes of a level that meet the viewport, and some beside it."""
        keys, values = self.level(number)
        spanned = float((viewport.size / viewport.extent).max())
        coarse = min(max(math.floor(math.log2(_CELLS_ACROSS / spanned)), 0), number)
        count, below = 1 << coarse, number - coarse
        low, size = cell_frame(viewport, coarse)
        spans = []
        for start, length, period in zip(low, size, viewport.periods, strict=True):
            first, last = math.floor(start), math.floor(start + length) + 1
            spans.append(np.arange(first, last) if period else np.arange(max(first, 0), min(last, count)))
        i, j = (index.ravel() for index in np.meshgrid(*spans))
        cells = encode(i % count, j % count)
        starts, ends = np.searchsorted(keys, [cells << 2 * below, (cells + 1) << 2 * below])
        parts = [slice(0, 0), *map(slice, starts, ends)]
        columns, rows = decode(np.concatenate([keys[part] for part in parts]))
        columns += np.repeat((i - i % count) << below, ends - starts)
        rows += np.repeat((j - j % count) << below, ends - starts)
        found = Cells(columns, rows, np.concatenate([values[part] for part in parts]))
        if until is None:
            return found
        early = found.values <= until
        return Cells(columns[early], rows[early], found.values[early])


def cell_frame(viewport: Viewport, level: int) -> tuple[Floats, Floats]:
    """The viewport's corner and size, in cells of this level."""
    cell = viewport.extent / 2**level
    return (viewport.low - corner(viewport.map)) / cell, viewport.size / cell


def cell_pixels(viewport: Viewport, level: int) -> Floats:
    """The size on the screen of a cell of this level."""
    return viewport.pixels / cell_frame(viewport, level)[1]


def _sorted(keys: Keys, values: ArrayLike | None, depth: int) -> Level:
    own = np.broadcast_to(np.asarray(0 if values is None else values, np.int32), keys.shape)
    if (keys[1:] > keys[:-1]).all():
        return Level(keys, own)
    bits = int(own.max()).bit_length()
    if 2 * depth + bits > 63:
        order = np.argsort(keys)
        return _merged(Level(keys[order], own[order]), 0)
    packed = keys << bits | own  # sorting one array is several times faster than finding an order
    packed.sort()
    level = Level(packed >> bits, (packed & (1 << bits) - 1).astype(np.int32))
    return level if (level.keys[1:] > level.keys[:-1]).all() else _merged(level, 0)


def _merged(level: Level, upward: int) -> Level:
    if not len(level.keys):
        return level
    keys = level.keys >> 2 * upward
    firsts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
    return Level(keys[firsts], np.minimum.reduceat(level.values, firsts))
