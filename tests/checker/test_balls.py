"""Each answer about a ball holds for all of its points, and a ball that says nothing proves nothing."""

import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from flint import arb

from core.checker import balls

USELESS = [arb("nan"), arb(0, "inf"), arb("inf"), arb("-inf")]
CONVERSIONS = "lower upper magnitude middle radius floor ceil fraction_below fraction_above float_below hull"


def fraction(exact):
    mantissa, exponent = exact.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def random_balls(seed):
    """Each ball with its exact ends. Many are within a hair of a whole number, or beyond floats."""
    rng = random.Random(seed)
    for _ in range(400):
        exponent = rng.choice([0, 0, -200, rng.randint(-1300, 1300)])
        middle = (rng.getrandbits(rng.randint(0, 150)) << -min(exponent, 0) * rng.randrange(2)) + rng.randint(
            -1, 1
        )
        x = arb(
            (rng.choice([-1, 1]) * middle, exponent), (rng.choice([0, 1, 3]), exponent + rng.randint(-60, 9))
        )
        yield x, fraction(x.mid()) - fraction(x.rad()), fraction(x.mid()) + fraction(x.rad())


@pytest.mark.parametrize("bits", [10, 53, 128, 3000])
def test_each_conversion_errs_on_the_side_that_it_names(bits):
    for x, low, high in random_balls(bits):
        with balls.precision(bits):
            assert max(balls.floor(x), balls.fraction_below(x), fraction(balls.lower(x))) <= low
            assert min(balls.ceil(x), balls.fraction_above(x), fraction(balls.upper(x))) >= high
            assert fraction(balls.magnitude(x)) >= max(-low, high)
            met = balls.integers(x, x)
            assert met.start - 1 < low and high < met.stop
            (below,), (above,) = balls.floats_around([x])
            assert not float(below) > low and not float(above) < high
            if max(-low, high) < 1e300:
                assert balls.float_below(x) <= low and high <= balls.float_above(x)
            ends = balls.between(low / 3, high / 3)
            assert fraction(ends[0]) <= low / 3 and high / 3 <= fraction(ends[1])


def test_a_range_of_fractions_lies_inside_the_floats_around_it():
    with balls.precision(128):
        low, high = balls.between(1 + Fraction(1, 10**90), 2 - Fraction(1, 10**90))
    assert (fraction(low), fraction(high)) == (1, 2)


def test_balls_that_overlap_decide_nothing_and_are_both_in_the_hull():
    wide, point = arb(0, 1), arb(0.5)
    for x, y in ((wide, point), (point, wide)):
        assert not (balls.less(x, y) or balls.at_most(x, y) or balls.positive(wide) or balls.negative(wide))
        assert balls.greatest(x, y).contains(1) and balls.least(x, y).contains(-1)
        assert balls.enclosing(balls.hull(x, y)).contains(wide)
    assert balls.inside(point, wide) and not balls.inside(wide, wide)


@pytest.mark.parametrize("x", USELESS, ids=str)
def test_a_ball_that_is_not_finite_gives_no_number(x):
    for name in CONVERSIONS.split():
        with pytest.raises(balls.Undefined):
            getattr(balls, name)(x)
    assert not (balls.finite(balls.least(balls.ONE, x)) or balls.finite(balls.greatest(x, balls.ONE)))
    assert not (balls.inside(balls.ONE, x) or balls.inside(x, x) or balls.floats_around([x])[0] > -1e308)


def test_an_exponent_without_limit_costs_no_memory():
    with pytest.raises(balls.Undefined):
        balls.floor(arb((1, 2**80)))
    tiny = arb((1, -(2**80)))
    assert (balls.floor(tiny), balls.ceil(tiny), balls.fraction_below(tiny)) == (0, 1, 0)


def test_a_pause_lets_another_thread_work_and_brings_the_precision_back():
    def other():
        with balls.precision(999):
            return balls.present_precision()

    before = balls.present_precision()
    with ThreadPoolExecutor(1) as pool, balls.precision(200), balls.precision(300):
        with pytest.raises(KeyError), balls.pause():
            assert (pool.submit(other).result(60), balls.present_precision()) == (999, before)
            raise KeyError
        assert balls.present_precision() == 300
    assert balls.present_precision() == before
