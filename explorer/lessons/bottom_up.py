"""Lesson 6: why bottom-up reaches depth 15."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import param

from core.conley.top_down import top_down
from core.events import Monitor, Step
from core.maps.definition import Map
from core.proof.result import Proof
from explorer.figures.portrait import Portrait
from explorer.figures.scene import AnyLayer
from explorer.figures.viewport import domain_bounds
from explorer.lessons.demo import Demo, Scene, Shown
from explorer.lessons.examples import (
    SADDLE,
    Series,
    around,
    boxes,
    chart,
    enclosure_of,
    homoclinic,
    prove,
    standard,
)
from explorer.views.steps.timeline import Frame, Timeline

if TYPE_CHECKING:
    from explorer.state import Visitor

DEPTHS = {"2": 8, "1": 11, "0.7": 13, "0.5": 15}  # the least at which each ε is proved from rectangles
_CHOICES = {f"ε = {epsilon}": epsilon for epsilon in DEPTHS}


def _map(name: str) -> Map:
    return Map.henon() if name == "henon" else standard(2)


class TopDown(Demo):
    depth = param.Integer(5, bounds=(4, 8), label="Depth")
    map: Any = param.Selector(objects={"Hénon map": "henon", "Standard map": "standard"})
    inputs = ("map", "depth")

    @staticmethod
    def compute(monitor: Monitor, budget: int, name: str, depth: int) -> Frame:
        """The last discarding."""
        steps: list[Step] = []
        top_down(enclosure_of(_map(name), depth), budget, Monitor(steps.append, monitor.cancel))
        return Timeline(steps)[max(n for n, step in enumerate(steps) if step.line == "invariant")]

    def show(self, frame: Frame) -> Shown:
        layers = {
            "kept": boxes(frame.kept, self.depth, "set", "Kept", least=1),
            "removed": boxes(frame.removed, self.depth, "removed", "Just discarded", least=1),
        }
        return Shown(
            Scene(_map(self.map), domain_bounds(_map(self.map)), layers),
            f"At depth {self.depth}, <b>{len(frame.removed):,}</b> boxes are discarded and "
            f"{len(frame.kept):,} kept, which is <b>{len(frame.kept) / 4**self.depth:.0%}</b> of the grid.",
        )

    def explore(self, visitor: Visitor) -> None:
        visitor.map = _map(self.map)
        visitor.open("steps", algorithm="top-down", depth=str(self.depth), enclosure="box", frame="")


class BottomUp(Demo):
    epsilon: Any = param.Selector(objects=_CHOICES, default="1")
    zoom = param.Integer(0, bounds=(0, 9), label="Zoom, in halvings")
    stored = {"zoom": (0, 2, 4, 6, 9)}
    inputs = ("epsilon",)

    @staticmethod
    def compute(monitor: Monitor, budget: int, epsilon: str) -> Proof:
        return prove(homoclinic(epsilon, DEPTHS[epsilon], budget), monitor)

    def show(self, proof: Proof) -> Shown:
        depth = DEPTHS[self.epsilon]
        layers: dict[str, AnyLayer] = {
            "set": boxes(proof.neighbourhood.keys, depth, "set", "S"),
            "seed": boxes(proof.skeleton_boxes.keys, depth, "skeleton", "Skeleton", least=3),
        }
        if not self.zoom:
            layers["portrait"] = Portrait(faint=True)
        return Shown(
            Scene(proof.map, around(SADDLE, 0.5 / 2**self.zoom), layers),
            f"At depth {depth}, {len(proof.skeleton_boxes)} boxes grew to <b>{proof.boxes:,}</b>, which is "
            f"<b>{100 * proof.boxes / 4**depth:.2g}%</b> of the torus. "
            f"They prove h ≥ {proof.entropy_lower_bound:f}.",
        )

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(homoclinic(self.epsilon, DEPTHS[self.epsilon]))


class Cost(Demo):
    epsilon: Any = param.Selector(objects=_CHOICES, default="0.5")

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> dict[str, int]:
        """The images that each growth computes."""
        runs = {key: prove(homoclinic(key, depth, budget), monitor) for key, depth in DEPTHS.items()}
        return {epsilon: int(proof.neighbourhood.round_images[-1]) for epsilon, proof in runs.items()}

    def show(self, images: dict[str, int]) -> Shown:
        depths, depth, ours = np.array(list(DEPTHS.values())), DEPTHS[self.epsilon], images[self.epsilon]
        series = [
            Series([depth, depth], [ours, 4**depth], "muted", shape="dashed"),
            Series(depths, 4.0**depths, "removed", "Top-down, at least"),
            Series(depths, list(images.values()), "set", "Bottom-up", "circle", 14),
        ]
        return Shown(
            chart(series, (7.5, 15.5, 1e3, 4e9), ("depth", "images computed")),
            f"At ε = {self.epsilon} and depth {depth}, bottom-up computed <b>{ours:,}</b> images. "
            f"Top-down would need {4**depth:,}, which is <b>{4**depth // ours:,} times</b> as many.",
        )

    def explore(self, visitor: Visitor) -> None:
        visitor.map = Map.standard(self.epsilon)
        visitor.open("steps", algorithm="compare", depth=str(DEPTHS[self.epsilon]), enclosure="box", frame="")
