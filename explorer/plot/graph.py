"""A live drawing of a graph, whose states can be clicked."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from explorer.figures.graph import Drawing, graph_parts
from explorer.plot.chart import Chart
from explorer.state import Visitor


class GraphChart(Chart):
    def __init__(self, visitor: Visitor, **options: Any) -> None:
        options.setdefault("file_name", "automaton")
        super().__init__(visitor, "", "", match_aspect=True, **options)
        self.figure.axis.visible = self.figure.grid.visible = False
        self.figure.outline_line_alpha = 0
        self._drawing: Drawing | None = None

    def set_drawing(self, drawing: Drawing) -> None:
        self._drawing = drawing
        self.select(())

    def select(self, states: Collection[int]) -> None:
        """Light the arrows that leave these states."""
        if self._drawing is not None:
            self.elements.show("graph", graph_parts(self._drawing, states))
            arrows = [("Arrows from the chosen region", "image", "line")] * bool(states)
            self.legend([("Region", "regions", "circle"), ("May be followed by", "muted", "line"), *arrows])

    def on_state(self, callback: Callable[[int], None]) -> None:
        """Call back with the state nearest a click."""

        def tapped(x: float, y: float) -> None:
            if self._drawing and len(self._drawing.places):
                callback(int(np.argmin(abs(self._drawing.places - complex(x, y)))))

        self.on_tap(tapped)
