"""H₁(P1, P0; Z) from two spanning forests. In two dimensions no Smith normal form is needed.

The *free* cells are those of |S| that are not in |P0|. The first forest spans the vertices, with |P0| as one
root. The second spans the boxes across the edges that remain, with "outside S" as one root. Each edge left
over is a generator: the first forest closes it into a cycle and the second into the dual cocycle.

A slot names a box, its lower left vertex, and the two edges that leave that vertex east and north.
An *edge* is the number 2·slot + direction.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.boxes import bits
from core.boxes import tiles as tl
from core.boxes.bits import EAST, NORTH, SOUTH, WEST, Masks, Slots, step
from core.boxes.grid import Integers
from core.compiled import inline, kernel, wide
from core.conley.index_pair import IndexPair
from core.events import Monitor

# The flags of a slot. Flag 1 << direction says that the edge is free and in no forest.
_EDGES = 1 << EAST | 1 << NORTH
BOX, VERTEX = 4, 8  # in S; free
_NEW_BOX, _NEW_VERTEX = 16, 32  # the same, and not yet in its forest
CARRIES = 64  # a generator has a side in the subtree under this box
ROOT = 4  # in place of the direction to a parent

Bytes = NDArray[np.uint8]


class Forests(NamedTuple):
    beside: Slots  # for each tile, the tile in each direction
    cells: Bytes  # the flags of each slot
    vertex_parent: Bytes  # for a slot whose vertex is in the forest, the direction to its parent
    box_parent: Bytes  # likewise for its box. A parent may lie outside S.


class Cocycles(NamedTuple):
    """Generator g has a left side 2g and a right side 2g + 1, each in a box or outside S.

    The sides are listed so that those in the subtree under a box are a range. The cocycle of g crosses the
    edge above that box once for each of its sides in the range.
    """

    edges: Integers  # of the generators, ascending
    sides: Integers
    ranges: NDArray[np.int32]  # (end, length) for all outside S, then for each box in the order of slots
    members: Masks  # of each tile
    first_range: Integers  # that of each tile's first member; 0 for tile 0


@dataclass(frozen=True, eq=False)
class Homology:
    ranks: tuple[int, int, int]
    forests: Forests = field(repr=False)
    cocycles: Cocycles = field(repr=False)


@inline
def box_on(beside: Slots, edge: int, side: int) -> int:
    """The box on the left (0) or right (1) of an edge."""
    return edge >> 1 if edge & 1 == side else step(beside, edge >> 1, WEST + side)


@inline
def range_of(members: Masks, first_range: Integers, box: int) -> int:
    """The row in `ranges` of a box of S, or of slot 0, which stands for all outside it."""
    return first_range[bits.tile_of(box)] + bits.boxes_before(members[bits.tile_of(box)], box)


@inline
def _reach(
    cells: Bytes, parent: Bytes, queue: Slots, tail: int, boxes: int, slot: int, other: int, direction: int
) -> int:
    """Add the vertex, or with `boxes` the box, `other` to its forest, if it is new and the edge to it unused.

    It lies in this direction from the slot. Returns the queue's new length.
    """
    owner = slot if direction >> 1 == boxes else other
    edge, new = 1 << ((direction & 1) ^ boxes), _NEW_VERTEX >> boxes
    if (cells[other] & new != 0) & (cells[owner] & edge != 0):
        cells[owner] ^= edge
        cells[other] ^= new
        parent[other], queue[tail] = direction ^ 2, other
        return tail + 1
    return tail


@kernel
def _span(beside: Slots, cells: Bytes, parent: Bytes, boxes: int, queue: Slots, tail: int) -> int:
    """Span a forest breadth first from queue[:tail]. Returns how many more roots it needed.

    The queue is as long as the forest. It ends with every cell, each after its parent.
    """
    start, roots, new = 0, 0, _NEW_VERTEX >> boxes
    for head in range(len(queue)):
        if head == tail:
            while not cells[start] & new:
                start += 1
            cells[start] ^= new
            parent[start], queue[tail] = ROOT, start
            tail, roots = tail + 1, roots + 1
        slot = wide(queue[head])
        east, north, west, south = bits.all_steps(beside, slot)
        tail = _reach(cells, parent, queue, tail, boxes, slot, east, EAST)
        tail = _reach(cells, parent, queue, tail, boxes, slot, north, NORTH)
        tail = _reach(cells, parent, queue, tail, boxes, slot, west, WEST)
        tail = _reach(cells, parent, queue, tail, boxes, slot, south, SOUTH)
    return roots


@kernel
def _enter(beside: Slots, cells: Bytes, parent: Bytes, border: Slots, queue: Slots) -> int:
    """Queue the boxes that lie across an unused edge from outside S. Returns how many.

    `border` has the slots that own an edge with S on one side only.
    """
    tail = 0
    for n in range(len(border)):
        slot = wide(border[n])
        for direction in range(WEST, SOUTH + 1):
            other = step(beside, slot, direction)
            if (cells[slot] ^ cells[other]) & BOX:
                outside, box, inward = (
                    (other, slot, direction ^ 2) if cells[slot] & BOX else (slot, other, direction)
                )
                tail = _reach(cells, parent, queue, tail, 1, outside, box, inward)
    return tail


@inline
def _box_above(beside: Slots, cells: Bytes, box_parent: Bytes, box: int) -> int:
    """The parent of a box, or 0 for a root or a parent outside S."""
    if box_parent[box] == ROOT:
        return 0
    parent = step(beside, box, wide(box_parent[box]))
    return parent if cells[parent] & BOX else 0


@kernel
def _list_sides(
    beside: Slots, cells: Bytes, box_parent: Bytes, order: Slots, homes: Slots, c: Cocycles
) -> None:
    """Count the sides under each box, give each subtree a range, and place the sides.

    `order` has the boxes, each after its parent, and is spoilt. `homes` has each side's box, or 0.
    """
    ranges, members, first, kept = c.ranges, c.members, c.first_range, len(order)
    for side in range(len(homes)):
        cells[homes[side]] |= CARRIES
        ranges[range_of(members, first, wide(homes[side])), 1] += 1
    for n in range(len(order) - 1, -1, -1):
        box = wide(order[n])
        if cells[box] & CARRIES:
            parent = _box_above(beside, cells, box_parent, box)
            cells[parent] |= CARRIES
            ranges[range_of(members, first, parent), 1] += ranges[range_of(members, first, box), 1]
            kept -= 1
            order[kept] = box
    for n in range(kept, len(order)):
        box = wide(order[n])
        own, above = (
            range_of(members, first, box),
            range_of(members, first, _box_above(beside, cells, box_parent, box)),
        )
        ranges[own, 0] = ranges[above, 0]
        ranges[above, 0] += ranges[own, 1]
    for side in range(len(homes)):
        own = range_of(members, first, wide(homes[side]))
        c.sides[ranges[own, 0]] = side
        ranges[own, 0] += 1
    cells[0] = 0


def sides_of(forests: Forests, edges: Integers) -> Slots:
    """A row for each edge: the boxes on its left and its right, with 0 for one outside S."""
    slots, north = edges >> 1, edges & 1 == NORTH
    west, south = (bits.steps(forests.beside, slots, direction) for direction in (WEST, SOUTH))
    boxes = np.column_stack([np.where(north, west, slots), np.where(north, slots, south)])
    return np.where(forests.cells[boxes] & BOX, boxes, 0).astype(np.uint32)


def _forests(pair: IndexPair, monitor: Monitor) -> tuple[Forests, Slots, int, int]:
    """The two forests, the boxes in the order in which they were reached, and the ranks of H₀ and H₂."""
    tiles, members = pair.tiles, pair.tiles.records["members"].copy()
    beside = np.column_stack([tl.neighbours(tiles, *move) for move in ((1, 0), (0, 1), (-1, 0), (0, -1))])
    behind = beside[:, WEST], beside[:, SOUTH], tl.neighbours(tiles, -1, -1)
    inner, exits = bits.closure(members, *behind), bits.closure(pair._exits, *behind)
    east, north, vertices = (of_s & ~of_exits for of_s, of_exits in zip(inner, exits, strict=True))
    cells = bits.flags(
        {1 << EAST: east, 1 << NORTH: north, BOX | _NEW_BOX: members, VERTEX | _NEW_VERTEX: vertices}
    )
    f = Forests(beside, cells, *np.zeros((2, len(cells)), np.uint8))

    bases = bits.slots_in(inner[2] & exits[2])  # to start from |P0| keeps the cycles short
    queue = np.empty(bits.count(inner[2]), np.uint32)
    f.vertex_parent[bases], queue[: len(bases)] = ROOT, bases
    components = _span(beside, cells, f.vertex_parent, 0, queue, len(bases))
    monitor.check()
    queue, border = queue[: bits.count(members)], bits.border(members, *behind[:2]) & (east | north)
    entered = _enter(beside, cells, f.box_parent, bits.slots_in(border), queue)
    return f, queue, components, _span(beside, cells, f.box_parent, 1, queue, entered)


def homology(pair: IndexPair, monitor: Monitor) -> Homology:
    """The ranks of H₀, H₁ and H₂ of the pair over Z, with a basis of H₁ and its dual."""
    forests, order, components, cavities = _forests(pair, monitor)
    monitor.check()
    owners = bits.slots_flagged(forests.cells, _EDGES)
    edges = np.sort(
        np.concatenate([2 * owners[forests.cells[owners] & 1 << d > 0] + d for d in (EAST, NORTH)])
    )
    members = pair.tiles.records["members"].copy()
    first_range = np.r_[0, 1 + np.cumsum(bits.counts(members[:-1]), dtype=np.int64)]
    ranges = np.zeros((len(order) + 1, 2), np.int32)
    cocycles = Cocycles(edges, np.empty(2 * len(edges), np.int64), ranges, members, first_range)
    homes = sides_of(forests, edges).ravel()
    _list_sides(forests.beside, forests.cells, forests.box_parent, order, homes, cocycles)
    return Homology((components, len(edges), cavities), forests, cocycles)
