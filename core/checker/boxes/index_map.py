"""The matrix of the map on H1: entry [g, h] is the value of the cocycle h on the image of the cycle g."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, vstack

from core.checker.boxes.enclosure import Enclosure, Images, images
from core.checker.boxes.grid import Array, Grid, find, ranges
from core.checker.boxes.homology import Homology
from core.checker.verdict import Progress


def index_map(enclosure: Enclosure, boxes: Array, basis: Homology, progress: Progress) -> csr_array:
    """Each edge goes to a path between the images of its ends, inside F(B) for a box B of S beside it."""
    grid, cycles, cocycles = enclosure.grid, basis.cycles, basis.cocycles
    tail, up = np.divmod(cycles.edges, 2)
    head = grid.moved(tail, 1 - up, up)
    beside = np.where(find(boxes, tail) >= 0, tail, grid.moved(tail, -up, up - 1))
    crossings, values = cocycles.weights.T.tocsr(), []
    for image in images(enclosure, beside):
        progress("index map", image.part.start / len(beside))
        start, end = (_vertex_images(enclosure, ends[image.part], image) for ends in (tail, head))
        owner, edges, signs = _paths(grid, image, start, end)
        places = find(cocycles.edges, edges)
        met = places >= 0
        shape = len(image.left), len(cocycles.edges)
        values.append(csr_array((signs[met], (owner[met], places[met])), shape=shape) @ crossings)
    return cycles.weights @ vstack(values, format="csr")


def _vertex_images(enclosure: Enclosure, vertices: Array, image: Images) -> Array:
    """A vertex has one image on the torus. F(B) does not wrap, so just one lift of it lies in F(B)."""
    grid = enclosure.grid
    points = enclosure.vertex_images(*grid.indices(vertices))
    for axis, least in enumerate((image.left, image.bottom)):
        if grid.periodic[axis]:
            points[axis] = least + (points[axis] - least) % grid.size
    return points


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
