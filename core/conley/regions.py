"""Regions: the connected components of |S|. Boxes that share only a corner are connected."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.boxes import bits
from core.boxes import tiles as tl
from core.boxes.bits import Masks, Pieces, Slots
from core.boxes.grid import Integers, Keys, as_integers, decode
from core.boxes.tiles import Tiles
from core.compiled import kernel, wide
from core.conley.index_pair import IndexPair
from core.conley.sets import Boxes, pairs_of, require, whole_number
from core.errors import InputError

Labels = NDArray[np.int32]
# Boxes of one tile that lie in one region, and the tile's next patch. Patch 0 is empty, and ends each list.
_PATCH = np.dtype([("mask", np.int64), ("region", np.int32), ("next", np.uint32)], align=True)
_MOST_PATCHES = 16  # in a tile, as no two touch
_KEYS_AT_ONCE = 1 << 18
_ABOVE_ALL = 1 << 62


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
    _first: Slots  # for each of the pair's tiles, its first patch
    _patches: NDArray[Any]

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
        for start in range(0, len(keys), _KEYS_AT_ONCE):
            part = slice(start, start + _KEYS_AT_ONCE)
            labels[part] = self._of_slots(tl.slots_of(self.pair.tiles, *decode(keys[part])))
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

    def _of_slots(self, slots: Slots) -> Labels:
        labels = np.empty(len(slots), np.int32)
        _look_up(self._first, self._patches, slots, labels)
        return labels


@kernel
def _look_up(first: Slots, patches: NDArray[Any], slots: Slots, labels: Labels) -> None:
    """Write the region of each slot's box. One outside S ends at patch 0, whose region is −1."""
    for n in range(len(slots)):
        slot = wide(slots[n])
        at = first[bits.tile_of(slot)]
        while at and not patches[at].mask & bits.mask_of(slot):
            at = patches[at].next
        labels[n] = patches[at].region


@kernel
def _flood(
    tiles: Tiles,
    left: Masks,
    front: Masks,
    stack: Slots,
    pieces: Pieces,
    first: Slots,
    patches: NDArray[Any],
    least: Integers,
) -> tuple[int, int]:
    """Cut the boxes in `left` into patches, a region at a time. Returns the numbers of both.

    `front` has the boxes left that touch the region so far, and the stack holds the tiles that have any.
    Regions are numbered as they are found, and `least` gets a number that orders their least boxes.
    """
    count = made = 0
    for start in range(len(left)):
        while left[start]:
            front[start], stack[0], height = left[start] & -left[start], start, 1
            least[count] = _ABOVE_ALL
            while height:
                height -= 1
                number = wide(stack[height])
                tile, mask, front[number] = (
                    tiles.records[number],
                    bits.connected(front[number], left[number]),
                    0,
                )
                left[number] ^= mask
                made += 1
                patch = patches[made]
                patch.mask, patch.region, patch.next, first[number] = mask, count, first[number], made
                i, j = bits.box_in(tile, bits.first_slot(number, mask))
                least[count] = min(least[count], i * tiles.side * bits.SIDE + j)
                for k in range(bits.around(tile, mask, pieces)):
                    other = tl.find(tiles, pieces[k].column, pieces[k].row, False)
                    near = pieces[k].mask & left[other]
                    stack[height] = other
                    height += (near != 0) & (front[other] == 0)
                    front[other] |= near
            count += 1
    return made, count


def regions(pair: IndexPair) -> Regions:
    left = pair.tiles.records["members"].copy()
    most = min(_MOST_PATCHES * len(left), len(pair.neighbourhood))
    first, patches, least = (
        np.zeros(len(left), np.uint32),
        np.zeros(most + 1, _PATCH),
        np.empty(most, np.int64),
    )
    front, stack = np.zeros_like(left), np.empty(len(left) + 1, np.uint32)
    made, count = _flood(pair.tiles, left, front, stack, bits.new_pieces(), first, patches, least)
    patches, number = patches[: made + 1].copy(), np.argsort(np.argsort(least[:count]))
    patches["region"] = np.r_[-1, number[patches["region"][1:]]]
    return Regions(pair, count, first, patches)
