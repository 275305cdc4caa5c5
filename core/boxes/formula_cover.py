"""Enclosures for a map given by formulas: the interval extension, cut down by the mean-value form."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arithmetic import interval as iv
from core.arithmetic.exact import Interval
from core.boxes.grid import Grid, Integers
from core.boxes.standard_cover import TOO_WIDE
from core.compiled import inline, kernel
from core.errors import NothingProved
from core.maps.node import Node, number
from core.maps.ranges import enclose_constants, run_rows
from core.maps.tape import Tape, X, Y, assemble, read

UNDEFINED = -2  # in place of a count of columns
MARGIN = 2.0**-20  # of a box, added to every enclosure so that the checker's always lies inside it
_FAR = 2.0**40  # boxes; an image beyond this is refused


class FormulaCover(NamedTuple):
    tape: Tape
    registers: NDArray[np.float64]  # for all parameters
    middle: NDArray[np.float64]  # for one parameter, for the vertices
    origin: tuple[iv.Pair, iv.Pair]
    box: tuple[iv.Pair, iv.Pair]  # the width and height of a box
    per_unit: tuple[iv.Pair, iv.Pair]  # their reciprocals
    span: tuple[int, int]
    tight: bool


def prepare(grid: Grid, tight: bool, span: int) -> FormulaCover:
    tape, registers = assemble(grid.map)
    middle = assemble(grid.map, at_middle=True)[1]
    defined = [run_rows(tape.code, each, 0, tape.values_from) for each in (registers, middle)]
    if not all(defined) and not grid.map.has_jumps:  # a branch that is never taken may be undefined
        raise NothingProved(
            "a constant part of the formulas is undefined or overflows at these parameters; "
            "check each division, log, sqrt and exp"
        )
    (x0, dx, per_x), (y0, dy, per_y) = (_measures(grid, axis) for axis in (0, 1))
    span_x, span_y = (min(span, grid.size - 1) if periodic else span for periodic in grid.map.periodic)
    return FormulaCover(tape, registers, middle, (x0, y0), (dx, dy), (per_x, per_y), (span_x, span_y), tight)


def _measures(grid: Grid, axis: int) -> list[iv.Pair]:
    """Along one axis: the domain's exact low end, the side of a box, and its reciprocal."""
    side, (low, high), size = grid.map.domain[axis], grid.map.ends[axis], number(grid.size)
    if (low, high) == (number(side.low), number(side.high)):
        points = side.low, side.width / grid.size, grid.size / side.width
        return [Interval(point, point).outward() for point in points]
    width = Node("sub", (high, low))
    ranges = enclose_constants([low, Node("div", (width, size)), Node("div", (size, width))])
    if not (np.isfinite(ranges).all() and ranges[1, 0] > 0):
        raise NothingProved(
            "the ends of the domain cannot be computed closely enough; write them more simply"
        )
    return [(float(below), float(above)) for below, above in ranges]


@inline
def _to_grid(f: FormulaCover, registers: NDArray[np.float64], axis: int) -> iv.Pair:
    value = iv.sub(read(registers, f.tape.outputs[axis]), f.origin[axis])
    return iv.mul(value, f.per_unit[axis]) if iv.is_finite(value) else iv.UNDEFINED


@kernel
def _evaluate(
    f: FormulaCover, registers: NDArray[np.float64], i: float, j: float, side: float
) -> tuple[iv.Pair, iv.Pair]:
    """The image of the square of this side at (i, j), in grid units. NaN if it may be undefined or jump."""
    registers[X, 0], registers[X, 1] = iv.add(f.origin[0], iv.mul((i, i + side), f.box[0]))
    registers[Y, 0], registers[Y, 1] = iv.add(f.origin[1], iv.mul((j, j + side), f.box[1]))
    run_rows(f.tape.code, registers, f.tape.values_from, f.tape.derivatives_from)
    return _to_grid(f, registers, 0), _to_grid(f, registers, 1)


@inline
def _middle_and_radius(a: iv.Pair) -> iv.Pair:
    middle = 0.5 * (a[0] + a[1])
    return middle, iv.up(max(a[1] - middle, middle - a[0]))


@inline
def _slope(f: FormulaCover, row: int, column: int) -> iv.Pair:
    """An entry of the Jacobian in grid units, as a middle and a radius."""
    entry = read(f.registers, f.tape.outputs[2 + 2 * row + column])
    return _middle_and_radius(iv.mul(entry, iv.mul(f.box[column], f.per_unit[row])))


@inline
def _clip(rows: Integers, count: int, centre: iv.Pair, edge: iv.Pair, area: float, radius: iv.Pair) -> None:
    """Keep the boxes that meet the strip which has the direction `edge` and just holds the zonotope.

    Coordinates count from the first box, so they are small, and the few roundings here come to less than
    2⁻⁴⁸ of the sum of the terms' sizes. The slack is 2⁻⁴⁰ of that sum.
    """
    if abs(edge[0]) <= 2.0**-14 * abs(edge[1]) or abs(edge[0]) < 2.0**-200:
        return
    slope = edge[1] / edge[0]
    reach = 0.5 * area / abs(edge[0]) + abs(slope) * (radius[0] + 0.5) + (radius[1] + 0.5)
    reach += 2.0**-40 * (reach + abs(centre[1]) + abs(slope) * (count + abs(centre[0])) + 1.0)
    if not reach < _FAR:
        return
    for k in range(count):
        middle = centre[1] + slope * (k + 0.5 - centre[0]) - 0.5
        rows[k, 0] = max(rows[k, 0], math.ceil(middle - reach))
        rows[k, 1] = min(rows[k, 1], math.floor(middle + reach))


@kernel
def _hug(f: FormulaCover, i: int, j: int, left: int, bottom: int, count: int, rows: Integers) -> None:
    """Cut a rectangle's rows, counted from (left, bottom), to the boxes that meet the mean-value zonotope.

    f(B) lies in m + A·[−½, ½]² + [−r, r], where m and A are the middles of f(centre) and of the Jacobian on
    B, and r holds their radii. Two convex polygons meet unless a direction of an edge separates them.
    """
    run_rows(f.tape.code, f.registers, f.tape.derivatives_from, len(f.tape.code))
    for entry in range(2, 6):
        if not iv.is_finite(read(f.registers, f.tape.outputs[entry])):
            return
    (a, ra), (b, rb), (c, rc), (d, rd) = _slope(f, 0, 0), _slope(f, 0, 1), _slope(f, 1, 0), _slope(f, 1, 1)
    x, y = _evaluate(f, f.registers, i + 0.5, j + 0.5, 0.0)
    mx, rx = _middle_and_radius(iv.sub(x, (float(left), float(left))))
    my, ry = _middle_and_radius(iv.sub(y, (float(bottom), float(bottom))))
    rx, ry = rx + 0.5 * (ra + rb) + MARGIN, ry + 0.5 * (rc + rd) + MARGIN
    # Below this size, rounding in the sums here is far less than the margin.
    if not abs(a) + abs(b) + abs(c) + abs(d) + rx + ry + abs(mx) + abs(my) < 2.0**20:
        return
    wide, tall = 0.5 * (abs(a) + abs(b)) + rx, 0.5 * (abs(c) + abs(d)) + ry
    for k in range(count):
        rows[k, 0] = max(rows[k, 0], math.ceil(my - tall) - 1)
        rows[k, 1] = min(rows[k, 1], math.floor(my + tall)) if mx - wide - 1 <= k <= mx + wide else -1
    area = abs(a * d - b * c) + 2.0**-50 * (abs(a * d) + abs(b * c))
    _clip(rows, count, (mx, my), (a, c), area, (rx, ry))
    _clip(rows, count, (mx, my), (b, d), area, (rx, ry))


@inline
def _rectangle(rows: Integers, count: int, height: int) -> None:
    for k in range(count):
        rows[k, 0], rows[k, 1] = 0, height - 1


@inline
def _chain(rows: Integers, count: int) -> tuple[int, int]:
    """The columns that are not empty, if each touches the next: then they are contractible. Else (0, 0)."""
    start, stop = 0, count
    while start < stop and rows[start, 0] > rows[start, 1]:
        start += 1
    while start < stop and rows[stop - 1, 0] > rows[stop - 1, 1]:
        stop -= 1
    for k in range(start + 1, stop):
        if rows[k, 0] > min(rows[k, 1], rows[k - 1, 1] + 1) or rows[k, 1] + 1 < rows[k - 1, 0]:
            return 0, 0
    return start, stop


def cover(f: FormulaCover, i: int, j: int, rows: Integers) -> tuple[int, int]:
    x, y = _evaluate(f, f.registers, float(i), float(j), 1.0)
    if not (iv.is_finite(x) and iv.is_finite(y)):
        return 0, UNDEFINED
    if max(max(-x[0], x[1]), max(-y[0], y[1])) > _FAR:
        return 0, TOO_WIDE
    left, bottom = math.ceil(x[0] - MARGIN) - 1, math.ceil(y[0] - MARGIN) - 1
    count, height = math.floor(x[1] + MARGIN) - left + 1, math.floor(y[1] + MARGIN) - bottom + 1
    if count > f.span[0] or height > f.span[1]:
        return 0, TOO_WIDE
    _rectangle(rows, count, height)
    start, stop = 0, count
    if f.tight:
        _hug(f, i, j, left, bottom, count, rows)
        start, stop = _chain(rows, count)
        if start == stop:
            _rectangle(rows, count, height)
            start, stop = 0, count
    for k in range(start, stop):
        rows[k - start, 0], rows[k - start, 1] = bottom + rows[k, 0], bottom + rows[k, 1]
    return left + start, stop - start


def vertex_image(f: FormulaCover, i: int, j: int) -> tuple[int, int, bool]:
    x, y = _evaluate(f, f.middle, float(i), float(j), 0.0)
    if not (x[1] - x[0] < 0.5 and y[1] - y[0] < 0.5):
        return 0, 0, False
    return math.floor(x[0] + 0.5), math.floor(y[0] + 0.5), True
