"""F(B): the boxes that the image of the box B may meet or touch, for any of the parameters.

F(B) is the boxes of a rectangle that meet a convex set, so it is contractible. The convex set is given by
bands: (slope, low, high, d) keeps the box (c, r) if slope·c + low ≤ d·r ≤ slope·c + high, where d > 0.
Indices are not wrapped here.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from core.arithmetic.exact import Interval
from core.checker.balls import Undefined, ball, ceil, floor
from core.checker.boxes.grid import Array, Grid, ranges
from core.checker.formulas import UNIT, AtIndices, Evaluator, derivative
from core.checker.verdict import Progress, Rejected
from core.limits import MAX_IMAGE_SPAN
from core.maps.definition import Map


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


def images(enclosure: Enclosure, boxes: Array) -> Iterator[Images]:
    """The images of all the boxes, a few at a time."""
    grid = enclosure.grid
    for start in range(0, len(boxes), enclosure.batch):
        i, j = grid.indices(boxes[start : start + enclosure.batch])
        rectangle, bands = enclosure.cover(i, j)
        spans = rectangle[1::2] - rectangle[::2] + 1
        for axis, span in enumerate(spans):
            limit = min(MAX_IMAGE_SPAN, grid.size - 1) if grid.periodic[axis] else MAX_IMAGE_SPAN
            if span[worst := span.argmax()] > limit:
                fault = "wraps round" if limit < MAX_IMAGE_SPAN else f"spans over {limit} boxes along"
                raise Rejected(
                    "enclosure", f"the image of {{box}} {fault} the {'xy'[axis]} axis", (i[worst], j[worst])
                )
        count = 2**21 // int(spans.max())
        for first in range(0, len(i), count):
            left, right, bottom, top = rectangle[:, first : first + count]
            owner, column = ranges(left, right - left + 1)
            low, high = bottom[owner], top[owner]
            for band in bands:
                slope, below, above, d = band[:, first + owner]
                rise = slope * column
                low = np.clip(-(-(rise + below) // d), low, top[owner] + 1).astype(np.int64)
                high = np.clip((rise + above) // d, bottom[owner] - 1, high).astype(np.int64)
            yield Images(
                slice(start + first, start + first + len(left)), left, bottom, owner, column, low, high
            )


class StandardEnclosure:
    """In grid units y' = y + K(x) and x' = x + y', where K(x) = Nε/2π · sin(2πx/N)."""

    batch = 2**16

    def __init__(self, epsilon: Interval, grid: Grid, tight: bool, lines: Array, progress: Progress) -> None:
        """Tabulate K on the vertical grid lines x = `lines`, which must hold both sides of every box used."""
        self.grid, self.tight, self.lines = grid, tight, lines
        weakest, strongest = (ball(end * grid.size / 2) / arb.pi() for end in (epsilon.low, epsilon.high))
        if not abs(weakest) + abs(strongest) < 2**59:
            raise Rejected("enclosure", "epsilon is so large that images wrap round the torus")
        self.kicks = np.empty((3, len(lines)), np.int64)
        for k, x in enumerate(lines.tolist()):
            if k % 2**14 == 0:
                progress("enclosure", k / len(lines))
            sine = (arb(2 * x) / grid.size).sin_pi()
            weak, strong = weakest * sine, strongest * sine
            assert weak.rad() < 0.25  # or the vertex chosen below might not be next to the image
            # The least integer that may be ≥ K, the greatest that may be ≤ K, and one near K at the least ε.
            above, below = ceil(weak.min(strong).lower()), floor(weak.max(strong).upper())
            self.kicks[:, k] = above, below, floor(weak + 0.5)

    def _kicks(self, i: Array) -> Array:
        return self.kicks[:, np.searchsorted(self.lines, i % self.grid.size)]

    def cover(self, i: Array, j: Array) -> tuple[Array, list[Array]]:
        """The rectangles, as rows left, right, bottom and top, and the bands."""
        here, there = self._kicks(i), self._kicks(i + 1)  # 4 divides N, so K is monotone in between
        bottom, top = j + np.minimum(here[0], there[0]) - 1, j + np.maximum(here[1], there[1]) + 1
        bands = [np.array([np.ones_like(i), -i - 2, -i + 1, np.ones_like(i)])] if self.tight else []
        return np.array([i + bottom, i + top + 1, bottom, top]), bands

    def vertex_images(self, i: Array, j: Array) -> Array:
        """For each vertex v, a corner of a box that holds f(v), with every parameter at its lower end."""
        y = j + self._kicks(i)[2]
        return np.array([i + y, y])


class FormulaEnclosure:
    """The natural interval extension, cut down for `tight` by the mean value theorem."""

    batch = 2**11

    def __init__(self, f: Map, grid: Grid, tight: bool) -> None:
        self.grid, self.tight = grid, tight
        zero, half, one = Fraction(0), Fraction(1, 2), Fraction(1)
        lowest = {name: Interval(value.low, value.low) for name, value in f.parameters.items()}
        box = Evaluator(f.domain, grid.size, f.parameters, Interval(zero, one))
        centre = Evaluator(f.domain, grid.size, f.parameters, Interval(half, half))
        vertex = Evaluator(f.domain, grid.size, lowest, Interval(zero, zero))
        self.on_box, self.at_centre, self.at_vertex = (
            [where.scaled(f.trees[axis], f.domain[axis].low, 1 / box.steps[axis]) for axis in (0, 1)]
            for where in (box, centre, vertex)
        )
        self.half_jacobian = [  # row by row, in grid units
            box.scaled(
                derivative(f.trees[row], "xy"[column]), zero, half * box.steps[column] / box.steps[row]
            )
            for row, column in np.ndindex(2, 2)
        ]

    def cover(self, i: Array, j: Array) -> tuple[Array, list[Array]]:
        """The rectangles, as rows left, right, bottom and top, and the bands."""
        bounds, linear = [], []
        for box in zip(i.tolist(), j.tolist(), strict=True):
            bounds.append(x_and_y := _evaluate(self.on_box, box))
            if self.tight:
                try:
                    linear.append([end for f in self.at_centre + self.half_jacobian for end in f(*box)])
                except Undefined:  # without a derivative, the zonotope is the rectangle itself
                    linear.append(x_and_y + [0] * 8)
        ends, bands = np.array(bounds, dtype=object).T, []
        if self.tight:
            bands = _zonotope(np.array(linear, dtype=object).T, ends)
        ends[::2] -= 1  # a box that is only touched from above or from the right counts too
        return (ends // UNIT).astype(np.int64), bands

    def vertex_images(self, i: Array, j: Array) -> Array:
        """For each vertex v, a corner of a box that holds f(v), with every parameter at its lower end."""
        nearest = []
        for vertex in zip(i.tolist(), j.tolist(), strict=True):
            left, right, bottom, top = _evaluate(self.at_vertex, vertex)
            if max(right - left, top - bottom) >= UNIT // 2:
                raise Rejected(
                    "index map", "the image of a corner of {box} is not known to half a box", vertex
                )
            nearest.append([(left + UNIT // 2) // UNIT, (bottom + UNIT // 2) // UNIT])
        return np.array(nearest, dtype=np.int64).T


Enclosure = StandardEnclosure | FormulaEnclosure


def _evaluate(coordinates: list[AtIndices], box: tuple[int, int]) -> list[int]:
    try:
        ends = [*coordinates[0](*box), *coordinates[1](*box)]
        if max(map(abs, ends)) > UNIT << 61:
            raise Undefined("a value is too large")
    except Undefined as fault:
        raise Rejected("enclosure", f"the map is not proved to be defined on {{box}}: {fault}", box) from None
    return ends


def _zonotope(linear: Array, ends: Array) -> list[Array]:
    """Clip the rectangles `ends` to m + G·[−1, 1]² + [−rx, rx] × [−ry, ry], and give its slanted sides.

    A box meets the zonotope if its centre is in the zonotope widened by half a box. That has one pair of
    sides along each axis and one along each column of G. The entries are Python integers, so this is exact.
    """
    middle = (linear[::2] + linear[1::2]) // 2
    radius = linear[1::2] - middle
    mx, my, gxx, gxy, gyx, gyy = middle
    rx, ry = radius[0] + radius[2] + radius[3], radius[1] + radius[4] + radius[5]
    for axis, (m, reach) in enumerate([(mx, rx + abs(gxx) + abs(gxy)), (my, ry + abs(gyx) + abs(gyy))]):
        ends[2 * axis] = np.maximum(ends[2 * axis], m - reach)
        ends[2 * axis + 1] = np.minimum(ends[2 * axis + 1], m + reach)
    half, bands = UNIT // 2, []
    for gx, gy in ((gxx, gyx), (gxy, gyy)):
        gx, gy = abs(gx), np.where(gx < 0, -gy, gy)
        width = abs(gxx * gyy - gxy * gyx) + abs(gy) * (rx + half) + gx * (ry + half)
        offset = gy * (half - mx) - gx * (half - my)
        band = np.array([gy * UNIT, offset - width, offset + width, gx * UNIT])
        band[:, gx == 0] = [[0], [-(2**62)], [2**62], [1]]  # upright sides are the rectangle's
        bands.append(band)
    return bands
