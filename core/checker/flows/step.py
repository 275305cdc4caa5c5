"""One step of Taylor's method, with its remainders: proof that the solutions exist, and where they go."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from itertools import chain

from flint import arb, arb_mat, arb_poly

from core.checker.balls import ONE, ZERO, Undefined, finite, guess, inside, magnitude, middle, radius
from core.checker.flows.lohner import Image, Jet, column, kronecker
from core.checker.flows.series import Expander, Series

# The orders of the remainders of the solution, its derivative and its second derivative. The last only sets
# the width of an enclosure, so a few digits of it are enough. These cost least on the gallery's flows.
ORDERS = (16, 12, 8)
_FIRST_TOLERANCE = 1e-7  # of a step's derivative
_SECOND_TOLERANCE = 0.01  # of a step's second derivative, relative to the field's own over that time
_ROOM = 1 / 32  # by which the guess of a tube is widened, of its own width and of its widest side's
_SQUARING = 0.4  # of a set's lead along the flow, taken out in one step; a delay has a width of its own
_UNIT = arb(0, 1)
_NOT_SMOOTH = "the field may be undefined, or have a kink or a jump, on the way"


class Start:
    """The Taylor polynomials of the solutions that leave a set at some time."""

    def __init__(self, expand: Expander, image: Image, time: arb) -> None:
        p, r, q = ORDERS
        self.expand, self.image, self.time = expand, image, time
        self.at_point = expand(image.point, time, (p - 1, r - 1, 0))
        self.on_box = expand(image.box, time, (q - 1, q - 1, q - 1))
        self.orbit = [arb_poly(x) for x in self.at_point.solution]
        self.orbits = [arb_poly(x) for x in self.on_box.solution]

    def velocity_at(self, box: list[arb]) -> list[arb]:
        return self.expand(box, self.time, (1, 0, 0)).velocity()

    def squaring(self, longest: float) -> arb_mat:
        """An exact row, for a delay of at most about `longest` that turns the set square to the flow.

        Orbits that drift apart along the flow do not drift apart on the section, but they would enlarge the
        box on which the second derivative is enclosed. Any delay would be sound.
        """
        velocity = self.at_point.velocity()
        along = [guess(x) for x in (arb_mat([velocity]) * self.image.frame).entries()]
        sizes = [guess(magnitude(x)) for x in self.image.offsets.entries()]
        lead = sum(abs(x) * size for x, size in zip(along, sizes, strict=True))
        divisor = max(sum(x * x for x in along), lead / longest, 1e-100)
        return arb_mat([[-_SQUARING * x / divisor for x in along]])

    def first_length(self) -> float:
        """A guess at a good step, from the fastest rate of the linearised field."""
        rate = max(abs(guess(x)) for x in self.at_point.jacobian[0].entries())
        return 0.25 / rate if 1e-3 < rate < 1e100 else 1.0


class Step:
    """The flow from a set for the times in `span`, a ball that holds 0. Raises Undefined if that is too long.

    Making one proves that every solution from the set's box exists for those times, and stays in the box
    `tube`, on which the field is smooth and lies in `velocity`. For as long as a solution is in the tube,
    Taylor's theorem holds with the remainder of the tube. That puts it in the tube's interior, so it never
    leaves. This is Picard's test at a higher order (Corliss and Rihm), which allows longer steps.
    """

    def __init__(self, start: Start, span: arb) -> None:
        q = ORDERS[2]
        self.start, self._longest = start, magnitude(span)
        around = arb_poly([middle(span), ONE])  # a polynomial's range is tightest about the middle
        ranges = [orbit(around)(_UNIT * radius(span)) for orbit in start.orbits]
        if not all(map(finite, ranges)):
            raise Undefined(_NOT_SMOOTH)
        widths = [guess(radius(x)) for x in ranges]
        least = _ROOM * max(widths) + 2.0**-50 * max(abs(guess(x)) for x in ranges) + 1e-100
        self.tube = [
            x + _UNIT * (_ROOM * (w + least)) + _UNIT * least / 8 for x, w in zip(ranges, widths, strict=True)
        ]

        series = start.expand(self.tube, start.time + span, ORDERS)
        matrices = chain(series.jacobian, *series.hessians.values())
        if not all(map(finite, chain(*series.solution, reduce(arb_mat.__add__, matrices).entries()))):
            raise Undefined(_NOT_SMOOTH)
        reach = _UNIT * self._longest**q
        if not all(
            inside(x + rest[q] * reach, e)
            for x, rest, e in zip(ranges, series.solution, self.tube, strict=True)
        ):
            raise Undefined("the solutions may not exist for the whole time")
        self.velocity = series.velocity()
        self._rest = series.solution

        # Bounds on each column of U and H during the step, by comparison with linear equations of constant
        # coefficients. The remainders are the last coefficients of the series that start from those.
        growth = (_sizes(series.jacobian[0]) * self._longest).exp()
        first = growth * column([ONE] * len(ranges))
        bends = [ZERO] * len(ranges)
        for i, hessian in series.hessians.items():
            bends[i] = (first.transpose() * _sizes(hessian[0]) * first)[0, 0] * self._longest
        self._first_rest = series.first(first * _UNIT, ORDERS[1])
        self._second_rest = series.second(self._first_rest, growth * column(bends) * _UNIT, q)[q]
        self._bend = max(
            (_largest(hessian[0].entries()) for hessian in series.hessians.values()), default=0.0
        )

    def slack(self, tolerance: float) -> float:
        """About how many times longer the step could be, with remainders that are small enough."""
        p, r, _ = ORDERS
        h, size = guess(self._longest), _largest(self.start.image.offsets.entries())
        allowed = (
            tolerance,
            _FIRST_TOLERANCE,
            _SECOND_TOLERANCE * h * self._bend + _FIRST_TOLERANCE / (size + tolerance),
        )
        rests = ([x[p] for x in self._rest], self._first_rest[r].entries(), self._second_rest.entries())
        return min(
            (goal / (_largest(rest) + 1e-200)) ** (1 / order) / h
            for goal, rest, order in zip(allowed, rests, ORDERS, strict=True)
        )

    # Each of these takes a ball of times, of which those that matter lie in the span.

    def jet(self, time: arb) -> Jet:
        return Jet(self.point(time), self.first(time), self.derivatives(time)[1])

    def delayed_jet(self, time: arb, delay: arb_mat) -> Jet:
        """For a field that does not depend on t: point + Q·w flows for the time `time` + delay·w."""
        times = time + (delay * self.start.image.offsets)[0, 0]
        point = self.point(time)
        first = self.first(time) + column(self.start.velocity_at(point)) * delay
        there = self.start.expand(self.box(times), ZERO, (1, 1, 0))
        return Jet(point, first, delayed_second(there, *self.derivatives(times), delay))

    def point(self, time: arb) -> list[arb]:
        """Where the set's point is."""
        return self._summed(self.start.orbit, time, ORDERS[0])

    def box(self, time: arb) -> list[arb]:
        """Where the points of the set's box are."""
        return self._summed(self.start.orbits, time, ORDERS[2])

    def first(self, time: arb) -> arb_mat:
        """Dφ·Q at the set's point."""
        r = ORDERS[1]
        return _horner(self.start.at_point.first(self.start.image.frame, r - 1), self._first_rest[r], time)

    def derivatives(self, time: arb) -> tuple[arb_mat, arb_mat]:
        """Dφ·Q and D²φ(Q, Q) on the set's box."""
        q, n, series = ORDERS[2], len(self.tube), self.start.on_box
        first = series.first(self.start.image.frame, q - 1)
        second = series.second(first, arb_mat(n, n * n), q - 1)
        return _horner(first, self._first_rest[q], time), _horner(second, self._second_rest, time)

    def _summed(self, polynomials: list[arb_poly], time: arb, order: int) -> list[arb]:
        power = _UNIT * magnitude(time) ** order
        return [x(time) + rest[order] * power for x, rest in zip(polynomials, self._rest, strict=True)]


def delayed_second(there: Series, first: arb_mat, second: arb_mat, delay: arb_mat) -> arb_mat:
    """The second derivative of φ(s(x), x), less f·D²s, from those of φ, from Ds, and the field at the end."""
    turn = there.jacobian[0] * (first + column(there.velocity()) * delay / 2)
    return second + kronecker(turn, delay) + kronecker(delay, turn)


def _horner(coefficients: list[arb_mat], rest: arb_mat, time: arb) -> arb_mat:
    """The polynomial whose last coefficient has `rest` in every column."""
    total = rest * arb_mat([[ONE] * coefficients[0].ncols()])
    for coefficient in reversed(coefficients):
        total = total * time + coefficient
    return total


def _sizes(matrix: arb_mat) -> arb_mat:
    return arb_mat(matrix.nrows(), matrix.ncols(), [magnitude(x) for x in matrix.entries()])


def _largest(balls: Sequence[arb]) -> float:
    return min(max(guess(magnitude(x)) for x in balls), math.ldexp(1, 600))
