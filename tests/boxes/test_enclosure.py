"""Arb's image of a point lies in the checker's F(B), which lies in the prover's. Both are contractible."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import ctx

from core import Map
from core.boxes.enclosure import Enclosure, TooCoarse
from core.boxes.grid import Grid, encode
from core.checker.boxes import grid as checker_grid
from core.checker.boxes import proof as checker
from core.checker.boxes.images import images
from core.checker.verdict import Rejected
from core.errors import NothingProved
from core.maps.builtin import examples
from tests.support import PRECISION, ball, random_formula, typed, value_of

KINDS = pytest.mark.parametrize("kind", ["box", "tight"])


def provers_strips(family, depth, kind, box):
    return Enclosure(Grid(family, depth), kind).runs(encode(*box))[:, 1:].tolist()


def checkers_strips(family, depth, kind, box):
    grid, keys = checker_grid.Grid(2**depth, family.periodic), np.array([box[0] * 2**depth + box[1]])
    (image,) = images(checker.enclosure_of(family, grid, kind, keys, lambda *_: None), keys)
    return [strip for strip in np.column_stack(image[-3:]).tolist() if strip[1] <= strip[2]]


def boxes_met(family, size, box, rng):
    """Each box, not wrapped, that holds or touches the image of a corner or of another point of the box."""
    places = [*itertools.product((0, 1), repeat=2), *((rng.random(), rng.random()) for _ in range(3))]
    for place, end in itertools.product([*places, (0, rng.random()), (rng.random(), 1)], ("low", "high")):
        names = {name: getattr(value, end) for name, value in family.parameters.items()}
        for name, side, index, part in zip("xy", family.domain, box, place, strict=True):
            names[name] = side.low + (index + Fraction(part)) * side.width / size
        spans = []
        for tree, side in zip(family.trees, family.domain, strict=True):
            at = (value_of(tree, names) - ball(side.low)) * ball(size / side.width)
            first, last = int(at.lower().ceil().unique_fmpz()) - 1, int(at.upper().floor().unique_fmpz())
            spans.append(range(first, last + 1))
        yield from itertools.product(*spans)


def assert_enclosures_hold(family, depth, kind, box, rng):
    size = 2**depth
    outer, inner = provers_strips(family, depth, kind, box), checkers_strips(family, depth, kind, box)
    x_period, y_period = (size if periodic else 2**70 for periodic in family.periodic)

    def assert_inside(small, large):
        rows = {column % x_period: (low, high) for column, low, high in large}
        for column, low, high in small:
            bottom, top = rows[column % x_period]
            assert (low - bottom) % y_period + high - low <= top - bottom, (family, box)

    with ctx.workprec(PRECISION):
        assert_inside([(i, j, j) for i, j in boxes_met(family, size, box, rng)], inner)
    assert_inside(inner, outer)
    for strips in (inner, outer):
        assert len(strips) < x_period
        assert max(high for *_, high in strips) - min(low for _, low, _ in strips) + 1 < y_period
        for (column, low, high), (following, next_low, next_high) in itertools.pairwise(strips):
            assert following == column + 1 and next_low <= high + 1 and low <= next_high + 1


def telling_boxes(size, rng):
    """On both sides of the seam and of the sine's zeros and extrema, and some at random."""
    columns = [(size * quarter // 4 + step) % size for quarter in range(4) for step in (-1, 0)]
    columns += [rng.randrange(size) for _ in range(4)]
    return [(i, rng.choice([0, size - 1, rng.randrange(size)])) for i in columns]


@KINDS
@pytest.mark.parametrize("formulas", [False, True], ids=["built-in", "typed"])
@pytest.mark.parametrize(
    ("epsilon", "depth"),
    [
        ("0", 3),
        ("0.5", 15),
        ("0.1", 28),
        ("0.7:0.701", 13),
        ("0.3:0.300001", 28),
        ("-2", 9),
        ("-1:2", 8),
        ("0.5:4", 7),
        ("1000", 11),
        ("-1000:-999.9", 13),
        ("1000", 28),
    ],
)
def test_the_standard_map(epsilon, depth, formulas, kind):
    family, rng = Map.standard(epsilon), random.Random(depth)
    for box in telling_boxes(2**depth, rng):
        assert_enclosures_hold(typed(family) if formulas else family, depth, kind, box, rng)


@KINDS
@pytest.mark.parametrize("depth", [7, 28])
@pytest.mark.parametrize("name", ["henon", *(name for name in examples() if Map.load(name).fits_format_1)])
def test_the_shipped_maps(name, depth, kind):
    rng = random.Random(depth)
    for box in telling_boxes(2**depth, rng):
        assert_enclosures_hold(Map.load(name), depth, kind, box, rng)


@KINDS
def test_random_formulas(kind):
    rng, defined = random.Random(3), 0
    for _ in range(200):
        x, y = (f"{random_formula(rng, 3)} + {random_formula(rng, 3)}" for _ in range(2))
        a, depth = rng.choice(["1.3", "-0.7:-0.69", "0"]), rng.choice([4, 8, 16, 28])
        family = Map.from_formulas(x, y, parameters={"a": a}, domain=[(-2, 2), (0, "1.7")])
        box = rng.choice(telling_boxes(2**depth, rng))
        try:
            provers_strips(family, depth, kind, box)
        except NothingProved:
            continue
        defined += 1
        assert_enclosures_hold(family, depth, kind, box, rng)
    assert defined > 70


def test_tight_is_tighter():
    for family in (Map.standard(6), Map.henon()):
        box, tight = (
            len(Enclosure(Grid(family, 9), kind).edges(encode(330, 200))[1]) for kind in ("box", "tight")
        )
        assert tight < box


@pytest.mark.parametrize(
    ("family", "cause"),
    [
        (Map.standard(1000), "wrap"),
        (Map.standard("-1e30"), "wrap"),
        (Map.standard("-1e90:0"), "wrap"),
        (typed(Map.standard(1000)), "wrap"),
        *(
            (Map.from_formulas(x, "y", domain=[(-1, 1), (-1, 1)]), "defined")
            for x in ("1/x", "log(x)", "sqrt(x - 0.01)", "x^-2", "exp(exp(9 + x))", "0*log(x)", "log(x)^0")
        ),
    ],
    ids=str,
)
def test_both_refuse_an_image_that_wraps_or_is_undefined(family, cause):
    with pytest.raises(TooCoarse, match=cause):
        provers_strips(family, 6, "box", (32, 5))
    with pytest.raises(Rejected, match=cause):
        checkers_strips(family, 6, "box", (32, 5))
