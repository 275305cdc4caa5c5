"""The windows along one homoclinic orbit of the standard map.

Their axes lie along the saddle's two manifolds, which all but coincide, so only the axes need high precision.
In those axes each step is diagonal, and the least radii are two running sums. The hub's radii are 1.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from flint import arb

from core.certificates.windows import Window
from core.checker.balls import precision
from core.windows.graph import SPARE_DIGITS, Floats
from core.windows.separatrix.orbits import Point, Separatrix

SPARE = 1 + 1e-6  # on each radius
MORE_BENDING = 1.02  # than the last radii had, so that the iteration ends
SWEEPS = 80
INSIDE = 0.98  # of the hub, within which a loop begins and ends
FULL = 0.999  # the most of the hub that an inequality may use


@dataclass(frozen=True, eq=False)
class Cut:
    """The part of a loop between two points in the hub, with the radii of all its points."""

    loop: Loop
    first: int
    radii: Floats

    @property
    def steps(self) -> int:
        return len(self.radii) - 1


class Loop:
    """`width` is half that of the interval of ε."""

    def __init__(self, separatrix: Separatrix, points: list[Point], width: float) -> None:
        self.separatrix, self.points, self._width = separatrix, points, width
        with precision(separatrix.bits):
            kicks = [separatrix.epsilon * (x + x).cos_pi() for x, _ in points]
            self.axes, rates = _manifolds(kicks, separatrix.axes)
            areas = np.array([float(a * d - b * c) for (a, b), (c, d) in self.axes])
        self.stretches, self.squeezes = rates.T
        axes, places = np.array(self.axes, np.float64), np.array(points, np.float64)
        into = np.linalg.inv(np.array(separatrix.axes, np.float64).T)
        self._x, self._places, self._frames = (
            places[:, 0],
            np.abs(places @ into.T),
            into @ axes.transpose(0, 2, 1),
        )
        self._shadows = np.abs(axes[:, :, 0])  # of the axes on x, which alone the derivative depends on
        self._weights = np.abs(axes).sum(axis=2)[:, ::-1] / np.abs(areas)[:, None]  # of an error in x and y

    def cut(self, hub: float, depth: float) -> Cut | None:
        """The loop from and to within `depth` of a hub of this radius, or None if it cannot cover."""
        outside = np.flatnonzero(self._places.max(axis=1) > INSIDE * depth * hub)
        if not len(outside) or (first := outside[0] - 1) < 0 or (last := outside[-1] + 1) >= len(self._x):
            return None
        steps, after = slice(first, last), slice(first + 1, last + 1)
        # At its ends the loop's axes are not quite the hub's, and its points are not at the hub's centre.
        start, end = self._places[[first, last]] / hub
        leaving, arriving = np.abs(np.linalg.inv(self._frames[first])), np.abs(self._frames[last])
        thickness, length = leaving[1] @ (1 + start), (1 + end[0] + arriving[0, 1]) / arriving[0, 0] / FULL
        grown = np.r_[1, np.cumprod(self.stretches[steps] / SPARE)]
        shrunk = np.r_[1, np.cumprod(self.squeezes[steps] * SPARE)]
        sine, cosine = np.abs(np.sin(2 * np.pi * self._x[steps])), np.abs(np.cos(2 * np.pi * self._x[steps]))
        steepest = 2 * np.pi * (float(self.separatrix.epsilon) + self._width)
        blur = self._width * sine / (2 * np.pi * hub)
        allowed, radii = blur, np.empty((last - first + 1, 2))
        for _ in range(SWEEPS):
            along, across = (self._weights[after] * allowed[:, None]).T
            radii[:, 0] = grown * np.cumsum(np.r_[length / grown[-1], (along / grown[1:])[::-1]])[::-1]
            radii[:, 1] = shrunk * np.cumsum(np.r_[thickness, across / shrunk[1:]])
            used = start[0] + (radii[0, 0] + leaving[0, 1]) / leaving[0, 0], end[1] + arriving[1] @ radii[-1]
            reach = np.r_[2, (radii[1:-1] * self._shadows[first + 1 : last]).sum(axis=1)]
            if not (max(used) < FULL and hub * reach.max() < 0.1):
                return None
            slope = steepest * hub * reach * (sine + np.pi * hub * reach) + self._width * cosine
            errors = slope * reach + blur
            if (SPARE * errors <= allowed).all():
                return Cut(self, int(first), radii)
            allowed = MORE_BENDING * errors
        return None

    def written(self, cut: Cut, hub: float, shift: float) -> list[Window]:
        """The windows between the hub and the hub, then those of the opposite loop. `shift` is added to x."""
        widths = np.log10(cut.radii / self._weights[cut.first : cut.first + len(cut.radii)]).min(axis=1)
        own, opposite = [], []
        with precision(self.separatrix.bits):
            for k in range(1, cut.steps):
                places = SPARE_DIGITS + 1 - math.floor(math.log10(hub) + widths[k - 1 : k + 2].min())
                (x, y), radii = self.points[cut.first + k], cut.radii[k].tolist()
                tangents = zip(self.axes[cut.first + k], radii, strict=True)
                axes = tuple(decimals([v * size * hub for v in axis], places) for axis, size in tangents)
                own.append(Window(decimals([shift + x, y], places), axes))
                opposite.append(Window(decimals([shift - x, -y], places), axes))
        return own + opposite


def _manifolds(kicks: list[arb], saddle: tuple[Point, Point]) -> tuple[list[tuple[Point, Point]], Floats]:
    """At each point the two tangents, each with 1 as the larger coordinate, and how the step scales them."""
    unstable, stable, rates = [saddle[0]], [saddle[1]], np.ones((len(kicks), 2))
    for k, kick in enumerate(kicks[:-1]):
        dx, dy = unstable[-1]
        dy = dy + kick * dx
        dx = dx + dy
        rates[k, 0] = size = max(abs(float(dx)), abs(float(dy)))
        unstable.append(((dx / size).mid(), (dy / size).mid()))
    for k in range(len(kicks) - 2, -1, -1):
        dx, dy = stable[-1]
        dx = dx - dy
        dy = dy - kicks[k] * dx
        size = max(abs(float(dx)), abs(float(dy)))
        rates[k, 1] = 1 / size
        stable.append(((dx / size).mid(), (dy / size).mid()))
    return list(zip(unstable, stable[::-1], strict=True)), rates


def decimals(numbers: list[arb], places: int) -> tuple[str, ...]:
    scale = 10**places
    return tuple(f"{(x * scale).mid().floor().unique_fmpz()}e-{places}" for x in numbers)
