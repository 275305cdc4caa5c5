"""HoloViews elements on one live figure.

Each element has a HoloViews plot of its own, as in an overlay, but is updated alone. An overlay of
DynamicMaps would run every layer again at each zoom, and reset the zoom when new data came.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import holoviews as hv
import numpy as np
from bokeh import plotting

from explorer import theme
from explorer.figures.look import Drawn, styled

_HALO = 3  # pixels round a text, which may lie on filled boxes


@dataclass
class _Shown:
    plot: Any
    drawn: Drawn
    halo: Any = None

    @property
    def renderers(self) -> list[Any]:
        return [*([self.halo] if self.halo else []), self.plot.handles["glyph_renderer"]]


def bokeh_renderer() -> Any:
    """Loaded when first wanted, so that a new server sends its first page sooner."""
    from holoviews.plotting.bokeh import BokehRenderer

    return hv.Store.renderers[BokehRenderer.backend]


def _same(new: hv.Element, old: hv.Element) -> bool:
    """A zoom leaves many layers as they were. Only tables are compared, as that is quick."""
    if new is old or not isinstance(new, hv.Points | hv.Labels | hv.Curve | hv.Segments | hv.Rectangles):
        return new is old
    return new.dimensions() == old.dimensions() and all(
        np.array_equal(new.dimension_values(each), old.dimension_values(each)) for each in new.dimensions()
    )


class Elements:
    """A layer's renderers are made when it is first shown, and afterwards only updated or hidden."""

    def __init__(self, figure: Any, dark: bool) -> None:
        self._figure, self._dark = figure, dark
        self._shown: dict[tuple[str, int, type], _Shown] = {}

    def show(self, name: str, parts: Sequence[Drawn]) -> None:
        """Replace the layer of this name. Its first renderer bears the name, and the next `name 1`."""
        self.show_all({name: parts})

    def show_all(self, layers: Mapping[str, Sequence[Drawn]]) -> None:
        """Replace several layers, and stack them once."""
        slots = {
            (name, number, type(part.element)): part
            for name, parts in layers.items()
            for number, part in enumerate(parts)
        }
        for slot, part in slots.items():
            shown = self._shown.get(slot)
            if shown is None:
                self._shown[slot] = self._make(f"{slot[0]} {slot[1]}" if slot[1] else slot[0], part)
            elif part.look != shown.drawn.look or not _same(part.element, shown.drawn.element):
                self._update(shown, part)
        for slot, shown in self._shown.items():
            for renderer in shown.renderers if slot[0] in layers else ():
                renderer.visible = slot in slots
        self._restack()

    def keep(self, names: Collection[str]) -> None:
        """Hide every other layer."""
        for (name, *_), shown in self._shown.items():
            for renderer in shown.renderers if name not in names else ():
                renderer.visible = False

    def renderer(self, name: str) -> Any:
        """The first of a layer, for a tool to act on."""
        return next(shown.renderers[-1] for slot, shown in self._shown.items() if slot[0] == name)

    def paint(self, dark: bool) -> None:
        if dark != self._dark:
            self._dark = dark
            for shown in self._shown.values():
                visible = shown.renderers[-1].visible
                self._update(shown, shown.drawn)
                shown.renderers[-1].visible = visible

    @cached_property
    def _easel(self) -> Any:
        """The figure that HoloViews draws on, whose renderers `_restack` lends to the live one.

        It is on no page, since each step of HoloViews on a page's figure walks over all the page's models.
        """
        return plotting.figure(tools="")

    def _make(self, name: str, part: Drawn) -> _Shown:
        renderer, element = bokeh_renderer(), styled(part, dark=self._dark)
        plot = renderer.plotting_class(element)(
            element, renderer=renderer, overlaid=1, show_legend=False, apply_ranges=False
        )
        plot.dynamic = True  # it takes new elements, and sends no data that it has sent already
        plot.initialize_plot(plot=self._easel)
        shown, made = _Shown(plot, part), plot.handles["glyph_renderer"]
        made.update(name=name, nonselection_glyph=None, selection_glyph=None, muted_glyph=None)
        made.data_source.syncable = False
        if isinstance(element, hv.Labels) and part.look.offset != (0, 0):
            made.glyph.update(x_offset=part.look.offset[0], y_offset=-part.look.offset[1])
            shown.halo = self._easel.add_glyph(made.data_source, made.glyph.clone(text_outline_width=_HALO))
            shown.halo.glyph.text_outline_color = theme.colour("surface", self._dark)
        return shown

    def _update(self, shown: _Shown, part: Drawn) -> None:
        shown.drawn = part
        shown.plot.update_frame(shown.plot.keys[0], ranges={}, element=styled(part, dark=self._dark))
        if shown.halo:
            shown.halo.glyph.text_outline_color = theme.colour("surface", self._dark)

    def _restack(self) -> None:
        """Renderers that are not HoloViews' stay on top."""
        by_order = sorted(self._shown.values(), key=lambda shown: shown.drawn.look.order)
        own = [renderer for shown in by_order for renderer in shown.renderers]
        stacked = own + [renderer for renderer in self._figure.renderers if renderer not in own]
        if stacked != self._figure.renderers:
            self._figure.renderers = stacked
