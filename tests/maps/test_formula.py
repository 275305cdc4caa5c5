import random
from fractions import Fraction

import numpy as np
import pytest
from flint import ctx

from core import InputError, Map
from core.maps.dynamics import images, jacobians
from core.maps.formula import parse
from tests.support import PRECISION, random_formula, value_of


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2*3", 7),
        ("8 - 3 - 2", 3),
        ("8/4/2", 1),
        ("-x^2", -9),
        ("(-x)**2", 9),
        ("2*x^-1", 2 / 3),
        ("x^(-2)", 1 / 9),
        ("1e-1 + .5", 0.6),
        ("2 × x − a", 1),
        ("cos(π) + abs(-x) + sqrt(4) + log(exp(1)) + sin(pi/2)", 6),
    ],
)
def test_precedence_and_spelling(text, value):
    assert float(value_of(parse(text, ["a"]), {"x": 3, "a": 5})) == pytest.approx(value)


def test_numbers_are_exact():
    assert parse("0.1", []).value == Fraction(1, 10)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("ax + 1", ["unknown name 'ax'", "a*x"]),
        ("1 + b", ["unknown name 'b'", "parameter"]),
        ("SIN(x)", ["unknown function", "sin"]),
        ("sin x", ["sin(x)"]),
        ("(x + 1", ["never closed", "character 1"]),
        ("x + 1)", ["has no '('"]),
        ("x +", ["a value is missing"]),
        ("1,5*x", ["decimals with a point"]),
        ("x^2^3", ["ambiguous"]),
        ("x^1000", ["too large"]),
        ("1e99999", ["too extreme"]),
        (" ", ["empty"]),
        ("x+" * 600 + "x", ["shorten"]),
        ("x+" * 400 + "x", ["over 100 operations"]),
        ("(" * 400 + "x" + ")" * 400, ["nesting"]),
        ("-" * 400 + "x", ["nesting"]),
        ("__import__('os')", ["not allowed"]),
        ("x.real", ["not allowed"]),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_pointed_at_with_its_cure(text, words):
    with pytest.raises(InputError) as error:
        parse(text, ["a"])
    assert all(word in str(error.value) for word in words), error.value


def test_fuzzed_text_is_a_map_or_gets_a_one_line_message():
    rng, parsed = random.Random(6), 0
    pieces = [*"xya()+-*/^.e019 ,_'\\\n\0²٣π", "**", "sin", "sqrt(", "pi", "1e99", "^64", "\ud800"]
    for _ in range(2000):
        text = list(random_formula(rng, rng.randrange(5)))
        for _ in range(rng.randrange(4)):
            start = rng.randrange(len(text) + 1)
            text[start : start + rng.randrange(2)] = rng.choices(pieces, k=rng.randrange(3))
        periodic = (rng.random() < 0.3, False)
        try:
            family = Map.from_formulas(
                "".join(text), "y", parameters={"a": 2}, domain=[(0, 1), (0, 1)], periodic=periodic
            )
        except InputError as error:
            assert str(error).isprintable() and len(str(error)) < 300
            continue
        parsed += 1
        assert parse(str(family.trees[0]), ["a"]) == family.trees[0]
        assert Map.from_toml(family.to_toml()) == family
    assert 500 < parsed < 1500


def test_compiled_values_and_derivatives_agree_with_arb():
    rng, step, compared = random.Random(7), Fraction(1, 10**40), 0
    for _ in range(200):
        formulas = (random_formula(rng, 4) for _ in range(2))
        family = Map.from_formulas(*formulas, parameters={"a": "1.5"}, domain=[(0, 1), (0, 1)])
        x, y = Fraction(rng.random()), Fraction(rng.random())
        with ctx.workprec(PRECISION):
            here, right, above = (
                np.array([value_of(tree, {"x": x + dx, "y": y + dy, "a": 1.5}) for tree in family.trees])
                for dx, dy in ((0, 0), (step, 0), (0, step))
            )
            expected = np.column_stack([here, (right - here) * 10**40, (above - here) * 10**40]).astype(float)
        found = np.column_stack([images(family, [x, y])[0], jacobians(family, [x, y])[0]])
        if (abs(expected) < 1e3).all() and np.isfinite(found).all():
            compared += 1
            assert found == pytest.approx(expected, abs=1e-6), family
    assert compared > 120
