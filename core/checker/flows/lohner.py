"""A window's image under the flow so far, with its first two derivatives, in a frame that turns with it.

Multiplying boxes by a rotation widens them at every step. In Lohner's frame each step's derivative is nearly
triangular, so they do not widen. Only the second derivative is enclosed over the whole window; the first is
then that at the centre plus a small term, and so is little wider than its true range.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from core.checker.balls import ZERO, Undefined, guess, middle


class Jet(NamedTuple):
    """A smooth map φ on a set's `box`, with Q the set's frame.

    `value` holds φ(point), `first` holds Dφ(point)·Q, and `second` holds D²φ(x)(Q, Q) for all x in the box.
    """

    value: list[arb]
    first: arb_mat
    second: arb_mat


class Image:
    """The points x(z) for z in the cube [−1, 1]^d, where x is C². With Q the `frame`:

    x(0) ∈ point + Q·error, Dx(0) ∈ Q·first, and D²x(z) ∈ Q·second for all z. The point and the frame are
    exact, no entry of the frame exceeds 1, and `error` holds 0. `box` holds the point and every x(z).
    """

    def __init__(
        self, point: list[arb], frame: arb_mat, error: arb_mat, first: arb_mat, second: arb_mat
    ) -> None:
        self.point, self.frame, self.error, self.first, self.second = point, frame, error, first, second
        cube, half_squares, each_column = _cube(first.ncols())
        self.offsets = error + first * cube + second * half_squares  # Q⁻¹(x(z) − point)
        self.derivative = first + second * each_column  # Q⁻¹Dx(z)
        self.box = self._placed(self.offsets)

    @classmethod
    def of_window(cls, centre: list[arb], axes: arb_mat) -> Image:
        frame, inverse = _frame_along(axes)
        point, error = _split(centre)
        return cls(point, frame, inverse * error, inverse * axes, arb_mat(len(centre), axes.ncols() ** 2))

    def centre(self) -> list[arb]:
        """Balls that hold x(0)."""
        return self._placed(self.error)

    def under(self, jet: Jet) -> Image:
        """The set φ(x(z)), by the chain rule and the mean value theorem."""
        frame, inverse = _frame_along(jet.first * self.first)
        first, second = inverse * jet.first, inverse * jet.second
        at_centre = first + second * _in_each_column(self.error.entries())
        everywhere = first + second * _in_each_column(self.offsets.entries())
        point, error = _split(jet.value)
        return Image(
            point,
            frame,
            at_centre * self.error + inverse * error,
            at_centre * self.first,
            everywhere * self.second + second * kronecker(self.derivative, self.derivative),
        )

    def _placed(self, offsets: arb_mat) -> list[arb]:
        return [x + offset for x, offset in zip(self.point, (self.frame * offsets).entries(), strict=True)]


def column(entries: list[arb]) -> arb_mat:
    return arb_mat(len(entries), 1, entries)


def kronecker(left: arb_mat, right: arb_mat) -> arb_mat:
    rows, others = left.tolist(), right.tolist()
    return arb_mat([[a * b for a in row for b in other] for row in rows for other in others])


def _in_each_column(vector: list[arb]) -> arb_mat:
    """I ⊗ v, which turns a second derivative T into the matrix T(·, v)."""
    n = len(vector)
    entries = [ZERO] * n**3
    for j in range(n):
        entries[j * n * n + j : (j + 1) * n * n : n] = vector
    return arb_mat(n * n, n, entries)


@cache
def _cube(d: int) -> tuple[arb_mat, arb_mat, arb_mat]:
    """Matrices that hold z, z ⊗ z/2 and I ⊗ z."""
    halves = [arb(0.25, 0.25) if j == k else arb(0, 0.5) for j in range(d) for k in range(d)]
    return column([arb(0, 1)] * d), column(halves), _in_each_column([arb(0, 1)] * d)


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
