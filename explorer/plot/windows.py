"""Live plots of a proof by windows: the windows in phase space, their graph, and any finished figure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from bokeh.models import Range1d

from core.certificates.windows import WindowCertificate
from explorer.figures.figure import Figure
from explorer.figures.portrait import Portrait
from explorer.figures.window_graph import Sketch, graph_figure
from explorer.figures.windows import Windows
from explorer.plot.chart import Chart
from explorer.plot.phase import PhasePlot
from explorer.state import Visitor, is_complete


class WindowPlot(PhasePlot):
    def __init__(self, visitor: Visitor, **options: Any) -> None:
        super().__init__(visitor, visitor.setting, portrait=False, **options)
        self.windows: Windows | None = None  # all of the proof's, whether or not they are on show

    def start(self, certificate: WindowCertificate | None) -> None:
        """Clear the picture, and frame this proof, or with none the visitor's map."""
        self.clear()
        self.set_map(certificate.map if certificate else self.visitor.setting)
        if is_complete(self.map):
            self.show("orbits", Portrait(faint=True))
        self.windows = Windows.of(certificate) if certificate else None
        if self.windows:
            self.zoom(self.windows.home(self.axes), home=True)

    def on_window(self, callback: Callable[[int | None], None]) -> None:
        """Call back with the window under a click, or None."""

        def tapped(x: float, y: float) -> None:
            if self.windows and (viewport := self.viewport):
                callback(self.windows.nearest(viewport, x, y))

        self.on_tap(tapped)


class FigureChart(Chart):
    def __init__(self, visitor: Visitor, **options: Any) -> None:
        super().__init__(visitor, "", "", wheel=False, x_range=Range1d(), y_range=Range1d(), **options)
        self.figure.toolbar_location = self.figure.toolbar.active_drag = None
        self.figure.grid.visible = False

    def show(self, figure: Figure) -> None:
        left, right, bottom, top = map(float, figure.bounds)
        self.elements.show("figure", figure.parts)
        self.legend(figure.legend)
        self.figure.x_range.update(start=left, end=right)
        self.figure.y_range.update(start=bottom, end=top)
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = figure.labels or ("", "")


class WindowGraphChart(Chart):
    def __init__(self, visitor: Visitor, **options: Any) -> None:
        super().__init__(visitor, "", "", match_aspect=True, wheel=False, **options)
        self.figure.axis.visible = self.figure.grid.visible = False
        self.figure.outline_line_alpha = 0
        self._sketch: Sketch | None = None

    def show(self, sketch: Sketch, cycle: Sequence[int] = (), chosen: int | None = None) -> None:
        self._sketch, figure = sketch, graph_figure(sketch, cycle, chosen)
        self.elements.show("graph", figure.parts)
        self.legend(figure.legend)

    def on_window(self, callback: Callable[[int], None]) -> None:
        self.on_tap(lambda x, y: callback(self._sketch.nearest(x, y)) if self._sketch else None)
