"""A second opinion on the algebra that the checker shares with the prover.

Every proof is about `Map.trees`: the formulas with intermediates written out and each idle mod dropped, which
`core/maps/descent.py` has proved to respect the periods. Here those claims are tried at a few points against
the formulas as written. That proves nothing, but a fault in the algebra would be wrong almost everywhere.
"""

from __future__ import annotations

import graphlib
import random
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from flint import arb

from core.arithmetic.exact import Interval
from core.checker.balls import (
    Range,
    Undefined,
    ball,
    enclosing,
    integers,
    negative,
    outward,
    positive,
    precision,
)
from core.checker.calculus import Evaluation, constant
from core.checker.program import Program, Step
from core.checker.verdict import Rejected
from core.maps.definition import Map
from core.maps.node import names_in

_POINTS, _BITS = 12, 128


def check_lift(f: Map) -> None:
    """Raises Rejected if the map that is checked surely differs from the one that is stated."""
    with precision(_BITS), suppress(Undefined):  # an undefined period is the proof's to report
        lengths = [
            enclosing(constant(high)) - enclosing(constant(low)) if circle else None
            for (low, high), circle in zip(f.ends, f.periodic, strict=True)
        ]
        slack = lengths if f.kind == "map" else [None] * f.dimension  # a field must not change at all
        moves = [*lengths, enclosing(constant(f.period)) if f.period else None]
        written, lifted = _evaluations(f)
        chance = random.Random(0)
        for _ in range(_POINTS):
            sides = [*f.domain, Interval(Fraction(0), Fraction(1))]  # the last is the time's
            point = [ball(side.low + side.width * Fraction(chance.random())) for side in sides]
            here = lifted.outcomes(_inputs(point))
            if _differ(written.outcomes(_inputs(point)), here, slack):
                raise Rejected("map", "the formulas were simplified wrongly; please report this")
            for axis, move in enumerate(moves):
                if move is not None:
                    moved = [x + move if k == axis else x for k, x in enumerate(point)]
                    if _differ(lifted.outcomes(_inputs(moved)), here, slack):
                        raise Rejected(
                            "map", "the formulas do not have the stated period; please report this"
                        )


def _evaluations(f: Map) -> tuple[Evaluation, Evaluation]:
    """The formulas as written and as lifted, at one choice of parameters."""
    program, places = Program(), dict[str, int]()
    uses = {name: set(names_in([tree])) & f.written.keys() for name, tree in f.written.items()}
    for name in graphlib.TopologicalSorter(uses).static_order():
        (places[name],) = program.formulas([f.written[name]], places)
    written = [  # x'' = … has no formula for x, whose derivative is the variable x'
        places[key] if key in places else program.place(Step("name", value=key))
        for key in (f"{name}'" for name in f.variables)
    ]
    lifted = program.formulas(f.trees)
    inputs = [*(Step("name", value=name) for name in f.variables), Step("time")]
    middles = {name: Interval(value.middle, value.middle) for name, value in f.parameters.items()}
    return Evaluation(program, written, inputs, middles), Evaluation(program, lifted, inputs, middles)


def _inputs(point: Sequence[arb]) -> list[Range | Undefined]:
    return [outward(x, x) for x in point]


def _differ(
    these: Sequence[Range | Undefined], those: Sequence[Range | Undefined], periods: Sequence[arb | None]
) -> bool:
    """Whether two images are proved to differ by other than whole periods."""
    for this, that, period in zip(these, those, periods, strict=True):
        if isinstance(this, Undefined) or isinstance(that, Undefined):
            continue
        gap = enclosing(this) - enclosing(that)
        with suppress(Undefined):
            if (
                (positive(gap) or negative(gap))
                if period is None
                else not integers(gap / period, gap / period)
            ):
                return True
    return False
