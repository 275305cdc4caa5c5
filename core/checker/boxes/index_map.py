"""The matrix of the index map on H1: row g is the image of the g-th cycle, read off by the cocycles."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from core.checker.boxes.grid import Array, Grid, find, ranges
from core.checker.boxes.homology import Homology
from core.checker.boxes.images import Enclosure, Images, images
from core.checker.boxes.runs import pieces
from core.checker.verdict import Progress, require_memory

_BYTES_PER_ENTRY = 60  # of a sparse matrix, while it is put together


def index_map(enclosure: Enclosure, basis: Homology, progress: Progress) -> csr_array:
    """Each unit edge goes to a path between the images of its ends, in F(B) for a box B of S beside it."""
    grid, (cells, cycles, cocycles, _) = enclosure.grid, basis
    vertex, upright = np.divmod(cycles.edges, 2)
    lengths = np.where(upright, cells.heights[vertex], 1)
    crossings, entries, held = cocycles.weights.T.tocsr(), [], 0
    for edge, tail, _ in pieces(cells.vertices[vertex], lengths, 1, enclosure.batch):
        progress("index map", edge[0] / len(vertex))
        up = upright[edge]
        beside = np.where(cells.boxes.find(tail) >= 0, tail, grid.moved(tail, -up, up - 1))
        ends = enclosure.vertex_images(*grid.indices(np.append(tail, grid.moved(tail, 1 - up, up))))
        for image in images(enclosure, beside):
            start, end = (_lifted(grid, points[:, image.part], image) for points in np.hsplit(ends, 2))
            owner, steps, signs = _paths(grid, image, start, end)
            step, coarse, turn = cells.pressed(steps)
            places = find(cocycles.edges, coarse)
            step, turn, places = step[places >= 0], turn[places >= 0], places[places >= 0]
            shape = len(image.left), len(cocycles.edges)
            values = (csr_array((signs[step] * turn, (owner[step], places)), shape=shape) @ crossings).tocoo()
            entries.append(np.array([values.data, edge[image.part][values.row], values.col]))
            held += values.nnz
            if len(entries) % 16 == 0:
                require_memory(_BYTES_PER_ENTRY * held)
    value, row, column = np.concatenate(entries, axis=1)
    on_edges = csr_array((value, (row, column)), shape=(len(vertex), crossings.shape[1]))
    terms = int(np.diff(on_edges.indptr)[cycles.weights.indices].sum())
    require_memory(_BYTES_PER_ENTRY * min(terms, crossings.shape[1] ** 2))
    return cycles.weights @ on_edges


def _lifted(grid: Grid, points: Array, image: Images) -> Array:
    """A vertex has one image on the torus. F(B) does not wrap, so just one lift of it lies in F(B)."""
    least = np.array([image.left, image.bottom])
    return np.where(np.array(grid.periodic)[:, None], least + (points - least) % grid.size, points)


def _paths(grid: Grid, image: Images, start: Array, end: Array) -> tuple[Array, Array, Array]:
    """The owner, key and sign of each edge of paths from `start` to `end`. An edge off the grid is negative.

    A path crosses each column within that column's strip, and climbs along the lines between columns.
    Neighbouring strips touch, so it never leaves F(B).
    """
    sign = np.where(start[0] <= end[0], 1, -1)
    (x0, y0), (x1, y1) = np.where(sign > 0, start, end), np.where(sign > 0, end, start)
    owner, x = ranges(x0, x1 - x0 + 1)
    across = x < x1[owner]
    strips = (np.searchsorted(image.owner, owner) + x - image.left[owner])[across]
    leave = y1[owner]
    leave[across] = np.clip(y0[owner[across]], image.low[strips], image.high[strips] + 1)
    arrive = np.where(x == x0[owner], y0[owner], np.roll(leave, 1))
    line, y = ranges(np.minimum(arrive, leave), abs(leave - arrive))
    owners = np.concatenate([owner[across], owner[line]])
    edges = np.concatenate([2 * grid.key(x[across], leave[across]), 2 * grid.key(x[line], y) + 1])
    signs = np.concatenate([np.ones(len(strips), np.int64), np.sign(leave - arrive)[line]])
    return owners, edges, signs * sign[owners]
