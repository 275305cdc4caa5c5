"""All the bit packing: 8 × 8 boxes as one integer, and a box as one small number.

Box (i, j) lies in the *tile* at column i div 8 and row j div 8, where it is bit 8(i mod 8) + (j mod 8) of a
*mask*. So each byte of a mask is a column of boxes. Masks are signed, as is all else in kernels.
A table numbers its tiles, and the *slot* of a box is 64 times its tile's number, plus its bit.
A *piece* is a mask with the place of its tile.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from core.boxes.grid import Integers, Keys
from core.compiled import inline, wide
from core.limits import MAX_IMAGE_SPAN

Slots = NDArray[np.uint32]  # unsigned, which spares kernels the test for an index from the end
Masks = NDArray[np.int64]
Pieces = NDArray[Any]

SIDE, SLOTS = 8, 64  # boxes along a tile, and in it
EAST, NORTH, WEST, SOUTH = range(4)
PIECE = np.dtype([("column", np.int64), ("row", np.int64), ("mask", np.int64)], align=True)
AROUND = 9  # the most pieces that `around` writes

_BOTTOM = 0x0101010101010101  # the boxes of a tile's lowest row
_TOP = -0x7F7F7F7F7F7F7F80  # and of its highest: 0x8080… as a signed integer
# A key's last six bits place its box in the tile, in Morton order. These give the bit for each, and back.
_BIT = np.array(
    [sum((k >> 2 * n + 1 & 1) << n + 3 | (k >> 2 * n & 1) << n for n in range(3)) for k in range(64)]
)
_ORDER = np.argsort(_BIT).astype(np.uint8)
_TILES_AT_ONCE = 1 << 12  # so that NumPy's temporary arrays stay small


@inline
def tile_of(slot: int) -> int:
    return slot >> 6


@inline
def mask_of(slot: int) -> int:
    return 1 << (slot & 63)


@inline
def first_slot(tile: int, mask: int) -> int:
    """The slot of the least box (i, j) in a mask that is not empty."""
    return tile << 6 | trailing_zeros(mask)  # type: ignore[call-arg]


@inline
def place_of(i: int, j: int) -> tuple[int, int, int]:
    """The column and row of a box's tile, and its bit there."""
    return i >> 3, j >> 3, (i & 7) << 3 | (j & 7)


@inline
def boxes_wrap(tiles_wrap: int) -> int:
    """The mask that wraps the coordinates of boxes as this one does those of tiles."""
    return tiles_wrap << 3 | 7


@inline
def box_in(tile: Any, slot: int) -> tuple[int, int]:
    """The box (i, j) of a slot, given the record of its tile."""
    return tile.column << 3 | (slot >> 3) & 7, tile.row << 3 | slot & 7


@inline
def step(beside: Slots, slot: int, direction: int) -> int:
    """The next slot in this direction. Row t of `beside` has the tile in each direction from tile t."""
    shift = 3 - 3 * (direction & 1)
    along, tile = (slot >> shift & 7) + 1 - (direction & 2), slot >> 6
    other: Any = np.int64(beside[tile, direction])  # `steps` runs this on arrays, so it has no branch
    tile += (other - tile) * (along >> 3 & 1)
    return tile << 6 | slot & (63 ^ 7 << shift) | (along & 7) << shift


@inline
def all_steps(beside: Slots, slot: int) -> tuple[int, int, int, int]:
    """`step` in each of the four directions, in half the time."""
    tile, bit = slot >> 6, slot & 63
    return (
        wide(beside[tile, EAST]) << 6 | bit & 7 if bit >= 56 else slot + 8,
        wide(beside[tile, NORTH]) << 6 | bit & 56 if bit & 7 == 7 else slot + 1,
        wide(beside[tile, WEST]) << 6 | bit | 56 if bit < 8 else slot - 8,
        wide(beside[tile, SOUTH]) << 6 | bit | 7 if bit & 7 == 0 else slot - 1,
    )


@inline
def boxes_before(mask: int, slot: int) -> int:
    """How many boxes of its tile's mask have a lower slot."""
    mask &= mask_of(slot) - 1
    mask -= _down(mask, 1) & 0x5555555555555555
    mask = (mask & 0x3333333333333333) + (mask >> 2 & 0x3333333333333333)
    return ((mask + (mask >> 4)) & 0x0F0F0F0F0F0F0F0F) * _BOTTOM >> 56


@inline
def _down(mask: int, bits: int) -> int:
    """A logical shift of a signed mask, by 1 to 64 bits."""
    return (mask >> 1 & 0x7FFFFFFFFFFFFFFF) >> bits - 1


@inline
def connected(mask: int, within: int) -> int:
    """The boxes of `within` that are joined to `mask`, inside one tile."""
    while True:
        more = mask | (mask & ~_TOP) << 1 | _down(mask & ~_BOTTOM, 1)
        more = (more | more << 8 | _down(more, 8)) & within
        if more == mask:
            return mask
        mask = more


@inline
def _write(piece: Any, column: int, row: int, mask: int) -> bool:
    """True unless the piece is empty. The next is then written over it, which needs no branch."""
    piece.column, piece.row, piece.mask = column, row, mask
    return mask != 0


@inline
def around(tile: Any, mask: int, pieces: Pieces) -> int:
    """Write the pieces of the boxes that touch a mask of this tile. Returns how many."""
    made = 0
    for across in range(-1, 2):
        wider = mask << 56 if across < 0 else _down(mask, 56) if across else mask | mask << 8 | _down(mask, 8)
        column, level = tile.column + across, wider | (wider & ~_TOP) << 1 | _down(wider & ~_BOTTOM, 1)
        made += _write(pieces[made], column, tile.row - 1, (wider & _BOTTOM) << 7)
        made += _write(pieces[made], column, tile.row, level)
        made += _write(pieces[made], column, tile.row + 1, _down(wider & _TOP, 7))
    return made


def new_pieces() -> Pieces:
    """Room for the pieces of any image. Memory that is never touched costs nothing."""
    return np.empty((MAX_IMAGE_SPAN // SIDE + 1) ** 2, PIECE)


def stamp_of(runs: list[tuple[int, int]]) -> int:
    """The mask whose column k has the rows from runs[k][0] to runs[k][1], or 0 if they do not fit a tile."""
    if len(runs) > SIDE or any(high >= SIDE for _, high in runs):
        return 0
    mask = sum((2 << high) - (1 << low) << SIDE * k for k, (low, high) in enumerate(runs))
    return mask - (mask >> 63 << 64)


@inline
def place_stamp(stamp: int, i: int, j: int, pieces: Pieces) -> int:
    """Write the pieces of a mask that is moved to have its first box at (i, j). Returns how many."""
    column, row, across, upward = i >> 3, j >> 3, (i & 7) << 3, j & 7
    stays = _BOTTOM * (255 >> upward)
    lower, upper = (stamp & stays) << upward, _down(stamp & ~stays, 8 - upward)
    made = wide(_write(pieces[0], column, row, lower << across))
    made += _write(pieces[made], column, row + 1, upper << across)
    made += _write(pieces[made], column + 1, row, _down(lower, 64 - across))
    return made + _write(pieces[made], column + 1, row + 1, _down(upper, 64 - across))


@inline
def split(first: int, count: int, rows: Integers, pieces: Pieces) -> int:
    """Write the pieces of an image, as `cover` gives it. Returns how many."""
    made = start = 0
    while start < count:
        stop = min(count, start + 8 - ((first + start) & 7))
        row = last = rows[start, 0] >> 3
        for k in range(start, stop):
            row, last = min(row, rows[k, 0] >> 3), max(last, rows[k, 1] >> 3)
        while row <= last:
            mask = 0
            for k in range(start, stop):
                low, high = min(max(rows[k, 0] - 8 * row, 0), 8), min(max(rows[k, 1] + 1 - 8 * row, 0), 8)
                mask |= ((1 << high) - (1 << low)) << (8 * ((first + k) & 7))
            _write(pieces[made], (first + start) >> 3, row, mask)
            made, row = made + 1, row + 1
        start = stop
    return made


def counts(masks: Masks) -> NDArray[np.uint8]:
    """How many boxes each mask holds."""
    return np.bitwise_count(masks.view(np.uint64))


def count(masks: Masks) -> int:
    return int(counts(masks).sum())


def _as_bytes(masks: Masks) -> NDArray[np.uint8]:
    """A 0 or a 1 for each slot."""
    return np.unpackbits(np.ascontiguousarray(masks, "<i8").view(np.uint8), bitorder="little")


def flags(masks: dict[int, Masks]) -> NDArray[np.uint8]:
    """A byte for each slot: the sum of the keys whose masks have its box."""
    tiles = len(next(iter(masks.values())))
    sums = np.zeros(SLOTS * tiles, np.uint8)
    for start in range(0, tiles, _TILES_AT_ONCE):
        part = sums[SLOTS * start : SLOTS * (start + _TILES_AT_ONCE)]
        for flag, each in masks.items():
            part += _as_bytes(each[start : start + _TILES_AT_ONCE]) * np.uint8(flag)
    return sums


def slots_in(masks: Masks) -> Slots:
    """The slots of the boxes, ascending, given the mask of every tile."""
    starts = range(0, len(masks), _TILES_AT_ONCE)
    parts = (np.flatnonzero(_as_bytes(masks[n : n + _TILES_AT_ONCE]).view(bool)) + SLOTS * n for n in starts)
    return np.concatenate([part.astype(np.uint32) for part in parts])


def slots_flagged(flagged: NDArray[np.uint8], wanted: int) -> Integers:
    """The slots, ascending, that have any of these flags."""
    size = SLOTS * _TILES_AT_ONCE
    return np.concatenate(
        [np.flatnonzero(flagged[n : n + size] & wanted > 0) + n for n in range(0, len(flagged), size)]
    )


def steps(beside: Slots, slots: Integers, direction: int) -> Integers:
    """`step`, for many slots at once."""
    return step.py_func(beside, slots, direction)  # type: ignore[attr-defined]


def border(masks: Masks, west: Slots, south: Slots) -> Masks:
    """The slots whose box differs from that to its west or its south, given each tile's neighbours."""
    here, top = masks.view(np.uint64), np.int64(_TOP).view(np.uint64)
    from_west, from_south = here << 8 | here[west] >> 56, (here & ~top) << 1 | (here[south] & top) >> 7
    return (here ^ from_west | here ^ from_south).view(np.int64)


def closure(masks: Masks, west: Slots, south: Slots, corner: Slots) -> tuple[Masks, Masks, Masks]:
    """The slots whose east edge, north edge and vertex lie in a closed set, given each tile's neighbours."""
    here, top = np.ascontiguousarray(masks).view(np.uint64), np.int64(_TOP).view(np.uint64)
    inner, under = here | (here & ~top) << 1, (here & top) >> 7
    east, east_of_west = inner | under[south], inner[west] | under[corner]
    north, vertex = here | here << 8 | here[west] >> 56, east | east << 8 | east_of_west >> 56
    return east.view(np.int64), north.view(np.int64), vertex.view(np.int64)


def keys_at(places: Keys, slots: Slots) -> Keys:
    """The key of each slot's box, given the key of every tile."""
    keys = places[slots >> 6]
    keys <<= 6
    keys |= _ORDER[slots & 63]
    return keys


def tiles_needed(keys: Keys) -> int:
    """At least the number of tiles that these boxes lie in; exact if they are sorted."""
    return int(np.count_nonzero((keys[1:] ^ keys[:-1]) >= SLOTS)) + 1


class Packed(NamedTuple):
    """A set of boxes, in about a tenth of the memory of its keys."""

    places: Keys  # of the tiles that are not empty, as keys three depths up, ascending
    masks: Masks

    @classmethod
    def of(cls, keys: Keys) -> Packed:
        """From sorted keys."""
        places = keys >> 6
        starts = np.flatnonzero(np.diff(places, prepend=places[:1] - 1))
        return cls(places[starts], np.bitwise_or.reduceat((1 << _BIT)[keys & 63], starts))

    def keys(self) -> Keys:
        """Sorted."""
        keys, done = np.empty(count(self.masks), np.int64), 0
        for start in range(0, len(self.masks), _TILES_AT_ONCE):
            present = (
                _as_bytes(self.masks[start : start + _TILES_AT_ONCE]).reshape(-1, SLOTS).take(_BIT, axis=1)
            )
            found = np.flatnonzero(present.view(bool))
            keys[done : done + len(found)] = self.places[start:][found >> 6] << 6 | found & 63
            done += len(found)
        return keys
