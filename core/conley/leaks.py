"""The kernel of Algorithm 3: a box of the collar *leaks* if S reaches it and it leads back, and then joins S.

S only grows, so nothing is recomputed. A box of o(S) is *imaged* once F from S reaches it. If its image
meets S it joins S. If not, it waits on the tiles of its image, and joins when S spreads to that image.
Each image is computed once, and only for the boxes that end in the index pair.

Between calls, these stay true:
- joined[:boxes] lists the members, and `near` holds the boxes that touch the first `spread` of them.
- `hit` is the seed and the images of the imaged boxes. An imaged box is a member, or waits on each piece.
- Every tile with a box still to image, or with a wait that its members now meet, is in pending[:height].
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.boxes import bits
from core.boxes import tiles as tl
from core.boxes.bits import Pieces, Slots
from core.boxes.enclosure import Cover, image_pieces
from core.boxes.grid import Integers, Keys, box_of
from core.boxes.tiles import Tiles
from core.compiled import WORK_PER_CALL, inline, kernel, wide

GOING, ISOLATED, NEEDS_ROOM, AT_EDGE = range(4)  # why `grow_a_while` returned; faults of F are negative
# A *wait* says that the box in a slot has the piece with this mask of its image in some tile. A tile's waits
# are a stack of blocks, each one cache line, all full but the top one. Block 0 ends every list.
_PER_BLOCK = 5
BLOCK = np.dtype(
    [("masks", np.int64, _PER_BLOCK), ("slots", np.uint32, _PER_BLOCK), ("next", np.uint32)], align=True
)
ROUND = np.dtype([("boxes", np.int64), ("images", np.int64)], align=True)  # the totals at its end
COUNTERS = np.dtype(
    [
        ("boxes", np.int64),  # in S
        ("seeds", np.int64),  # given so far, with repeats
        ("images", np.int64),  # computed so far
        ("rounds", np.int64),  # ended so far; each seed counts as one
        ("round_end", np.int64),  # the boxes at the end of the last
        ("spread", np.int64),  # how many members have had their neighbours brought into o(S)
        ("height", np.int64),  # of the stack of pending tiles
        ("blocks", np.int64),  # the highest block ever used
        ("free_block", np.int64),  # the list of blocks to use again, or 0
        ("needed", np.int64),  # the pieces of the latest image
        ("at_fault", np.int64),  # the slot of the latest box, to name in an error
    ],
    align=True,
)


class State(NamedTuple):
    counters: NDArray[Any]  # one record of COUNTERS
    joined: Slots  # the members, in order. Each is a seed or has been imaged, which bounds their number.
    pending: Slots  # a stack, with room for every tile and one more
    waits: NDArray[Any]  # of BLOCK
    rounds: NDArray[Any]  # of ROUND


@inline
def _unimaged(tile: Any) -> int:
    """The boxes of o(S) in a tile that have been reached, and whose image is still to be followed."""
    return tile.hit & tile.near & ~tile.imaged


@inline
def _push_if(work: int, c: Any, pending: Slots, tile: Any, number: int) -> None:
    """Put a tile on the stack if the mask has a box and it is not there. A branch would cost more."""
    new = (work != 0) & (tile.pending == 0)
    pending[c.height] = number
    c.height += new
    tile.pending += new


@inline
def _join(records: NDArray[Any], c: Any, joined: Slots, pending: Slots, slot: int) -> None:
    tile = records[bits.tile_of(slot)]
    joined[c.boxes] = slot
    c.boxes += tile.members & bits.mask_of(slot) == 0
    tile.members |= bits.mask_of(slot)
    _push_if(tile.members & tile.awaited, c, pending, tile, bits.tile_of(slot))


@inline
def _wait(c: Any, waits: NDArray[Any], tile: Any, slot: int, mask: int) -> None:
    if tile.room == 0:
        number = c.free_block
        if number:
            c.free_block = waits[number].next
        else:
            number = c.blocks = c.blocks + 1
        waits[number].next, tile.top_block, tile.room = tile.top_block, number, _PER_BLOCK
    tile.room -= 1
    block = waits[tile.top_block]
    block.masks[tile.room], block.slots[tile.room] = mask, slot
    tile.awaited |= mask


@inline
def _wake(records: NDArray[Any], c: Any, s: State, tile: Any) -> None:
    """Join the boxes waiting on this tile whose image now meets S. The top wait fills each gap."""
    number, first, tile.awaited = wide(tile.top_block), wide(tile.room), 0
    while number:
        block = s.waits[number]
        number = wide(block.next)
        for k in range(first, _PER_BLOCK):
            if not block.masks[k] & tile.members:
                tile.awaited |= block.masks[k]
                continue
            _join(records, c, s.joined, s.pending, wide(block.slots[k]))
            top = s.waits[tile.top_block]
            block.masks[k], block.slots[k] = top.masks[tile.room], top.slots[tile.room]
            tile.room += 1
            if tile.room == _PER_BLOCK:
                c.free_block, tile.top_block, top.next, tile.room = tile.top_block, top.next, c.free_block, 0
        first = 0


@inline
def _spread(tiles: Tiles, c: Any, joined: Slots, pending: Slots, pieces: Pieces) -> bool:
    """Add to o(S) the neighbours of the next members that share a tile. False if they leave the domain."""
    n = c.spread
    c.at_fault = joined[n]
    number, mask = bits.tile_of(c.at_fault), 0
    while n < c.round_end and bits.tile_of(wide(joined[n])) == number:
        mask |= bits.mask_of(wide(joined[n]))
        n += 1
    c.spread = n
    for k in range(bits.around(tiles.records[number], mask, pieces)):
        piece = pieces[k]
        if not tl.in_domain(tiles, piece):
            return False
        other = tl.find(tiles, piece.column, piece.row, True)
        tile = tiles.records[other]
        tile.near |= piece.mask
        _push_if(_unimaged(tile), c, pending, tile, other)
    return True


@inline
def _follow(tiles: Tiles, c: Any, s: State, slot: int, pieces: Pieces, count: int) -> None:
    """Mark a box's image as reached from S, and have the box join or wait."""
    returns = tiles.records[bits.tile_of(slot)].members & bits.mask_of(slot)
    for k in range(count):
        piece = pieces[k]
        number = piece.column = tl.find(tiles, piece.column, piece.row, True)  # kept for the waits
        tile = tiles.records[number]
        tile.hit |= piece.mask
        returns |= tile.members & piece.mask
        _push_if(_unimaged(tile), c, s.pending, tile, number)
    if returns:
        _join(tiles.records, c, s.joined, s.pending, slot)
    else:
        for k in range(count):
            _wait(c, s.waits, tiles.records[pieces[k].column], slot, pieces[k].mask)


@inline
def _end_round(c: Any, totals: Any) -> None:
    totals.boxes, totals.images, c.round_end = c.boxes, c.images, c.boxes
    c.rounds += 1


@kernel
def plant(tiles: Tiles, s: State, seed: Keys) -> None:
    """Join the seed, as a round of its own. The caller has made room."""
    c = s.counters[0]
    for n in range(len(seed)):
        i, j = box_of(seed[n])
        slot = tl.slot_of(tiles, i, j, True)
        tiles.records[bits.tile_of(slot)].hit |= bits.mask_of(slot)  # so that it is imaged
        _join(tiles.records, c, s.joined, s.pending, slot)
    c.seeds += len(seed)
    _end_round(c, s.rounds[c.rounds])


@kernel
def grow_a_while(f: Cover, tiles: Tiles, s: State, rows: Integers, pieces: Pieces, budget: int) -> int:
    """A round brings in the last round's neighbours, then settles all that follows. Returns why it stops."""
    c, work = s.counters[0], 0
    while work < WORK_PER_CALL // 4 and c.boxes <= budget:
        if c.spread < c.round_end:
            if tiles.used[0] + bits.AROUND > len(tiles.records):
                return NEEDS_ROOM
            if not _spread(tiles, c, s.joined, s.pending, pieces):
                return AT_EDGE
            work += 1
        elif c.height:
            c.height -= 1
            number = wide(s.pending[c.height])
            tile = tiles.records[number]  # it counts as pending while it is worked on
            while _unimaged(tile):
                slot = c.at_fault = bits.first_slot(number, _unimaged(tile))
                i, j = bits.box_in(tile, slot)
                count = c.needed = image_pieces(f, i, j, rows, pieces)
                if count < 0:
                    return count
                room = min(len(tiles.records) - tiles.used[0], len(s.waits) - 1 - c.blocks)
                if count > room or c.seeds + c.images + 1 >= len(s.joined):
                    s.pending[c.height] = number
                    c.height += 1
                    return NEEDS_ROOM
                tile.imaged |= bits.mask_of(slot)
                c.images += 1
                _follow(tiles, c, s, slot, pieces, count)
                work += count
            tile.pending = 0
            if tile.members & tile.awaited:
                _wake(tiles.records, c, s, tile)
        elif c.round_end == c.boxes:
            return ISOLATED
        elif c.rounds == len(s.rounds):
            return NEEDS_ROOM
        else:
            _end_round(c, s.rounds[c.rounds])
    return GOING
