"""Explore's figure: the part of phase space in view, and the layers that guide the eye."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from core.jobs.queue import Ticket
from core.maps.definition import Map
from core.maps.geometry import Floats
from explorer import parts
from explorer.figures.cobweb import Cobweb
from explorer.figures.viewport import Axes, Bounds, domain_bounds
from explorer.plot.phase import PhasePlot
from explorer.state import Visitor, is_planar
from explorer.views.explore import guides, wording
from explorer.views.explore.box_layers import BoxLayers
from explorer.views.explore.display import Display
from explorer.views.explore.window_layers import WindowLayers

if TYPE_CHECKING:
    from explorer.views.explore.space import Space

# Each guide's layers: role, label, marker and size. With no marker it is a curve.
_GUIDES = (
    ("manifolds", "unstable", "Unstable manifold", None, 0),
    ("manifolds", "stable", "Stable manifold", None, 0),
    ("periodic", "periodic", f"Saddle orbits of period ≤ {guides.PERIODS}", "diamond", 10),
    ("homoclinic", "homoclinic", "Homoclinic points", "circle", 7),
    ("fixed", "fixed", "Fixed point", "circle", 10),
)


def _around(points: Floats, map: Map, axes: Axes) -> Bounds:
    """A flow's domain holds its whole attractor, of which the section may cut only a small part."""
    shown, whole = (
        points[:, [map.axes.index(axis) for axis in axes]],
        np.reshape(domain_bounds(map, axes), (2, 2)),
    )
    low, high = shown.min(axis=0), shown.max(axis=0)
    margin = np.maximum(0.15 * (high - low), 0.02 * (whole[:, 1] - whole[:, 0]))
    sides = np.clip(np.column_stack([low - margin, high + margin]), whole[:, :1], whole[:, 1:])
    left, right, bottom, top = sides.ravel().tolist()
    return left, right, bottom, top


class Picture:
    def __init__(self, visitor: Visitor, display: Display) -> None:
        self.visitor, self.display = visitor, display
        self.plot = PhasePlot(visitor, visitor.setting, axes=display.axes_of(visitor.setting))
        self.windows = WindowLayers(visitor, display, self.plot)
        self._space: Space | None = None
        self._title = parts.markup(disable_math=True, visible=False)
        self.layout = parts.abreast(
            parts.upright(self._title, self.plot, styles={"flex": "1 1 0", "gap": "0.3rem"})
        )
        self.boxes = BoxLayers(visitor, display, self.plot)
        self._guides: dict[str, guides.Guide] = {}
        self._guides_job: Ticket | None = None
        self._reporting = False
        self._orbit: Floats | None = None
        self._asked = visitor.map  # the map that the present view was framed for
        visitor.param.watch(self._new_map, "setting")
        display.param.watch(self._new_axes, "axes")
        visitor.param.watch(lambda _: self.show_proof(), "proof")
        display.param.watch(self._new_layers, "layers")
        display.param.watch(lambda _: self._frame(reset=True), "centred")
        display.param.watch(lambda _: None if self._reporting else self._frame(), "window")
        self.plot.on_move(self._moved)
        self._frame()
        self._show_space()
        visitor.later(0, self._new_layers)  # its job would hold up the page that is being built
        visitor.later(0, lambda: self.show_proof() if visitor.proof else None)

    def show_proof(self, replay: bool = False) -> None:
        """Show the visitor's proof, in place of whatever a search was showing."""
        self.boxes.show_proof(replay)
        self.windows.show_proof(replay)

    def replay(self) -> None:
        self.display.round = None
        self.show_proof(replay=True)

    def show_orbit(self, points: Floats | None) -> None:
        """A periodic orbit of the map, in its coordinates. For a flow it is drawn on the attractor too."""
        self._orbit, plot = points, self.plot
        plot.remove("cycle")
        if points is not None and points.shape[1] == 1:
            plot.show("cycle", Cobweb(role="image", label="Periodic orbit", points=tuple(points[:, 0])))
        elif points is not None:
            shown = points[:, [plot.map.axes.index(axis) for axis in plot.axes]]
            plot.points("cycle", shown, "cycle", "Periodic orbit", size=13, marker="diamond")
        if self._space:
            self._space.show_orbit(points)

    def _show_space(self) -> None:
        map = self.visitor.setting
        self._title.visible = is_flow = map.kind == "flow"
        self.plot.fill_height(is_flow)
        if is_flow:
            from explorer.views.explore.space import Space  # only a flow needs the integrator

            self._title.object = wording.return_map(map)
            if self._space is None:
                self._space = Space(self.visitor, self.display, self._frame)
                self.layout.insert(0, self._space.layout)
        if self._space:
            self._space.show(map if is_flow else None)

    def _new_axes(self, _: Any) -> None:
        self.plot.set_map(self.plot.map, keep_view=True, axes=self.display.axes_of(self.plot.map))
        self.show_orbit(self._orbit)
        self._frame(reset=True)

    def _new_map(self, event: Any) -> None:
        old, new, asked = event.old, event.new, self.visitor.map
        merely_chosen, self._asked = asked is self._asked, asked  # a link's view is then still wanted
        self.plot.set_map(new, keep_view=True, axes=self.display.axes_of(new))
        self._guides = {}
        self.visitor.drop(self._guides_job)
        self._show_space()
        self.show_proof()
        if (old.formulas, old.domain, old.axes) != (new.formulas, new.domain, new.axes):
            self._draw_guides()  # at a new parameter the old curves stay until the new ones come
            if not merely_chosen:
                self.display.param.update(axes="", turn=None, tilt=None)
            self._frame(reset=not merely_chosen)
        self._new_layers()

    def _new_layers(self, event: Any = None) -> None:
        self.plot.show_portrait("orbits" in self.display.layers)
        if event is not None:
            self._draw_guides()
        map = self.visitor.setting
        if not (is_planar(map) and map.domain_given):
            return
        wanted = ("fixed", *(name for name in self.display.layers if name in guides.GUIDES))
        if missing := tuple(name for name in wanted if name not in self._guides):
            self.visitor.drop(self._guides_job)
            work, key = partial(guides.find, missing, map), ("guides", missing, map)
            self._guides_job = self.visitor.run(key, work, self._found_guides, brief=True)

    def _found_guides(self, found: dict[str, guides.Guide] | None) -> None:
        self._guides = self._guides | (found or {})
        self._draw_guides()
        if "fixed" in (found or {}) and self.display.centred:
            self._frame()

    def _draw_guides(self) -> None:
        for name, role, label, marker, size in _GUIDES:
            points = self._guides.get(name, {}).get(role)
            self.plot.remove(role)
            if points is None or not np.isfinite(points).any() or name not in ("fixed", *self.display.layers):
                continue
            if marker:
                self.plot.points(role, points, role, label, size=size, marker=marker)
            else:
                self.plot.curve(role, points, role, label, width=1.4)

    def _frame(self, reset: bool = False) -> None:
        """Set the home view, and show the link's window unless it is `reset`."""
        fixed = self._guides.get("fixed", {}).get("fixed", np.empty((0, 2)))
        self.plot.centre_on(fixed[0] if self.display.centred and len(fixed) else None)
        if self._space and (crossings := self._space.crossings) is not None and len(crossings):
            self.plot.zoom(_around(crossings, self.plot.map, self.plot.axes), home=True)
        if reset:
            self.display.window = None
        elif self.display.window:
            self.plot.zoom(self.display.window)

    def _moved(self, bounds: Bounds) -> None:
        self._reporting = True
        try:
            self.display.window = None if self.plot.at_home else bounds
        finally:
            self._reporting = False
