"""Lesson 1: the standard map, from order to chaos."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import param

from core.events import Monitor
from core.maps.dynamics import orbits
from core.maps.geometry import Floats, nearest_image
from explorer.figures import portrait
from explorer.figures.marks import Curve, Markers
from explorer.figures.scene import AnyLayer
from explorer.lessons.demo import Demo, Pointed, Scene, Shown
from explorer.lessons.examples import TORUS, Series, chart, standard

if TYPE_CHECKING:
    from explorer.state import Visitor

ORBIT_LENGTH, SINGLE_STEPS = 3000, 30
TWIN_GAP, TWIN_STEPS, PARTED = 1e-10, 120, 0.1
STARTS = {"saddle": (0.01, 0.0), "centre": (0.52, 0.0)}  # each beside a fixed point
_NUMBERED = 12  # of the points of an orbit


class _Orbit(Pointed):
    epsilon = param.Number()
    inputs = ("epsilon", "x", "y")

    @staticmethod
    def compute(monitor: Monitor, budget: int, epsilon: float, x: float, y: float) -> Floats:
        return orbits(standard(epsilon), (x, y), ORBIT_LENGTH)[0]

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(standard(self.epsilon))


class OneStep(_Orbit):
    epsilon = param.Number(1.0, bounds=(0, 5), step=0.1, label="Kick ε")
    step = param.Integer(1, bounds=(0, SINGLE_STEPS))
    x = param.Number(0.2, bounds=(0, 1), precedence=-1)
    y = param.Number(0.17, bounds=(0, 1), precedence=-1)
    stepped = "step"
    stored = {"epsilon": (0, 1, 4), ("x", "y"): ((0.2, 0.17), (0.5, 0.5), (0.8, 0.7))}

    def show(self, orbit: Floats) -> Shown:
        n, seen = self.step, orbit[: self.step + 1]
        numbers = [str(k) if k == n or n < _NUMBERED else "" for k in range(n + 1)]
        layers: dict[str, AnyLayer] = {
            "orbit": Markers(seen, "orbit", "The orbit so far", 8, texts=numbers),
            "now": Markers(seen[-1:], "selected", "Now", 14, "diamond"),
        }
        caption = f"The rod starts at the angle x = {self.x:g}, with the speed y = {self.y:g}."
        if n:
            (x, y), (next_x, next_y) = seen[-2:]
            kick = self.epsilon / (2 * np.pi) * np.sin(2 * np.pi * x)
            layers["kick"] = Curve(np.linspace((x, y), (x, y + kick), 9), "unstable", "The kick", 3)
            layers["turn"] = Curve(np.linspace((x, next_y), (x + next_y, next_y), 9), "stable", "The turn", 3)
            caption = (
                f"<b>Step {n}.</b> The kick changes the speed from {y:.3f} to <b>{next_y:.3f}</b>. "
                f"The rod then turns by that much, from {x:.3f} to <b>{next_x:.3f}</b>."
            )
        return Shown(Scene(standard(self.epsilon), TORUS, layers), caption)


class Portrait(_Orbit):
    epsilon = param.Number(0.6, bounds=(0, 5), step=0.02, label="Kick ε")
    x = param.Number(0.3, bounds=(0, 1), precedence=-1)
    y = param.Number(0.36, bounds=(0, 1), precedence=-1)
    stored = {
        "epsilon": (0, 0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.6, 2, 3, 5),
        ("x", "y"): ((0.3, 0.36), (0.5, 0.1), (0.05, 0.02), (0.5, 0.52), (0.7, 0.75)),
    }

    def show(self, orbit: Floats) -> Shown:
        layers: dict[str, AnyLayer] = {
            "portrait": portrait.Portrait(),
            "orbit": Markers(orbit, "orbit", "Your orbit", 3.5),
            "start": Markers(orbit[:1], "selected", "Its start", 14, "diamond"),
        }
        return Shown(
            Scene(standard(self.epsilon), TORUS, layers),
            f"{len(orbit):,} points of the orbit of ({self.x:g}, {self.y:g}) at ε = {self.epsilon:g}. "
            "The finer dots are other orbits.",
        )


class Twins(Demo):
    epsilon = param.Number(2.0, bounds=(0, 10), step=0.1, label="Kick ε")
    inputs = ("epsilon",)
    stored = {"epsilon": [k / 2 for k in range(21)]}

    @staticmethod
    def compute(monitor: Monitor, budget: int, epsilon: float) -> Floats:
        """For each start, the distance from its orbit to its twin's."""
        map, starts = standard(epsilon), np.array(list(STARTS.values()))
        first, second = (orbits(map, starts + gap, TWIN_STEPS + 1) for gap in (0, TWIN_GAP / 2**0.5))
        return np.linalg.norm(nearest_image(map, first - second), axis=2)

    def show(self, distances: Floats) -> Shown:
        fates, lines = [], []
        for start, role, apart in zip(STARTS.values(), ("unstable", "orbit"), distances, strict=True):
            lines.append(Series(np.arange(len(apart)), apart, role, f"Twins from ({start[0]:g}, 0)"))
            parted = np.flatnonzero(apart > PARTED)
            fate = f"are {PARTED:g} apart after <b>{parted[0]}</b> steps" if len(parted) else "stay together"
            fates.append(f"from ({start[0]:g}, 0) {fate}")
        figure = chart(lines, (0, TWIN_STEPS, 1e-12, 2), ("steps", "distance between the twins"))
        return Shown(figure, f"The twins {fates[0]}. Those {fates[1]}.")

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(standard(self.epsilon))
