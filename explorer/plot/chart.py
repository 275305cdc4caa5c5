"""A Bokeh figure with the dashboard's tools and legend, which saves as a PNG with that legend."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
from bokeh.events import DoubleTap, Tap
from bokeh.models import BoxZoomTool, CustomAction, CustomJS, PanTool, ResetTool, WheelZoomTool
from bokeh.plotting import figure

from explorer import parts, theme
from explorer.figures.look import Entry
from explorer.plot.elements import Elements
from explorer.state import Visitor

_SAME_SPOT = 5  # pixels


class Chart:
    """Show HoloViews elements through `elements`. They, the axes and the background follow the theme.

    It fills its container unless it has a `height`. Without `wheel`, the wheel scrolls the page instead.
    """

    _shape = "hs-fills"  # its class in layout.css

    def __init__(
        self,
        visitor: Visitor,
        x_label: str,
        y_label: str,
        *,
        file_name: str = "figure",
        height: int | None = None,
        wheel: bool = True,
        **options: Any,
    ) -> None:
        self.visitor = visitor
        self._entries: list[Entry] = []
        zoom, pan = WheelZoomTool(speed=1 / 350), PanTool()
        self._save = CustomJS(code="horseshoe.savePng(figure, name, entries, ink)")
        save = CustomAction(icon="save", description="Save as PNG", callback=self._save)
        size: dict[str, Any] = parts.FILL if height is None else parts.WIDE
        if height is not None:
            options["height"] = height
        self.figure: Any = figure(
            tools=[pan, BoxZoomTool(), zoom, ResetTool(description="Reset the view"), save],
            name=file_name,
            x_axis_label=x_label,
            y_axis_label=y_label,
            sizing_mode=size["sizing_mode"],
            background_fill_color=visitor.colour("surface"),
            border_fill_color=visitor.colour("surface"),
            **options,
        )
        self.figure.toolbar.update(logo=None, active_drag=pan, active_scroll=zoom if wheel else None)
        self.figure.toolbar.stylesheets = [":host { margin-left: 0.5rem; } .bk-divider { opacity: 0; }"]
        self.elements = Elements(self.figure, visitor.dark)
        self._save.args = {"figure": self.figure, "name": file_name, "entries": [], "ink": ""}
        self._legend = parts.markup('<div class="legend"></div>', disable_math=True)
        self._pane = pn.pane.Bokeh(self.figure, **size)
        frame = parts.laid_out("hs-figure", self._pane, **size)
        kind = f"hs-part hs-chart {file_name} {self._shape if height is None else ''}"
        self.layout = parts.laid_out(kind, self._legend, frame, styles={"gap": "0.3rem"}, **size)
        self.figure.js_on_change("inner_width", CustomJS(code="horseshoe.arrange(cb_obj)"))
        visitor.on_theme(self._describe_legend)
        visitor.on_theme(lambda: self.elements.paint(visitor.dark))

    def __panel__(self) -> pn.Column:
        return self.layout

    def on_tap(self, callback: Callable[[float, float], object]) -> None:
        """Call back with each clicked point. A double click on one spot counts once."""
        last = math.inf, math.inf

        # Bokeh reports any quick second click as a double click, however far it is from the first.
        def tapped(event: Any) -> None:
            nonlocal last
            before, last = last, (event.sx, event.sy)
            if isinstance(event, Tap) or math.dist(before, last) > _SAME_SPOT:
                callback(event.x, event.y)

        self.figure.on_event(Tap, tapped)
        self.figure.on_event(DoubleTap, tapped)

    def legend(self, entries: Sequence[Entry]) -> None:
        """Replace the legend."""
        if list(entries) == self._entries:
            return
        self._entries = list(entries)
        self._legend.object = parts.legend(entries)
        self._describe_legend()

    def _describe_legend(self) -> None:
        dark = self.visitor.dark
        entries = [[label, theme.colours(role, dark)[:2][-1], shape] for label, role, shape in self._entries]
        self._save.args = {**self._save.args, "entries": entries, "ink": theme.colour("text", dark)}
