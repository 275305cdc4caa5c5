"""The index pair of a set S, established from its boxes alone, whatever produced them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.boxes import tiles as tl
from core.boxes.enclosure import Cover, Enclosure, cover, new_rows
from core.boxes.grid import Integers, Keys
from core.boxes.tiles import COLUMN, HIT, IMAGED, IN_SET, NEAR, ROW, Slots, Tiles
from core.compiled import WORK_PER_CALL, kernel, wide
from core.conley.growth import Neighbourhood, as_given, require_boxes
from core.conley.sets import Boxes
from core.errors import NothingProved
from core.events import Monitor

_QUEUED = 6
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
    tiles: Tiles  # IN_SET is S, NEAR is o(S) and IMAGED is P1; not public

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
        return Boxes(self.neighbourhood.grid, tl.keys_in(self.tiles, self._exits))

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
        rows = self.tiles.rows
        return Boxes(self.neighbourhood.grid, tl.keys_in(self.tiles, rows[:, NEAR] & ~rows[:, IN_SET]))

    @property
    def _exits(self) -> Integers:
        return self.tiles.rows[:, IMAGED] & ~self.tiles.rows[:, IN_SET]

    @property
    def _exit_count(self) -> int:
        return tl.count(self._exits)

    def __repr__(self) -> str:
        inner = self.neighbourhood
        return f"<IndexPair: {len(inner):,} boxes and {self._exit_count:,} exit boxes at depth {inner.depth}>"


@kernel
def _add_collar(tiles: Tiles) -> int:
    """Mark o(S). Returns the slot of a box near which it leaves the domain, or 0."""
    for tile in range(1, tiles.used[0]):
        mask = tiles.rows[tile, IN_SET]
        tiles.rows[tile, HIT] = mask  # so that all of S is imaged
        for across in range(-1, 2):
            for upward in range(-1, 2):
                near = tl.touched(mask, across, upward)
                if near:
                    column, row = tiles.rows[tile, COLUMN] + across, tiles.rows[tile, ROW] + upward
                    if not tl.in_domain(tiles, column, row):
                        return tile << 6 | tl.lowest_bit(mask)
                    tiles.rows[tl.find_or_add(tiles, column, row), NEAR] |= near
    return 0


@kernel
def _follow(
    f: Cover, tiles: Tiles, stack: Slots, height: int, rows: Integers, pieces: Integers
) -> tuple[int, int, int]:
    """Image the boxes of o(S) that S reaches, for a while. Returns the stack's height, a fault and its slot.

    Every tile that has a box reached and not imaged is on the stack.
    """
    masks, work = tiles.rows, 0
    while height and work < WORK_PER_CALL // 2:
        height -= 1
        tile = wide(stack[height])
        while tl.unimaged(tiles, tile):
            bit = tl.lowest_bit(tl.unimaged(tiles, tile))
            masks[tile, IMAGED] |= 1 << bit
            i, j = tl.box_at(tiles, tile << 6 | bit)
            first, count = cover(f, i, j, rows)
            if count < 0:
                return height, count, tile << 6 | bit
            exits = not masks[tile, IN_SET] >> bit & 1
            for k in range(tl.split(first, count, rows, pieces)):
                target, mask = tl.find(tiles, pieces[k, 0], pieces[k, 1]), pieces[k, 2]
                if exits and masks[target, IN_SET] & mask:
                    return height, _RETURNS, tile << 6 | bit
                reached = mask & masks[target, NEAR] & ~masks[target, HIT]
                masks[target, HIT] |= reached
                if reached and not masks[target, _QUEUED]:
                    masks[target, _QUEUED], stack[height] = 1, target
                    height += 1
                work += 1
        masks[tile, _QUEUED] = 0
    return height, 0, 0


def index_pair(neighbourhood: Neighbourhood, monitor: Monitor) -> IndexPair:
    """Find P0 and check that its image misses S, or raise NothingProved. Only the keys are believed."""
    enclosure, boxes = neighbourhood.enclosure, neighbourhood.keys
    if len(boxes) and not (boxes.min() >= 0 and boxes.max() < enclosure.grid.size**2):
        raise ValueError("a key lies outside the grid")
    tiles = tl.holding(enclosure.grid, boxes, spare=8)
    if slot := _add_collar(tiles):
        raise enclosure.leaves_domain(*tl.locate(tiles, slot))
    tiles = tl.resized(tiles, int(tiles.used[0]))
    tiles.rows[1:, _QUEUED] = 1
    stack = np.arange(len(tiles.rows) - 1, 0, -1, dtype=np.int32)
    f, rows, pieces, height = enclosure.for_kernels(), new_rows(), tl.new_pieces(), len(stack)
    while height:
        monitor.check()
        height, fault, slot = _follow(f, tiles, stack, height, rows, pieces)
        if fault == _RETURNS:
            place = enclosure.place(*tl.locate(tiles, slot))
            raise NothingProved(f"the set is not isolated: exit {place}, maps back into it; grow it first")
        if fault:
            raise enclosure.refusal(fault, *tl.locate(tiles, slot))
    pair = IndexPair(neighbourhood, tiles)
    monitor.emit(
        "index-pair",
        "checked",
        f"The exit set has {pair._exit_count:,} boxes, and its image misses S: this is an index pair.",
        depth=enclosure.grid.depth,
        boxes=len(boxes),
        images=len(boxes) + pair._exit_count,
        result=pair,
    )
    return pair
