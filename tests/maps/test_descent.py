"""A formula on a periodic axis is accepted only if it defines a map of the circle."""

import contextlib
import functools
import math
import random
from fractions import Fraction

import pytest
from flint import ctx
from mpmath import mp

from core import InputError, Map
from core.maps.constants import Constants, rational
from core.maps.descent import lifts
from core.maps.node import ONE, TWO, Node
from tests.maps.reference import Undefined, value
from tests.support import PRECISION, ball, random_formula, value_of


def cylinder(x, y="y", period=1, k="2", periodic=(True, False)):
    return Map.from_formulas(x, y, parameters={"k": k}, domain=[(0, period), (-1, 1)], periodic=periodic)


@pytest.mark.parametrize(
    "fields",
    [
        {"x": "x + y + k*sin(2*pi*x)", "k": "1:2"},
        {"x": "k*x", "y": "y*cos(2*pi*k*x)"},
        {"x": "-3*x + sin(pi*x)^2"},
        {"x": "x + abs(sin(pi*x))", "y": "sin(pi*x)*cos(pi*x)"},
        {"x": "x + exp(cos(pi*x/2.5))", "period": 5},
        {"x": "2*x + y/2", "y": "2*x + y", "periodic": (True, True)},
    ],
    ids=str,
)
def test_maps_of_the_circle_are_accepted(fields):
    assert cylinder(**fields).periodic[0]


@pytest.mark.parametrize(
    ("fields", "place"),
    [
        ({"x": "x/2"}, "x/2"),
        ({"x": "x + x^2"}, "x^2"),
        ({"x": "x + sin(x)"}, "sin(x)"),
        ({"x": "x + sin(x)", "period": "6.283185307179586"}, "sin(x)"),
        ({"x": "x + sin(6.283185307179586*x)"}, "sin(6.283185307179586*x)"),
        ({"x": "x + sin(pi*x)"}, "sin(pi*x)"),
        ({"x": "k*x", "k": "2:3"}, "k*x"),
        ({"x": "k*x", "k": "2.5"}, "k*x"),
        ({"x": "x", "y": "y + x"}, "formula for y"),
        ({"x": "x", "y": "sin(pi*x)"}, "formula for y"),
        ({"x": "x + y/4", "periodic": (True, True)}, "when y moves"),
    ],
    ids=str,
)
def test_others_are_refused_with_the_place(fields, place):
    with pytest.raises(InputError, match="not proved to descend") as error:
        cylinder(**fields)
    assert place in str(error.value)


def test_changing_a_parameter_checks_again():
    with pytest.raises(InputError, match="descend"):
        cylinder("k*x").with_parameters({"k": "2.1"})


def test_whatever_is_accepted_moves_by_whole_periods():
    rng, accepted = random.Random(8), 0
    leaves = ("x", "(pi*x)", "(2*pi*x)", "sin(pi*x)", "cos(pi*x)", "y", "k", "0.5", "pi")
    for _ in range(1500):
        try:
            tree = cylinder(random_formula(rng, rng.randint(1, 4), leaves)).trees[0]
        except InputError:
            continue
        x = Fraction(rng.random())
        with ctx.workprec(PRECISION):
            here, there = (value_of(tree, {"x": at, "y": 0.3, "k": 2}) for at in (x, x + 1))
            if (there - here).is_finite():
                accepted += "x" in str(tree)
                assert abs(there - here - ball(round(float(there - here)))) < 1e-50, tree
    assert accepted > 100


@pytest.mark.parametrize(
    ("x", "period", "lift"),
    [
        ("mod(2*x, 1)", 1, "2*x"),
        ("2*x - floor(2*x)", 1, "2*x"),
        ("3*mod(x, 1)", 1, "3*x"),
        ("mod(x + sin(mod(x, 2*pi)), 2*pi)", "2*pi", "x + sin(x)"),
        ("mod(2*x, 1 + sqrt(2))", "1 + sqrt(2)", "2*x"),
        ("mod(4*x, 1)/2", 1, None),
        ("mod(2*x, 0.5)", 1, None),
        ("mod(x, 1)^2", 1, None),
        ("k*mod(x, 1)", 1, None),
        ("x + mod(2.3, 1)*mod(2.3, 1)", "mod(2.3, 1)", None),
        ("x + 0*mod(y, sqrt(4) - 2)", "sqrt(4)", None),
        ("x + 0*mod(y, sin(0))", "1 + sin(0)", None),
        ("x + floor(log(y))", 1, None),
        ("x + y/mod(3, 2)", 1, None),
        ("mod(mod(4*x, 1), 1)/2", 1, "mod(4*x, 1)/2"),
        ("x + floor(log(y)) + if(y > 0, log(y), 0)", 1, None),
        ("if(y > 0, sin(2*pi*(3*x - floor(3*x))), 0)", 1, "if(y > 0, sin(2*pi*(3*x)), 0)"),
        ("x + y/(1 + floor(k)) + k", 1, None),
    ],
)
def test_a_mod_is_dropped_only_where_that_is_harmless(x, period, lift):
    map = cylinder(x, period=period, k="2:3")
    assert str(map.trees[0]) == (lift or x)
    assert (
        map.has_jumps == ("avoids its jumps" in str(map)) == (lift is None or "mod" in lift or "if" in lift)
    )


def test_a_mod_is_no_licence_for_a_map_that_does_not_descend():
    with pytest.raises(InputError, match="not proved to descend"):
        cylinder("mod(1.5*x, 1)")


def test_a_lift_is_the_same_map_of_the_circle_as_the_formula_that_was_typed():
    rng, dropped = random.Random(9), 0

    def term(height):
        if not height:
            return rng.choice(["x", "x", "2*x", "4*x", "y", "0.3"])
        u, v, m = term(height - 1), term(rng.randrange(height)), rng.choice(["1", "1", "2", "0.5", "-1", "y"])
        forms = [f"mod({u}, {m})"] * 4 + [
            f"floor({u})",
            f"({u} + {v})",
            f"({u} - {v})",
            f"{u}*{v}",
            f"{m}*{u}",
        ]
        return rng.choice([*forms, f"sin(pi*{u})", f"cos(2*pi*{u})", f"{u}/2", f"min({u}, {v})", f"abs({u})"])

    for _ in range(800):
        try:
            map = cylinder(term(rng.randint(1, 4)))
        except InputError:
            continue
        dropped += map.trees[0] is not map.written["x'"]
        x, y = rng.uniform(-3, 3), rng.uniform(-3, 3)
        with mp.workprec(200), contextlib.suppress(Undefined):
            typed = value(map.written["x'"], {"x": x, "y": y})
            gap = value(map.trees[0], {"x": mp.mpf(x) + rng.randrange(2), "y": y}) - typed
            assert abs(gap - mp.nint(gap)) < 1e-40, map
    assert dropped > 100


@functools.cache
def every_formula(size):
    """Each formula in x with this many operations, and its exact values at two points."""
    if not size:
        return [(Node("name", value="x"), (Fraction(37, 7), Fraction(-30, 11)))]
    found = []
    for u, values in every_formula(size - 1):
        found += [
            (Node("floor", (u,)), tuple(Fraction(math.floor(p)) for p in values)),
            (Node("mod", (u, ONE)), tuple(p % 1 for p in values)),
            (Node("mod", (u, TWO)), tuple(p % 2 for p in values)),
            (Node("div", (u, TWO)), tuple(p / 2 for p in values)),
        ]
    for left in range(size):
        for u, (p, q) in every_formula(left):
            for v, (r, s) in every_formula(size - 1 - left):
                found += [(Node("add", (u, v)), (p + r, q + s)), (Node("sub", (u, v)), (p - r, q - s))]
    return found


@pytest.mark.parametrize("period", [None, 1])
def test_every_small_formula_has_the_values_of_its_lift(period):
    """Random formulas seldom repeat a subformula inside itself, which is where rewriting goes wrong."""
    dropped, constants = 0, Constants({})
    for tree, values in (pair for size in range(5) for pair in every_formula(size)):
        (lift,) = lifts([tree], [period and rational(period)], constants)
        dropped += lift is not tree
        for x, typed in zip(every_formula(0)[0][1], values, strict=True):
            gap = exact_value(lift, x) - typed
            assert (gap % period if period else gap) == 0, tree
    assert dropped > 100


def exact_value(tree, x):
    if not tree.args:
        return x if tree.op == "name" else tree.value
    u, v = exact_value(tree.args[0], x), tree.args[1:] and exact_value(tree.args[1], x)
    return (
        Fraction(math.floor(u))
        if tree.op == "floor"
        else getattr(u, f"__{tree.op.replace('div', 'truediv')}__")(v)
    )


def test_constants_that_would_take_minutes_to_multiply_are_refused():
    sums = {f"u{k}": "+".join(f"m*(p*{40 * k + j + 2})" for j in range(40)) for k in range(8)}
    equations = sums | {
        "c": "(123456789/987654323)^24",
        "p": "+".join(f"(c + {j})*pi^{j}" for j in range(8)),
        "m": "p*(" + "+".join(f"mod(x, {j + 1})" for j in range(16)) + ")",
        "x": "+".join(sums),
    }
    with pytest.raises(InputError, match="constants are too intricate"):
        Map.from_equations(equations, domain={"x": (0, 1)})
