"""F(B): the boxes that the image of the box B may meet or touch, for any of the parameters.

F(B) is the boxes of a rectangle that meet a convex set, so it is contractible. The convex set is given by
bands: (slope, low, high, d) keeps the box (c, r) if slope·c + low ≤ d·r ≤ slope·c + high, where d > 0.
Indices are not wrapped here.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from core.checker.boxes.grid import Array, Grid, ranges
from core.checker.verdict import Rejected
from core.limits import MAX_IMAGE_SPAN

PRECISION = 128  # bits; Arb is rigorous at any precision, and this one is tighter than the prover
_OUTLINE = 2**16  # the widths and heights of the images in hand add up to about this, which bounds the memory


class Enclosure(Protocol):
    grid: Grid
    longest: int  # the most boxes of a run that `cover` takes as one piece
    batch: int  # how many pieces to give it at a time

    def cover(self, i: Array, j: Array, heights: Array) -> tuple[Array, list[Array]]:
        """For F of the boxes from (i, j) up: rectangles, as rows left, right, bottom and top, and bands."""

    def vertex_images(self, i: Array, j: Array) -> Array:
        """For each vertex v, a corner of a box that holds f(v), with every parameter at its lower end."""


class Images(NamedTuple):
    """F(B) for the boxes in `part` of a list, as strips: rows low[k]..high[k] of column[k] for owner[k].

    A box's strips are consecutive, and start at the column `left`. `bottom` is the rectangle's first row.
    """

    part: slice
    left: Array
    bottom: Array
    owner: Array
    column: Array
    low: Array
    high: Array


def images(enclosure: Enclosure, boxes: Array, heights: Array | None = None) -> Iterator[Images]:
    """The images of a batch of boxes, or of the pieces of runs that start at them, a few at a time."""
    grid, heights = enclosure.grid, np.ones_like(boxes) if heights is None else heights
    i, j = grid.indices(boxes)
    rectangle, bands = enclosure.cover(i, j, heights)
    spans = rectangle[1::2] - rectangle[::2] + 1
    for axis, span in enumerate(spans - (heights - 1)):  # of a single box
        limit = min(MAX_IMAGE_SPAN, grid.size - 1) if grid.periodic[axis] else MAX_IMAGE_SPAN
        if span[worst := span.argmax()] > limit:
            fault = "wraps round" if limit < MAX_IMAGE_SPAN else f"spans over {limit} boxes along"
            where = ("first", "second")[axis]
            raise Rejected(
                "enclosure", f"the image of {{box}} {fault} the {where} axis", (i[worst], j[worst])
            )
    cuts = np.flatnonzero(np.diff(np.cumsum(spans.sum(axis=0)) // _OUTLINE)) + 1
    for first, last in pairwise([0, *cuts.tolist(), len(boxes)]):
        left, right, bottom, top = rectangle[:, first:last]
        owner, column = ranges(left, right - left + 1)
        least, most = low, high = bottom[owner], top[owner]
        for band in bands:
            slope, below, above, d = band[:, first:last].take(owner, axis=1)
            rise = slope * column
            low = np.clip(-(-(rise + below) // d), low, most + 1).astype(np.int64, copy=False)
            high = np.clip((rise + above) // d, least - 1, high).astype(np.int64, copy=False)
        yield Images(slice(first, last), left, bottom, owner, column, low, high)
