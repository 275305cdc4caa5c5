"""Layers of phase space, composed into one HoloViews figure."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

import holoviews as hv
import numpy as np

from core.maps.definition import Map
from explorer import theme
from explorer.figures.boxes import Boxes, Dust, Stack
from explorer.figures.look import Drawn, Entry, overlay
from explorer.figures.portrait import Portrait
from explorer.figures.viewport import Viewport, axis_labels

_SHAPES = {"box": 0, "line": 1, "dashed": 1}  # in a legend these come before markers


class Layer(Protocol):
    """Plain data that never changes, so that it can be drawn on any thread."""

    @property
    def legend(self) -> list[Entry]: ...

    def draw(self, viewport: Viewport) -> list[Drawn]: ...


AnyLayer = Layer | Boxes | Dust


def stacked(layers: Iterable[AnyLayer]) -> list[Layer]:
    """The layers, with all boxes and dust as one image."""
    given = list(layers)
    dense = [layer for layer in given if isinstance(layer, Boxes | Dust)]
    others: list[Layer] = [layer for layer in given if not isinstance(layer, Boxes | Dust)]
    return [*others, Stack.of(dense)] if dense else others


def legend_of(layers: Iterable[AnyLayer]) -> list[Entry]:
    """In the order of the theme's roles, whatever that of the layers."""

    def place(entry: Entry) -> tuple[int, int]:
        return _SHAPES.get(entry[2], 2), theme.ROLES.index(entry[1]) if entry[1] in theme.ROLES else 0

    return sorted(dict.fromkeys(entry for layer in layers for entry in layer.legend), key=place)


def compose(
    viewport: Viewport, layers: Iterable[AnyLayer], backend: str = "bokeh", dark: bool = False
) -> hv.Overlay:
    """The layers as they look in the viewport, with axes and a legend, for "bokeh" or "matplotlib"."""
    shown, (across, upward) = stacked(layers), viewport.pixels
    parts = [part for layer in shown for part in layer.draw(viewport)]
    x, y = axis_labels(viewport.map, viewport.axes)
    size = (
        {"frame_width": across, "frame_height": upward} if backend == "bokeh" else {"aspect": across / upward}
    )
    return overlay(parts, legend_of(shown), backend, dark).opts(
        backend=backend, xlim=viewport.bounds[:2], ylim=viewport.bounds[2:], xlabel=x, ylabel=y, **size
    )


def warm_up(map: Map) -> None:
    """Load and compile all that a first picture needs."""
    for layer in stacked([Portrait(), Boxes.of(np.zeros(1, np.int64), 3)]):
        layer.draw(Viewport.whole(map, (8, 8)))
