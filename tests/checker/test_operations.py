"""Every operation's range against mpmath at far higher precision: never too narrow, and hardly too wide."""

import random

import mpmath as mp
import pytest
from flint import ctx

from core.checker.intervals import OPERATIONS, Undefined
from tests.checker.reference import (
    ARITY,
    EXTRA_BITS,
    FUNCTIONS,
    awkward_range,
    is_continuous,
    to_arb,
    to_mp,
    true_range,
)

OVERFLOWING = ("exp", "sinh", "cosh", "rpow")


def enclosure(op, ranges, bits, **exponent):
    with ctx.workprec(bits + EXTRA_BITS):
        args = [tuple(map(to_arb, u)) for u in ranges]
    try:
        with ctx.workprec(bits):
            low, high = OPERATIONS[op](*args, **exponent)
    except Undefined:
        return None
    with ctx.workprec(bits + EXTRA_BITS):
        return to_mp(low.lower()), to_mp(high.upper())


def trials(op, bits, count):
    rng = random.Random(f"{op} {bits}")
    for _ in range(count * (4 if op in ("sin", "cos", "tan", "mod") else 1)):
        ranges = [awkward_range(rng, op, bits) for _ in range(ARITY.get(op, 1))]
        exponent = {"n": rng.choice([-64, -3, -2, -1, 0, 1, 2, 3, 4, 63, 64])} if op == "pow" else {}
        yield ranges, exponent, enclosure(op, ranges, bits, **exponent)


def test_every_operation_has_a_reference():
    assert OPERATIONS.keys() - {"either", "slope_of_abs", "quotient"} == FUNCTIONS.keys()


@pytest.mark.parametrize("op", FUNCTIONS)
def test_a_range_holds_every_value_and_is_refused_at_every_pole_and_jump(op):
    for bits, count in ((64, 60), (128, 120), (1500, 20)):
        defined = 0
        with mp.workprec(bits + EXTRA_BITS):
            for ranges, exponent, found in trials(op, bits, count):
                if found:
                    assert is_continuous(op, *ranges, **exponent), ranges
                    low, high = true_range(op, ranges, **exponent)
                    slack = mp.ldexp(1, 50 - mp.mp.prec)  # for the reference's own rounding
                    assert found[0] <= low + abs(low) * slack and high - abs(high) * slack <= found[1], ranges
                    defined += 1
        assert defined >= count // 20


@pytest.mark.parametrize("op", FUNCTIONS)
def test_a_range_is_tighter_than_floats_could_make_it(op):
    """The ends are floats, like the prover's: what it finds defined is defined, and inside its range."""
    rng = random.Random(op)
    with mp.workprec(128 + EXTRA_BITS):
        for _ in range(100):
            ranges = [awkward_range(rng, op, 53) for _ in range(ARITY.get(op, 1))]
            exponent = {"n": rng.randint(-64, 64)} if op == "pow" else {}
            huge = max(abs(end) for u in ranges for end in u) > (700 if op in OVERFLOWING else 2**60)
            if not huge and is_continuous(op, *ranges, **exponent):
                found, (low, high) = (
                    enclosure(op, ranges, 128, **exponent),
                    true_range(op, ranges, **exponent),
                )
                slack = (abs(low) + abs(high) + (op in ("sin", "cos", "mod"))) * mp.ldexp(1, -60)
                assert found and low - slack <= found[0] and found[1] <= high + slack, ranges
                assert found[0] >= 0 or low <= 0 or op in ("sin", "cos"), ranges  # so sqrt may follow


@pytest.mark.parametrize(
    ("op", "ranges", "expected"),
    [
        ("abs", [(-1, 2)], (0, 2)),
        ("sqrt", [(0, 4)], (0, 2)),
        ("cbrt", [(0, 0)], (0, 0)),
        ("mul", [(0, 1), (0, 3)], (0, 3)),
        ("mul", [(-1, 0), (-3, 0)], (0, 3)),
        ("rpow", [(0, 1), (0.5, 2)], (0, 1)),
        ("cos", [(0, 7)], (-1, 1)),
        ("sin", [(0, 2)], (0, 1)),
        ("acos", [(1, 1)], (0, 0)),
        ("tanh", [(0, 1e90)], (0, 1)),
    ],
)
def test_an_end_that_is_exactly_0_or_1_stays_so(op, ranges, expected):
    assert enclosure(op, ranges, 128) == expected
