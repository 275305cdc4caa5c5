"""Regions: the connected components of |S|. Boxes that share only a corner are connected."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.boxes import tiles as tl
from core.boxes.grid import Integers, Keys, as_integers, box_of
from core.boxes.tiles import COLUMN, IN_SET, ROW, Slots, Tiles
from core.compiled import inline, kernel, wide
from core.conley.index_pair import IndexPair
from core.conley.sets import Boxes, pairs_of, require, whole_number
from core.errors import InputError

Labels = NDArray[np.int32]


@dataclass(frozen=True, eq=False, repr=False)
class Regions:
    """The connected parts of S, which are the symbols. It is a sequence of `Boxes`.

    Get them from `Regions.from_pair` or `IndexMap.regions`. They are numbered in the order of their least
    box (i, j), as the checker numbers them.

    Attributes
    ----------
    pair, count
        The index pair, and the number of its regions.

    Examples
    --------
    >>> import core
    >>> regions = core.prove("2", skeleton="homoclinic", depth=9, enclosure="box").index_map.regions
    >>> len(regions), regions.at([(0, 0), (0.5, 0)]).tolist(), regions[0].contains((0, 0)).tolist()
    (25, [0, -1], [True])
    """

    pair: IndexPair
    count: int
    _found_as: Labels  # for each slot of S, the order in which its region was found
    _number: Labels  # from that order to the region's number

    @classmethod
    def from_pair(cls, pair: IndexPair) -> Regions:
        """The regions of an index pair's S."""
        require(pair, IndexPair, "an IndexPair, as `IndexPair.from_boxes` gives")
        return regions(pair)

    @cached_property
    def labels(self) -> Labels:
        """The region of each box of the neighbourhood."""
        labels = self.of(self.pair.neighbourhood)
        labels.flags.writeable = False
        return labels

    @property
    def sizes(self) -> Integers:
        """The number of boxes in each region."""
        return np.bincount(self.labels, minlength=self.count)

    def of(self, boxes: Boxes | Keys) -> Labels:
        """The region of each of these boxes, or of these keys, or −1 for one outside S."""
        inner = self.pair.neighbourhood
        keys = np.asarray(inner._keys_of(boxes) if isinstance(boxes, Boxes) else boxes)
        if keys.size and (keys.dtype.kind not in "iu" or keys.ndim > 1):
            raise InputError("this takes Boxes or a list of their keys; give points to `at`")
        keys = as_integers(keys)
        labels = np.empty(len(keys), np.int32)
        _look_up(self.pair.tiles, self._found_as, self._number, keys, labels)
        labels[(keys < 0) | (keys >= inner.grid.size**2)] = -1
        return labels

    def at(self, points: ArrayLike) -> Labels:
        """The region of each point (x, y), in floats, or −1 for one outside S. So an orbit gives a word."""
        return self.of(self.pair.neighbourhood.grid.locate(pairs_of(points, "points", "(x, y)")))

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, region: int) -> Boxes:
        return self.pair.neighbourhood[self.labels == whole_number("region", region, 0, self.count - 1)]

    def __iter__(self) -> Iterator[Boxes]:
        inner = self.pair.neighbourhood
        keys = inner.keys[np.argsort(self.labels, kind="stable")]
        return (Boxes(inner.grid, part) for part in np.split(keys, np.cumsum(self.sizes))[:-1])

    def __repr__(self) -> str:
        return f"<Regions: {self.count:,}, of {len(self.pair.neighbourhood):,} boxes in all>"


@kernel
def _look_up(tiles: Tiles, found_as: Labels, number: Labels, keys: Keys, labels: Labels) -> None:
    for n in range(len(keys)):
        i, j = box_of(keys[n])
        slot = tl.slot_of(tiles, i, j)
        labels[n] = number[found_as[slot]] if tiles.rows[slot >> 6, IN_SET] >> (slot & 63) & 1 else -1


@inline
def _connected(mask: int, within: int) -> int:
    """The boxes of `within` that are joined to `mask` inside one tile."""
    while True:
        more = tl.touched(mask, 0, 0) & within
        if more == mask:
            return mask
        mask = more


@kernel
def _flood(
    tiles: Tiles, left: Integers, front: Integers, stack: Slots, labels: Labels, least: Integers
) -> int:
    """Label the boxes in `left`, a tile at a time. The stack holds the tiles whose front is not empty."""
    count = 0
    for start in range(len(left)):
        while left[start]:
            front[start], stack[0], height = 1 << tl.lowest_bit(left[start]), start, 1
            least[count] = 1 << 62
            while height:
                height -= 1
                tile = wide(stack[height])
                mask, front[tile] = _connected(front[tile], left[tile]), 0
                left[tile] &= ~mask
                i, j = tl.box_at(tiles, tile << 6 | tl.lowest_bit(mask))
                least[count] = min(least[count], i << 32 | j)
                for across in range(-1, 2):
                    for upward in range(-1, 2):
                        other = tl.find(
                            tiles, tiles.rows[tile, COLUMN] + across, tiles.rows[tile, ROW] + upward
                        )
                        near = tl.touched(mask, across, upward) & left[other]
                        if near and not front[other]:
                            stack[height] = other
                            height += 1
                        front[other] |= near
                while mask:
                    labels[tile << 6 | tl.lowest_bit(mask)] = count
                    mask &= mask - 1
            count += 1
    return count


def regions(pair: IndexPair) -> Regions:
    left = pair.tiles.rows[:, IN_SET].copy()
    labels, least = np.empty(64 * len(left), np.int32), np.empty(len(pair.neighbourhood), np.int64)
    count = _flood(pair.tiles, left, np.zeros_like(left), np.empty(len(left), np.int32), labels, least)
    number = np.empty(count, np.int32)
    number[np.argsort(least[:count])] = np.arange(count)
    return Regions(pair, count, labels, number)
