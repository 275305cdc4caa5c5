"""A click on Explore's figure inspects the proof's box or window under it, or else launches an orbit."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param

from core.jobs.queue import Ticket
from core.maps.definition import Map
from core.maps.geometry import Floats
from explorer import parts
from explorer.figures.boxes import Dust
from explorer.figures.cobweb import Cobweb
from explorer.figures.portrait import whole_portrait
from explorer.figures.specimen import Specimen, box_near, examine
from explorer.figures.systems import system_of
from explorer.figures.tree import Ancestry
from explorer.figures.viewport import Axes
from explorer.plot.phase import PhasePlot
from explorer.plot.tree import REACH, path_in_words
from explorer.state import Visitor, is_complete
from explorer.views.explore.picture import Picture

ORBIT_LENGTH = 3000
_FLOW_ORBIT_LENGTH, _COBWEB_LENGTH = 400, 40
_KEPT_ORBITS = 12
_BOX_LAYERS = ("region", "enclosure", "enclosure lines", "box", "image", "box mark", "image mark")


class Inspector(pn.viewable.Viewer):
    specimen = param.ClassSelector(class_=Specimen, doc="The box on show.")

    def __init__(self, visitor: Visitor, picture: Picture, on_window: Callable[[int], None]) -> None:
        super().__init__()
        self._on_window = on_window
        self._visitor, self._picture, self._plot = visitor, picture, picture.plot
        self._orbits: list[Floats] = []
        self._job: Ticket | None = None
        self._inset: PhasePlot | None = None
        self._text = parts.markup()
        self._orbit_text = parts.markup()
        clear = pmui.Button(label="Clear", variant="text", size="small", margin=0)
        clear.on_click(lambda _: self._clear_orbits())
        self.orbit_line = parts.row(self._orbit_text, clear, visible=False)
        self._layout = parts.stack(gap=0.5, visible=False)
        self._plot.on_tap(self._tap)
        visitor.param.watch(lambda _: self._clear_orbits(), "setting")
        picture.display.param.watch(lambda _: self._clear_orbits(), "axes")
        visitor.param.watch(lambda *_: self._close(), ["setting", "proof"])

    def __panel__(self) -> pn.Column:
        return self._layout

    def _tap(self, x: float, y: float) -> None:
        boxes, viewport, layers = self._picture.boxes, self._plot.viewport, self._picture.display.layers
        proof = boxes.proof
        self._close()
        windows = self._picture.windows
        on_show = windows.proof and "windows" in layers and windows.windows
        if on_show and viewport and (number := on_show.nearest(viewport, x, y)) is not None:
            self._on_window(number)
            return
        whole = boxes.transport.frame >= boxes.transport.last
        if proof and viewport and whole and boxes.tree.above_leaves(proof.neighbourhood.depth) is None:
            shown = [proof.neighbourhood.keys] * bool({"set", "regions"} & set(layers))
            shown += [proof.index_pair.exit_set.keys] * ("exit" in layers)
            reach = REACH * viewport.size / viewport.pixels
            key = box_near(proof.neighbourhood.grid, shown, np.array([x, y]), reach)
            if key is not None:
                self._job = self._visitor.run(None, partial(examine, proof, key), self._show, brief=True)
                return
        elif boxes.tree.pick(self._plot, x, y):
            return
        self._launch(x, y)

    def _launch(self, x: float, y: float) -> None:
        map, axes = self._visitor.setting, self._plot.axes
        length = (
            _COBWEB_LENGTH
            if len(map.axes) == 1
            else _FLOW_ORBIT_LENGTH
            if map.kind == "flow"
            else ORBIT_LENGTH
        )
        work, show = partial(_orbit, map, axes, (x, y), length), partial(self._show_orbit, length)
        if map.kind == "map":
            show(work())
        elif is_complete(map):
            self._job = self._visitor.run(None, work, show, brief=True)

    def _show_orbit(self, length: int, found: tuple[Floats, Floats] | None) -> None:
        if found is None:
            return
        (start, orbit), plot = found, self._plot
        if len(start) == 1:
            plot.show("orbit", Cobweb(float(start[0]), length, label="Your orbit"))
        else:
            shown = [plot.map.axes.index(axis) for axis in plot.axes]
            orbit = orbit[:, shown]
            plot.show("old orbits", Dust(np.concatenate([orbit[:0], *self._orbits]), "muted", height=-2))
            plot.show("orbit", Dust(orbit, "orbit", "Your orbit", least=2 if len(orbit) > 200 else 6))
            plot.points("start", start[shown], "orbit", size=9)
            self._orbits = [*self._orbits[-_KEPT_ORBITS:], orbit]
        fate = (
            f"{length:,}&nbsp;steps" if len(orbit) > length else f"outside the domain at step {len(orbit):,}"
        )
        where = ", ".join(f"{each:.4g}" for each in start)
        self._orbit_text.object = f'<p class="small">{parts.term("Orbit", "orbit")} of ({where}): {fate}.</p>'
        self.orbit_line.visible = True

    def _clear_orbits(self) -> None:
        self._orbits, self.orbit_line.visible = [], False
        self._plot.remove("orbit", "old orbits", "start")

    def _close(self) -> None:
        self._visitor.drop(self._job)
        self._plot.remove(*_BOX_LAYERS)
        self._picture.boxes.tree.drop_pick(self._plot)
        self.specimen, self._layout.visible = None, False

    def _show(self, box: Specimen | None) -> None:
        proof = self._picture.boxes.proof
        if box is None or proof is None:
            return
        plot, inset = self._plot, self._inset or self._build_inset()
        if box.region >= 0:
            plot.boxes("region", box.region_boxes, box.depth, "region", f"Region {box.region}", order=2.5)
        inset.set_map(self._visitor.setting, keep_view=True)
        inset.boxes("set", proof.neighbourhood.keys, box.depth, "set")
        inset.boxes("exit", proof.index_pair.exit_set.keys, box.depth, "exit")
        for figure, labels in ((plot, (None, None)), (inset, ("Enclosure F(B)", "Image f(B)"))):
            figure.boxes("enclosure", box.enclosure, box.depth, "enclosure", order=0.5)
            figure.curve("enclosure lines", box.enclosure_lines, "selected", labels[0], width=1.5)
            figure.area("image", box.image, "image", labels[1])
        plot.show("ancestry", Ancestry(box.index, box.depth))
        plot.area("box", box.outline, "selected")
        plot.points("box mark", box.outline.mean(axis=0), "selected", size=7, texts=["B"])
        plot.points("image mark", box.image.mean(axis=0), "image", size=7, texts=["f(B)"])
        inset.zoom(box.around(box.image, 1.6), home=True)
        self._text.object = _describe(box)
        self.specimen, self._layout.visible = box, True

    def _build_inset(self) -> PhasePlot:
        inset = self._inset = PhasePlot(
            self._visitor, self._visitor.setting, portrait=False, height=190, file_name="box"
        )
        inset.figure.update(toolbar_location=None, min_border=1)
        inset.figure.axis.visible = False
        actions = {
            "Zoom to B": partial(self._zoom, "outline"),
            "To f(B)": partial(self._zoom, "image"),
            "Close": self._close,
        }
        buttons = [
            pmui.Button(
                label=label, variant="text", size="small", on_click=lambda _, act=act: act(), **parts.WIDE
            )
            for label, act in actions.items()
        ]
        self._layout.objects = [self._text, inset, parts.row(*buttons, gap=0)]
        return inset

    def _zoom(self, shape: str) -> None:
        window: Any = self._plot.viewport
        if self.specimen is not None and window is not None:
            self._picture.display.window = self.specimen.around(
                window.nearest(getattr(self.specimen, shape)), 8
            )


def _orbit(map: Map, axes: Axes, point: tuple[float, float], length: int, *_: Any) -> tuple[Floats, Floats]:
    """A start, and its orbit. The coordinates out of sight are those of the portrait's nearest point."""
    system, shown = system_of(map), [map.axes.index(axis) for axis in axes]
    start = (system.low + system.high) / 2
    if system.dimension > 2 and len(seen := whole_portrait(map)[0]):
        gaps = (seen[:, shown] - point) / (system.high - system.low)[shown]
        start = seen[np.hypot(*gaps.T).argmin()].copy()
    start[shown[1]], start[shown[0]] = point[1], point[0]  # so that in a cobweb it is the first that counts
    orbit = system.orbits(start[None], length + 1)[0]
    return start, orbit[np.isfinite(orbit[:, 0])]


def _describe(box: Specimen) -> str:
    home = f"lies in region {box.region} of S" if box.region >= 0 else "lies in the exit set"
    met = f"region{'s' * (len(box.reaches) > 1)} {', '.join(map(str, box.reaches[:8]))}"
    fate = f"meets {met}{', …' * (len(box.reaches) > 8)}" if box.reaches else "misses S"
    return (
        f'<h2 class="heading">Box ({box.index[0]}, {box.index[1]})</h2><p class="small">The box B {home}. '
        f"Its image lies inside an enclosure of {len(box.enclosure):,} boxes, which {fate}.</p>"
        f'<p class="small">{path_in_words(box.key, box.depth)}</p>'
    )
