"""The map that f induces on edges, and so on H₁(P1, P0; Z).

A vertex goes to a grid vertex next to its image, and an edge to a grid path between its ends' images inside
F of one of its boxes. F(B) is contractible, so every such choice gives the same map on homology.
"""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from core.boxes import bits
from core.boxes import tiles as tl
from core.boxes.bits import EAST, NORTH, SOUTH, WEST, Slots, step
from core.boxes.enclosure import Cover, cover, new_rows, vertex_image
from core.boxes.grid import Integers
from core.boxes.tiles import Tiles
from core.compiled import WORK_PER_CALL, inline, kernel, wide
from core.conley.homology import (
    BOX,
    CARRIES,
    ROOT,
    Bytes,
    Cocycles,
    Forests,
    Homology,
    box_on,
    range_of,
    sides_of,
)
from core.conley.index_pair import IndexPair
from core.conley.regions import Labels, Regions
from core.conley.threads import both, worth_two_cores
from core.errors import NothingProved
from core.events import Monitor
from core.limits import MAX_IMAGE_SPAN

# A column of the matrix while it is being summed, with a record for each row. The rows that have been added
# to form a list, from the `next` of one more record at the end.
_ROW = np.dtype([("value", np.int64), ("next", np.int32), ("listed", np.bool_)], align=True)
_NO_ROW = -1
_MOST_CALLS, _BOXES_PER_CALL = 200, 10_000  # so many and one for each so many: fifty times the usual work


@inline
def _trace_cycle(beside: Slots, vertex_parent: Bytes, generator: int, chain: Integers) -> int:
    """Write a generator's cycle: its edge, and the paths from its ends to roots. Returns their length.

    An edge that is followed backward is written as its negative.
    """
    chain[0], length = generator, 1
    for sign in range(-1, 2, 2):
        vertex = step(beside, generator >> 1, generator & 1) if sign > 0 else generator >> 1
        while vertex_parent[vertex] != ROOT:
            direction = wide(vertex_parent[vertex])
            parent = step(beside, vertex, direction)
            chain[length] = sign * (
                2 * vertex + direction if direction < WEST else WEST - direction - 2 * parent
            )
            vertex, length = parent, length + 1
    return length


@inline
def _map_edge(
    f: Cover, tiles: Tiles, beside: Slots, cells: Bytes, edge: int, rows: Integers, path: Integers
) -> int:
    """Write the corners (x, y) of an edge's image: a path of vertical stretches and single steps across.

    It stays in F of a box of S that has the edge. Returns their number, or 0 if an end cannot be placed.
    """
    box = box_on(beside, edge, 0)
    i, j = tl.box_at(tiles, box if cells[box] & BOX else box_on(beside, edge, 1))
    first, count = cover(f, i, j, rows)
    x = y = to_x = to_y = 0
    for end in range(2):
        # The vertex's image, moved by whole periods into the cover, must be a corner of a box there.
        i, j = tl.box_at(tiles, step(beside, edge >> 1, edge & 1) if end else edge >> 1)
        x, y = to_x, to_y
        to_x, to_y, narrow = vertex_image(f, i, j)
        k = (to_x - first) & bits.boxes_wrap(tiles.wrap[0])
        if not (narrow and 0 <= k <= count):
            return 0
        before, after = max(k - 1, 0), min(k, count - 1)
        bottom, top = min(rows[before, 0], rows[after, 0]), max(rows[before, 1], rows[after, 1]) + 1
        to_x, to_y = first + k, bottom + ((to_y - bottom) & bits.boxes_wrap(tiles.wrap[1]))
        if not bottom <= to_y <= top:
            return 0
    path[0, 0], path[0, 1], length = x, y, 1
    while x != to_x:
        across = 1 if to_x > x else -1
        k = min(x, x + across) - first
        y = min(max(y, rows[k, 0]), rows[k, 1] + 1)
        path[length, 0], path[length, 1], path[length + 1, 0], path[length + 1, 1] = x, y, x + across, y
        x, length = x + across, length + 2
    path[length, 0], path[length, 1] = to_x, to_y
    return length + 1


@inline
def _add(column: NDArray[Any], number: int, value: int) -> None:
    row, head = column[number], column[len(column) - 1]
    row.value += value
    if not row.listed:
        row.listed, row.next, head.next = True, head.next, number


@inline
def _cross(forests: Forests, cocycles: Cocycles, edge: int, sign: int, column: NDArray[Any]) -> int:
    """Add the value of every cocycle on one edge. Returns the work done.

    A cocycle vanishes on the boundary of the subtree under a box, which fixes its value on the edge above.
    """
    if forests.cells[edge >> 1] >> (edge & 1) & 1:
        low, high = 0, len(cocycles.edges) - 1
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if cocycles.edges[middle] < edge else (low, middle)
        _add(column, low, sign)
        return 1
    for side in range(2):
        box = box_on(forests.beside, edge, side)
        toward_edge = (WEST if side else EAST) if edge & 1 == NORTH else (NORTH if side else SOUTH)
        if forests.cells[box] & CARRIES and forests.box_parent[box] == toward_edge:
            own = range_of(cocycles.members, cocycles.first_range, box)
            end, length = cocycles.ranges[own, 0], cocycles.ranges[own, 1]
            for n in range(end - length, end):
                _add(column, cocycles.sides[n] >> 1, -sign if cocycles.sides[n] & 1 == side else sign)
            return 1 + (length >> 3)
    return 1


@kernel
def _map_generators(
    f: Cover,
    tiles: Tiles,
    forests: Forests,
    cocycles: Cocycles,
    start: int,
    stop: int,
    scratch: tuple[Integers, Integers, Integers],
    column: NDArray[Any],
    out: Integers,
) -> tuple[int, int]:
    """Write entries (row, column, value) for a while. Returns the next generator, or −1, and their number.

    Between generators the column is zero and its list empty. All else but the scratch is only read.
    """
    chain, rows, path = scratch
    head, written, work = column[len(column) - 1], 0, 0
    for generator in range(start, stop):
        if work > WORK_PER_CALL or written + len(cocycles.edges) > len(out):
            return generator, written
        for n in range(_trace_cycle(forests.beside, forests.vertex_parent, cocycles.edges[generator], chain)):
            corners = _map_edge(f, tiles, forests.beside, forests.cells, abs(chain[n]), rows, path)
            if corners == 0:
                return -1, written
            work += corners
            for m in range(corners - 1):
                direction = EAST if path[m, 0] != path[m + 1, 0] else NORTH
                distance = path[m + 1, direction] - path[m, direction]
                x, y = min(path[m, 0], path[m + 1, 0]), min(path[m, 1], path[m + 1, 1])
                sign = 1 if (distance > 0) == (chain[n] > 0) else -1
                for k in range(abs(distance)):
                    slot = tl.slot_of(tiles, x, y + k, False)
                    if slot >= bits.SLOTS:  # else it is far from S
                        work += _cross(forests, cocycles, 2 * slot + direction, sign, column)
        while head.next != _NO_ROW:
            row = column[head.next]
            out[written, 0], out[written, 1], out[written, 2] = head.next, generator, row.value
            written += row.value != 0
            row.value, row.listed, head.next = 0, False, row.next
    return stop, written


def _scratch(pair: IndexPair) -> tuple[Integers, Integers, Integers]:
    """Room for a cycle, a cover and a path. Memory that is never touched costs nothing."""
    longest = 2 * min(4 * len(pair.neighbourhood), bits.SLOTS * len(pair.tiles.records)) + 1
    return np.empty(longest, np.int64), new_rows(), np.empty((2 * MAX_IMAGE_SPAN + 2, 2), np.int64)


def induced_matrix(pair: IndexPair, h: Homology, monitor: Monitor) -> sparse.csc_array:
    """Column g is the image of generator g."""
    rank, boxes, calls = h.ranks[1], len(pair.neighbourhood), itertools.count()

    def entries(done: int, stop: int) -> list[Integers]:
        f, scratch, out = pair.enclosure.for_kernels(), _scratch(pair), np.empty((4 * rank + 1, 3), np.int64)
        column, parts = np.zeros(rank + 1, _ROW), [out[:0]]
        column["next"][-1] = _NO_ROW
        while done < stop:
            monitor.check()
            if next(calls) > _MOST_CALLS + boxes // _BOXES_PER_CALL:
                raise NothingProved(
                    "so many regions have merged that their cycles are too long; try a greater depth"
                )
            done, written = _map_generators(
                f, pair.tiles, h.forests, h.cocycles, done, stop, scratch, column, out
            )
            if done < 0:
                raise NothingProved("rounding blurs the image of a vertex over half a box; try a lower depth")
            parts.append(out[:written].copy())
        return parts

    first, second = both(
        lambda: entries(0, rank // 2),
        lambda: entries(rank // 2, rank),
        worth_two_cores(boxes, monitor),
        monitor,
    )
    rows, columns, values = np.concatenate(first + second).T
    return sparse.csc_array((values, (rows, columns)), shape=(rank, rank))


def generator_regions(h: Homology, parts: Regions) -> Labels:
    """The region in which each generator lies."""
    return parts._of_slots(sides_of(h.forests, h.cocycles.edges).max(axis=1))


@kernel
def _cycle(forests: Forests, generator: int, chain: Integers) -> int:
    """`_trace_cycle`, for Python."""
    return _trace_cycle(forests.beside, forests.vertex_parent, generator, chain)


@kernel
def _image(f: Cover, tiles: Tiles, forests: Forests, edge: int, rows: Integers, path: Integers) -> int:
    """`_map_edge`, for Python."""
    return _map_edge(f, tiles, forests.beside, forests.cells, edge, rows, path)


def cycle_and_image(pair: IndexPair, h: Homology, generator: int) -> tuple[Integers, Integers]:
    """A generator's cycle and its image, to draw: segments (x0, y0, x1, y1) in grid units, not wrapped."""
    (chain, rows, path), f = _scratch(pair), pair.enclosure.for_kernels()
    cycle, image = [], [np.empty((0, 4), np.int64)]
    for signed in chain[: _cycle(h.forests, h.cocycles.edges[generator], chain)].tolist():
        edge, sign = abs(signed), 1 if signed > 0 else -1
        i, j = tl.locate(pair.tiles, edge >> 1)
        cycle.append(np.ravel([(i, j), (i + 1 - (edge & 1), j + (edge & 1))][::sign]))
        corners = path[: _image(f, pair.tiles, h.forests, edge, rows, path)][::sign]
        image.append(np.hstack([corners[:-1], corners[1:]]))
    segments = np.concatenate(image)
    return np.array(cycle), segments[(segments[:, :2] != segments[:, 2:]).any(axis=1)]
