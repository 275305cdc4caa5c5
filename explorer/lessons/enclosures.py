"""Lesson 3: boxes and enclosures, and why rounding does not spoil the proof."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any, NamedTuple

import mpmath
import numpy as np
import param

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Keys, distinct
from core.events import Monitor
from core.maps.definition import Map
from core.maps.dynamics import images
from core.maps.geometry import Floats
from explorer.figures.marks import Area, Curve
from explorer.figures.scene import AnyLayer
from explorer.lessons.demo import Demo, Pointed, Scene, Shown
from explorer.lessons.examples import GAP, TORUS, Series, boxes, chart, enclosure_of, standard

if TYPE_CHECKING:
    from explorer.state import Visitor

STEPS, LOST = 400, 0.1
_REFERENCE_BITS = 1000  # one step loses at most two bits, so these outlast the chart


@functools.lru_cache(maxsize=2)
def _orbit(bits: int) -> list[complex]:
    """The orbit of (0.01, 0) at ε = 2, not wrapped, with every operation rounded to so many bits."""
    numbers = mpmath.mp.clone()  # the global precision belongs to other threads too
    numbers.prec = bits
    x, y, points = numbers.mpf("0.01"), numbers.zero, []
    for _ in range(STEPS + 1):
        points.append(numbers.mpc(x, y))
        y = (y + numbers.sinpi(2 * x) / numbers.pi) % 1
        x = (x + y) % 1
    return points


class Rounding(Demo):
    bits = param.Integer(53, bounds=(16, 128), label="Bits kept")
    inputs = ("bits",)
    stored = {"bits": (16, 24, 32, 40, 53, 64, 80, 96, 106, 128)}

    @staticmethod
    def compute(monitor: Monitor, budget: int, bits: int) -> Floats:
        errors = np.array(
            [complex(a - b) for a, b in zip(_orbit(_REFERENCE_BITS), _orbit(bits), strict=True)]
        )
        return abs(errors - errors.round())

    def show(self, errors: Floats) -> Shown:
        lines = [
            Series([0, STEPS], [1, 1], "muted", "The size of the torus", "dashed"),
            Series(np.arange(len(errors)), errors, "removed", "Error of the computed orbit"),
        ]
        figure = chart(lines, (0, STEPS, 1e-42, 100), ("steps", "distance from the true orbit"))
        lost = np.flatnonzero(errors > LOST)
        fate = f"has grown to {errors[-1]:.0e} after {STEPS}"
        fate = f"passes {LOST:g} after <b>{lost[0]}</b>" if len(lost) else fate
        return Shown(figure, f"With {self.bits} bits the error {fate} steps.")

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(standard(2))


class Enclosed(NamedTuple):
    enclosure: Enclosure
    box: Keys
    cover: Keys
    outlines: list[Floats]  # of f(B) at the middle, the least and the greatest ε


def enclose(enclosure: Enclosure, point: tuple[float, float]) -> Enclosed:
    """The box at this point, with its enclosure and its true image."""
    grid, epsilon = enclosure.grid, enclosure.grid.map.parameters["epsilon"]
    box, t = grid.cover(point), np.linspace(-0.5, 0.5, 25)
    half = np.column_stack([np.r_[t, np.full(25, 0.5)], np.r_[np.full(25, -0.5), t]])
    outline = grid.centres(box) + np.r_[half, -half] * grid.box_size
    values = (epsilon.middle, epsilon.low, epsilon.high)
    outlines = [images(standard(float(value)), outline) for value in values]
    return Enclosed(enclosure, box, distinct(enclosure.edges(box)[1]), outlines)


def _spread(spread: float) -> Map:
    return Map.standard(f"{2 - spread:.2f}:{2 + spread:.2f}")


class OneBox(Pointed):
    depth = param.Integer(4, bounds=(4, 7), label="Depth")
    spread = param.Number(0.0, bounds=(0, 1), step=0.05, label="Spread of ε")
    kind: Any = param.Selector(objects={"Rectangle": "box", "Tight": "tight"})
    x = param.Number(0.16, bounds=(0, 1), precedence=-1)
    y = param.Number(0.16, bounds=(0, 1), precedence=-1)
    inputs = ("depth", "spread", "kind", "x", "y")
    stored = {
        "depth": (4, 5),
        "spread": (0, 0.5, 1),
        ("x", "y"): ((0.16, 0.16), (0.47, 0.41), (0.97, 0.41), (0.72, 0.78), (0.28, 0.78)),
    }

    @staticmethod
    def compute(
        monitor: Monitor, budget: int, depth: int, spread: float, kind: str, *point: float
    ) -> Enclosed:
        return enclose(enclosure_of(_spread(spread), depth, kind), (point[0], point[1]))

    def show(self, enclosed: Enclosed) -> Shown:
        middle, low, high = enclosed.outlines
        layers: dict[str, AnyLayer] = {
            "grid": boxes(np.arange(4**self.depth), self.depth, "page", least=1, order=0),
            "box": boxes(enclosed.box, self.depth, "set", "A box B"),
            "cover": boxes(enclosed.cover, self.depth, "enclosure", "Its enclosure F(B)"),
            "image": Area(middle, "image", "Its true image f(B)"),
            "outlines": Curve(np.concatenate([middle, GAP, low, GAP, high]), "image"),
        }
        values = f"every ε from {2 - self.spread:g} to {2 + self.spread:g}" if self.spread else "ε = 2"
        ends = " The outlines are the images at the two ends." if self.spread else ""
        share = f"<b>{len(enclosed.cover)}</b> of the {4**self.depth:,} boxes"
        return Shown(Scene(standard(2), TORUS, layers), f"{share} enclose the image, for {values}.{ends}")

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(_spread(self.spread))
