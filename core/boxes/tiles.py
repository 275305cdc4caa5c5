"""Sets of boxes as tiles in a hash table: one probe serves up to 64 boxes. `bits` explains masks and slots.

Tiles are numbered in the order in which they were added, and never move or go. Tile 0 has no boxes and
stands for every tile that is absent, so a look-up needs no test.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.boxes import bits
from core.boxes.bits import SIDE, SLOTS, Masks, Packed, Slots
from core.boxes.grid import Grid, Integers, Keys, as_integers, decode, encode
from core.compiled import inline, kernel, wide
from core.errors import OutOfBoxes

MAX_TILES = 1 << 25  # so that a slot fits 32 bits
_LINE = 64  # bytes
TILE = np.dtype(  # one cache line
    [
        ("column", np.int64),
        ("row", np.int64),
        ("members", np.int64),  # the mask of S
        ("near", np.int64),  # of o(S): S and the boxes that touch it
        ("imaged", np.int64),  # of the boxes whose image has been followed
        ("hit", np.int64),  # of the boxes that those images reach
        ("awaited", np.int64),  # in growth: of the images that wait for S to reach them
        ("top_block", np.uint32),  # in growth: where those waits are listed, or 0
        ("room", np.uint16),  # in growth: for how many more that block has room
        ("pending", np.uint16),  # in growth: whether it is on the stack of work
    ],
    align=True,
)


class Tiles(NamedTuple):
    records: NDArray[Any]  # of TILE; those past the used ones are zero
    table: NDArray[np.uint32]  # numbers of tiles, by linear probing; at least half of it is 0, for free
    used: Integers  # how many tiles there are, with tile 0; in an array, so that kernels can change it
    wrap: tuple[int, int]  # a mask for each axis of tile coordinates: all ones where it is not periodic
    side: int  # tiles along an axis of the domain


def new_tiles(grid: Grid, capacity: int) -> Tiles:
    side = grid.size // SIDE
    x, y = (side - 1 if periodic else -1 for periodic in grid.map.periodic)
    return Tiles(*_allocate(capacity), np.array([1]), (x, y), side)


def aligned(allocate: Callable[..., NDArray[Any]], length: int, kind: np.dtype[Any]) -> NDArray[Any]:
    """`allocate(length, kind)`, from the start of a cache line. Waiting for memory is most of the work."""
    raw = allocate(length * kind.itemsize + _LINE, np.uint8)
    return raw[-raw.__array_interface__["data"][0] % _LINE :][: length * kind.itemsize].view(kind)


def _allocate(capacity: int) -> tuple[NDArray[Any], NDArray[np.uint32]]:
    if capacity > MAX_TILES:
        raise OutOfBoxes("the boxes and their images are too scattered to store; try a lower depth")
    return aligned(np.zeros, capacity, TILE), np.zeros(1 << (2 * capacity - 1).bit_length(), np.uint32)


def used(tiles: Tiles) -> NDArray[Any]:
    """The records in use, as a view."""
    return tiles.records[: tiles.used[0]]


def resized(tiles: Tiles, capacity: int) -> Tiles:
    """A copy with room for this many tiles. Slots keep their numbers."""
    old, (records, table) = used(tiles), _allocate(capacity)
    copy = tiles._replace(records=records, table=table, used=tiles.used.copy())
    records.view(np.int64)[: old.view(np.int64).size] = old.view(np.int64)
    if len(table) == len(tiles.table):
        table[:] = tiles.table
    else:
        copy.used[0] = 1
        slots_of(copy, old["column"][1:] * SIDE, old["row"][1:] * SIDE, add=True)
    return copy


def holding(grid: Grid, boxes: Packed, spare: int = 0) -> Tiles:
    """Tiles whose members are these boxes, with room for `spare` times as many tiles again."""
    columns, rows = decode(boxes.places)
    tiles = new_tiles(grid, min(len(columns) * (1 + spare), (grid.size // SIDE) ** 2) + 1)
    numbers = slots_of(tiles, columns * SIDE, rows * SIDE, add=True) // SLOTS
    tiles.records["members"][numbers] = boxes.masks
    return tiles


@inline
def in_domain(tiles: Tiles, piece: Any) -> bool:
    return 0 <= piece.column & tiles.wrap[0] < tiles.side and 0 <= piece.row & tiles.wrap[1] < tiles.side


@inline
def find(tiles: Tiles, column: int, row: int, add: bool) -> int:
    """The number of the tile at this place. If it is absent that is 0, or with `add` a new one.

    Before adding, the caller makes sure of the room.
    """
    column, row, last = column & tiles.wrap[0], row & tiles.wrap[1], len(tiles.table) - 1
    place = (column * 0x1E3779B97F4A7C15 + row * 0x42B2AE3D27D4EB4F) >> 34
    while True:
        number = wide(tiles.table[place & last])
        if number == 0:
            break
        tile = tiles.records[number]
        if tile.column == column and tile.row == row:
            return number
        place += 1
    if not add:
        return 0
    number = tiles.table[place & last] = tiles.used[0]
    tile, tiles.used[0] = tiles.records[number], number + 1
    tile.column, tile.row = column, row
    return number


@inline
def slot_of(tiles: Tiles, i: int, j: int, add: bool) -> int:
    """That of box (i, j). It is below SLOTS if the tile is absent. `add` is as for `find`."""
    column, row, bit = bits.place_of(i, j)
    return find(tiles, column, row, add) * SLOTS + bit


@inline
def is_member(tiles: Tiles, slot: int) -> bool:
    return tiles.records[bits.tile_of(slot)].members & bits.mask_of(slot) != 0


@inline
def box_at(tiles: Tiles, slot: int) -> tuple[int, int]:
    return bits.box_in(tiles.records[bits.tile_of(slot)], slot)


@kernel
def _find_slots(tiles: Tiles, i: Integers, j: Integers, add: bool, slots: Slots) -> None:
    """Write the slot of each box (i[n], j[n])."""
    for n in range(len(slots)):
        slots[n] = slot_of(tiles, i[n], j[n], add)


def slots_of(tiles: Tiles, i: ArrayLike, j: ArrayLike, *, add: bool = False) -> Slots:
    """The slots of the boxes in columns i and rows j."""
    columns = as_integers(i)
    slots = np.empty(len(columns), np.uint32)
    _find_slots(tiles, columns, as_integers(j), add, slots)
    return slots


def neighbours(tiles: Tiles, across: int, upward: int) -> Slots:
    """For each tile, the one that lies so many tiles away. Those of tile 0 are 0."""
    records = used(tiles)
    numbers = slots_of(tiles, (records["column"] + across) * SIDE, (records["row"] + upward) * SIDE) // SLOTS
    numbers[0] = 0
    return numbers


def places(tiles: Tiles) -> Keys:
    """Each tile's key, in the grid that is three depths up. It means nothing for one outside the domain."""
    return encode(used(tiles)["column"], used(tiles)["row"])


def packed(tiles: Tiles, masks: Masks) -> Packed:
    """The boxes in the masks, of which there is one for each tile in use."""
    numbers = np.flatnonzero(masks)
    keys = places(tiles)[numbers]
    order = np.argsort(keys)
    return Packed(keys[order], masks[numbers[order]])


def members(tiles: Tiles) -> Packed:
    return packed(tiles, used(tiles)["members"])


def boxes_at(tiles: Tiles, slots: ArrayLike) -> tuple[Integers, Integers]:
    """The columns and rows of the slots' boxes."""
    flat = as_integers(slots)
    return bits.box_in.py_func(tiles.records[flat // SLOTS].view(np.recarray), flat)  # type: ignore[attr-defined]


def locate(tiles: Tiles, slot: int) -> tuple[int, int]:
    """The column and row of one slot's box."""
    i, j = boxes_at(tiles, slot)
    return int(i[0]), int(j[0])
