"""Lesson 6: why bottom-up reaches depth 15."""

from __future__ import annotations

from typing import Any

import numpy as np
import param

from core.conley.top_down import top_down
from core.events import Monitor, Step
from core.maps.definition import Map
from core.proof.result import Proof
from explorer.plot.phase import PhasePlot
from explorer.plot.series import SeriesChart
from explorer.views.learn.figure import Figure, enclosure_of, homoclinic, prove, standard
from explorer.views.steps.timeline import Frame, Timeline

DEPTHS = {"2": 8, "1": 11, "0.7": 13, "0.5": 15}  # the least at which each ε is proved from rectangles
_CHOICES = {f"ε = {epsilon}": epsilon for epsilon in DEPTHS}


def _map(name: str) -> Map:
    return Map.henon() if name == "henon" else standard(2)


class TopDown(Figure):
    depth = param.Integer(5, bounds=(4, 8), label="Depth")
    map: Any = param.Selector(objects={"Hénon map": "henon", "Standard map": "standard"})
    inputs = ("map", "depth")

    @staticmethod
    def compute(monitor: Monitor, budget: int, name: str, depth: int) -> Frame:
        """The last discarding."""
        steps: list[Step] = []
        top_down(enclosure_of(_map(name), depth), budget, Monitor(steps.append, monitor.cancel))
        return Timeline(steps)[max(n for n, step in enumerate(steps) if step.line == "invariant")]

    def make_chart(self) -> PhasePlot:
        return PhasePlot(self.visitor, _map(self.map), portrait=False)

    def draw(self, frame: Frame) -> str:
        if self.chart.map != _map(self.map):
            self.chart.set_map(_map(self.map))
        self.chart.boxes("kept", frame.kept, self.depth, "set", "Kept", least=1)
        self.chart.boxes("removed", frame.removed, self.depth, "removed", "Just discarded", least=1)
        return (
            f"At depth {self.depth}, <b>{len(frame.removed):,}</b> boxes are discarded and "
            f"{len(frame.kept):,} kept, which is <b>{len(frame.kept) / 4**self.depth:.0%}</b> of the grid."
        )

    def explore(self) -> None:
        self.visitor.map = _map(self.map)
        self.visitor.open("steps", algorithm="top-down", depth=str(self.depth), enclosure="box", frame="")


class BottomUp(Figure):
    epsilon: Any = param.Selector(objects=_CHOICES, default="1")
    inputs = ("epsilon",)

    @staticmethod
    def compute(monitor: Monitor, budget: int, epsilon: str) -> Proof:
        return prove(homoclinic(epsilon, DEPTHS[epsilon], budget), monitor)

    def draw(self, proof: Proof) -> str:
        depth = DEPTHS[self.epsilon]
        self.chart.set_map(proof.map, keep_view=True)
        self.chart.show_portrait(True)
        self.chart.boxes("set", proof.neighbourhood.keys, depth, "set", "S")
        self.chart.boxes("seed", proof.skeleton_boxes.keys, depth, "skeleton", "Where it started", least=3)
        return (
            f"At depth {depth}, {len(proof.skeleton_boxes)} boxes grew to <b>{proof.boxes:,}</b>, which is "
            f"<b>{100 * proof.boxes / 4**depth:.2g}%</b> of the torus. "
            f"They prove h ≥ {proof.entropy_lower_bound:f}."
        )

    def explore(self) -> None:
        self.visitor.explore(homoclinic(self.epsilon, DEPTHS[self.epsilon]))


class Cost(Figure):
    epsilon: Any = param.Selector(objects=_CHOICES, default="0.5")

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> dict[str, int]:
        """The images that each growth computes."""
        runs = {key: prove(homoclinic(key, depth, budget), monitor) for key, depth in DEPTHS.items()}
        return {epsilon: int(proof.neighbourhood.round_images[-1]) for epsilon, proof in runs.items()}

    def make_chart(self) -> SeriesChart:
        return SeriesChart(self.visitor, "depth", "images computed", file_name="cost", y_axis_type="log")

    def draw(self, images: dict[str, int]) -> str:
        depths, depth, ours = np.array(list(DEPTHS.values())), DEPTHS[self.epsilon], images[self.epsilon]
        self.chart.line("saving", [depth, depth], [ours, 4**depth], "muted", line_dash="dashed")
        self.chart.line("top-down", depths, 4.0**depths, "removed", "Top-down, at least")
        self.chart.dots("bottom-up", depths, list(images.values()), "set", "Bottom-up, just run", size=14)
        return (
            f"At ε = {self.epsilon} and depth {depth}, bottom-up computed <b>{ours:,}</b> images. "
            f"Top-down would need {4**depth:,}, which is <b>{4**depth // ours:,} times</b> as many."
        )

    def explore(self) -> None:
        self.visitor.map = Map.standard(self.epsilon)
        self.visitor.open(
            "steps", algorithm="compare", depth=str(DEPTHS[self.epsilon]), enclosure="box", frame=""
        )


FIGURES = (TopDown, BottomUp, Cost)
