"""Enclosures for the standard map, in grid units: y' = y + K(x) and x' = x + y'."""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arithmetic import interval as iv
from core.arithmetic.exact import Interval
from core.boxes import bits
from core.boxes.bits import Masks, Pieces
from core.boxes.grid import Grid, Integers
from core.compiled import inline, wide

TOO_WIDE = -1  # in place of a count of columns
_REMEMBERED = 1 << 18  # columns whose kicks are kept, in 3 MB
# Box (i, j) of the column `after` − 1 goes to the rows from j + lowest to j + lowest + rise.
_KICK = np.dtype([("after", np.int32), ("lowest", np.int32), ("rise", np.int32)], align=True)


class StandardCover(NamedTuple):
    size: int
    span: int  # the most boxes that an image may have along an axis
    tight: bool
    epsilon: iv.Pair
    middle: iv.Pair  # one value of ε, for the vertices
    kicks: NDArray[Any]  # of _KICK, by column modulo their number: the kick depends on x alone
    stamps: Masks  # for each rise, the image as a mask with its first box at (0, 0), or 0 if it is too large


def prepare(grid: Grid, tight: bool, span: int) -> StandardCover:
    epsilon = grid.map.parameters["epsilon"]
    middle = Interval(epsilon.middle, epsilon.middle).outward()
    kicks, span = np.zeros(min(grid.size, _REMEMBERED), _KICK), min(span, grid.size - 1)
    return StandardCover(grid.size, span, tight, epsilon.outward(), middle, kicks, _stamps(tight))


@functools.cache
def _stamps(tight: bool) -> Masks:
    rows_of = _rows_of.py_func  # type: ignore[attr-defined]
    shapes = ([rows_of(tight, rise, k) for k in range(rise + 2)] for rise in range(bits.SIDE))
    return np.array([bits.stamp_of(shape) for shape in shapes])


@inline
def _kick(epsilon: iv.Pair, size: int, left: int, right: int) -> iv.Pair:
    """K on [left, right]. The size is a power of two, so scaling by it is exact."""
    gain = iv.div((epsilon[0] * size, epsilon[1] * size), iv.TWO_PI)
    return iv.mul(gain, iv.sin_turns((left / size, right / size), 0))


@inline
def _rows_kicked(f: StandardCover, i: int) -> tuple[int, int]:
    """The `lowest` and the `rise` of column i. A rise of TOO_WIDE is a fault."""
    known = f.kicks[i & (len(f.kicks) - 1)]
    if known.after != i + 1:
        low, high = _kick(f.epsilon, f.size, i, i + 1)
        if not max(-low, high) < 2.0**62:
            return 0, TOO_WIDE
        lowest, highest = math.ceil(low) - 1, math.floor(high) + 1
        if highest - lowest + 2 > f.span:
            return 0, TOO_WIDE
        # Whole turns of the torus are dropped, so that the rest fits 32 bits.
        known.after, known.lowest, known.rise = i + 1, lowest & (f.size - 1), highest - lowest
    return wide(known.lowest), wide(known.rise)


@inline
def _rows_of(tight: bool, rise: int, k: int) -> tuple[int, int]:
    """The ends of an image's column k, from its bottom. As x' − y' = x, a tight one has only four rows."""
    return (max(0, k - 2), min(rise, k + 1)) if tight else (0, rise)


@inline
def _write_rows(tight: bool, bottom: int, rise: int, rows: Integers) -> None:
    for k in range(rise + 2):
        low, high = _rows_of(tight, rise, k)
        rows[k, 0], rows[k, 1] = bottom + low, bottom + high


def cover(f: StandardCover, i: int, j: int, rows: Integers) -> tuple[int, int]:
    lowest, rise = _rows_kicked(f, i)
    if rise == TOO_WIDE:
        return 0, TOO_WIDE
    _write_rows(f.tight, j + lowest, rise, rows)
    return i + j + lowest, rise + 2


def image_pieces(f: StandardCover, i: int, j: int, rows: Integers, pieces: Pieces) -> int:
    """The same boxes as `cover`. Most images are one of a few small shapes, which need only be moved."""
    lowest, rise = _rows_kicked(f, i)
    if rise == TOO_WIDE:
        return TOO_WIDE
    if rise < bits.SIDE and f.stamps[rise]:
        return bits.place_stamp(f.stamps[rise], i + j + lowest, j + lowest, pieces)
    _write_rows(f.tight, j + lowest, rise, rows)
    return bits.split(i + j + lowest, rise + 2, rows, pieces)


def vertex_image(f: StandardCover, i: int, j: int) -> tuple[int, int, bool]:
    low, high = _kick(f.middle, f.size, i, i)
    if not high - low < 0.5:
        return 0, 0, False
    kick = math.floor(low + 0.5)
    return i + j + kick, j + kick, True
