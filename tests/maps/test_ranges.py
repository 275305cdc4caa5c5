"""The prover's enclosure of each operation, and of its derivative, holds mpmath's value."""

import itertools
import math
import random

import numpy as np
import pytest
from mpmath import mp

from core import Map
from core.maps.dynamics import linearise
from core.maps.ranges import enclose, enclose_constants
from tests.maps.reference import BINARY, BITS, UNARY, Undefined, random_formula, value

OPERATIONS = [
    *(f"{op}(x)" for op in UNARY),
    *(f"{op}(x, y)" for op in BINARY),
    *["x + y", "x - y", "x*y", "x/y", "-x", "x^0", "x^2", "x^3", "x^-2", "x^64", "x^y", "x^0.75", "x^(-1/3)"],
    *["mod(x, 1)", "mod(x, 2*pi)", "mod(x, -0.3)", "if(x < y, x^2, 3*y)", "if(x >= 0, sqrt(x), -x)"],
]


def family(formula):
    return Map.from_formulas(formula, "y", parameters={"a": "1.5"}, domain=[(0, 1), (0, 1)])


def hard_side(rng):
    """An interval of any size and width, often with an end at or a hair from a place where things happen."""
    with mp.workprec(200):
        quarter_turn = float(mp.pi / 2 * rng.randint(-(size := 2 ** rng.randrange(55)), size))
    special = [0, 0, 1, -1, 2, 0.3, 40, 700, -700, 709.78, -745, 5e-324, 2.0**-1022, 2.0**53, 1.7e308]
    sign = rng.choice([1, -1])
    sizes = [sign * 10 ** rng.uniform(*powers) for powers in ((-320, 308), (-18, 18))]
    end = rng.choice(
        [rng.uniform(-1, 1), rng.uniform(-9, 9), *sizes, float(rng.choice(special)), quarter_turn]
    )
    for _ in range(rng.choice([0, 0, 1, 3])):
        end = math.nextafter(end, sign * math.inf)
    width = rng.choice([0, math.ulp(end), abs(end) * 10 ** rng.uniform(-15, -2), 10 ** rng.uniform(-12, 0.7)])
    return (end, end + width) if rng.random() < 0.5 else (end - width, end)


def samples(low, high):
    """The ends, the middle, and whichever of 0 and the first four quarter turns lie between."""
    low, high = mp.mpf(low), mp.mpf(high)
    turns = [(mp.ceil(low / mp.pi * 2) + k) * mp.pi / 2 for k in range(4)]
    return {low, high, (low + high) / 2, *(point for point in (mp.zero, *turns) if low < point < high)}


def check_box(tree, box, bounds, slopes):
    """Where an enclosure is finite the formula is defined, and its chords have slopes in the Jacobian's."""
    xs, ys = (
        sorted(samples(*side)) if name in str(tree) else [0] for name, side in zip("xy", box, strict=True)
    )
    values = {(x, y): value(tree, {"x": x, "y": y, "a": 1.5}) for x in xs for y in ys}
    assert all(bounds[0] <= each <= bounds[1] for each in values.values()), (tree, box, bounds)
    for p, q in itertools.combinations(values, 2):
        axis = int(p[0] == q[0])
        if p[1 - axis] == q[1 - axis] and np.isfinite(slopes[axis]).all():
            run = q[axis] - p[axis]
            rounding = (abs(values[p]) + abs(values[q])) * mp.eps * 2**60 / abs(run)  # of the reference
            chord = (values[q] - values[p]) / run
            assert slopes[axis][0] - rounding <= chord <= slopes[axis][1] + rounding, (tree, box, slopes)


def finite_boxes(map, boxes):
    values, jacobians = enclose(map, *np.moveaxis(np.array(boxes), -1, 0))
    rows = zip(boxes, values[:, 0].tolist(), jacobians[:, 0].tolist(), strict=True)
    return [row for row in rows if np.isfinite(row[1]).all()]


@pytest.mark.parametrize("formula", OPERATIONS)
def test_each_operation_at_all_magnitudes_and_near_extrema_poles_jumps_and_ends(formula):
    rng, map = random.Random(formula), family(formula)
    rows = finite_boxes(
        map, [(hard_side(rng), hard_side(rng)) for _ in range(100 if "y" in formula else 200)]
    )
    assert len(rows) > 15
    with mp.workprec(BITS):
        for row in rows:
            check_box(map.trees[0], *row)


def test_random_compositions_in_intervals_and_in_floats():
    rng, checked = random.Random(2), 0
    for _ in range(250):
        map = family(random_formula(rng, 3))
        corners = [(rng.uniform(-2, 2), rng.uniform(-2, 2), 10 ** rng.uniform(-8, 0)) for _ in range(3)]
        for box, bounds, slopes in finite_boxes(map, [((x, x + w), (y, y + w)) for x, y, w in corners]):
            with mp.workprec(300):
                check_box(map.trees[0], box, bounds, slopes)
            image, jacobian = linearise(map, np.mean(box, axis=1))
            for found, (low, high) in zip([image[0, 0], *jacobian[0, 0]], [bounds, *slopes], strict=True):
                slack = 1e-9 * (1 + abs(found))
                assert math.isnan(low) or low - slack <= found <= high + slack, (map, box)
            checked += 1
    assert checked > 400


@pytest.mark.parametrize("formula", OPERATIONS)
def test_the_enclosure_of_an_ordinary_point_is_narrow(formula):
    values, jacobians = enclose(family(formula), [0.41, 0.73], [0.41, 0.73])
    assert np.ptp(values, axis=-1).max() < 1e-13 and np.ptp(jacobians, axis=-1).max() < 1e-12


@pytest.mark.parametrize(
    ("formula", "x"),
    [
        *[("floor(x)", 2), ("sign(x)", 0), ("mod(x, 0.25)", -0.75), ("x % (2*pi)", 2 * math.pi)],
        *[("if(x < 0.5, x, x)", 0.5), ("if(x <= 0.5, 0, 1)", 0.5), ("atan2(x, -1)", 0), ("ceil(x)", 1)],
        *[
            ("tan(x)", math.pi / 2),
            ("1/x", 0),
            ("log(x)", 0),
            ("x^-0.5", 0),
            ("(1/x)^0", 0),
            ("0*floor(x)", 1),
        ],
    ],
)
def test_a_box_that_only_touches_a_jump_or_a_pole_has_no_enclosure(formula, x):
    values, jacobians = enclose(family(formula), [[x, 0], [x - 0.01, 0]], [[x + 0.01, 0], [x, 0]])
    assert np.isnan(values[:, 0]).all() and np.isnan(jacobians[:, 0]).all()


@pytest.mark.parametrize(
    ("formula", "inside", "end", "outside"),
    [("sqrt(x)", 1, 0, -1), ("x^0.75", 1, 0, -1), ("asin(x)", 0, 1, 2), ("acos(x)", 0, -1, -2)],
)
def test_a_function_is_enclosed_up_to_the_end_of_its_domain_and_no_further(formula, inside, end, outside):
    boxes = [(sorted([inside, last]), (0, 0)) for last in (end, math.nextafter(end, outside))]
    assert [row[0] for row in finite_boxes(family(formula), boxes)] == boxes[:1]


def test_the_reference_knows_where_a_formula_is_undefined():
    for formula in ("sqrt(x)", "log(x + 1)", "1/(x + 1)", "x^0.5", "asin(2*x)"):
        with pytest.raises(Undefined):
            value(family(formula).trees[0], {"x": -1})


def test_the_ends_of_a_domain_are_enclosed_exactly():
    map = Map.from_equations({"x": "x"}, domain={"x": ("-sqrt(2)", "2*pi")})
    (a, b), (c, d) = enclose_constants(map.ends[0]).tolist()
    with mp.workprec(200):
        assert a < -mp.sqrt(2) < b < a + 1e-14 and c < 2 * mp.pi < d < c + 1e-14
