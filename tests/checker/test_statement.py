"""The map that a verdict prints is the map that is checked, and on a torus it is well defined."""

import random
import re

import mpmath as mp
import pytest

from core import InputError, Map
from core.maps.formula import parse
from tests.checker.reference import value_of
from tests.checker.typed import random_formula

TINY = mp.mpf(10) ** -40


def stepped_formula(rng, height, period):
    """Rich in what a reader of torus maps might drop or pass: mod, floor, waves, and constants among them."""
    if height == 0:
        return rng.choice(["x", "y", "x", "y", "a", "2", "2.5", "mod(a, 1)", "floor(a)", f"mod(x, {period})"])
    u, v = (stepped_formula(rng, rng.randrange(height), period) for _ in range(2))
    half_turn = f"pi*{u}/({period})"
    forms = [f"({u} {symbol} {v})" for symbol in "++-*/"] + [f"mod({u}, {m})" for m in (period, period, v)]
    forms += [f"floor({u})", f"2*{u}", f"({u})/2", f"({u})^2", f"abs({u})", f"max({u}, {v})"]
    forms += [f"sin({half_turn})", f"cos(2*{half_turn})", f"tan({half_turn})", f"where({u} > 0.1, {v}, 1)"]
    return rng.choice(forms)


def printed_trees(family):
    pair = re.search(r"→ \((.*)\) with a = ", str(family))[1]
    cut = next(k for k, c in enumerate(pair) if c == "," and pair[:k].count("(") == pair[:k].count(")"))
    return [parse(text, ["a"]) for text in (pair[:cut], pair[cut + 1 :])]


def image(trees, x, y):
    """None where the map is undefined, or so near a pole or a jump that rounding decides."""
    found = []
    for bits in (300, 400):
        try:
            with mp.workprec(bits):
                found.append([value_of(tree, {"x": x, "y": y, "a": mp.mpf(13) / 10}) for tree in trees])
        except (ArithmeticError, TypeError, ValueError):
            return None
    steady = all(isinstance(p, mp.mpf) and abs(p - q) < TINY for p, q in zip(*found, strict=True))
    return found[1] if steady else None


def agree(p, q, periods):
    gaps = [(a - b) / (period or 1) for a, b, period in zip(p, q, periods, strict=True)]
    return all(
        abs(gap - mp.nint(gap) * bool(period)) < TINY for gap, period in zip(gaps, periods, strict=True)
    )


@pytest.mark.parametrize("end", ["1", "2*pi"])
def test_the_checked_formulas_are_the_printed_ones_and_descend(end):
    rng, compared, lifted, moved = random.Random(end), 0, 0, 0
    with mp.workprec(400):
        for _ in range(350):
            formulas = {name: stepped_formula(rng, rng.randint(1, 3), end) for name in "xy"}
            if rng.random() < 0.3:
                formulas["y"] = random_formula(rng, 3, ["x", "y", "a", "pi", "0.3"])
            circles = rng.choice([[], ["x"], ["x", "y"], ["x", "y"]])
            domain = dict.fromkeys("xy", (0, end))
            try:
                made = Map.from_equations(formulas, parameters={"a": "1.3"}, domain=domain, periodic=circles)
            except InputError:
                continue
            family = Map.from_json(made.to_json())
            periods = [(1 if end == "1" else 2 * mp.pi) * (name in circles) for name in "xy"]
            x, y = mp.mpf(rng.random()), mp.mpf(rng.random())
            printed = printed_trees(family)
            if (checked := image(family.trees, x, y)) and (stated := image(printed, x, y)):
                assert agree(checked, stated, periods), family
                compared, lifted = compared + 1, lifted + (list(family.trees) != printed)
                if circles and (later := image(family.trees, x + periods[0], y - 3 * periods[1])):
                    assert agree(checked, later, periods), family
                    moved += 1
    assert compared > 70 and lifted > 7 and moved > 20
