"""A window's image under the flow so far, as a cubic with a remainder, in a frame that turns with it.

Multiplying boxes by a rotation widens them at every step. In Lohner's frame each step's derivative is nearly
triangular, so they widen little. An image bends and unbends on its way. The cubic follows that, whereas
intervals would add up every bend.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, reduce
from itertools import combinations_with_replacement, product
from operator import add
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from core.checker.balls import ONE, ZERO, Undefined, guess, middle


class Jet(NamedTuple):
    """A smooth map φ on a set's `box`, with Q the set's frame.

    `value` holds φ(point), `first` holds Dφ(point)·Q, and `second` holds D²φ(x)(Q, Q) for all x in the box.
    """

    value: list[arb]
    first: arb_mat
    second: arb_mat


class Image:
    """The points x(z) = point + Q·(ε + P(z) + ρ(z)) for z in the cube [−1, 1]^d, where Q is the `frame`.

    ε is a constant in `error`, which holds 0. P is a cubic with no constant term, whose coefficients lie in
    `cubic`. ρ(0) = 0, and Dρ(z) lies in `doubt`. The point and the frame are exact, and no entry of the frame
    exceeds 1. `box` holds the point and every x(z).
    """

    def __init__(
        self, point: list[arb], frame: arb_mat, error: arb_mat, cubic: arb_mat, doubt: arb_mat
    ) -> None:
        self.point, self.frame, self.error, self.cubic, self.doubt = point, frame, error, cubic, doubt
        self._basis = basis = _basis(doubt.ncols())
        # The parts of ε + P + ρ that have degree 1, degree 2 and neither, and the derivatives of those.
        self._parts, self._slopes = [cubic * x for x in basis.ranges], [cubic * x for x in basis.slopes]
        self._parts[2] += error + doubt * basis.cube
        self._slopes[2] += doubt
        self.offsets = reduce(add, self._parts)  # Q⁻¹(x(z) − point)
        self.derivative = reduce(add, self._slopes)  # Q⁻¹Dx(z)
        self.box = self._placed(self.offsets)

    @classmethod
    def of_window(cls, centre: list[arb], axes: arb_mat) -> Image:
        frame, inverse = _frame_along(axes)
        point, error = _split(centre)
        cubic = inverse * axes * _basis(axes.ncols()).slopes[0].transpose()
        return cls(point, frame, inverse * error, cubic, arb_mat(len(centre), axes.ncols()))

    def centre(self) -> list[arb]:
        """Balls that hold x(0)."""
        return self._placed(self.error)

    def under(self, jet: Jet) -> Image:
        """The set φ(x(z)).

        With w = Lz + q + r in the three parts, the mean value theorem gives it the derivative
        first·Dw + S(Dw, w), for some S in `second`. Take a constant symmetric T near that. The new cubic is
        first·P + T(Lz, Lz)/2 + T(Lz, q), and the new doubt is what its derivative leaves over.
        """
        (_, q, r), (linear, dq, dr) = self._parts, self._slopes
        frame, inverse = _frame_along(jet.first * linear)
        first, second = inverse * jet.first, inverse * jet.second
        bend = arb_mat([[*map(middle, row)] for row in second.tolist()]) * _symmetriser(len(self.point))
        whole = _in_each_column(self.offsets)
        products = bend * kronecker(linear, self.cubic * self._basis.quadratic)
        doubt = (
            first * self.doubt
            + (second - bend) * whole * self.derivative
            + bend * _in_each_column(r) * linear
            + bend * _in_each_column(q + r) * dq
            + bend * whole * dr
        )
        point, rounding = _split(jet.value)
        error = (first + second * _in_each_column(self.error)) * self.error + inverse * rounding
        return Image(point, frame, error, first * self.cubic + products * self._basis.collect, doubt)

    def _placed(self, offsets: arb_mat) -> list[arb]:
        return [x + offset for x, offset in zip(self.point, (self.frame * offsets).entries(), strict=True)]


def column(entries: list[arb]) -> arb_mat:
    return arb_mat(len(entries), 1, entries)


def kronecker(left: arb_mat, right: arb_mat) -> arb_mat:
    rows, others = left.tolist(), right.tolist()
    return arb_mat([[a * b for a in row for b in other] for row in rows for other in others])


def _in_each_column(vector: arb_mat) -> arb_mat:
    """I ⊗ v, which turns a second derivative T into the matrix T(·, v)."""
    n, values = vector.nrows(), vector.entries()
    entries = [ZERO] * n**3
    for j in range(n):
        entries[j * n * n + j : (j + 1) * n * n : n] = values
    return arb_mat(n * n, n, entries)


@cache
def _symmetriser(n: int) -> arb_mat:
    """Turns T into the mean of T(u, v) and T(v, u)."""
    pairs = list(product(range(n), repeat=2))
    return arb_mat([[((p == q) + (p == q[::-1])) / 2 for q in pairs] for p in pairs])


class _Basis(NamedTuple):
    """Matrices for the monomials in z of degrees 1 to 3, in which a cubic has one column for each."""

    cube: arb_mat  # holds z
    ranges: list[arb_mat]  # for each degree, holds its monomials, with 0 for the others
    slopes: list[arb_mat]  # likewise for their derivatives
    quadratic: arb_mat  # picks the coefficients of degrees 1 and 2
    collect: arb_mat  # takes those of zⱼ × a lower monomial to a cubic's, halving the ones of degree 2


@cache
def _basis(d: int) -> _Basis:
    monomials = [m for degree in (1, 2, 3) for m in combinations_with_replacement(range(d), degree)]
    lower = [m for m in monomials if len(m) < 3]

    def values(m: Sequence[int]) -> arb:
        return ONE if not m else arb(0, 1) if any(m.count(j) % 2 for j in m) else arb(0.5, 0.5)

    def slope(m: tuple[int, ...], j: int) -> arb:
        return m.count(j) * values(m[: m.index(j)] + m[m.index(j) + 1 :]) if j in m else ZERO

    products = [tuple(sorted((j, *m))) for j in range(d) for m in lower]
    return _Basis(
        column([arb(0, 1)] * d),
        [column([values(m) if len(m) == k else ZERO for m in monomials]) for k in (1, 2, 3)],
        [arb_mat([[slope(m, j) * int(len(m) == k) for j in range(d)] for m in monomials]) for k in (1, 2, 3)],
        arb_mat([[int(m == other) for other in lower] for m in monomials]),
        arb_mat([[(p == m) / (2 if len(m) == 2 else 1) for m in monomials] for p in products]),
    )


def _split(balls: list[arb]) -> tuple[list[arb], arb_mat]:
    point = [middle(x) for x in balls]
    return point, column([x - m for x, m in zip(balls, point, strict=True)])


def _frame_along(axes: arb_mat) -> tuple[arb_mat, arb_mat]:
    """A nearly orthogonal matrix whose columns follow the axes, and its inverse. Any would be sound."""
    n = axes.nrows()
    guessed = np.array([guess(x) for x in axes.entries()]).reshape(n, -1)
    rotation = np.linalg.qr(guessed, "complete")[0]
    if not np.isfinite(rotation).all():
        raise Undefined("a derivative is too large")
    frame = arb_mat(n, n, [min(1.0, max(-1.0, x)) for x in rotation.ravel().tolist()])
    return frame, frame.inv()
