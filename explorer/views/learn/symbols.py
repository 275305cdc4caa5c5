"""Lesson 5: from homology to symbols to entropy."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import param

from core.events import Monitor
from core.maps.geometry import Floats, nearest_image
from core.proof.result import Proof
from explorer.figures.anatomy import Generator, generators, listed, region_tops, word_counts
from explorer.figures.graph import Drawing, lay_out
from explorer.plot.graph import GraphChart
from explorer.plot.phase import PhasePlot
from explorer.plot.series import SeriesChart
from explorer.views.learn.figure import Figure, homoclinic, prove

EPSILON, DEPTH = "8", 7
REGIONS = 8  # at that ε and depth, each with one generator
LONGEST = 20


class Example(NamedTuple):
    proof: Proof
    tops: Floats
    generators: list[Generator]
    graph: Drawing
    words: Floats


class _OfExample(Figure):
    @staticmethod
    def compute(monitor: Monitor, budget: int) -> Example:
        proof = prove(homoclinic(EPSILON, DEPTH, budget), monitor)
        automaton = proof.shift.automaton
        drawn = generators(proof, monitor), lay_out(automaton), word_counts(automaton, LONGEST)
        return Example(proof, region_tops(proof), *drawn)

    def explore(self) -> None:
        self.visitor.explore(homoclinic(EPSILON, DEPTH))


class Generators(_OfExample):
    region = param.Integer(0, bounds=(0, REGIONS - 1), label="Region")

    def make_chart(self) -> PhasePlot:
        plot = super().make_chart()
        plot.on_tap(self._choose)
        return plot

    def _choose(self, x: float, y: float) -> None:
        if self.result:
            pair, regions = self.result.proof.index_pair, self.result.proof.index_map.regions
            grid = pair.enclosure.grid
            distances = np.hypot(*nearest_image(grid.map, grid.centres(pair.neighbourhood.keys) - (x, y)).T)
            self.region = int(regions.of(pair.neighbourhood.keys[[distances.argmin()]])[0])

    def draw(self, example: Example) -> str:
        pair, generator, plot = example.proof.index_pair, example.generators[self.region], self.chart
        plot.boxes("set", pair.neighbourhood.keys, DEPTH, "set", "S", least=1)
        plot.boxes("exit", pair.exit_set.keys, DEPTH, "exit", "Exit set", least=1)
        plot.curve("image", generator.image, "image", "Its image", 4)
        plot.curve("generator", generator.cycle, "generator", "A generator", 5)
        plot.points("numbers", example.tops, "text", size=0, texts=[str(n) for n in range(REGIONS)])
        return (
            f"The generator of region <b>{self.region}</b> is stretched across {listed(generator.crossed)}. "
            "Its image is drawn along the edges of boxes, inside the enclosures."
        )


class Arrows(_OfExample):
    region = param.Integer(0, bounds=(0, REGIONS - 1), label="Region")

    def make_chart(self) -> GraphChart:
        chart = GraphChart(self.visitor)
        chart.on_state(lambda state: setattr(self, "region", state))
        return chart

    def draw(self, example: Example) -> str:
        self.chart.set_drawing(example.graph)
        self.chart.select([self.region])
        edges = example.graph.edges
        following = tuple(sorted(edges[edges[:, 0] == self.region, 1].tolist()))
        return f"From region <b>{self.region}</b> an orbit can go on to {listed(following)}."


class Words(_OfExample):
    length = param.Integer(4, bounds=(2, LONGEST), label="Length of the words")

    def make_chart(self) -> SeriesChart:
        return SeriesChart(
            self.visitor, "length n", "words of length n", file_name="words", y_axis_type="log"
        )

    def draw(self, example: Example) -> str:
        bound, counts = example.proof.entropy_lower_bound, example.words[: self.length]
        lengths = np.arange(1, LONGEST + 1)
        self.chart.line(
            "bound", lengths, np.exp(float(bound) * lengths), "proved", "Growth at the proved rate"
        )
        self.chart.dots("words", lengths[: self.length], counts, "set", "Words")
        return (
            f"There are <b>{counts[-1]:,.0f}</b> words of length {self.length}, which is "
            f"<b>{counts[-1] / counts[-2]:.5f}</b> times as many as of length {self.length - 1}. "
            f"Here ρ ≈ {math.exp(bound):.5f}, and we have proved <b>h ≥ {bound:f}</b> at ε = {EPSILON}."
        )


FIGURES = (Generators, Arrows, Words)
