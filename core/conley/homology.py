"""H₁(P1, P0; Z) from two spanning forests. In two dimensions no Smith normal form is needed.

The *free* cells are those of |S| that are not in |P0|. The first forest spans the vertices, with |P0| as one
root. The second spans the boxes across the edges that remain, with "outside S" as one root. Each edge left
over is a generator: the first forest closes it into a cycle and the second into the dual cocycle.

A slot names a box, its lower left vertex, and the two edges that leave that vertex east and north.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.boxes import tiles as tl
from core.boxes.grid import Integers
from core.boxes.tiles import BOTTOM, COLUMN, IMAGED, IN_SET, ROW, TOP, Slots, Tiles
from core.compiled import inline, kernel, wide
from core.conley.index_pair import IndexPair
from core.events import Monitor

EAST, NORTH, WEST, SOUTH = range(4)
# The bits of a slot. Bits EAST and NORTH say that the edge is free and in no forest.
BOX, VERTEX, _BASE = 4, 8, 16  # in S; free; in both |S| and |P0|
ROOT = 4  # in place of the direction to a parent
_UNSEEN = 5


class Forests(NamedTuple):
    beside: Slots  # for each tile, the tile in each direction
    cells: NDArray[np.uint8]
    vertex_parent: NDArray[np.uint8]  # the direction to it
    box_parent: NDArray[np.uint8]


class Cocycles(NamedTuple):
    """Generator g has a left side 2g and a right side 2g + 1, each in a box or outside S.

    The sides are listed so that those in the subtree under a box are a range. The cocycle of g crosses the
    edge above that box once for each of its sides in the range.
    """

    edges: Integers  # for each generator 2·slot + direction, ascending
    sides: Integers
    ranges: Slots  # for each box, (end, length)


@dataclass(frozen=True, eq=False)
class Homology:
    ranks: tuple[int, int, int]
    forests: Forests = field(repr=False)
    cocycles: Cocycles = field(repr=False)


@inline
def step(beside: Slots, slot: int, direction: int) -> int:
    """The next slot in this direction."""
    if direction == EAST:
        return slot + 8 if slot & 56 != 56 else beside[slot >> 6, EAST] << 6 | slot & 7
    if direction == NORTH:
        return slot + 1 if slot & 7 != 7 else beside[slot >> 6, NORTH] << 6 | slot & 56
    if direction == WEST:
        return slot - 8 if slot & 56 else beside[slot >> 6, WEST] << 6 | 56 | slot & 7
    return slot - 1 if slot & 7 else beside[slot >> 6, SOUTH] << 6 | 7 | slot & 56


@inline
def box_on(beside: Slots, edge: int, side: int) -> int:
    """The box on the left (0) or right (1) of the edge 2·slot + direction."""
    if edge & 1 == side:
        return edge >> 1
    return step(beside, edge >> 1, SOUTH if side else WEST)


@inline
def _closure(here: int, west: int, south: int, corner: int) -> tuple[int, int, int]:
    """The east edges, north edges and vertices of a tile that lie in a closed set, from four tiles' boxes."""
    east_edges = here | (here & ~TOP) << 1 | tl.shift_down(south & TOP, 7)
    west_edges = west | (west & ~TOP) << 1 | tl.shift_down(corner & TOP, 7)
    north_edges = here | here << 8 | tl.shift_down(west, 56)
    return east_edges, north_edges, east_edges | east_edges << 8 | tl.shift_down(west_edges, 56)


@inline
def _bytes_of(mask: int, column: int) -> int:
    """The eight bits of one column of a tile, as the lowest bits of eight bytes."""
    bits = (mask >> 8 * column) & 255
    return ((bits & 127) * 0x0002040810204081 & BOTTOM) | (bits >> 7) << 56


@kernel
def _mark_cells(tiles: Tiles, exits: Integers, beside: Slots, columns: Integers) -> None:
    """Fill in the neighbours of each tile, and the bits of each slot, eight slots at a time."""
    s = tiles.rows
    for tile in range(1, len(exits)):
        i, j = s[tile, COLUMN], s[tile, ROW]
        west, south, corner = tl.find(tiles, i - 1, j), tl.find(tiles, i, j - 1), tl.find(tiles, i - 1, j - 1)
        beside[tile, EAST], beside[tile, NORTH] = tl.find(tiles, i + 1, j), tl.find(tiles, i, j + 1)
        beside[tile, WEST], beside[tile, SOUTH] = west, south
        east, north, vertex = _closure(s[tile, IN_SET], s[west, IN_SET], s[south, IN_SET], s[corner, IN_SET])
        exit_east, exit_north, exit_vertex = _closure(exits[tile], exits[west], exits[south], exits[corner])
        for k in range(8):
            columns[8 * tile + k] = (
                _bytes_of(east & ~exit_east, k) << EAST
                | _bytes_of(north & ~exit_north, k) << NORTH
                | _bytes_of(s[tile, IN_SET], k) * BOX
                | _bytes_of(vertex & ~exit_vertex, k) * VERTEX
                | _bytes_of(vertex & exit_vertex, k) * _BASE
            )


@inline
def _reach(f: Forests, boxes: bool, slot: int, direction: int, queue: Slots, tail: int) -> int:
    """Add the vertex or box in this direction to its forest, if it is new and the edge between is unused."""
    other = step(f.beside, slot, direction)
    parent = f.box_parent if boxes else f.vertex_parent
    owner = other if (direction < WEST) == boxes else slot
    edge = 1 << ((direction & 1) ^ boxes)
    if parent[other] == _UNSEEN and f.cells[owner] & edge and f.cells[other] & (BOX if boxes else VERTEX):
        f.cells[owner] ^= edge
        parent[other], queue[tail] = direction ^ 2, other
        return tail + 1
    return tail


@inline
def _search(f: Forests, boxes: bool, queue: Slots, tail: int) -> int:
    """Span a forest breadth first from the roots in the queue. Returns how many more roots it needed."""
    parent = f.box_parent if boxes else f.vertex_parent
    head = roots = 0
    for start in range(len(f.cells)):
        if head == tail and f.cells[start] & (BOX if boxes else VERTEX) and parent[start] == _UNSEEN:
            parent[start], queue[tail] = ROOT, start
            tail, roots = tail + 1, roots + 1
        while head < tail:
            for direction in range(4):
                tail = _reach(f, boxes, wide(queue[head]), direction, queue, tail)
            head += 1
    return roots


@kernel
def _span_vertices(f: Forests, queue: Slots) -> int:
    """Breadth first from |P0|, which keeps the cycles short. Returns the rank of H₀."""
    tail = 0
    for slot in range(len(f.cells)):
        if f.cells[slot] & _BASE:
            f.vertex_parent[slot], queue[tail] = ROOT, slot
            tail += 1
    return _search(f, False, queue, tail)


@kernel
def _span_boxes(f: Forests, queue: Slots) -> int:
    """Leaves the boxes in the queue, each after its parent. Returns the rank of H₂."""
    tail = 0
    for slot in range(len(f.cells)):
        if f.cells[slot] & 3 and not f.cells[slot] & BOX:  # outside S, with S to the south or west
            tail = _reach(f, True, slot, SOUTH, queue, _reach(f, True, slot, WEST, queue, tail))
        elif f.cells[slot] & 3:
            for direction in range(WEST, SOUTH + 1):
                outside = step(f.beside, slot, direction)
                if outside >= 64 and not f.cells[outside] & BOX:
                    tail = _reach(f, True, outside, direction ^ 2, queue, tail)
    return _search(f, True, queue, tail)


@inline
def box_above(f: Forests, box: int) -> int:
    """The parent of a box, or 0 for a root or a parent outside S."""
    if f.box_parent[box] == ROOT:
        return 0
    parent = step(f.beside, box, wide(f.box_parent[box]))
    return parent if f.cells[parent] & BOX else 0


@kernel
def _list_sides(f: Forests, order: Slots, c: Cocycles) -> None:
    """Count the sides under each box, give each subtree a range, and place the sides. Slot 0 is the top."""
    for side in range(len(c.sides)):
        box = box_on(f.beside, c.edges[side >> 1], side & 1)
        c.ranges[box if f.cells[box] & BOX else 0, 1] += 1
    for n in range(len(order) - 1, -1, -1):
        if c.ranges[order[n], 1]:
            c.ranges[box_above(f, wide(order[n])), 1] += c.ranges[order[n], 1]
    for box in order:
        if c.ranges[box, 1]:
            parent = box_above(f, wide(box))
            c.ranges[box, 0] = c.ranges[parent, 0]
            c.ranges[parent, 0] += c.ranges[box, 1]
    for side in range(len(c.sides)):
        box = box_on(f.beside, c.edges[side >> 1], side & 1)
        box = box if f.cells[box] & BOX else 0
        c.sides[c.ranges[box, 0]] = side
        c.ranges[box, 0] += 1


def homology(pair: IndexPair, monitor: Monitor) -> Homology:
    """The ranks of H₀, H₁ and H₂ of the pair over Z, with a basis of H₁ and its dual."""
    tiles = pair.tiles
    slots = 64 * len(tiles.rows)
    columns = np.zeros(slots // 8, "<i8")
    forests = Forests(
        np.zeros((len(tiles.rows), 4), np.int32),
        columns.view(np.uint8),
        np.full(slots, _UNSEEN, np.uint8),
        np.full(slots, _UNSEEN, np.uint8),
    )
    _mark_cells(tiles, tiles.rows[:, IMAGED] & ~tiles.rows[:, IN_SET], forests.beside, columns)
    queue = np.empty(slots, np.int32)
    components = _span_vertices(forests, queue)
    monitor.check()
    cavities = _span_boxes(forests, queue)
    monitor.check()
    owners = np.flatnonzero((forests.cells & 3).astype(bool))
    edges = np.sort(
        np.concatenate([2 * owners[forests.cells[owners] >> d & 1 == 1] + d for d in (EAST, NORTH)])
    )
    cocycles = Cocycles(edges, np.empty(2 * len(edges), np.int64), np.zeros((slots, 2), np.int32))
    _list_sides(forests, queue[: len(pair.neighbourhood)], cocycles)
    return Homology((components, len(edges), cavities), forests, cocycles)
