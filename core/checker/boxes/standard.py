"""F for the standard map. In grid units y' = y + K(x) and x' = x + y', where K(x) = Nε/2π · sin(2πx/N)."""

from __future__ import annotations

import numpy as np
from flint import arb

from core.arithmetic.exact import Interval
from core.checker.balls import ball, floor, integers, less, precision
from core.checker.boxes.grid import Array, Grid, distinct
from core.checker.boxes.images import PRECISION
from core.checker.verdict import Progress, Rejected


class StandardEnclosure:
    """A step up a column moves F(B) one step along the diagonal, so a whole piece of a run has one band."""

    longest, batch = 2**10, 2**13

    def __init__(self, epsilon: Interval, grid: Grid, tight: bool, lines: Array, progress: Progress) -> None:
        """Tabulate K on the vertical grid lines x = `lines`, which must hold both sides of every box used."""
        self.grid, self.tight = grid, tight
        self.lines = distinct(self._folded(lines))
        parts = []
        for start in range(0, len(self.lines), 2**13):
            progress("enclosure", start / len(self.lines))
            parts.append(_kicks(epsilon, grid.size, self.lines[start : start + 2**13].tolist()))
        self.kicks = np.concatenate(parts).T

    def _folded(self, x: Array) -> Array:
        """The line in the first quarter at which K is the same up to sign."""
        half = self.grid.size // 2
        return np.minimum(x % half, -x % half)

    def _kicks(self, x: Array) -> Array:
        kicks = self.kicks[:, np.searchsorted(self.lines, self._folded(x))]
        return np.where(x % self.grid.size < self.grid.size // 2, kicks, -kicks[[1, 0, 2]])

    def cover(self, i: Array, j: Array, heights: Array) -> tuple[Array, list[Array]]:
        here, there = self._kicks(i), self._kicks(i + 1)  # 4 divides N, so K is monotone in between
        down, up = np.minimum(here[0], there[0]) - 1, np.maximum(here[1], there[1]) + 1
        bottom, top = j + down, j + heights - 1 + up
        reach = 1 if self.tight else up - down  # the wider band takes nothing from the rectangle of one box
        band = np.array([np.ones_like(i), -i - 1 - reach, -i + reach, np.ones_like(i)])
        return np.array([i + bottom, i + top + 1, bottom, top]), [band]

    def vertex_images(self, i: Array, j: Array) -> Array:
        y = j + self._kicks(i)[2]
        return np.array([i + y, y])


def _kicks(epsilon: Interval, size: int, lines: list[int]) -> Array:
    """The least integer that may be ≥ K, the greatest that may be ≤ K, and one near K at the least ε."""
    rows = []
    with precision(PRECISION):
        weakest, strongest = (ball(end * size / 2) / arb.pi() for end in (epsilon.low, epsilon.high))
        if not less(abs(weakest) + abs(strongest), 2**59):  # so K is known far better than to half a box
            raise Rejected("enclosure", "epsilon is so large that images wrap round the torus")
        for x in lines:
            sine = (arb(2 * x) / size).sin_pi()  # not negative in the first quarter, so K grows with ε
            weak = weakest * sine
            met = integers(weak, strongest * sine)
            rows.append((met.start, met.stop - 1, floor(weak + 0.5)))
    return np.array(rows, np.int64)
