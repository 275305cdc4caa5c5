"""Whole formulas against mpmath: a range holds each value, and a Jacobian each difference of two values."""

import random
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

from core import Map
from core.checker.balls import Undefined, between, exactly, precision
from core.checker.boxes.bulk import Bulk
from core.checker.calculus import Calculus, Evaluation, constant
from core.checker.program import Program, Step
from core.maps.formula import walk
from tests.checker.reference import (
    ARITY,
    FUNCTIONS,
    awkward_range,
    is_continuous,
    to_mp,
    true_range,
    value_of,
)
from tests.checker.typed import random_map

SLACK = mp.mpf(10) ** -150


def values_at(family, point):
    names = {"a": mp.mpf(13) / 10, **dict(zip(family.variables, point, strict=True))}
    return [value_of(tree, names) for tree in family.trees]


def family_of(*formulas):
    equations = dict(zip("xyz", formulas, strict=False))
    return Map.from_equations(equations, domain=dict.fromkeys(equations, (-4, 4)))


def test_ranges_hold_values_and_the_jacobian_holds_differences():
    rng, met = random.Random(0), set()
    with mp.workprec(700), precision(128):
        for _ in range(500):
            family, side = random_map(rng, "xyz"), rng.choice([2, 0.3, 1e-3, 1e-9])
            box = [(low, low + side) for low in (rng.uniform(-2, 2) - side / 2 for _ in range(3))]
            try:
                values, rows = Calculus(family).values_and_jacobian([exactly(*ends) for ends in box])
            except Undefined:
                continue
            met |= {node.op for node in walk(family.trees)}
            p, q = ([mp.mpf(rng.choice([*ends, rng.uniform(*ends)])) for ends in box] for _ in range(2))
            for ends, row, here, there in zip(
                values, rows, values_at(family, p), values_at(family, q), strict=True
            ):
                slack = SLACK * (1 + abs(here))
                assert to_mp(ends[0]) - slack <= here <= to_mp(ends[1]) + slack, family
                terms = [
                    [to_mp(end) * (a - b) for end in entry] for entry, a, b in zip(row, p, q, strict=True)
                ]
                assert sum(map(min, terms)) - slack <= here - there <= sum(map(max, terms)) + slack, family
    assert met >= FUNCTIONS.keys()


@pytest.mark.parametrize("op", sorted(FUNCTIONS.keys() - {"pow"}))
def test_ranges_in_bulk_hold_every_value_or_say_nothing(op):
    rng, program = random.Random(op), Program()
    inputs = [Step("name", value=name) for name in "uvw"[: ARITY.get(op, 1)]]
    output = program.place(Step(op, tuple(map(program.place, inputs))))
    with mp.workprec(2200), precision(128):
        scales = [mp.ldexp(1, rng.choice([0, 0, 0, 0, -530, 500, -1030])) for _ in range(150)]  # to overflow
        cases = [[[float(end * s) for end in awkward_range(rng, op, 53)] for _ in inputs] for s in scales]
        found = Bulk(program, [output], inputs, {})([tuple(u) for u in np.transpose(cases, (1, 2, 0))]).T
        settled = np.flatnonzero(np.isfinite(found).all(axis=1))
        for k in settled:
            ranges = [tuple(map(mp.mpf, u)) for u in cases[k]]
            assert is_continuous(op, *ranges), ranges
            low, high = true_range(op, ranges)
            assert mp.mpf(found[k, 0]) <= low and high <= mp.mpf(found[k, 1]), ranges
    assert len(settled) > 10


@pytest.mark.parametrize(
    "formula",
    [
        "sign(x)",
        "floor(x)",
        "mod(x, 1)",
        "where(x > 0, 1, 2)",
        "atan2(x, -1)",
        "0*floor(x)",
        "floor(x)^0",
        "1/x",
    ],
)
@pytest.mark.parametrize("box", [(-0.5, 0.5), (0, 0.5), (-0.5, 0)])
def test_a_jump_in_a_closed_box_is_never_lipschitz(formula, box):
    calculus = Calculus(family_of(formula))
    assert calculus.jacobian([exactly(0.25, 0.5)])
    for method in (calculus.values, calculus.jacobian):
        with pytest.raises(Undefined):
            method([exactly(*box)])


@pytest.mark.parametrize("formula", ["sqrt(x)", "cbrt(x)", "x^0.5", "asin(x - 1)", "sqrt(abs(x))"])
def test_an_infinite_slope_has_values_and_no_jacobian(formula):
    calculus = Calculus(family_of(formula))
    assert calculus.values([exactly(0, 0.5)])
    with pytest.raises(Undefined):
        calculus.jacobian([exactly(0, 0.5)])


@pytest.mark.parametrize(
    ("formula", "slopes"),
    [
        ("abs(x)", (-1, 1)),
        ("min(2*x, -x)", (-1, 2)),
        ("max(x, 5)", (0, 0)),
        ("where(x > 2, log(x), 3*x)", (3, 3)),
    ],
)
def test_a_kink_has_both_slopes_and_a_branch_not_taken_may_be_undefined(formula, slopes):
    assert Calculus(family_of(formula)).jacobian([exactly(-1, 1)]) == [[exactly(*slopes)]]


def test_constants_follow_the_precision():
    calculus, two_pi = Calculus(family_of("x + pi/3")), family_of("2*pi").trees[0]
    for bits in (64, 4000, 64):
        with precision(bits), mp.workprec(5000):
            (third,) = calculus.values([between(Fraction(0), Fraction(0))])
            for (low, high), true in ((third, mp.pi / 3), (constant(two_pi), 2 * mp.pi)):
                assert to_mp(low) < true < to_mp(high) < to_mp(low) + mp.ldexp(1, 8 - bits)


def test_a_shared_subformula_is_one_step():
    program = Program()
    outputs = program.formulas(family_of("sin(x*y) + cos(x*y)", "sin(y*x)").trees)
    outputs += program.derivatives(outputs, "x") + program.derivatives(outputs, "y")
    assert [step.op for step in program.steps].count("sin") == 1
    inputs = [Step("name", value=name) for name in "xy"]
    assert Evaluation(program, outputs, inputs, {})([exactly(0, 0), exactly(2, 2)])[2] == exactly(2, 2)
