"""The index pair of a set S, established from its boxes alone, whatever produced them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.boxes import bits
from core.boxes import tiles as tl
from core.boxes.bits import Masks, Pieces, Slots
from core.boxes.enclosure import Cover, Enclosure, image_pieces, new_rows
from core.boxes.grid import Integers, Keys
from core.boxes.tiles import Tiles
from core.compiled import WORK_PER_CALL, kernel, wide
from core.conley.growth import Neighbourhood, as_given, require_boxes
from core.conley.sets import Boxes
from core.conley.threads import both, worth_two_cores
from core.errors import NothingProved
from core.events import Monitor

_RETURNS = 1  # faults of the enclosure are negative


@dataclass(frozen=True, eq=False, repr=False)
class IndexPair:
    """A checked index pair (P1, P0). The exit set P0 is what S reaches inside its collar, and F(P0) misses S.

    Get one from `IndexPair.from_boxes` or `Proof.index_pair`.

    Attributes
    ----------
    neighbourhood
        S, which is P1 without P0.

    Examples
    --------
    >>> from core import Map
    >>> origin = Boxes.from_points(Map.standard(2), 8, [(0, 0)])
    >>> pair = IndexPair.from_boxes(Neighbourhood.grow(origin, "box"))
    >>> pair
    <IndexPair: 16 boxes and 18 exit boxes at depth 8>
    >>> pair.exit_set <= pair.neighbourhood.collar, len(pair.exit_set.image("box") & pair.neighbourhood)
    (True, 0)
    >>> IndexPair.from_boxes(origin)
    Traceback (most recent call last):
    core.errors.NothingProved: the set is not isolated: exit box ..., maps back into it; grow it first
    """

    neighbourhood: Neighbourhood
    tiles: Tiles  # `members` is S, `near` is o(S) and `imaged` is P1; not public

    @classmethod
    def from_boxes(cls, boxes: Boxes, enclosure: str | None = None) -> IndexPair:
        """The pair whose S is exactly these boxes: a `Neighbourhood`, or a set of your own.

        Either is checked, with `enclosure` as in `Boxes.image`. Raises NothingProved if it does not isolate.
        """
        require_boxes(boxes)
        chosen = boxes._enclosure(enclosure)
        if isinstance(boxes, Neighbourhood) and boxes.enclosure == chosen:
            return index_pair(boxes, Monitor())
        return index_pair(as_given(chosen, boxes.keys), Monitor())

    @cached_property
    def exit_set(self) -> Boxes:
        """P0."""
        return Boxes(self.neighbourhood.grid, tl.packed(self.tiles, self._exits).keys())

    @property
    def union(self) -> Boxes:
        """P1, which is S with P0."""
        return self.neighbourhood | self.exit_set

    @property
    def enclosure(self) -> Enclosure:
        """Not public."""
        return self.neighbourhood.enclosure

    @property
    def boxes(self) -> Keys:
        """Not public: use `neighbourhood.keys`."""
        return self.neighbourhood.keys

    @property
    def exit_boxes(self) -> Keys:
        """Not public: use `exit_set.keys`."""
        return self.exit_set.keys

    @property
    def collar(self) -> Boxes:
        """The boxes that touch S and are not in it. P0 lies among them."""
        records = self.tiles.records
        return Boxes(
            self.neighbourhood.grid, tl.packed(self.tiles, records["near"] & ~records["members"]).keys()
        )

    @property
    def _exits(self) -> Masks:
        return self.tiles.records["imaged"] & ~self.tiles.records["members"]

    @cached_property
    def _exit_count(self) -> int:
        return bits.count(self._exits)

    def __repr__(self) -> str:
        inner = self.neighbourhood
        return f"<IndexPair: {len(inner):,} boxes and {self._exit_count:,} exit boxes at depth {inner.depth}>"


@kernel
def _add_collar(tiles: Tiles, pieces: Pieces) -> int:
    """Mark o(S), for which there is room. Returns the slot of a box by which it leaves the domain, or 0."""
    for number in range(1, tiles.used[0]):
        tile = tiles.records[number]
        for k in range(bits.around(tile, tile.members, pieces)):
            piece = pieces[k]
            if not tl.in_domain(tiles, piece):
                return bits.first_slot(number, tile.members)
            tiles.records[tl.find(tiles, piece.column, piece.row, True)].near |= piece.mask
    return 0


@kernel
def _follow(
    f: Cover,
    tiles: Tiles,
    reached: Masks,
    left: Masks,
    stack: Slots,
    height: int,
    rows: Integers,
    pieces: Pieces,
) -> tuple[int, int, int]:
    """Image boxes for a while, and with them the collar boxes that they reach. The tiles are only read.

    `reached` has the collar boxes met so far, and `left` the boxes still to be imaged. The tiles that have
    any are those on the stack. Returns the stack's height, a fault and its slot.
    """
    work = 0
    while height and work < WORK_PER_CALL // 2:
        height -= 1
        number = wide(stack[height])
        tile, boxes, left[number] = tiles.records[number], left[number], 0
        while boxes:
            slot = bits.first_slot(number, boxes)
            boxes ^= bits.mask_of(slot)
            i, j = bits.box_in(tile, slot)
            count, meets = image_pieces(f, i, j, rows, pieces), 0
            if count < 0:
                return height, count, slot
            for k in range(count):
                piece = pieces[k]
                other = tl.find(tiles, piece.column, piece.row, False)
                target = tiles.records[other]
                meets |= piece.mask & target.members
                new = piece.mask & target.near & ~target.members & ~reached[other]
                stack[height] = other
                height += (new != 0) & (left[other] == 0)
                reached[other] |= new
                left[other] |= new
            if not tile.members & bits.mask_of(slot) and meets:
                return height, _RETURNS, slot
            work += count
    return height, 0, 0


def _exits_from(enclosure: Enclosure, tiles: Tiles, first: int, stop: int, monitor: Monitor) -> Masks:
    """The collar boxes that the members in this range of tiles reach. Raises if one maps back into S."""
    reached, left = np.zeros((2, len(tiles.records)), np.int64)
    left[first:stop] = tiles.records["members"][first:stop]
    stack, starts = np.empty(len(left) + 1, np.uint32), np.flatnonzero(left)
    stack[: len(starts)], height = starts[::-1], len(starts)
    f, rows, pieces = enclosure.for_kernels(), new_rows(), bits.new_pieces()
    while height:
        monitor.check()
        height, fault, slot = _follow(f, tiles, reached, left, stack, height, rows, pieces)
        if fault == _RETURNS:
            place = enclosure.place(*tl.locate(tiles, slot))
            raise NothingProved(f"the set is not isolated: exit {place}, maps back into it; grow it first")
        if fault:
            raise enclosure.refusal(fault, *tl.locate(tiles, slot))
    return reached


def with_collar(neighbourhood: Neighbourhood) -> Tiles:
    """Exactly the tiles of o(S), with `members` and `near`. Those that meet S come first."""
    enclosure, places = neighbourhood.enclosure, neighbourhood.packed.places
    if not (np.diff(places, prepend=-1, append=enclosure.grid.size**2 // bits.SLOTS) > 0).all():
        raise ValueError("a key lies outside the grid")
    tiles = tl.holding(enclosure.grid, neighbourhood.packed, spare=bits.AROUND - 1)
    if slot := _add_collar(tiles, bits.new_pieces()):
        raise enclosure.leaves_domain(*tl.locate(tiles, slot))
    return tl.resized(tiles, int(tiles.used[0]))


def index_pair(neighbourhood: Neighbourhood, monitor: Monitor) -> IndexPair:
    """Find P0 and check that its image misses S, or raise NothingProved. Only the boxes are believed.

    What S reaches is the union of what its two halves reach, so each core may take one.
    """
    enclosure, boxes, tiles = neighbourhood.enclosure, len(neighbourhood), with_collar(neighbourhood)
    at_once, end = worth_two_cores(boxes, monitor), len(neighbourhood.packed.places) + 1
    middle = end // 2 if at_once else end
    first, second = both(
        lambda: _exits_from(enclosure, tiles, 0, middle, monitor),
        lambda: _exits_from(enclosure, tiles, middle, end, monitor) if middle < end else 0,
        at_once,
        monitor,
    )
    tiles.records["imaged"] = tiles.records["members"] | first | second
    pair = IndexPair(neighbourhood, tiles)
    monitor.emit(
        "index-pair",
        "checked",
        f"The exit set has {pair._exit_count:,} boxes, and its image misses S: this is an index pair.",
        depth=enclosure.grid.depth,
        boxes=boxes,
        images=boxes + pair._exit_count,
        result=pair,
    )
    return pair
