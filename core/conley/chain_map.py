"""The map that f induces on edges, and so on H₁(P1, P0; Z).

A vertex goes to a grid vertex next to its image, and an edge to a grid path between its ends' images inside
F of one of its boxes. F(B) is contractible, so every such choice gives the same map on homology.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from core.boxes import tiles as tl
from core.boxes.enclosure import Cover, cover, new_rows, vertex_image
from core.boxes.grid import Integers
from core.boxes.tiles import Tiles
from core.compiled import WORK_PER_CALL, inline, kernel, wide
from core.conley.homology import (
    BOX,
    EAST,
    NORTH,
    ROOT,
    SOUTH,
    WEST,
    Cocycles,
    Forests,
    Homology,
    box_on,
    step,
)
from core.conley.index_pair import IndexPair
from core.conley.regions import Labels, Regions
from core.errors import NothingProved
from core.events import Monitor
from core.limits import MAX_IMAGE_SPAN


class _Column(NamedTuple):
    """A sparse column of the matrix, while it is being summed."""

    values: Integers
    listed: NDArray[np.bool_]
    entries: Integers  # the count of rows listed, then those rows


@inline
def _box_of_edge(forests: Forests, edge: int) -> int:
    left = box_on(forests.beside, edge, 0)
    return left if forests.cells[left] & BOX else box_on(forests.beside, edge, 1)


@kernel
def _trace_cycle(forests: Forests, generator: int, chain: Integers) -> int:
    """Write a generator's cycle as rows (edge, sign): its edge, and the paths from its ends to roots."""
    chain[0, 0], chain[0, 1], length = generator, 1, 1
    for sign in (-1, 1):
        vertex = step(forests.beside, generator >> 1, generator & 1) if sign > 0 else generator >> 1
        while forests.vertex_parent[vertex] != ROOT:
            direction = wide(forests.vertex_parent[vertex])
            parent = step(forests.beside, vertex, direction)
            chain[length, 0] = 2 * (vertex if direction < WEST else parent) + (direction & 1)
            chain[length, 1] = sign if direction < WEST else -sign
            vertex, length = parent, length + 1
    return length


@inline
def _corner_in(
    f: Cover, tiles: Tiles, vertex: int, first: int, count: int, rows: Integers
) -> tuple[int, int, bool]:
    """A vertex's image, moved by whole periods into a cover, and whether it is a corner of a box there."""
    i, j = tl.box_at(tiles, vertex)
    x, y, narrow = vertex_image(f, i, j)
    k = (x - first) & (tiles.wrap[0] << 3 | 7)
    if not (narrow and 0 <= k <= count):
        return 0, 0, False
    before, after = max(k - 1, 0), min(k, count - 1)
    bottom, top = min(rows[before, 0], rows[after, 0]), max(rows[before, 1], rows[after, 1]) + 1
    y = bottom + ((y - bottom) & (tiles.wrap[1] << 3 | 7))
    return first + k, y, bottom <= y <= top


@kernel
def _map_edge(f: Cover, tiles: Tiles, forests: Forests, edge: int, rows: Integers, path: Integers) -> int:
    """Write the corners of an edge's image: a path of vertical stretches and single steps across.

    Returns their number, or 0 if the ends' images cannot be placed.
    """
    i, j = tl.box_at(tiles, _box_of_edge(forests, edge))
    first, count = cover(f, i, j, rows)
    x, y, starts = _corner_in(f, tiles, edge >> 1, first, count, rows)
    to_x, to_y, ends = _corner_in(f, tiles, step(forests.beside, edge >> 1, edge & 1), first, count, rows)
    if not (starts and ends):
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
def _add(column: _Column, row: int, value: int) -> None:
    column.values[row] += value
    if not column.listed[row]:
        column.listed[row] = True
        column.entries[0] += 1
        column.entries[column.entries[0]] = row


@inline
def _position(edges: Integers, edge: int) -> int:
    low, high = 0, len(edges) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if edges[middle] < edge else (low, middle)
    return low


@inline
def _cross(forests: Forests, cocycles: Cocycles, edge: int, sign: int, column: _Column) -> int:
    """Add the value of every cocycle on one edge. Returns the work done.

    A cocycle vanishes on the boundary of the subtree under a box, which fixes its value on the edge above.
    """
    if forests.cells[edge >> 1] >> (edge & 1) & 1:
        _add(column, _position(cocycles.edges, edge), sign)
        return 1
    for side in range(2):
        box = box_on(forests.beside, edge, side)
        toward_edge = (WEST if side else EAST) if edge & 1 == NORTH else (NORTH if side else SOUTH)
        if forests.box_parent[box] == toward_edge:
            end, length = cocycles.ranges[box, 0], cocycles.ranges[box, 1]
            for n in range(end - length, end):
                _add(column, cocycles.sides[n] >> 1, -sign if cocycles.sides[n] & 1 == side else sign)
            return 1 + (length >> 3)
    return 1


@kernel
def _cross_path(
    tiles: Tiles,
    forests: Forests,
    cocycles: Cocycles,
    path: Integers,
    corners: int,
    sign: int,
    column: _Column,
) -> int:
    work = 0
    for n in range(corners - 1):
        direction = EAST if path[n, 0] != path[n + 1, 0] else NORTH
        distance = path[n + 1, direction] - path[n, direction]
        x, y = min(path[n, 0], path[n + 1, 0]), min(path[n, 1], path[n + 1, 1])
        for k in range(abs(distance)):
            slot = tl.slot_of(tiles, x, y + k)
            if slot >= 64:  # else it is far from S
                work += _cross(
                    forests, cocycles, 2 * slot + direction, sign if distance > 0 else -sign, column
                )
    return work


@kernel
def _map_generators(
    f: Cover,
    tiles: Tiles,
    forests: Forests,
    cocycles: Cocycles,
    start: int,
    scratch: tuple[Integers, Integers, Integers],
    column: _Column,
    out: Integers,
) -> tuple[int, int]:
    """Write entries (row, column, value) for a while. Returns the next generator, or −1, and their number."""
    chain, rows, path = scratch
    written = work = 0
    for generator in range(start, len(cocycles.edges)):
        if work > WORK_PER_CALL or written + len(cocycles.edges) > len(out):
            return generator, written
        for n in range(_trace_cycle(forests, cocycles.edges[generator], chain)):
            corners = _map_edge(f, tiles, forests, chain[n, 0], rows, path)
            if corners == 0:
                return -1, written
            work += corners + _cross_path(tiles, forests, cocycles, path, corners, chain[n, 1], column)
        for n in range(1, column.entries[0] + 1):
            row = column.entries[n]
            if column.values[row]:
                out[written, 0], out[written, 1], out[written, 2] = row, generator, column.values[row]
                written += 1
            column.values[row], column.listed[row] = 0, False
        column.entries[0] = 0
    return len(cocycles.edges), written


@kernel
def _label(forests: Forests, edges: Integers, found_as: Labels, labels: Labels) -> None:
    for generator in range(len(edges)):
        labels[generator] = found_as[_box_of_edge(forests, edges[generator])]


def _scratch(pair: IndexPair) -> tuple[Integers, Integers, Integers]:
    """Room for a cycle, a cover and a path. Memory that is never touched costs nothing."""
    longest = 2 * min(4 * len(pair.neighbourhood), 64 * len(pair.tiles.rows)) + 1
    return np.empty((longest, 2), np.int64), new_rows(), np.empty((2 * MAX_IMAGE_SPAN + 2, 2), np.int64)


def induced_matrix(pair: IndexPair, h: Homology, monitor: Monitor) -> sparse.csc_array:
    """Column g is the image of generator g."""
    rank = h.ranks[1]
    column = _Column(np.zeros(rank, np.int64), np.zeros(rank, bool), np.zeros(rank + 1, np.int64))
    f, scratch, out = pair.enclosure.for_kernels(), _scratch(pair), np.empty((4 * rank + 1, 3), np.int64)
    parts, done = [out[:0]], 0
    while done < rank:
        monitor.check()
        if len(parts) > 200 + len(pair.neighbourhood) // 10_000:  # some fifty times the usual work
            raise NothingProved(
                "so many regions have merged that their cycles are too long; try a greater depth"
            )
        done, written = _map_generators(f, pair.tiles, h.forests, h.cocycles, done, scratch, column, out)
        if done < 0:
            raise NothingProved("rounding blurs the image of a vertex over half a box; try a lower depth")
        parts.append(out[:written].copy())
    rows, columns, values = np.concatenate(parts).T
    return sparse.csc_array((values, (rows, columns)), shape=(rank, rank))


def generator_regions(h: Homology, parts: Regions) -> Labels:
    """The region in which each generator lies."""
    found_as = np.empty(h.ranks[1], np.int32)
    _label(h.forests, h.cocycles.edges, parts._found_as, found_as)
    return parts._number[found_as]


def cycle_and_image(pair: IndexPair, h: Homology, generator: int) -> tuple[Integers, Integers]:
    """A generator's cycle and its image, to draw: segments (x0, y0, x1, y1) in grid units, not wrapped."""
    (chain, rows, path), f = _scratch(pair), pair.enclosure.for_kernels()
    cycle, image = [], [np.empty((0, 4), np.int64)]
    for edge, sign in chain[: _trace_cycle(h.forests, h.cocycles.edges[generator], chain)].tolist():
        i, j = tl.locate(pair.tiles, edge >> 1)
        cycle.append(np.ravel([(i, j), (i + 1 - (edge & 1), j + (edge & 1))][::sign]))
        corners = path[: _map_edge(f, pair.tiles, h.forests, edge, rows, path)][::sign]
        image.append(np.hstack([corners[:-1], corners[1:]]))
    segments = np.concatenate(image)
    return np.array(cycle), segments[(segments[:, :2] != segments[:, 2:]).any(axis=1)]
