"""A set one depth finer: subdivide it, and trim the boxes that lie on no long path inside it.

It holds the same orbits in half the thickness, so regions that had merged may part. It is only a guess at
Inv of the subdivided set, which growth then isolates.
"""

from __future__ import annotations

from core.boxes import bits
from core.boxes import tiles as tl
from core.boxes.bits import Packed, Pieces
from core.boxes.enclosure import Cover, Enclosure, image_pieces, new_rows
from core.boxes.grid import Integers, Keys
from core.boxes.tiles import Tiles
from core.boxes.tree import children
from core.compiled import WORK_PER_CALL, kernel
from core.events import Monitor

_SETTLED = 0.01  # trimming ends when a pass removes less than this share


@kernel
def _trim(f: Cover, tiles: Tiles, start: int, rows: Integers, pieces: Pieces) -> int:
    """From this tile on, for a while, mark each member's image as `hit` and drop it if that misses the set.

    Returns the next tile. A box with no valid image is dropped.
    """
    work = 0
    for number in range(start, tiles.used[0]):
        if work > WORK_PER_CALL // 2:
            return number
        tile = tiles.records[number]
        left = tile.members
        while left:
            slot, meets = bits.first_slot(number, left), 0
            left ^= bits.mask_of(slot)
            i, j = bits.box_in(tile, slot)
            for k in range(image_pieces(f, i, j, rows, pieces)):
                target = tiles.records[tl.find(tiles, pieces[k].column, pieces[k].row, False)]
                target.hit |= pieces[k].mask
                meets |= target.members & pieces[k].mask
                work += 1
            if not meets:
                tile.members ^= bits.mask_of(slot)
    return tiles.used[0]


def trimmed(enclosure: Enclosure, boxes: Keys, monitor: Monitor) -> Keys:
    """Nearly Inv of these sorted boxes, and never less."""
    tiles, size = tl.holding(enclosure.grid, Packed.of(boxes)), len(boxes)
    f, rows, pieces, records = enclosure.for_kernels(), new_rows(), bits.new_pieces(), tl.used(tiles)
    while True:
        number = 1
        while number < len(records):
            monitor.check()
            number = _trim(f, tiles, number, rows, pieces)
        records["members"] &= records["hit"]
        records["hit"] = 0
        before, size = size, bits.count(records["members"])
        if size >= (1 - _SETTLED) * before:
            return tl.members(tiles).keys()


def refined(finer: Enclosure, boxes: Keys, monitor: Monitor) -> Keys:
    """The trimmed children of sorted boxes of the depth above."""
    return trimmed(finer, children(boxes), monitor)
