"""The one place where a ball becomes a decision, an integer, a fraction or a float.

A ball stands for an unknown point in it, and may be infinite or NaN. Each answer here holds whichever point
that is. A test says True only if it is certain, so **False proves nothing**: never act on `not less(a, b)` as
if b ≤ a. A conversion names the side on which it errs, and raises Undefined if there is no finite answer.

Other modules of the checker only do arithmetic on balls. A test holds them to that, because Python's own
`<`, `max`, `min`, `bool` and `float` take balls without complaint and give answers that are not bounds.
"""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce

import numpy as np
from flint import arb, ctx, fmpq
from numpy.typing import NDArray

Range = tuple[arb, arb]  # a closed interval, whose ends are exact and finite
ZERO, ONE = arb(0), arb(1)

_MAX_BITS = 1 << 17  # of an integer made from a ball, whose own exponent has no limit
_LOCK = threading.RLock()  # Arb's precision is one setting for all threads
_HANDOVER = 1e-4  # seconds; a lock is not fair, so a thread that waits for it needs time to wake


class _Held(threading.local):
    def __init__(self) -> None:
        self.found: list[int] = []  # the precision before each `precision` that this thread is in


_HELD = _Held()


class Undefined(ArithmeticError):
    """An operation may leave its domain or meet a jump, or its value is too large to use."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with this many bits. Arb is rigorous at any precision, and more bits only make balls smaller."""
    with _LOCK:
        _HELD.found.append(ctx.prec)
        try:
            with ctx.workprec(bits):
                yield
        finally:
            _HELD.found.pop()


@contextmanager
def pause() -> Iterator[None]:
    """Let other threads use Arb for a moment, so that a long check holds up nobody."""
    found, bits = _HELD.found, ctx.prec
    if not found:
        yield
        return
    _HELD.found, ctx.prec = [], found[0]
    for _ in found:
        _LOCK.release()
    try:
        time.sleep(_HANDOVER)
        yield
    finally:
        for _ in found:
            _LOCK.acquire()
        _HELD.found, ctx.prec = found, bits


def present_precision() -> int:
    return int(ctx.prec)


def ball(number: Fraction | int) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def between(low: Fraction, high: Fraction) -> Range:
    """The narrowest range at this precision, so it lies inside any range of floats that holds the two."""
    return _rounded_down(low), -_rounded_down(-high)


def exactly(low: float, high: float) -> Range:
    """The range between two finite floats."""
    return arb(low), arb(high)


def _rounded_down(number: Fraction) -> arb:
    top, bottom = number.numerator, number.denominator
    shift = int(ctx.prec) - 1 - top.bit_length() + bottom.bit_length()
    mantissa = (top << shift) // bottom if shift >= 0 else top // (bottom << -shift)
    return (arb(mantissa) * arb(2) ** -shift).lower()


def finite(x: arb) -> bool:
    return x.is_finite()


def less(x: arb | float, y: arb | float) -> bool:
    """Every point of x is below every point of y."""
    return x < y


def at_most(x: arb | float, y: arb | float) -> bool:
    return x <= y


def positive(x: arb) -> bool:
    return x > ZERO


def negative(x: arb) -> bool:
    return x < ZERO


def inside(x: arb, y: arb) -> bool:
    """x lies in the interior of y, which is finite."""
    return x.is_finite() and y.is_finite() and y.contains_interior(x)


def outward(low: arb, high: arb) -> Range:
    """The range from the least point of one ball to the greatest point of another."""
    if not (low.is_finite() and high.is_finite()):
        raise Undefined("a value is too large")
    return low.lower(), high.upper()


def hull(*points: arb) -> Range:
    """The range of all the points of these balls. Once the ends are exact, min and max are right."""
    if not all(map(arb.is_finite, points)):
        raise Undefined("a value is too large")
    return min(map(arb.lower, points)), max(map(arb.upper, points))


def enclosing(ends: Range) -> arb:
    """One ball that holds a range."""
    return ends[0].union(ends[1])


def least(*points: arb) -> arb:
    """A ball that holds the minimum. It is NaN if any of them is not finite."""
    return reduce(arb.min, points) if all(map(arb.is_finite, points)) else arb.nan()


def greatest(*points: arb) -> arb:
    return reduce(arb.max, points) if all(map(arb.is_finite, points)) else arb.nan()


def lower(x: arb) -> arb:
    """An exact number at or below every point of the ball."""
    return outward(x, x)[0]


def upper(x: arb) -> arb:
    return outward(x, x)[1]


def magnitude(x: arb) -> arb:
    """An exact number at or above the absolute value of every point."""
    return _checked(x).abs_upper()


def middle(x: arb) -> arb:
    """An exact number, which is within `radius(x)` of every point."""
    return _checked(x).mid()


def radius(x: arb) -> arb:
    return _checked(x).rad()


def floor(x: arb) -> int:
    """An integer at or below every point of the ball."""
    mantissa, exponent = _binary_below(x)
    return mantissa << exponent if exponent >= 0 else mantissa >> -exponent


def ceil(x: arb) -> int:
    """An integer at or above every point of the ball."""
    return -floor(-x)


def integers(low: arb, high: arb) -> range:
    """Every integer that may lie between a point of `low` and a point of `high`, ends included."""
    return range(ceil(lower(low)), floor(upper(high)) + 1)


def fraction_below(x: arb) -> Fraction:
    mantissa, exponent = _binary_below(x)
    lost = max(0, -exponent - _MAX_BITS)
    return (mantissa >> lost) * Fraction(2) ** (exponent + lost)


def fraction_above(x: arb) -> Fraction:
    return -fraction_below(-x)


def float_below(x: arb) -> float:
    end = _checked(x).lower()
    near = min(float(end), sys.float_info.max)
    while not arb(near) <= end:
        near = math.nextafter(near, -math.inf)
    if math.isinf(near):
        raise Undefined("a value is too large")
    return near


def float_above(x: arb) -> float:
    return -float_below(-x)


def floats_around(points: Sequence[arb]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Floats below and above each of many balls, a little wider than need be. They may not be finite."""
    middles = np.array([float(x) if x.is_finite() else math.nan for x in points])  # within one float
    radii = np.nextafter(np.array([float(x.rad()) for x in points]), np.inf)
    with np.errstate(all="ignore"):
        low = np.nextafter(np.nextafter(middles, -np.inf) - radii, -np.inf)
        return low, np.nextafter(np.nextafter(middles, np.inf) + radii, np.inf)


def guess(x: arb) -> float:
    """A float near the middle, or NaN. It bounds nothing: use it only where any value would be sound."""
    return float(x) if x.is_finite() else math.nan


def _checked(x: arb) -> arb:
    if not x.is_finite():
        raise Undefined("a value is too large")
    return x


def _binary_below(x: arb) -> tuple[int, int]:
    """m and e such that m·2^e is at or below every point."""
    mantissa, exponent = _checked(x).lower().man_exp()
    if exponent > _MAX_BITS:
        raise Undefined("a value is too large")
    return int(mantissa), int(exponent)
