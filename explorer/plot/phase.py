"""The phase-space plot: a portrait, with named layers of boxes, curves and points over it."""

from __future__ import annotations

import base64
import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import numpy as np
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.events import RangesUpdate, Reset
from bokeh.models import CustomAction, CustomJS, Range1d
from numpy.typing import ArrayLike, NDArray

from core.assets import ASSETS
from core.limits import MAX_DEPTH
from core.maps.definition import Map
from explorer.figures.boxes import Boxes, Dust, Stack
from explorer.figures.look import Drawn
from explorer.figures.marks import Area, Curve, Markers
from explorer.figures.portrait import Portrait
from explorer.figures.quadtree import Quadtree
from explorer.figures.scene import AnyLayer, Layer, legend_of
from explorer.figures.viewport import (
    MAX_PERIODS,
    Axes,
    Bounds,
    Viewport,
    axis_labels,
    domain_bounds,
    home_axes,
    true_shape,
)
from explorer.plot.chart import Chart
from explorer.state import Visitor, is_complete

Keys = NDArray[np.int64]

_DRAWING = ThreadPoolExecutor(2, thread_name_prefix="horseshoe-drawing")
_INTEGRATING = ThreadPoolExecutor(2, thread_name_prefix="horseshoe-flows")  # so that no map waits for a flow
_SETTLE_SECONDS = 0.02  # a zoom comes as one message for each axis
_MAX_PIXELS = 2400  # along either side
_SQUARE = (
    "data:image/svg+xml;base64,"
    + base64.b64encode((ASSETS / "dashboard" / "square.svg").read_bytes()).decode()
)


def _as_points(points: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(points, dtype=np.float64).reshape(-1, 2)


class PhasePlot(Chart):
    """Setting a layer replaces the one of that name. Drawing follows by itself, off the page's thread.

    Layers are those of `explorer.figures`, in the map's own coordinates. A `role` is one of `explorer.theme`,
    and a layer with a `label` is in the legend. Arrays must not change once given. Boxes look square unless
    the visitor frees the shape. A clicked point may lie in any period; `Grid.locate` wraps it.
    """

    _shape = "hs-square"

    def __init__(
        self, visitor: Visitor, map: Map, *, portrait: bool = True, axes: Axes | None = None, **options: Any
    ) -> None:
        options.setdefault("file_name", "phase-space")
        super().__init__(visitor, "x", "y", x_range=Range1d(), y_range=Range1d(), **options)
        self.map, self._portrait = map, portrait
        self.axes: Axes = (0, 1)
        self._layers: dict[str, AnyLayer] = {}
        self._drawn: dict[str, tuple[Layer, Viewport]] = {}  # what each layer was last drawn from
        self._waiting: list[Callable[[], None]] = []
        self._busy = self._stale = False
        self.figure.grid.visible = False
        self._keep_shape()
        for axis in (self.figure.x_range, self.figure.y_range):
            axis.on_change("start", self._moved)
            axis.on_change("end", self._moved)
        self.figure.on_change("inner_width", self._moved)
        self.figure.on_change("inner_height", self._moved)
        self.set_map(map, axes=axes)

    def _keep_shape(self) -> None:
        """The browser widens the view to the frame's shape, so that no zoom waits for the server."""
        figure = self.figure
        self._square = CustomAction(icon=_SQUARE, description="Keep boxes square", active=True)
        fit = CustomJS(args={"figure": figure, "square": self._square}, code="horseshoe.fit(figure, square)")
        self._square.callback = CustomJS(code="cb_obj.active = !cb_obj.active")
        figure.add_tools(self._square)
        watched = [(figure, "inner_width"), (figure, "inner_height"), (self._square, "active")]
        watched += [(axis, end) for axis in (figure.x_range, figure.y_range) for end in ("start", "end")]
        for model, name in watched:
            model.js_on_change(name, fit)

    def set_map(self, map: Map, keep_view: bool = False, axes: Axes | None = None) -> None:
        """Show two variables of another map, and unless `keep_view` its whole domain. The layers stay."""
        axes = axes or home_axes(map)
        self.map, self.axes = map, axes
        figure, widths = self.figure, [float(map.domain[axis].width) for axis in axes]
        self._square.tags = [*widths, 2.0 ** (1 - MAX_DEPTH), MAX_PERIODS]
        figure.xaxis.axis_label, figure.yaxis.axis_label = axis_labels(map, axes)
        figure.yaxis.axis_label_orientation = (
            "horizontal" if len(figure.yaxis[0].axis_label) < 3 else "parallel"
        )
        if not keep_view:
            self.zoom(domain_bounds(map, axes), home=True)
        self._redraw()

    def fill_height(self, fills: bool) -> None:
        """Let it be taller than it is wide, as one of two side by side must be to fill their card."""
        self.layout.css_classes = [name for name in self.layout.css_classes if name != "hs-tall"] + [
            "hs-tall"
        ] * fills

    def keep_square(self, kept: bool) -> None:
        self._square.active = kept

    def show_portrait(self, shown: bool) -> None:
        self._portrait = shown
        self._redraw()

    def fitted(self, bounds: Bounds) -> Bounds:
        """What the frame shows when it is asked for these bounds."""
        pixels = self._pixels
        if pixels is None or not self._square.active:
            return bounds
        return true_shape(bounds, np.array(self._square.tags[:2]), pixels)

    def zoom(self, bounds: Bounds, home: bool = False) -> None:
        """Show at least (left, right, bottom, top). With `home`, the reset tool comes back here."""
        asked, shown = np.array([bounds, self.fitted(bounds)], float).reshape(2, 2, 2).tolist()
        axes = self.figure.x_range, self.figure.y_range
        for axis, (low, high), (start, end) in zip(axes, asked, shown, strict=True):
            axis.update(start=start, end=end, tags=[start, end, low, high])
            if home:
                axis.update(reset_start=low, reset_end=high)

    def centre_on(self, point: ArrayLike | None) -> None:
        """Show the whole domain, with this point, if any, in the middle of each periodic axis."""
        sides = np.reshape(domain_bounds(self.map, self.axes), (2, 2))
        if point is not None:
            periodic = [self.map.periodic[axis] for axis in self.axes]
            sides += ((np.asarray(point) - sides.mean(axis=1)) * periodic)[:, None]
        self.zoom(tuple(sides.ravel()), home=True)

    @property
    def bounds(self) -> Bounds:
        x, y = self.figure.x_range, self.figure.y_range
        return x.start, x.end, y.start, y.end

    @property
    def at_home(self) -> bool:
        x, y = self.figure.x_range, self.figure.y_range
        home = self.fitted((x.reset_start, x.reset_end, y.reset_start, y.reset_end))
        sizes = np.repeat([x.end - x.start, y.end - y.start], 2)
        return bool((np.abs(np.subtract(self.bounds, home)) <= 0.004 * sizes).all())

    @property
    def _pixels(self) -> tuple[int, int] | None:
        try:
            pixels = self.figure.inner_width, self.figure.inner_height
        except UnsetValueError:
            return None
        return pixels if min(pixels) > 1 else None

    @property
    def viewport(self) -> Viewport | None:
        """None until the browser has laid the figure out."""
        pixels, (left, right, bottom, top) = self._pixels, self.bounds
        if pixels is None or not (0 < right - left < math.inf and 0 < top - bottom < math.inf):
            return None
        across, upward = (min(each, _MAX_PIXELS) for each in pixels)
        return Viewport(self.map, self.bounds, (across, upward), self.axes)

    @property
    def layers(self) -> list[AnyLayer]:
        """All that is on show, for `explorer.figures.scene.compose`."""
        return list(self._wanted().values())

    def on_move(self, callback: Callable[[Bounds], None]) -> None:
        """Call back when the visitor has panned, zoomed or reset the view."""
        for event in (RangesUpdate, Reset):
            self.figure.on_event(event, lambda _: self.visitor.later(0.05, lambda: callback(self.bounds)))

    def when_drawn(self, callback: Callable[[], None]) -> None:
        """Call back once the present layers have been sent to the page."""
        self._waiting.append(callback)
        self._redraw()

    def show(self, name: str, layer: AnyLayer) -> None:
        self._layers[name] = layer
        self._redraw()

    def boxes(
        self,
        name: str,
        keys: Keys,
        depth: int,
        role: str = "set",
        label: str | None = None,
        *,
        regions: NDArray[np.integer] | None = None,
        least: int | None = None,
        order: float | None = None,
    ) -> None:
        """Boxes by their keys, in any order. `regions` colours each by its region."""
        role = role if regions is None else "regions"
        self.show(name, Boxes(Quadtree(keys, depth, regions), role, label, least, order))

    def curve(
        self, name: str, points: ArrayLike, role: str, label: str | None = None, width: float = 1.6
    ) -> None:
        self.show(name, Curve(_as_points(points), role, label, width))

    def area(self, name: str, outline: ArrayLike, role: str, label: str | None = None) -> None:
        self.show(name, Area(_as_points(outline), role, label))

    def points(
        self,
        name: str,
        points: ArrayLike,
        role: str,
        label: str | None = None,
        *,
        size: float = 8,
        marker: str = "circle",
        texts: Sequence[str] | None = None,
    ) -> None:
        self.show(name, Markers(_as_points(points), role, label, size, marker, texts))

    def remove(self, *names: str) -> None:
        if [name for name in names if self._layers.pop(name, None)]:
            self._redraw()

    def clear(self) -> None:
        self.remove(*self._layers)

    def _moved(self, attr: str, old: Any, new: Any) -> None:
        self._redraw(_SETTLE_SECONDS)

    def _redraw(self, delay: float = 0) -> None:
        """One drawing at a time: changes that come meanwhile are drawn together afterwards."""
        self._stale = True
        if not self._busy:
            self._busy = True
            self.visitor.later(delay, self._start)

    def _wanted(self) -> dict[str, Layer]:
        wanted = {name: each for name, each in self._layers.items() if not isinstance(each, Boxes | Dust)}
        if dense := [each for each in self._layers.values() if isinstance(each, Boxes | Dust)]:
            wanted["boxes"] = Stack.of(dense)
        if self._portrait and is_complete(self.map):
            wanted["portrait"] = Portrait(faint=any(isinstance(each, Boxes) for each in dense))
        return wanted

    def _start(self) -> None:
        viewport, self._stale = self.viewport, False
        if viewport is None:
            self._busy = False
            return
        wanted, waiting, self._waiting = self._wanted(), self._waiting, []
        changed = {name: each for name, each in wanted.items() if self._drawn.get(name) != (each, viewport)}

        def finish(future: Future[dict[str, list[Drawn]]]) -> None:
            self._busy = False
            if self._stale:
                self._redraw()
            self.elements.show_all(future.result())
            self.elements.keep(wanted)
            self.legend(legend_of(wanted.values()))
            self._drawn = {name: (layer, viewport) for name, layer in wanted.items()}
            for callback in waiting:
                callback()

        pool = _INTEGRATING if self.visitor.setting.kind == "flow" else _DRAWING
        drawing = pool.submit(lambda: {name: layer.draw(viewport) for name, layer in changed.items()})
        drawing.add_done_callback(lambda future: self.visitor.later(0, lambda: finish(future)))
