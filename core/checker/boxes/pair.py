"""The index pair: the certificate's set S, and the exit set P0 in the ring of boxes around it."""

from __future__ import annotations

import numpy as np

from core.checker.boxes.enclosure import Enclosure, Images, images
from core.checker.boxes.grid import Array, Grid, distinct, find, ranges
from core.checker.verdict import Progress, Rejected


def listed_boxes(runs: Array, grid: Grid) -> Array:
    """The keys of S. Its collar must lie in the domain too."""
    if not len(runs):
        raise Rejected("boxes", "the certificate lists no boxes")
    i, j, n = runs.T
    for row in (j, j + n - 1):
        for index, periodic in zip((i, row), grid.periodic, strict=True):
            margin = 0 if periodic else 1
            for k in np.flatnonzero((index < margin) | (index >= grid.size - margin))[:1]:
                fault = "lies outside the grid" if index[k] >= grid.size else "touches the edge of the domain"
                raise Rejected("boxes", f"{{box}} {fault}", (i[k], row[k]))
    return distinct(ranges(i * grid.size + j, n)[1])


def exit_set(enclosure: Enclosure, boxes: Array, progress: Progress) -> Array:
    """The collar boxes that paths of F reach from S inside the collar. None of them may map back to S."""
    grid = enclosure.grid
    collar = grid.thickened(boxes, (-1, 0, 1))
    progress("isolation", 0)
    collar = collar[find(boxes, collar) < 0]
    reached = np.zeros(len(collar), bool)
    frontier, done = boxes, 0
    while len(frontier):
        found = []
        for image in images(enclosure, frontier):
            owner, start, stop = _key_ranges(image, grid)
            if frontier is not boxes:
                for k in owner[np.searchsorted(boxes, start) < np.searchsorted(boxes, stop)][:1]:
                    reason = "orbits may leave the set through {box} and come straight back"
                    raise Rejected("isolation", reason, grid.indices(frontier[image.part][k]))
            hit = _union(np.searchsorted(collar, start), np.searchsorted(collar, stop))
            found.append(hit[~reached[hit]])
            reached[hit] = True
            done += len(image.left)
            progress("isolation", done / (len(boxes) + len(collar)))
        frontier = collar[np.sort(np.concatenate(found))]
    return collar[reached]


def _key_ranges(image: Images, grid: Grid) -> tuple[Array, Array, Array]:
    """The parts of the strips that lie on the grid: each one's owner, and its keys from start to stop − 1."""
    foot = grid.key(image.column, np.zeros_like(image.column))
    turns = image.low // grid.size * grid.size if grid.periodic[1] else 0
    pieces = []
    for shift in (turns, turns + grid.size) if grid.periodic[1] else (0,):  # the seam cuts a strip in two
        start, stop = np.maximum(image.low - shift, 0), np.minimum(image.high - shift + 1, grid.size)
        real = (foot >= 0) & (start < stop)
        pieces.append([image.owner[real], (foot + start)[real], (foot + stop)[real]])
    owner, start, stop = np.concatenate(pieces, axis=1)
    return owner, start, stop


def _union(start: Array, stop: Array) -> Array:
    """Each number that is in some range start..stop − 1, once."""
    start, stop = start[start < stop], stop[start < stop]
    order = np.argsort(start)
    stop = np.maximum.accumulate(stop[order])
    start = np.maximum(start[order], np.concatenate([[0], stop])[:-1])
    return ranges(start, stop - start)[1]
