"""Outward-rounded interval arithmetic for kernels. An interval is a pair of floats (low, high).

Arguments must be finite. A result that is undefined, or that overflows, fails `is_finite`.
"""

import math

import numpy as np

from core.arithmetic.series import SERIES_ERROR, angle, exponential, logarithm, sine
from core.compiled import inline

Pair = tuple[float, float]

PI = (math.pi, math.nextafter(math.pi, 4.0))
TWO_PI = (2 * PI[0], 2 * PI[1])
UNDEFINED = (math.nan, math.nan)
_ULP = 2.0**-52
_TINY = 2.0**-1022


@inline
def up(x: float) -> float:
    """At least the next float above x: the step is one ulp or more, and rounding is monotone."""
    return x + (abs(x) * _ULP + _TINY)


@inline
def down(x: float) -> float:
    return x - (abs(x) * _ULP + _TINY)


@inline
def is_finite(a: Pair) -> bool:
    return a[1] - a[0] < math.inf


@inline
def add(a: Pair, b: Pair) -> Pair:
    """A sum of floats that rounds to zero is exact. Keeping it lets sqrt(x² + y²) be defined at 0."""
    low, high = a[0] + b[0], a[1] + b[1]
    return (down(low) if low != 0.0 else 0.0), (up(high) if high != 0.0 else 0.0)


@inline
def neg(a: Pair) -> Pair:
    return -a[1], -a[0]


@inline
def sub(a: Pair, b: Pair) -> Pair:
    return add(a, neg(b))


@inline
def _hull(a: Pair, b: Pair, p: float, q: float, r: float, s: float) -> Pair:
    """Round outward the hull of four products or quotients of a and b, keeping a known sign."""
    low = down(min(min(p, q), min(r, s)))
    return (max(low, 0.0) if a[0] >= 0.0 and b[0] >= 0.0 else low), up(max(max(p, q), max(r, s)))


@inline
def mul(a: Pair, b: Pair) -> Pair:
    return _hull(a, b, a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1])


@inline
def div(a: Pair, b: Pair) -> Pair:
    if b[0] <= 0.0 <= b[1]:
        return UNDEFINED
    return _hull(a, b, a[0] / b[0], a[0] / b[1], a[1] / b[0], a[1] / b[1])


@inline
def absolute(a: Pair) -> Pair:
    return max(max(a[0], -a[1]), 0.0), max(-a[0], a[1])


@inline
def sign(a: Pair) -> Pair:
    """The slopes of abs on the interval."""
    return (1.0 if a[0] > 0.0 else -1.0), (-1.0 if a[1] < 0.0 else 1.0)


@inline
def _point_power(x: float, n: int) -> Pair:
    low = high = abs(x)
    for _ in range(n - 1):
        low, high = max(down(low * abs(x)), 0.0), up(high * abs(x))
    return (low, high) if x >= 0.0 else (-high, -low)


@inline
def power(a: Pair, n: int) -> Pair:
    """aⁿ for n ≥ 1. An odd power is increasing, and an even one is increasing in |a|."""
    if n % 2 == 0:
        a = absolute(a)
    low, high = _point_power(a[0], n)[0], _point_power(a[1], n)[1]
    return low, high


@inline
def sqrt(a: Pair) -> Pair:
    """IEEE 754 rounds the square root correctly, as it does + − × ÷."""
    if a[0] < 0.0:
        return UNDEFINED
    return max(down(np.sqrt(a[0])), 0.0), up(np.sqrt(a[1]))


@inline
def exp(a: Pair) -> Pair:
    if a[1] > 700.0:
        return UNDEFINED
    x, y = a[0], max(a[1], -700.0)
    low = down(exponential(x) * (1.0 - (1.0 + abs(x)) * SERIES_ERROR)) if x >= -700.0 else 0.0
    return low, up(exponential(y) * (1.0 + (1.0 + abs(y)) * SERIES_ERROR))


@inline
def log(a: Pair) -> Pair:
    if a[0] <= 0.0:
        return UNDEFINED
    low, high = logarithm(a[0]), logarithm(a[1])
    return down(low - (1.0 + abs(low)) * SERIES_ERROR), up(high + (1.0 + abs(high)) * SERIES_ERROR)


@inline
def sin_turns(a: Pair, quarters: int) -> Pair:
    """sin 2π(a + quarters/4). Extrema lie at whole quarter turns, and 4a is exact, so none is missed."""
    if not max(-a[0], a[1]) < 2.0**50:
        return -1.0, 1.0
    first, last = math.ceil(4.0 * a[0]) + quarters, math.floor(4.0 * a[1]) + quarters
    p, q = sine(a[0], quarters), sine(a[1], quarters)
    low = -1.0 if first + ((3 - first) & 3) <= last else max(down(min(p, q) - SERIES_ERROR), -1.0)
    high = 1.0 if first + ((1 - first) & 3) <= last else min(up(max(p, q) + SERIES_ERROR), 1.0)
    return low, high


@inline
def sin(a: Pair) -> Pair:
    return sin_turns(div(a, TWO_PI), 0)


@inline
def cos(a: Pair) -> Pair:
    return sin_turns(div(a, TWO_PI), 1)


@inline
def real_power(a: Pair, b: Pair) -> Pair:
    """aᵇ for a > 0, or for a ≥ 0 and b > 0, when it rises from 0 to its values at the upper end of a."""
    if a[0] < 0.0 or (a[0] == 0.0 and b[0] <= 0.0):
        return UNDEFINED
    if a[1] == 0.0:
        return 0.0, 0.0
    exponent = mul(b, log((a[0] if a[0] > 0.0 else a[1], a[1])))
    if not is_finite(exponent):
        return UNDEFINED
    low, high = exp(exponent)
    return (low if a[0] > 0.0 else 0.0), high


@inline
def atan2(y: Pair, x: Pair) -> Pair:
    """Undefined if the rectangle meets the cut y = 0, x ≤ 0. Otherwise the extreme angles are at corners."""
    if y[0] <= 0.0 <= y[1] and x[0] <= 0.0:
        return UNDEFINED
    low, high = math.inf, -math.inf
    for corner in range(4):
        value = angle(y[corner & 1], x[corner >> 1])
        low, high = min(low, value), max(high, value)
    return down(low - SERIES_ERROR), up(high + SERIES_ERROR)


@inline
def floor(a: Pair) -> Pair:
    """Undefined if the closed interval holds a whole number, where floor jumps."""
    whole = np.floor(a[1])
    return (whole, whole) if whole < a[0] else UNDEFINED
