"""Each interval operation of the prover holds Arb's value, and little more."""

import math
import operator
import random
from fractions import Fraction

import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

from core.arithmetic import interval as iv
from core.arithmetic import series
from tests.support import PRECISION, ball


@pytest.fixture(autouse=True, scope="module")
def _precise():
    with ctx.workprec(PRECISION):
        yield


def intervals(low=None, high=None):
    ends = st.floats(low, high, allow_nan=False, allow_infinity=False)
    return st.tuples(ends, ends).map(lambda pair: (min(pair), max(pair)))


ANY = intervals() | intervals(-10, 10)


def points(a):
    low, high = map(Fraction, a)
    return [low, high, (2 * low + high) / 3] + [Fraction(0)] * (low < 0 < high)


def holds(result, value):
    """The ball is so narrow that, if it meets the interval, the true value is inside."""
    return not (value < result[0] or value > result[1]) and value.is_finite()


def test_pi_is_enclosed():
    assert iv.PI[0] < arb.pi() < iv.PI[1]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_rounding_steps_past_the_next_float(x):
    assert iv.down(x) <= math.nextafter(x, -math.inf)
    assert iv.up(x) >= math.nextafter(x, math.inf)


@pytest.mark.parametrize("name", ["add", "sub", "mul", "div"])
@given(ANY, ANY)
def test_arithmetic_holds_the_exact_value(name, a, b):
    result = getattr(iv, name)(a, b)
    if name == "div" and b[0] <= 0 <= b[1]:
        assert not iv.is_finite(result)
        return
    operation = getattr(operator, "truediv" if name == "div" else name)
    values = [operation(x, y) for x in points(a) for y in points(b)]
    size = max(map(abs, values))
    if iv.is_finite(result):
        slack = size / 2**50 + Fraction(1, 2**1020)
        assert (
            min(values) - slack <= result[0] <= min(values) <= max(values) <= result[1] <= max(values) + slack
        )
    else:
        assert size > 1e307


@given(intervals(-1000, 1000), st.integers(1, 64))
def test_powers_and_absolute_values(a, n):
    for result, function in ((iv.power(a, n), lambda x: x**n), (iv.absolute(a), abs)):
        assert all(result[0] <= function(x) <= result[1] for x in points(a))
    assert n % 2 or iv.power(a, n)[0] >= 0


@pytest.mark.parametrize(
    ("name", "defined"),
    [("exp", lambda a: a[1] <= 700), ("log", lambda a: a[0] > 0), ("sqrt", lambda a: a[0] >= 0)],
)
@given(ANY | intervals(0, None) | intervals(-800, 800))
def test_increasing_functions_hold_arb_or_are_undefined(name, defined, a):
    result = getattr(iv, name)(a)
    assert iv.is_finite(result) == defined(a)
    if defined(a):
        assert all(holds(result, getattr(arb(x), name)()) for x in a)


@given(ANY | intervals(-1e4, 1e4))
def test_sine_and_cosine_hold_arb(a):
    for name in ("sin", "cos"):
        result = getattr(iv, name)(a)
        assert -1 <= result[0] <= result[1] <= 1
        assert all(holds(result, getattr(ball(x), name)()) for x in points(a))


@pytest.mark.parametrize("turns", [0, 1, -1, 1000, -(2**28), 2**45])
@pytest.mark.parametrize("quarter", range(4))
def test_extrema_on_an_end_or_one_ulp_from_it(turns, quarter):
    name, extreme = ("cos", "sin")[quarter % 2], 1 if quarter < 2 else -1
    exact = arb.pi() * (4 * turns + quarter) / 2
    for function, place in (
        (getattr(iv, name), float(exact)),
        (lambda a: iv.sin_turns(a, 1 - quarter % 2), turns + quarter / 4),
    ):
        below, above = math.nextafter(place, -math.inf), math.nextafter(place, math.inf)
        for a in ((below, above), (below, place + 0.1), (place - 0.1, above)):
            assert extreme in function(a)
    for a in ((place, place), (place, place + 0.1), (place - 0.1, place)):
        assert extreme in function(a)


@given(st.floats(-1e6, 1e6), st.floats(6.3, 1e6))
def test_a_whole_period_gives_the_whole_range(start, length):
    assert iv.sin((start, start + length)) == iv.cos((start, start + length)) == (-1, 1)


def test_the_series_stay_within_their_stated_errors():
    rng, error = random.Random(1), series.SERIES_ERROR
    for _ in range(5000):
        turns = rng.choice([rng.uniform(-2, 2), rng.randrange(2**28) / 2**28, rng.uniform(-1e12, 1e12)])
        quarters = rng.randrange(2)
        assert abs((2 * arb(turns) + quarters / 2).sin_pi() - series.sine(turns, quarters)) < error
        x = rng.uniform(-700, 700) * rng.choice([1, 1e-3])
        assert abs(series.exponential(x) / arb(x).exp() - 1) < (1 + abs(x)) * error
        y = rng.choice([math.exp(x), 5e-324 * rng.randrange(1, 99)])
        assert abs(series.logarithm(y) - arb(y).log()) < (1 + abs(math.log(y))) * error
        u, v = (rng.uniform(-1, 1) * rng.choice([1, 1, 10 ** rng.uniform(-300, 300)]) for _ in range(2))
        assert abs(series.angle(u, v) - arb.atan2(arb(u), arb(v))) < error
