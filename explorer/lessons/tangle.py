"""Lesson 2: the homoclinic tangle."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import param
from scipy.spatial import KDTree

from core.events import Monitor
from core.maps.dynamics import images
from core.maps.geometry import Floats, nearest_image
from core.skeleton.homoclinic import homoclinic_orbits
from core.skeleton.manifolds import manifold, saddles
from explorer.figures.marks import Area, Curve, Markers
from explorer.figures.scene import AnyLayer
from explorer.lessons.demo import Demo, Scene, Shown
from explorer.lessons.examples import CENTRED, SADDLE, around, standard

if TYPE_CHECKING:
    from explorer.state import Visitor

PATCH_RADIUS = 0.09  # along each eigenvector
_SIDE_POINTS = 2000
_CLOSE = 0.02  # the reach of the close-up
_NEAR = 2e-3  # the spacing of a manifold's points


class Tangle(NamedTuple):
    unstable: Floats
    stable: Floats
    crossings: Floats
    stretch: float


class Manifolds(Demo):
    epsilon = param.Number(1.5, bounds=(0.5, 4), step=0.05, label="Kick ε")
    length = param.Number(2.5, bounds=(0.2, 12), step=0.1, label="Length of each branch")
    view: Any = param.Selector(objects={"Whole": "whole", "Close-up": "close"})
    inputs = ("epsilon", "length")
    stored = {"epsilon": (0.5, 1, 1.5, 2, 3), "length": (0.3, 0.8, 1.2, 1.8, 2.5, 4, 6, 9)}

    @staticmethod
    def compute(monitor: Monitor, budget: int, epsilon: float, length: float) -> Tangle:
        map = standard(epsilon)
        saddle = saddles(map)[0]
        unstable, stable = (
            manifold(map, saddle, side, length, origin=(-0.5, -0.5)) for side in (False, True)
        )
        points = nearest_image(map, np.concatenate(homoclinic_orbits(map)))
        reached = [
            KDTree(curve[np.isfinite(curve[:, 0])]).query(points)[0] < _NEAR for curve in (unstable, stable)
        ]
        return Tangle(unstable, stable, points[reached[0] & reached[1]], saddle.stretch)

    def show(self, tangle: Tangle) -> Shown:
        layers: dict[str, AnyLayer] = {
            "unstable": Curve(tangle.unstable, "unstable", "Unstable manifold", 2),
            "stable": Curve(tangle.stable, "stable", "Stable manifold", 2),
            "crossings": Markers(tangle.crossings, "homoclinic", "Homoclinic points"),
            "saddle": Markers(SADDLE, "fixed", "Saddle", 16, "diamond"),
        }
        bounds = CENTRED if self.view == "whole" else around(SADDLE, _CLOSE)
        return Shown(
            Scene(standard(self.epsilon), bounds, layers),
            f"At ε = {self.epsilon:g} the saddle stretches by λ = <b>{tangle.stretch:.3f}</b>. "
            "The dots belong to four homoclinic orbits; the other crossings belong to more.",
        )

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(standard(self.epsilon))


class Stretched(NamedTuple):
    patch: Floats
    image: Floats
    strips: int  # of the image whose middle lines run right across the patch


class Horseshoe(Demo):
    epsilon = param.Number(2.0, bounds=(1.5, 3), step=0.1, label="Kick ε")
    steps = param.Integer(1, bounds=(0, 6), label="Steps")
    inputs = ("epsilon", "steps")
    stepped = "steps"
    stored = {"epsilon": (1.5, 2, 2.5, 3)}

    @staticmethod
    def compute(monitor: Monitor, budget: int, epsilon: float, steps: int) -> Stretched:
        map = standard(epsilon)
        saddle = saddles(map)[0]
        axes = PATCH_RADIUS * np.array([saddle.unstable, saddle.stable])
        along = np.linspace(-1, 1, _SIDE_POINTS * (1 + steps) ** 2 // 2)
        side, short = np.column_stack([along, np.ones_like(along)]), along[:: 1 + steps**2]
        end = np.column_stack([np.ones_like(short), -short])
        image = np.concatenate([side, end, -side, -end, side[:1]]) @ axes
        middle = np.outer(along, axes[0])
        for _ in range(steps):
            image, middle = images(map, image), images(map, middle)
        middle = nearest_image(map, middle) @ np.linalg.inv(axes)
        corners = np.array([(-1, 1), (1, 1), (1, -1), (-1, -1)]) @ axes
        return Stretched(corners, image, _traversals(middle) if steps else 1)

    def show(self, stretched: Stretched) -> Shown:
        layers: dict[str, AnyLayer] = {
            "patch": Area(stretched.patch, "set", "The patch"),
            "image": Curve(stretched.image, "image", "The outline of its image", 2),
        }
        scene = Scene(standard(self.epsilon), CENTRED, layers)
        if not self.steps:
            return Shown(scene, "The patch, with its sides along the saddle's eigenvectors.")
        steps = "one step" if self.steps == 1 else f"{self.steps} steps"
        times = "<b>once</b>" if stretched.strips == 1 else f"<b>{stretched.strips} times</b>"
        return Shown(scene, f"After {steps} the middle of the image runs right across the patch {times}.")

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(standard(self.epsilon))


def _traversals(curve: Floats) -> int:
    """How often a curve enters the square [−1, 1]² by its left or right side and leaves by the other."""
    inside = np.r_[False, (np.abs(curve[1:-1]) < 1).all(axis=1), False]
    changes = np.flatnonzero(np.diff(inside))
    before, after = curve[changes[::2], 0], curve[changes[1::2] + 1, 0]
    return int(((np.minimum(before, after) <= -1) & (np.maximum(before, after) >= 1)).sum())
