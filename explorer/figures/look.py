"""How an element looks, said once for both of HoloViews' back ends, and kept apart from its data."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from explorer import theme

Entry = tuple[str, str, str]  # of a legend: label, role and "box", "line", "dashed", "circle" or "diamond"
CLEAR = "#00000000"
_POINTS_PER_PIXEL = 0.6  # matplotlib measures in points, on a page that is smaller than a screen
_MARKERS = {"circle": "o", "diamond": "D", "square": "s"}


@dataclass(frozen=True)
class Look:
    """Sizes are in pixels, and colours are roles of `explorer.theme`.

    An Image holds small whole numbers: 0 is clear, and the rest run through the colours of each role in
    `palette`, each colour at every one of the `opacities`. With the role "regions", an element takes its
    colours from its value dimension "region".
    """

    role: str = "text"
    width: float = 1.5  # of a line or an outline; 0 for none
    size: float = 8  # of a marker, or of text
    marker: str = "circle"
    alpha: float = 1.0
    fill: float = 0.45  # the opacity of an area
    dashed: bool = False
    palette: tuple[str, ...] = ()
    opacities: tuple[float, ...] = (1.0,)
    offset: tuple[int, int] = (0, 0)  # of text, rightward and upward
    order: float = 5  # of stacking: the portrait has 0, boxes 2 and markers 8


class Drawn(NamedTuple):
    element: hv.Element
    look: Look


def styled(drawn: Drawn, backend: str = "bokeh", dark: bool = False) -> hv.Element:
    """The element with its look as options of "bokeh" or "matplotlib". Its data are shared, not copied."""
    if backend not in hv.Store.renderers:
        hv.renderer(backend)
    options = _bokeh if backend == "bokeh" else _matplotlib
    return drawn.element.opts(backend=backend, clone=True, **options(drawn.element, drawn.look, dark))


def overlay(
    parts: Iterable[Drawn], legend: Iterable[Entry] = (), backend: str = "bokeh", dark: bool = False
) -> hv.Overlay:
    """The parts stacked in order. Each entry of the legend is an element with a label and no data."""
    stacked = sorted(parts, key=lambda part: part.look.order)
    elements = [styled(part, backend, dark).opts(backend=backend, show_legend=False) for part in stacked]
    if backend == "matplotlib":  # or it puts all images under all areas, and those under all lines
        elements = [each.opts(backend=backend, hooks=[partial(_raise, n)]) for n, each in enumerate(elements)]
    keys = [styled(_key(entry, dark), backend, dark) for entry in legend]
    return hv.Overlay([*elements, *(key.opts(backend=backend, show_legend=True) for key in keys)])


def _raise(place: int, plot: Any, element: hv.Element) -> None:
    artists = plot.handles["artist"]
    for artist in artists if isinstance(artists, list) else [artists]:
        artist.set_zorder(1.6 + place / 200)  # over the grid, and under the axes


def swatch(role: str, dark: bool = False) -> str:
    """The one colour that stands for a role in a legend."""
    colours = theme.colours(role, dark)
    return colours[0 if role == "portrait" else len(colours) // 3]


def _key(entry: Entry, dark: bool) -> Drawn:
    label, role, shape = entry
    shade, nowhere = swatch(role, dark), [(float("nan"), float("nan"))]
    if shape in ("line", "dashed"):
        return Drawn(hv.Curve(nowhere, label=label), Look(shade, width=2, dashed=shape == "dashed"))
    marker = "square" if shape == "box" else shape
    return Drawn(hv.Scatter(nowhere, label=label), Look(shade, width=0, size=10, marker=marker))


def shades(look: Look, dark: bool) -> list[str]:
    """The colour of each of an Image's codes, as "#rrggbbaa"."""
    colours = [shade for role in look.palette for shade in theme.colours(role, dark)]
    return [CLEAR, *(f"{shade}{round(255 * each):02x}" for shade in colours for each in look.opacities)]


def _palette(look: Look, dark: bool) -> dict[str, Any]:
    cmap = shades(look, dark)
    return {"cmap": cmap, "clim": (-0.5, len(cmap) - 0.5)}


def _shade(element: hv.Element, look: Look, dark: bool) -> Any:
    if look.role != "regions":
        return theme.colour(look.role, dark)
    values = element.dimension_values("region")
    regions = set(values[np.isfinite(values)].tolist())  # NaN parts one polygon from the next
    return hv.dim("region").categorize({each: theme.region_colour(int(each), dark) for each in regions})


def _rim(look: Look, dark: bool) -> str:
    """Of a marker: it parts a dark one from the set below, and a light one from the paper."""
    return theme.colour("surface" if dark or look.role in ("fixed", "selected") else "text", dark)


def _bokeh(element: hv.Element, look: Look, dark: bool) -> dict[str, Any]:
    if isinstance(element, hv.Image):
        return _palette(look, dark) | {"alpha": look.alpha}
    shade = _shade(element, look, dark)
    if isinstance(element, hv.Labels):
        return {
            "text_color": shade,
            "text_font": theme.FONT,
            "text_font_size": f"{look.size / 13:g}em",
            "text_font_style": "bold",
            "text_align": "left" if look.offset[0] else "center",
            "text_baseline": "bottom" if look.offset[1] else "middle",
        }
    if isinstance(element, hv.Points | hv.Scatter):
        rim = {"line_color": _rim(look, dark), "line_alpha": float(look.width > 0 and look.size > 4)}
        return {"fill_color": shade, "fill_alpha": look.alpha, "size": look.size, "marker": look.marker} | rim
    line = {"line_color": shade, "line_width": look.width, "line_alpha": look.alpha * (look.width > 0)}
    line |= {"line_dash": "dashed" if look.dashed else "solid", "line_join": "round"}
    if isinstance(element, hv.Polygons | hv.Rectangles | hv.Area):
        return line | {"fill_color": shade, "fill_alpha": look.fill}
    return line


def _matplotlib(element: hv.Element, look: Look, dark: bool) -> dict[str, Any]:
    from matplotlib.colors import ListedColormap, to_rgba

    if isinstance(element, hv.Image):
        palette = _palette(look, dark)
        faded = [(*rgba[:3], rgba[3] * look.alpha) for rgba in map(to_rgba, palette["cmap"])]
        return palette | {"cmap": ListedColormap(faded), "interpolation": "none"}
    shade, width, size = (
        _shade(element, look, dark),
        *(_POINTS_PER_PIXEL * v for v in (look.width, look.size)),
    )
    if isinstance(element, hv.Labels):
        return {
            "color": shade,
            "size": size,
            "horizontalalignment": "left" if look.offset[0] else "center",
            "verticalalignment": "bottom" if look.offset[1] else "center",
        }
    if isinstance(element, hv.Points | hv.Scatter):
        rim = {"edgecolors": _rim(look, dark), "linewidth": 0.4 * (look.width > 0 and look.size > 4)}
        return {"color": shade, "alpha": look.alpha, "s": size**2, "marker": _MARKERS[look.marker]} | rim
    line = {"linewidth": width, "linestyle": "--" if look.dashed else "-"}
    if isinstance(element, hv.Polygons | hv.Rectangles | hv.Area):
        if look.role == "regions":
            return line | {"facecolor": shade, "edgecolor": shade, "alpha": look.fill}
        return line | {"facecolor": to_rgba(shade, look.fill), "edgecolor": to_rgba(shade, look.alpha)}
    return line | {"color": shade, "alpha": look.alpha}
