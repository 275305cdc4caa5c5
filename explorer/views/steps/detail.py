"""The figure beside each step of a proof: a close-up, the matrix, the automaton or the count of words."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
import panel as pn
from scipy import sparse

from core.conley.index_map import recurrent_generators
from core.events import Step
from explorer import parts
from explorer.figures.anatomy import close_up, listed
from explorer.figures.graph import MAX_STATES
from explorer.plot.chart import Chart
from explorer.plot.graph import GraphChart
from explorer.plot.phase import PhasePlot
from explorer.plot.series import SeriesChart
from explorer.state import Visitor
from explorer.views.steps.exhibits import PROOF_STAGES, Exhibits
from explorer.views.steps.frames import middle

_MAX_ENTRIES = 20_000  # of the matrix, drawn


class Detail(pn.viewable.Viewer):
    """Each chart is made when a frame first needs it, and afterwards only hidden."""

    def __init__(self, visitor: Visitor, slider: Any) -> None:
        super().__init__()
        self.visitor, self._slider = visitor, slider
        self._chooser = pn.Column(slider, **parts.WIDE)
        self._caption = parts.markup(disable_math=True, css_classes=["detail"])
        self._layout = parts.upright(self._caption, self._chooser, styles={"gap": "0.3rem"})

    def __panel__(self) -> pn.Column:
        return self._layout

    def draw(self, exhibits: Exhibits | None, step: Step | None, generator: int) -> bool:
        """Whether this step has a figure."""
        shown: list[Any] = []
        wanted = False
        if exhibits and step and step.stage in PROOF_STAGES:
            wanted = True
            charts = {"reduce": self._show_matrix, "automaton": self._show_graph, "bound": self._show_words}
            if step.line in charts:
                caption, *items = charts[step.line](exhibits)
            else:
                caption, *items = self._show_close_up(exhibits, step.line, generator)
            self._caption.object = f'<span class="small">{caption}</span>'
            shown = [item.layout if isinstance(item, Chart) else item for item in items]
        if new := [item for item in shown if item not in self._layout.objects]:
            self._layout.extend(new)
        for item in self._layout.objects[1:]:
            item.visible = item in shown
        self._layout.visible = wanted
        return wanted

    @cached_property
    def _plot(self) -> PhasePlot:
        return PhasePlot(self.visitor, self.visitor.map, portrait=False, file_name="close-up")

    @cached_property
    def _matrix(self) -> SeriesChart:
        chart = SeriesChart(self.visitor, "generator", "crossed by its image", file_name="index-map")
        chart.figure.y_range.flipped = True
        return chart

    @cached_property
    def _graph(self) -> GraphChart:
        return GraphChart(self.visitor)

    @cached_property
    def _words(self) -> SeriesChart:
        return SeriesChart(self.visitor, "length", "words", file_name="words", y_axis_type="log")

    def _show_close_up(self, exhibits: Exhibits, line: str, generator: int) -> tuple[Any, ...]:
        if not exhibits.generators:
            return ("No generator recurs, so there is none to show.",)
        pair, plot = exhibits.proof.index_pair, self._plot
        grid, chosen = pair.enclosure.grid, exhibits.generators[generator % len(exhibits.generators)]
        self._slider.end = max(len(exhibits.generators), 2)
        plot.clear()
        plot.set_map(grid.map, keep_view=True)
        plot.boxes(
            "set",
            pair.neighbourhood.keys,
            grid.depth,
            regions=exhibits.labels if line == "regions" else None,
            least=2,
        )
        plot.boxes("exit", pair.exit_set.keys, grid.depth, "exit", least=3)
        if line == "matrix":
            plot.curve("image", chosen.image, "image", width=4)
            plot.zoom(close_up(grid, chosen.image, middle(grid.map)), home=True)
            caption = (
                f"The generator in region <b>{chosen.region}</b> is mapped across {listed(chosen.crossed)}."
            )
            return caption, self._chooser, plot
        plot.zoom(close_up(grid, chosen.cycle, middle(grid.map), margin=10), home=True)
        if line == "generators":
            plot.curve("generator", chosen.cycle, "generator", width=4)
            return f"A close-up of a generator in region <b>{chosen.region}</b>.", self._chooser, plot
        if line == "regions":
            return f"A close-up of region <b>{chosen.region}</b>. Each region is a symbol.", plot
        return "A close-up. The exit set lies where the map stretches S out of itself.", plot

    def _show_matrix(self, exhibits: Exhibits) -> tuple[Any, ...]:
        matrix = sparse.coo_array(exhibits.proof.index_map.matrix)
        recurs = np.zeros(matrix.shape[0], bool)
        recurs[recurrent_generators(exhibits.proof.index_map.matrix)] = True
        kept, size = recurs[matrix.row] & recurs[matrix.col], max(2, min(8, 240 // max(1, len(recurs))))
        for role, label, chosen in (("removed", "Dropped", ~kept), ("set", "Kept", kept)):
            columns, rows = (index[chosen][:_MAX_ENTRIES] for index in (matrix.col, matrix.row))
            self._matrix.dots(role, columns, rows, role, label, size=size)
        return "The entries of the index map that are not zero.", self._matrix

    def _show_graph(self, exhibits: Exhibits) -> tuple[Any, ...]:
        self._graph.set_drawing(exhibits.graph)
        cut = len(exhibits.proof.shift.automaton.state_regions) > MAX_STATES
        return (
            "Some orbit follows each walk." + f" These are the first {MAX_STATES} states." * cut,
            self._graph,
        )

    def _show_words(self, exhibits: Exhibits) -> tuple[Any, ...]:
        bound, lengths = exhibits.proof.entropy_lower_bound, 1 + np.flatnonzero(exhibits.words)
        self._words.dots("words", lengths, exhibits.words[lengths - 1], "set", "Words", size=4)
        self._words.line("rate", lengths, np.exp(float(bound) * lengths), "proved", "The proved rate")
        return f"In the long run each step multiplies the words by about {math.exp(bound):.4f}.", self._words
