"""The index pair: the certificate's set S, and the exit set P0 in the ring of boxes around it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from core.checker.boxes.grid import Array, Grid
from core.checker.boxes.images import Enclosure, images
from core.checker.boxes.runs import Runs, pieces
from core.checker.verdict import Progress, Rejected, require_memory

BYTES_PER_RUN = 400  # at the peak of finding the collar


def listed_boxes(runs: Array, grid: Grid) -> Runs:
    """S. Its collar must lie in the domain too."""
    if not len(runs):
        raise Rejected("boxes", "the certificate lists no boxes")
    require_memory(BYTES_PER_RUN * len(runs))
    i, j, n = runs.T
    for row in (j, j + n - 1):
        for index, periodic in zip((i, row), grid.periodic, strict=True):
            margin = 0 if periodic else 1
            for k in np.flatnonzero((index < margin) | (index >= grid.size - margin))[:1]:
                fault = "lies outside the grid" if index[k] >= grid.size else "touches the edge of the domain"
                raise Rejected("boxes", f"{{box}} {fault}", (i[k], row[k]))
    return Runs.union(grid, i * grid.size + j, i * grid.size + j + n)


def exit_set(enclosure: Enclosure, boxes: Runs, progress: Progress) -> Runs:
    """The collar boxes that paths of F reach from S inside the collar. None of them may map back to S."""
    progress("isolation", 0)
    grid, collar = boxes.grid, boxes.thickened().without(boxes)
    frontier, unreached, done, total = boxes, collar, 0, boxes.boxes + collar.boxes
    while len(frontier):
        found, held = [], 0
        longest = enclosure.longest if frontier is boxes else 1  # an exit box goes alone, so it can be named
        for sources, start, stop, count in _image_ranges(enclosure, frontier, longest):
            if frontier is not boxes:
                for source in sources[boxes.meets(start, stop)][:1]:
                    reason = "orbits may leave the set through {box} and come straight back"
                    raise Rejected("isolation", reason, grid.indices(source))
            hit = unreached.within(start, stop)
            found.append((hit.start, hit.stop))
            held, done = held + len(hit), done + count
            if len(found) % 64 == 0:
                require_memory(BYTES_PER_RUN * held)
            progress("isolation", done / total)
        frontier = Runs.union(grid, *map(np.concatenate, zip(*found, strict=True)))
        unreached = unreached.without(frontier)
    return collar.without(unreached)


def _image_ranges(
    enclosure: Enclosure, boxes: Runs, longest: int
) -> Iterator[tuple[Array, Array, Array, int]]:
    """F of the boxes as ranges of keys, a few at a time: the source, start and stop of each, and a count."""
    for _, first, heights in pieces(boxes.start, boxes.stop - boxes.start, longest, enclosure.batch):
        for image in images(enclosure, first, heights):
            which, start, stop = boxes.grid.strips(image.column, image.low, image.high)
            yield first[image.part][image.owner[which]], start, stop, int(heights[image.part].sum())
