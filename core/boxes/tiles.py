"""Sets of boxes as tiles of 8 × 8 bits, in a hash table: one probe serves up to 64 boxes.

Box (i, j) is bit 8(i mod 8) + (j mod 8) of tile (i div 8, j div 8). Its *slot* is 64·tile + bit.
A tile is one row of eight integers, a cache line: its place, then six masks or counters for its user.
Tile 0 is empty and stands for every tile that is absent.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from core.boxes.grid import Grid, Integers, Keys, as_integers, box_of, decode, key_of
from core.compiled import inline, kernel, wide
from core.errors import OutOfBoxes
from core.limits import MAX_IMAGE_SPAN

Slots = NDArray[np.int32]

COLUMN, ROW = 0, 1
IN_SET, NEAR, HIT, IMAGED = 2, 3, 4, 5  # S; o(S); F of the imaged boxes; the boxes whose image is known
MAX_TILES = 1 << 25  # so that a slot fits 32 bits
BOTTOM = 0x0101010101010101  # the boxes of a tile's lowest row
TOP = -0x7F7F7F7F7F7F7F80  # and of its highest: 0x8080… as a signed integer


class Tiles(NamedTuple):
    rows: Integers
    table: NDArray[np.int32]
    used: Integers  # the number of tiles, in an array so that kernels can change it
    wrap: tuple[int, int]  # a mask for each axis of tile coordinates: all ones where it is not periodic
    side: int  # tiles along an axis of the domain


def new_tiles(grid: Grid, capacity: int) -> Tiles:
    x, y = ((grid.size >> 3) - 1 if periodic else -1 for periodic in grid.map.periodic)
    return _allocate(capacity, 1, (x, y), grid.size >> 3)


def _allocate(capacity: int, count: int, wrap: tuple[int, int], side: int) -> Tiles:
    if capacity > MAX_TILES:
        raise OutOfBoxes("the boxes and their images are too scattered to store; try a lower depth")
    table = np.zeros(1 << (2 * capacity - 1).bit_length(), np.int32)
    return Tiles(np.zeros((capacity, 8), np.int64), table, np.array([count]), wrap, side)


def resized(tiles: Tiles, capacity: int) -> Tiles:
    """A copy with room for this many tiles. Slots keep their numbers."""
    count = int(tiles.used[0])
    larger = _allocate(capacity, count, tiles.wrap, tiles.side)
    larger.rows[:count] = tiles.rows[:count]
    _rehash(larger)
    return larger


def duplicate(tiles: Tiles) -> Tiles:
    rows = np.zeros(tiles.rows.shape, np.int64)
    rows[: tiles.used[0]] = tiles.rows[: tiles.used[0]]
    return tiles._replace(rows=rows, table=tiles.table.copy(), used=tiles.used.copy())


@inline
def in_domain(tiles: Tiles, column: int, row: int) -> bool:
    return 0 <= column & tiles.wrap[0] < tiles.side and 0 <= row & tiles.wrap[1] < tiles.side


@inline
def _probe(tiles: Tiles, column: int, row: int) -> int:
    """The place in the table that holds this tile, or else the free place where it belongs."""
    last = len(tiles.table) - 1
    place = ((column * 0x1E3779B97F4A7C15 + row * 0x42B2AE3D27D4EB4F) >> 34) & last
    while True:
        tile = np.uint32(tiles.table[place])
        if tile == 0 or (tiles.rows[tile, COLUMN] == column and tiles.rows[tile, ROW] == row):
            return place
        place = (place + 1) & last


@kernel
def _rehash(tiles: Tiles) -> None:
    for tile in range(1, tiles.used[0]):
        tiles.table[_probe(tiles, tiles.rows[tile, COLUMN], tiles.rows[tile, ROW])] = tile


@inline
def find(tiles: Tiles, column: int, row: int) -> int:
    return wide(tiles.table[_probe(tiles, column & tiles.wrap[0], row & tiles.wrap[1])])


@inline
def find_or_add(tiles: Tiles, column: int, row: int) -> int:
    """The caller has made sure of the room."""
    column, row = column & tiles.wrap[0], row & tiles.wrap[1]
    place = _probe(tiles, column, row)
    if tiles.table[place] == 0:
        tile = tiles.table[place] = tiles.used[0]
        tiles.rows[tile, COLUMN], tiles.rows[tile, ROW] = column, row
        tiles.used[0] += 1
    return wide(tiles.table[place])


@inline
def room(tiles: Tiles) -> int:
    return len(tiles.rows) - tiles.used[0]


@inline
def unimaged(tiles: Tiles, tile: int) -> int:
    """The boxes of o(S) in a tile that have been reached, and whose image is still to be computed."""
    return tiles.rows[tile, HIT] & tiles.rows[tile, NEAR] & ~tiles.rows[tile, IMAGED]


@inline
def bit_of(i: int, j: int) -> int:
    return (i & 7) << 3 | (j & 7)


@inline
def slot_of(tiles: Tiles, i: int, j: int) -> int:
    return find(tiles, i >> 3, j >> 3) << 6 | bit_of(i, j)


@inline
def box_at(tiles: Tiles, slot: int) -> tuple[int, int]:
    return tiles.rows[slot >> 6, COLUMN] << 3 | (slot >> 3) & 7, tiles.rows[slot >> 6, ROW] << 3 | slot & 7


@inline
def lowest_bit(mask: int) -> int:
    return trailing_zeros(mask)  # type: ignore[call-arg]


@inline
def shift_down(mask: int, bits: int) -> int:
    """A logical shift of a signed mask."""
    return wide(np.uint64(mask) >> np.uint64(bits))


@inline
def touched(mask: int, across: int, upward: int) -> int:
    """The boxes that touch `mask`, in the tile that lies this many tiles across and upward (−1, 0 or 1)."""
    if upward == 0:
        mask |= (mask & ~TOP) << 1 | shift_down(mask & ~BOTTOM, 1)
    else:
        mask = shift_down(mask & TOP, 7) if upward > 0 else (mask & BOTTOM) << 7
    if across == 0:
        return mask | mask << 8 | shift_down(mask, 8)
    return shift_down(mask, 56) if across > 0 else mask << 56


def new_pieces() -> Integers:
    """Scratch for `split`."""
    return np.empty(((MAX_IMAGE_SPAN // 8 + 1) ** 2, 3), np.int64)


@inline
def split(first: int, count: int, rows: Integers, pieces: Integers) -> int:
    """Cut an image, as `cover` gives it, into pieces (tile column, tile row, mask). Returns how many."""
    made = start = 0
    while start < count:
        stop = min(count, start + 8 - ((first + start) & 7))
        bottom, top = rows[start, 0], rows[start, 1]
        for k in range(start + 1, stop):
            bottom, top = min(bottom, rows[k, 0]), max(top, rows[k, 1])
        for row in range(bottom >> 3, (top >> 3) + 1):
            mask = 0
            for k in range(start, stop):
                low, high = min(max(rows[k, 0] - 8 * row, 0), 8), min(max(rows[k, 1] + 1 - 8 * row, 0), 8)
                mask |= ((1 << high) - (1 << low)) << (8 * ((first + k) & 7))
            pieces[made, 0], pieces[made, 1], pieces[made, 2] = (first + start) >> 3, row, mask
            made += 1
        start = stop
    return made


@kernel
def _insert(tiles: Tiles, keys: Keys, field: int) -> None:
    tile = 0
    for n in range(len(keys)):
        i, j = box_of(keys[n])
        if n == 0 or keys[n] >> 6 != keys[n - 1] >> 6:
            tile = find_or_add(tiles, i >> 3, j >> 3)
        tiles.rows[tile, field] |= 1 << bit_of(i, j)


def tiles_needed(keys: Keys) -> int:
    """At least the number of tiles that these boxes lie in; exact if they are sorted."""
    return int(np.count_nonzero((keys[1:] ^ keys[:-1]) >= 64)) + 1


def holding(grid: Grid, keys: Keys, spare: int = 0) -> Tiles:
    """Tiles whose IN_SET masks are these boxes, with room for `spare` times as many tiles again."""
    tiles = new_tiles(grid, min(tiles_needed(keys) * (1 + spare), (grid.size // 8 + 2) ** 2) + 1)
    _insert(tiles, as_integers(keys), IN_SET)
    return tiles


@kernel
def _list_keys(tiles: Tiles, masks: Integers, keys: Keys) -> None:
    n = 0
    for tile in range(len(masks)):
        mask = masks[tile]
        while mask:
            i, j = box_at(tiles, tile << 6 | lowest_bit(mask))
            keys[n] = key_of(i, j)
            mask &= mask - 1
            n += 1


def count(masks: Integers) -> int:
    """How many boxes the masks hold."""
    return int(np.bitwise_count(masks.view(np.uint64)).sum())


def keys_in(tiles: Tiles, masks: Integers) -> Keys:
    """The sorted keys of the boxes in the masks, one mask for each tile."""
    masks = np.ascontiguousarray(masks[: tiles.used[0]])
    keys = np.empty(count(masks), np.int64)
    _list_keys(tiles, masks, keys)
    keys.sort()
    return keys


@kernel
def _slot_keys(tiles: Tiles, slots: Slots, keys: Keys) -> None:
    for n in range(len(slots)):
        i, j = box_at(tiles, wide(slots[n]))
        keys[n] = key_of(i, j)


def keys_at(tiles: Tiles, slots: Slots) -> Keys:
    keys = np.empty(len(slots), np.int64)
    _slot_keys(tiles, slots, keys)
    return keys


def locate(tiles: Tiles, slot: int) -> tuple[int, int]:
    """The column and row of one slot's box."""
    i, j = decode(keys_at(tiles, np.array([slot], np.int32)))
    return int(i[0]), int(j[0])
