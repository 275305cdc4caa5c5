"""Figures as one HTML file that can be panned and zoomed, with Bokeh's scripts inside it."""

from __future__ import annotations

import html
import threading
from collections.abc import Sequence
from string import Template
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.embed import components
from bokeh.models import (
    BasicTickFormatter,
    BoxZoomTool,
    CustomJS,
    Image,
    PanTool,
    Quad,
    ResetTool,
    SaveTool,
    WheelZoomTool,
)
from bokeh.resources import Resources

from core.assets import ASSETS
from explorer.export.subject import Words
from explorer.figures.figure import Figure
from explorer.figures.look import Entry, swatch

_BLURRED_FROM = 4  # the zoom past which an image's pixels would only be in the way
_LIBRARY = Resources(mode="inline", components=["bokeh"], log_level=None)  # without what Panel adds to it
_LOCK = threading.Lock()


def bokeh_figure(figure: Figure) -> Any:
    """It fills its container's width, and has no legend: see `legend`."""
    overlay = figure.overlay("bokeh", legend=False).opts(backend="bokeh", aspect=None, shared_axes=False)
    with _LOCK:
        plot = hv.render(overlay, backend="bokeh")
    plot.update(
        sizing_mode="stretch_both", frame_width=None, frame_height=None, title=None, toolbar_location="right"
    )
    zoom, pan = WheelZoomTool(speed=1 / 350), PanTool()
    plot.toolbar.update(tools=[pan, BoxZoomTool(match_aspect=True), zoom, ResetTool(), SaveTool()], logo=None)
    plot.toolbar.update(active_drag=pan, active_scroll=zoom)
    plot.axis.axis_label_text_font_style, plot.outline_line_alpha = "normal", float(bool(figure.labels))
    plot.grid.visible = figure.shape != 1 or figure.log_y
    for axis in plot.axis:
        if isinstance(axis.formatter, BasicTickFormatter):
            axis.formatter.power_limit_low = -7
    if any(part.look.palette == ("portrait",) for part in figure.parts):
        _trade_images_for_shapes(plot, figure.bounds[1] - figure.bounds[0])
    return plot


def _trade_images_for_shapes(plot: Any, width: float) -> None:
    """From afar an image shows a thin set best. From near, the rectangles of its boxes take over."""
    far, near = ([each for each in plot.renderers if isinstance(each.glyph, kind)] for kind in (Image, Quad))
    for renderer in near:
        renderer.visible = False
    code = """
        const afar = cb_obj.end - cb_obj.start > least
        for (const each of far) each.visible = afar
        for (const each of near) each.visible = !afar
    """
    args = {"far": far, "near": near, "least": width / _BLURRED_FROM}
    plot.x_range.js_on_change("end", CustomJS(args=args, code=code))


def legend(entries: Sequence[Entry]) -> str:
    keys = (
        f'<span><i class="{shape}" style="--c: {swatch(role)}"></i>{html.escape(label)}</span>'
        for label, role, shape in entries
    )
    return f'<div class="legend">{"".join(keys)}</div>'


def page(figures: Sequence[Figure], words: Words | None) -> bytes:
    """A user's text is only ever escaped into the markup. None is in a script, or read as mathematics."""
    script, frames = components([*map(bokeh_figure, figures)])
    panels = (
        f"<section><h2>{html.escape(figure.title)}</h2>"
        f'<div class="frame" style="aspect-ratio: {figure.shape * 1.06:.3f}">'
        f"{frame}</div>{legend(figure.legend)}</section>"
        for figure, frame in zip(figures, frames, strict=True)
    )
    said = (
        words
        and f"<h1>{html.escape(words.heading)}</h1>\n"
        f"<p><b>{words.status}</b> {html.escape(words.caption)}</p>"
    )
    template = Template((ASSETS / "export" / "figure.html").read_text("utf-8"))
    return template.substitute(
        title=html.escape(words.heading if words else "Horseshoe"),
        words=said or "",
        panels="".join(panels),
        library="".join(f"<script>{code}</script>" for code in _LIBRARY.js_raw),
        script=script,
    ).encode()
