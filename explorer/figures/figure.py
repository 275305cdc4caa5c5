"""A finished plot: elements with the axes, legend and title that go round them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import holoviews as hv

from explorer.figures.look import Drawn, Entry, overlay
from explorer.figures.scene import AnyLayer, legend_of, stacked
from explorer.figures.viewport import Bounds, Viewport, axis_labels


@dataclass(frozen=True, eq=False)
class Figure:
    """With no `labels` it has no axes. `shape` is its frame's width over its height."""

    parts: Sequence[Drawn]
    legend: Sequence[Entry]
    bounds: Bounds
    labels: tuple[str, str] | None
    title: str = ""
    shape: float = 1.0
    log_x: bool = False
    log_y: bool = False

    @classmethod
    def of(cls, viewport: Viewport, layers: Iterable[AnyLayer], title: str = "") -> Figure:
        """Layers of phase space, as they look in the viewport."""
        shown, (across, upward) = stacked(layers), viewport.pixels
        parts = [_unmagnified(part, viewport) for layer in shown for part in layer.draw(viewport)]
        labels = axis_labels(viewport.map, viewport.axes)
        return cls(parts, legend_of(shown), viewport.bounds, labels, title, across / upward)

    def overlay(self, backend: str = "bokeh", dark: bool = False, legend: bool = True) -> hv.Overlay:
        """For "bokeh" or "matplotlib"."""
        x, y = self.labels or ("", "")
        return overlay(self.parts, self.legend if legend else (), backend, dark).opts(
            backend=backend,
            xlim=self.bounds[:2],
            ylim=self.bounds[2:],
            xlabel=x,
            ylabel=y,
            logx=self.log_x,
            logy=self.log_y,
            aspect=self.shape,
            **({} if self.labels else {"xaxis": None, "yaxis": None}),
        )


def _unmagnified(part: Drawn, viewport: Viewport) -> Drawn:
    """A finished plot has many pixels for the sake of its images, and is shown no larger for them."""
    look, scale = part.look, 1 if isinstance(part.element, hv.Labels) else viewport.magnification
    return Drawn(part.element, replace(look, width=look.width / scale, size=look.size / scale))
