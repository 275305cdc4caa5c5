"""A lesson's figure in the dashboard: controls for its settings, a job for its result, and a chart."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui
import param
from bokeh.models import Range1d

from core.assets import ASSETS
from core.events import Monitor, Step
from explorer import parts
from explorer.figures.figure import Figure
from explorer.lessons.demo import Demo, Scene
from explorer.plot.chart import Chart
from explorer.plot.phase import PhasePlot
from explorer.plot.transport import Transport
from explorer.state import Visitor

STYLES = [parts.STYLE, (ASSETS / "lessons" / "lesson.css").read_text(encoding="utf-8")]
_ONE_LINE = {"& button": {"whiteSpace": "nowrap", "padding": "0.3rem 0.55rem"}}


class Live:
    """`compute` runs in the job queue, and visitors with equal inputs share its result."""

    def __init__(self, visitor: Visitor, demo: Demo) -> None:
        self.visitor, self.demo = visitor, demo
        self.result: Any = None
        self.busy = False
        self.caption = parts.markup(
            disable_math=True, css_classes=["caption"], styles={"min-height": "2.9rem"}, stylesheets=STYLES
        )
        self._computed_for: tuple[Any, ...] | None = None
        self._plot: PhasePlot | None = None
        self._chart: Chart | None = None
        self._scene: Scene | None = None
        self._charts = parts.upright()
        self._transport = self._stepper() if demo.stepped else None
        shown = [name for name in demo.settings if demo.param[name].precedence is None]
        controls = [_control(demo.param[name]) for name in shown if name != demo.stepped]
        self.layout = parts.card(
            *([parts.bar(*controls)] if controls else []),
            self._charts,
            *([self._transport] if self._transport else []),
            self.caption,
            styles={"gap": "0.5rem"},
        )
        demo.param.watch(lambda *_: self._refresh(), demo.settings)
        self._refresh()

    def listen(self, on_show: bool) -> None:
        """The keys work only for the figure that is on show."""
        if self._transport:
            self._transport.param.update(listening=on_show, playing=False)

    def _stepper(self) -> Transport:
        demo, name = self.demo, self.demo.stepped
        transport = Transport(frame=getattr(demo, name), last=demo.param[name].bounds[1], **parts.WIDE)
        transport.param.watch(
            lambda event: setattr(demo, name, min(max(event.new, 0), transport.last)), "frame"
        )
        demo.param.watch(lambda event: setattr(transport, "frame", event.new), name)
        return transport

    def _refresh(self) -> None:
        """One job at a time: a slider that moves meanwhile is caught up with afterwards."""
        inputs, budget = self.demo.arguments, self.visitor.host.max_boxes
        if inputs == self._computed_for:
            return self._draw()
        if self.busy:
            return None
        self.busy, compute = True, self.demo.compute

        def work(on_step: Callable[[Step], None], cancel: threading.Event) -> Any:
            return compute(Monitor(None, cancel), budget, *inputs)

        def done(result: Any) -> None:
            if result is None:
                return failed("The computation was stopped; change a setting to start it again.")
            self.busy, self.result, self._computed_for = False, result, inputs
            self._refresh()

        def failed(sentence: str) -> None:
            self.busy, self.caption.object = False, f'<span class="bad">{parts.plain(sentence)}</span>'
            if inputs != self.demo.arguments:
                self._refresh()

        def waiting(ticket: Any, steps: list[Step]) -> None:
            if ticket.place or self.result is None:
                self.caption.object = parts.waiting(ticket.place) if ticket.place else "Computing…"

        self.visitor.run((compute, inputs), work, done, waiting, failed, brief=True)
        return None

    def _draw(self) -> None:
        shown = self.demo.show(self.result)
        picture, self.caption.object = shown.picture, shown.html
        chart = self._draw_scene(picture) if isinstance(picture, Scene) else self._draw_figure(picture)
        if chart.layout not in self._charts.objects:
            chart.on_tap(lambda x, y: self.demo.click(self.result, x, y))
            self._charts.append(chart.layout)
        for layout in self._charts.objects:
            layout.visible = layout is chart.layout
        if self._transport:
            self._transport.shown = self._transport.frame

    def _draw_scene(self, scene: Scene) -> Chart:
        """The reader's own zoom stays until the lesson asks for another view."""
        if self._plot is None:
            self._plot = PhasePlot(self.visitor, scene.map, portrait=False, axes=scene.axes)
            self._plot.figure.axis.visible = not scene.bare
            self._plot.keep_square(scene.square)
        plot, before, self._scene = self._plot, self._scene, scene
        if plot.map != scene.map:
            plot.set_map(scene.map, keep_view=True, axes=scene.axes)
        if before is None or before.bounds != scene.bounds:
            plot.zoom(scene.bounds, home=True)
        plot.remove(*(before.layers if before else ()))
        for name, layer in scene.layers.items():
            plot.show(name, layer)
        return plot

    def _draw_figure(self, figure: Figure) -> Chart:
        if self._chart is None:
            (x, y), scale = figure.labels or ("", ""), "log" if figure.log_y else "linear"
            self._chart = Chart(self.visitor, x, y, x_range=Range1d(), y_range=Range1d(), y_axis_type=scale)
            self._chart.figure.axis.visible = self._chart.figure.grid.visible = bool(figure.labels)
            if not figure.labels:
                self._chart.figure.update(outline_line_alpha=0, aspect_ratio=1, sizing_mode="scale_both")
        chart, (left, right, bottom, top) = self._chart, map(float, figure.bounds)
        for axis, start, end in ((chart.figure.x_range, left, right), (chart.figure.y_range, bottom, top)):
            if (axis.reset_start, axis.reset_end) != (start, end):
                axis.update(start=start, end=end, reset_start=start, reset_end=end)
        chart.elements.show("figure", figure.parts)
        chart.legend(figure.legend)
        return chart


def _control(setting: param.Parameter) -> Any:
    if isinstance(setting, param.Selector):
        return pmui.RadioButtonGroup.from_param(setting, label="", size="small", margin=0, sx=_ONE_LINE)
    slider = pmui.IntSlider if isinstance(setting, param.Integer) else pmui.FloatSlider
    return slider.from_param(setting, size="small", css_classes=["level"], **parts.WIDE)
