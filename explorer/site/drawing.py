"""A figure as layers of markup: Datashader's images as PNG, shapes as SVG, and all text as HTML.

Bokeh's scripts and a document for each of a thousand frames would weigh far more, and Matplotlib would take
minutes. Text that is HTML also stays readable when the picture shrinks to a phone's width.
"""

from __future__ import annotations

import base64
import functools
import html
import io
import math
from collections.abc import Iterable, Iterator

import holoviews as hv
import numpy as np
from matplotlib.ticker import MaxNLocator
from PIL import Image

from core.maps.geometry import Floats
from explorer import theme
from explorer.figures.figure import Figure
from explorer.figures.look import Drawn, Look, shades

PIXELS = 640  # across an image
_UNITS = 1800  # across a drawing, whose coordinates are whole numbers
_PER_PIXEL = 3.3  # units, for the widths of a Look
_FAR = 20  # frames away, beyond which a point is drawn nearer
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def layers(figure: Figure) -> list[str]:
    """From the lowest up. Each fills the frame, so that frames can share their common layers."""
    drawn = (_layer(figure, part) for part in sorted(figure.parts, key=lambda part: part.look.order))
    return [layer for layer in (*drawn, _axes(figure)) if layer]


def data_uri(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def shares(figure: Figure, points: Floats) -> Floats:
    """Points as shares of the frame's width and height, from its top left. NaN where a log axis has none."""
    rows = np.vstack([np.reshape(figure.bounds, (2, 2)).T, np.reshape(points, (-1, 2))]).astype(np.float64)
    for axis in np.flatnonzero([figure.log_x, figure.log_y]):
        rows[:, axis] = np.log(np.where(rows[:, axis] > 0, rows[:, axis], np.nan))
    return np.clip((rows[2:] - rows[0]) / (rows[1] - rows[0]) * (1, -1) + (0, 1), -_FAR, _FAR)


def _layer(figure: Figure, part: Drawn) -> str:
    element, look = part
    if isinstance(element, hv.Image):
        return _image(element.data.tobytes(), element.data.shape, look) if element.data.any() else ""
    if not len(element):
        return ""
    if isinstance(element, hv.Labels):
        return _labels(figure, element, look)
    paths = "".join(_paths(figure, element, look))
    box = f"0 0 {_UNITS} {round(_UNITS / figure.shape)}"
    return paths and f'<svg viewBox="{box}" preserveAspectRatio="none">{paths}</svg>'


@functools.lru_cache(maxsize=32)
def _image(codes: bytes, shape: tuple[int, int], look: Look) -> str:
    image, file = Image.frombytes("P", shape[::-1], codes), io.BytesIO()
    image.putpalette(b"".join(bytes.fromhex(shade[1:]) for shade in shades(look, False)), "RGBA")
    image.save(file, "PNG", compress_level=4)
    faint = f' style="opacity:{look.alpha:g}"' if look.alpha < 1 else ""
    return f'<img alt=""{faint} src="{data_uri(file.getvalue())}">'


def _paths(figure: Figure, element: hv.Element, look: Look) -> Iterator[str]:
    def placed(points: Floats) -> Floats:
        return np.round(shares(figure, points) * (_UNITS, _UNITS / figure.shape))

    if isinstance(element, hv.Polygons):
        for polygon in element.split(datatype="dictionary"):
            region = int(np.ravel(polygon["region"])[0]) if look.role == "regions" else None
            shade = theme.colour(look.role, False) if region is None else theme.region_colour(region, False)
            yield _path(_lines(placed(np.column_stack([polygon["x"], polygon["y"]])), "z"), shade, look, True)
        return
    shade, columns = theme.colour(look.role, False), element.array()
    if isinstance(element, hv.Area):
        floor = columns[:, [0, 2]] if columns.shape[1] > 2 else columns[:, :2] * (1, 0)
        yield _path(_lines(placed(np.vstack([columns[:, :2], floor[::-1]])), "z"), shade, look, True)
    elif isinstance(element, hv.Segments):
        ends = np.hstack([columns[:, :4], np.full((len(columns), 2), np.nan)])
        yield _path(_lines(placed(ends)), shade, look, False)
    elif isinstance(element, hv.Curve):
        yield _path(_lines(placed(columns[:, :2])), shade, look, False)
    elif isinstance(element, hv.Points | hv.Scatter):
        yield from _markers(placed(columns[:, :2]), shade, look)
    else:
        raise TypeError(f"the site cannot draw a {type(element).__name__}")


def _lines(points: Floats, end: str = "") -> str:
    """In relative steps, which are short to write. A row of NaN starts a new line."""
    text = []
    for line in np.split(points, np.flatnonzero(np.isnan(points).any(axis=1))):
        line = line[np.isfinite(line).all(axis=1)].astype(np.int64)
        if len(steps := (each := np.diff(line, axis=0))[each.any(axis=1)]):
            text.append(f"M{line[0, 0]} {line[0, 1]}l{_numbers(steps.ravel().tolist())}{end}")
    return "".join(text)


def _numbers(values: Iterable[float]) -> str:
    return " ".join(map(str, values)).replace(" -", "-")


def _path(steps: str, shade: str, look: Look, filled: bool) -> str:
    fill = f'fill="{shade}" fill-opacity="{look.fill:g}"' if filled else 'fill="none"'
    line = f'stroke="{shade}" stroke-width="{look.width * _PER_PIXEL:.1f}" stroke-opacity="{look.alpha:g}"'
    dashes = ' stroke-dasharray="22 18"' * look.dashed
    return steps and f'<path {fill} {line}{dashes} d="{steps}"/>'


def _markers(points: Floats, shade: str, look: Look) -> Iterator[str]:
    """Each is the cap of a line that has next to no length: a slanting one with square caps is a diamond."""
    points = np.unique(points[np.isfinite(points).all(axis=1)].astype(np.int64), axis=0)
    stub = "l.1 .1" if look.marker == "diamond" else "h.1"
    steps = "".join(f"M{x} {y}{stub}" for x, y in points.tolist())
    cap, size = ("round", look.size) if look.marker == "circle" else ("square", 0.75 * look.size)
    rim = theme.colour("surface" if look.role in ("fixed", "selected") else "text", False)
    for colour, width in [(rim, size + 2)] * (look.width > 0 and look.size > 4) + [(shade, size)]:
        style = f'stroke="{colour}" stroke-width="{width * _PER_PIXEL:.1f}" stroke-linecap="{cap}"'
        yield steps and f'<path {style} d="{steps}"/>'


def _labels(figure: Figure, element: hv.Labels, look: Look) -> str:
    places = 100 * shares(figure, element.array([0, 1]))
    kind = "beside" if look.offset[0] else "above" if look.offset[1] else "on"
    spans = (
        f'<span style="left:{x:.1f}%;top:{y:.1f}%">{html.escape(str(text))}</span>'
        for (x, y), text in zip(places.tolist(), element.dimension_values(2), strict=True)
        if text
    )
    return f'<div class="labels {kind}" style="color:{theme.colour(look.role, False)}">{"".join(spans)}</div>'


def _axes(figure: Figure) -> str:
    if figure.labels is None:
        return ""
    marks = []
    for axis, (name, side, log) in enumerate((("x", "left", figure.log_x), ("y", "top", figure.log_y))):
        for value, text in _ticks(*figure.bounds[2 * axis : 2 * axis + 2], log):
            place = 100 * shares(figure, np.full(2, value))[0, axis]
            marks.append(f'<span class="{name}" style="{side}:{place:.1f}%">{text}</span>')
        marks.append(f'<b class="{name}">{html.escape(figure.labels[axis])}</b>')
    return f'<div class="axes">{"".join(marks)}</div>'


@functools.lru_cache(maxsize=64)
def _ticks(low: float, high: float, log: bool) -> list[tuple[float, str]]:
    if log:
        powers = MaxNLocator(6, integer=True).tick_values(math.log10(low), math.log10(high))
        ticks = [(10.0**power, "10" + f"{power:z.0f}".translate(_RAISED)) for power in powers]
        if high < 1e4 * low and low > 1e-4:
            ticks = [(m * 10.0**power, f"{m * 10.0**power:g}") for power in range(-4, 5) for m in (1, 3)]
    else:
        values = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
        ticks = [(value, f"{round(value, 12):zg}".replace("-", "−")) for value in values]
    return [
        (value, text) for value, text in ticks if low - 1e-9 * abs(low) <= value <= high + 1e-9 * abs(high)
    ]
