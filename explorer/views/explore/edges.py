"""Choosing an edge of a proof by windows, to see one window stretched across the next."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.models import Range1d

from core.errors import InputError
from core.jobs.queue import Ticket
from core.windows.covering import Covering
from explorer import parts
from explorer.fields import Field
from explorer.figures.edge import edge_figure, planes, telling_edge
from explorer.figures.figure import Figure
from explorer.figures.windows import Windows
from explorer.plot.chart import Chart
from explorer.state import Visitor
from explorer.views.explore.picture import Picture

_MAX_LISTED = 60  # of one window's edges
_HALF: dict[str, Any] = {"styles": {"flex": "1 1 0", "min-width": "0"}}
_HINT = "A window's image must cross the next from side to side. Click any window in the picture."


class Edges:
    """Until the visitor chooses an edge, it shows a telling one and marks nothing on the portrait."""

    def __init__(self, visitor: Visitor, picture: Picture) -> None:
        self._visitor, self._picture, self._display = visitor, picture, picture.display
        self._covering: Covering | None = None
        self._following = False
        self._edge = 0, 0
        self._job: Ticket | None = None
        self._source = Field("Window", self._type, **_HALF)
        self._target = pmui.Select(label="covers window", size="small", **(parts.WIDE | _HALF))
        self._plane = pmui.Select(label="Coordinates", size="small", **parts.WIDE)
        self._caption = parts.markup(disable_math=True, css_classes=["edge-caption"])
        zoom = pmui.Button(label="Zoom to it", icon="zoom_in", variant="text", size="small", **parts.WIDE)
        onward = pmui.Button(label="Next edge", icon="east", variant="text", size="small", **parts.WIDE)
        zoom.on_click(lambda _: self._zoom())
        onward.on_click(lambda _: self.choose(self._edge[1]))
        self._figure_slot = parts.stack()
        self._layout = parts.stack(
            self._caption,
            pn.Row(self._source, self._target, styles={"gap": "0.6rem"}, **parts.WIDE),
            self._plane,
            self._figure_slot,
            parts.row(zoom, onward, gap=0),
            parts.markup(f'<p class="small muted">{_HINT}</p>'),
            gap=0.6,
        )
        self._target.param.watch(self._choose_target, "value")
        self._plane.param.watch(lambda _: None if self._following else self._follow(), "value")
        self._display.param.watch(self._follow, "edge")

    def __panel__(self) -> pn.Column:
        return self._layout

    def show(self, covering: Covering | None) -> None:
        self._covering = covering
        self._follow()

    def choose(self, window: int) -> None:
        """The edge from this window that most paths take."""
        if self._covering is not None and (targets := self._targets(self._covering, window)):
            others = [target for target in targets if target != window] or targets
            self._display.edge = window, max(others, key=self._covering.weights.__getitem__)

    @staticmethod
    def _targets(covering: Covering, window: int) -> list[int]:
        return sorted(covering.edges[covering.edges[:, 0] == window, 1].tolist())

    def _type(self, text: str) -> None:
        count = len(self._covering or ())
        if not (text.isdecimal() and len(text) < 10 and int(text) < count):
            raise InputError(f"give a number from 0 to {count - 1}")
        if int(text) != self._edge[0]:
            self.choose(int(text))

    def _choose_target(self, event: Any) -> None:
        if not self._following:
            self._display.edge = self._edge[0], event.new

    def _zoom(self) -> None:
        if self._covering is not None:
            self._display.edge = self._edge
            window = Windows.of(self._covering, only=self._edge[:1])
            self._display.window = window.close_up(self._edge[0], self._picture.plot.axes)

    def _follow(self, *_: Any) -> None:
        covering, chosen, plot = self._covering, self._display.edge, self._picture.plot
        self._visitor.drop(self._job)
        plot.remove("source", "target")
        if covering is None or not len(covering.edges):
            return
        if chosen and chosen[1] not in self._targets(covering, chosen[0]):
            self._display.edge = None  # it was an edge of another proof
            return
        certificate = covering.certificate
        source, target = self._edge = chosen or telling_edge(certificate)
        if chosen:
            plot.show("source", Windows.of(covering, only=[source], role="image", label=f"Window {source}"))
        if chosen and target != source:
            plot.show(
                "target", Windows.of(covering, only=[target], role="selected", label=f"Window {target}")
            )
        listed, views = sorted({*self._targets(covering, source)[:_MAX_LISTED], target}), planes(certificate)
        self._following = True
        try:
            self._source.set_text(str(source))
            self._target.param.update(options={str(each): each for each in listed}, value=target)
            kept = self._plane.value if self._plane.value in views else next(iter(views))
            self._plane.param.update(options=list(views), value=kept, visible=len(views) > 1)
        finally:
            self._following = False
        self._job = self._visitor.run(
            None, lambda *_: edge_figure(certificate, source, target, views[kept]), self._draw, brief=True
        )

    @cached_property
    def _chart(self) -> Chart:
        ranges: dict[str, Any] = {"x_range": Range1d(), "y_range": Range1d()}
        chart = Chart(self._visitor, "", "", file_name="edge", height=210, wheel=False, **ranges)
        chart.figure.toolbar_location = chart.figure.toolbar.active_drag = None
        chart.figure.grid.visible = False
        self._figure_slot.objects = [chart]
        return chart

    def _draw(self, figure: Figure | None) -> None:
        if figure is None:
            return
        chart, (left, right, bottom, top) = self._chart, map(float, figure.bounds)
        chart.elements.show("edge", figure.parts)
        chart.legend(figure.legend)
        chart.figure.x_range.update(start=left, end=right)
        chart.figure.y_range.update(start=bottom, end=top)
        chart.figure.xaxis.axis_label, chart.figure.yaxis.axis_label = figure.labels or ("", "")
        self._caption.object = f'<h2 class="heading">{figure.title}</h2>'
