"""Homoclinic orbits of the standard map at small ε, by shooting in high precision.

An orbit leaves the saddle along its unstable axis, passes once or twice along the separatrix, and comes near
the saddle again. There the product of its two eigen-coordinates, its energy, is nearly constant. That is a
smooth function of where it began, and homoclinic orbits are its zeros. Balls serve here only as long floats.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from flint import arb

from core.checker.balls import ball, precision
from core.events import Monitor

Point = tuple[arb, arb]

LAZUTKIN = 1118.83  # the constant of the splitting angle (Lazutkin 1984; proved by Gelfreich 1999)
DEEPEST = 1e-5  # how near the saddle orbits begin and end, in splitting angles
SPARE_BITS = 100
SAMPLES = 6  # for each turn of the energy, which has two zeros in it
SECANT_STEPS = 40


def log_angle(epsilon: float) -> float:
    """About the logarithm of the angle at which the saddle's manifolds cross."""
    rate = math.log1p(epsilon / 2 + math.sqrt(epsilon + epsilon**2 / 4))
    return min(-2.0, math.log(math.pi * LAZUTKIN / rate**2) - math.pi**2 / rate)


class Separatrix:
    """For ε > 0, with x in [−1/2, 1/2]. The saddle's `axes` are along (1, 1 − 1/λ) and (1, 1 − λ)."""

    def __init__(self, epsilon: Fraction, monitor: Monitor) -> None:
        self.monitor, self.angle = monitor, math.exp(log_angle(float(epsilon)))
        self.bits = SPARE_BITS - 2 * math.floor(math.log2(self.angle))
        with precision(self.bits):
            self.epsilon = ball(epsilon).mid()
            self.log_stretch = (1 + self.epsilon / 2).acosh().mid()
            self.stretch = self.log_stretch.exp().mid()
            size = max(1.0, float(self.stretch) - 1)
            self.axes = (arb(1), 1 - 1 / self.stretch), (1 / arb(size), (1 - self.stretch) / size)
        self.rate, self.deepest = float(self.log_stretch), DEEPEST * self.angle
        self._longest = math.ceil(-2.5 * math.log(self.deepest) / self.rate) + 20  # steps of one pass

    def orbit(self, phase: arb, passes: int) -> list[Point]:
        """From λ^phase times the deepest point, until it is nearest to the saddle after these passes."""
        self.monitor.check()
        with precision(self.bits):
            x = ((phase * self.log_stretch).exp() * self.deepest).mid()
            y, strength = (x - x / self.stretch).mid(), self.epsilon / (2 * arb.pi())
            points, before = [(x, y)], 1.0
            for _ in range(passes * self._longest):
                y = (y + strength * (x + x).sin_pi()).mid()
                x = (x + y).mid()
                if (far := abs(float(x))) > 0.5:
                    x, passes, before = (x - round(float(x))).mid(), passes - 1, 1.0
                elif passes <= 0:
                    if far > before or before < self.deepest:
                        break
                    before = far
                points.append((x, y))
            return points

    def energy(self, phase: arb, passes: int) -> arb:
        x, y = self.orbit(phase, passes)[-1]
        with precision(self.bits):
            return ((y - x + x * self.stretch) * (x - x / self.stretch - y)).mid()

    def primary_phases(self) -> list[arb]:
        """Of the two orbits that pass once, to the right. Their opposites pass to the left."""
        phases = [arb(k / 3 + 0.01) for k in range(4)]
        return [phase for phase in self._zeros(iter(phases), 1) if phase is not None]

    def secondary_phases(self, primary: list[arb]) -> Iterator[arb]:
        """Of the orbits that pass twice, in about the order of their wait between the passes."""
        sides = [self._zeros(self._approach(phase, side), 2) for phase in primary for side in (1, -1)]
        for found in zip(*sides, strict=True):
            yield from (phase for phase in found if phase is not None)

    def _approach(self, phase: arb, side: int) -> Iterator[arb]:
        """Phases ever nearer to a primary one. The energy falls as a sine, and the wait grows as its log."""
        gap = 0.25
        while gap > self.angle:
            with precision(self.bits):
                near = (phase + side * gap).mid()
            yield near
            gap -= 1 / (SAMPLES * (2 + 1 / (self.rate * gap)))

    def _zeros(self, phases: Iterator[arb], passes: int) -> Iterator[arb | None]:
        """For each gap between successive phases, a zero of the energy in it, or None."""
        for (a, f_a), (b, f_b) in pairwise((phase, self.energy(phase, passes)) for phase in phases):
            yield self._secant(a, f_a, b, f_b, passes) if (f_a > 0) != (f_b > 0) else None

    def _secant(self, a: arb, f_a: arb, b: arb, f_b: arb, passes: int) -> arb | None:
        low, high, enough = min(a, b), max(a, b), arb(self.deepest) ** 2 * self.rate**2 * 1e-3
        for _ in range(SECANT_STEPS):
            with precision(self.bits):
                a, f_a, b = b, f_b, (b - f_b * (b - a) / (f_b - f_a)).mid()
            if not low <= b <= high:
                return None
            if abs(f_b := self.energy(b, passes)) < enough:
                return b
        return None
