"""Interval arithmetic in Arb: the range of each operation of a formula, rounded outward.

A range is a pair of exact numbers. One ball for the whole interval would be simpler, but its products are
wider than the prover's, and it cannot end exactly at 0 as the argument of a square root may.
An operation raises Undefined unless it is proved to be defined and continuous on the whole closed range.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise

from flint import arb

from core.checker.balls import (
    ONE,
    ZERO,
    Range,
    Undefined,
    at_most,
    hull,
    integers,
    less,
    negative,
    outward,
    positive,
)

__all__ = ["OPERATIONS", "SELECTIONS", "Range", "Undefined"]

_MINUS_ONE = -ONE
_MAX_EXPONENT = arb(2**20)  # of e; far past what floats hold, and it keeps towers of exponentials quick


def _smaller(a: arb, b: arb) -> arb:
    """Of two exact numbers, for which a comparison is never in doubt."""
    return a if less(a, b) else b


def _larger(a: arb, b: arb) -> arb:
    return b if less(a, b) else a


def _within(u: Range, low: arb, high: arb) -> Range:
    """Take back what rounding added beyond exact limits that the true values are known to keep."""
    return _larger(u[0], low), _smaller(u[1], high)


def _add(u: Range, v: Range) -> Range:
    return outward(u[0] + v[0], u[1] + v[1])


def _subtract(u: Range, v: Range) -> Range:
    return outward(u[0] - v[1], u[1] - v[0])


def _multiply(u: Range, v: Range) -> Range:
    (a, b), (c, d) = u, v
    if at_most(ZERO, a):
        return outward((b if negative(c) else a) * c, (a if negative(d) else b) * d)
    if at_most(b, ZERO):
        return outward((b if negative(d) else a) * d, (a if negative(c) else b) * c)
    return hull(a * c, a * d, b * c, b * d)


def _divide(u: Range, v: Range) -> Range:
    (a, b), (c, d) = u, v
    if positive(c):
        return outward(a / (c if negative(a) else d), b / (d if negative(b) else c))
    if negative(d):
        return outward(b / (c if negative(b) else d), a / (d if negative(a) else c))
    raise Undefined("a divisor may be zero")


def _abs(u: Range) -> Range:
    if at_most(ZERO, u[0]):
        return u
    return outward(_larger(ZERO, -u[1]), _larger(-u[0], u[1]))


def _power(u: Range, n: int) -> Range:
    if n <= 0:
        return _divide((ONE, ONE), _power(u, -n)) if n else (ONE, ONE)
    low, high = u if n % 2 else _abs(u)
    return outward(low * low, high * high) if n == 2 else outward(low**n, high**n)


def _real_power(u: Range, v: Range) -> Range:
    """u^v is monotone in each of u and v, so its extremes are at corners."""
    if not (positive(u[0]) or (at_most(ZERO, u[0]) and positive(v[0]))):
        raise Undefined("the base of a power that is not whole may not be positive")
    if not all(less(a.log() * b, _MAX_EXPONENT) for a in u if positive(a) for b in v):
        raise Undefined("a power is too large")
    low, high = hull(*(a**b if positive(a) else ZERO for a in u for b in v))
    return _larger(low, ZERO), high


def _wave(u: Range, value_and_slope: Callable[[arb], tuple[arb, arb]]) -> Range:
    """The range of sin or cos, with no division by π, which would lose the phase of a huge argument.

    Cut the range into pieces shorter than π/2. If there is a maximum inside one, the function is positive
    and rising at its left end, and falling at its right end. Allow for one unless that is disproved.
    """
    width = u[1] - u[0]
    if not less(width, 7):
        return _MINUS_ONE, ONE
    cuts = u if less(width, 1.5) else [u[0], *(u[0] + width * k / 5 for k in range(1, 5)), u[1]]
    points = [value_and_slope(cut) for cut in cuts]
    low, high = hull(points[0][0], points[-1][0])
    for (value, left), (later, right) in pairwise(points):
        if not (at_most(left, ZERO) or at_most(ZERO, right) or at_most(value, ZERO)):
            high = ONE
        if not (at_most(ZERO, left) or at_most(right, ZERO) or at_most(ZERO, value)):
            low = _MINUS_ONE
        if len(points) > 2:  # an extremum may be exactly at a cut
            low, high = hull(low, high, later)
    return _within((low, high), _MINUS_ONE, ONE)


def _cos_and_slope(x: arb) -> tuple[arb, arb]:
    sine, cosine = x.sin_cos()
    return cosine, -sine


def _tan(u: Range) -> Range:
    low, high = _wave(u, _cos_and_slope)
    if not (positive(low) or negative(high)):
        raise Undefined("the argument of tan may meet a pole")
    return outward(u[0].tan(), u[1].tan())


def _inverse_sine(u: Range) -> Range:
    return outward(*(end.asin() for end in _in_unit_range(u, "asin")))


def _inverse_cosine(u: Range) -> Range:
    high, low = (end.acos() for end in _in_unit_range(u, "acos"))
    low, high = outward(low, high)
    return _larger(low, ZERO), high


def _in_unit_range(u: Range, name: str) -> Range:
    if not (at_most(_MINUS_ONE, u[0]) and at_most(u[1], ONE)):
        raise Undefined(f"the argument of {name} may lie outside [-1, 1]")
    return u


def _angle(y: Range, x: Range) -> Range:
    """Seen from the origin, a rectangle that misses the cut has its extreme angles at corners."""
    if not (positive(x[0]) or positive(y[0]) or negative(y[1])):
        raise Undefined("atan2 may meet its jump, where y = 0 and x ≤ 0")
    return hull(*(arb.atan2(b, a) for b in y for a in x))


def _exp(u: Range) -> Range:
    low, high = outward(u[0].exp(), _moderate(u[1]).exp())
    return _larger(low, ZERO), high


def _sinh(u: Range) -> Range:
    _moderate(_abs(u)[1])
    return outward(u[0].sinh(), u[1].sinh())


def _cosh(u: Range) -> Range:
    near, far = _abs(u)
    high, low = _moderate(far).cosh(), near.cosh()
    low, high = outward(low, high)
    return _larger(low, ONE), high


def _tanh(u: Range) -> Range:
    return _within(outward(u[0].tanh(), u[1].tanh()), _MINUS_ONE, ONE)


def _moderate(exponent: arb) -> arb:
    if not less(exponent, _MAX_EXPONENT):
        raise Undefined("an exponential is too large")
    return exponent


def _log(u: Range) -> Range:
    if not positive(u[0]):
        raise Undefined("the argument of log may not be positive")
    return outward(u[0].log(), u[1].log())


def _sqrt(u: Range) -> Range:
    if not at_most(ZERO, u[0]):
        raise Undefined("the argument of sqrt may be negative")
    return outward(u[0].sqrt(), u[1].sqrt())


def _cube_root(x: arb) -> arb:
    """Of an exact number. Arb's own is NaN at 0 and below."""
    return x.root(3) if positive(x) else -(-x).root(3) if negative(x) else ZERO


def _sign(u: Range) -> Range:
    if not (positive(u[0]) or negative(u[1])):
        raise Undefined("the argument of sign may be 0, where it jumps")
    return _slope_of_abs(u)


def _slope_of_abs(u: Range) -> Range:
    return ONE if positive(u[0]) else _MINUS_ONE, _MINUS_ONE if negative(u[1]) else ONE


def _floor(u: Range, fault: str = "the argument of floor may be a whole number, where it jumps") -> Range:
    if met := integers(*u):
        raise Undefined(fault)
    return outward(arb(met.start - 1), arb(met.start - 1))


def _quotient(u: Range, v: Range) -> Range:
    return _floor(_divide(u, v), "mod may meet a multiple of its divisor, where it jumps")


def _mod(u: Range, v: Range) -> Range:
    return _within(_subtract(u, _multiply(_quotient(u, v), v)), _smaller(v[0], ZERO), _larger(v[1], ZERO))


def _branch(condition: Range) -> tuple[int, ...]:
    if not (positive(condition[0]) or negative(condition[1])):
        raise Undefined("a condition may change, so the map may jump")
    return _sides(condition)


def _sides(condition: Range) -> tuple[int, ...]:
    return (0,) if positive(condition[0]) else (1,) if negative(condition[1]) else (0, 1)


# The result of a selection (g, a, b) is the hull of those of a and b that its function of g names.
# The other may be undefined. "either" is the derivative at a kink.
SELECTIONS: dict[str, Callable[[Range], tuple[int, ...]]] = {"if": _branch, "either": _sides}


def _selection(name: str) -> Callable[..., Range]:
    return lambda g, *branches: hull(*(end for k in SELECTIONS[name](g) for end in branches[k]))


OPERATIONS: dict[str, Callable[..., Range]] = {
    "add": _add,
    "sub": _subtract,
    "neg": lambda u: outward(-u[1], -u[0]),
    "mul": _multiply,
    "div": _divide,
    "pow": _power,
    "rpow": _real_power,
    "sin": lambda u: _wave(u, arb.sin_cos),
    "cos": lambda u: _wave(u, _cos_and_slope),
    "tan": _tan,
    "asin": _inverse_sine,
    "acos": _inverse_cosine,
    "atan": lambda u: outward(u[0].atan(), u[1].atan()),
    "atan2": _angle,
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": _tanh,
    "exp": _exp,
    "log": _log,
    "sqrt": _sqrt,
    "cbrt": lambda u: outward(_cube_root(u[0]), _cube_root(u[1])),
    "abs": _abs,
    "min": lambda u, v: (_smaller(u[0], v[0]), _smaller(u[1], v[1])),
    "max": lambda u, v: (_larger(u[0], v[0]), _larger(u[1], v[1])),
    "sign": _sign,
    "floor": _floor,
    "mod": _mod,
    "if": _selection("if"),
    # Only derivatives use these three.
    "either": _selection("either"),
    "slope_of_abs": _slope_of_abs,
    "quotient": _quotient,
}
