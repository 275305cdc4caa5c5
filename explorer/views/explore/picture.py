"""Explore's figure: which layers it shows of the map, of a proof, and of a set that is growing."""

from __future__ import annotations

import threading
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from core.jobs.queue import Ticket
from core.proof.result import Proof
from explorer.figures.viewport import Bounds
from explorer.plot.phase import Keys, PhasePlot
from explorer.state import Visitor
from explorer.views.explore import guides
from explorer.views.explore.display import Display

REPLAY_SECONDS = 3.5
_FRAME_SECONDS = 0.08
_BOX_LAYERS = ("collar", "exit", "set", "added", "skeleton")
# Each guide's layers: role, label, marker and size. With no marker it is a curve.
_GUIDES = (
    ("manifolds", "unstable", "Unstable manifold", None, 0),
    ("manifolds", "stable", "Stable manifold", None, 0),
    ("periodic", "periodic", f"Saddle orbits of period ≤ {guides.PERIODS}", "diamond", 10),
    ("homoclinic", "homoclinic", "Homoclinic points", "circle", 7),
    ("fixed", "fixed", "Fixed point", "circle", 10),
)


def _details(proof: Proof, on_step: Any, cancel: threading.Event) -> dict[str, Any]:
    return {
        "collar": proof.index_pair.collar.keys,
        "regions": proof.index_map.regions.of(proof.neighbourhood.keys),
    }


class Picture:
    def __init__(self, visitor: Visitor, display: Display) -> None:
        self.visitor, self.display = visitor, display
        self.plot = PhasePlot(visitor, visitor.map)
        self._guides: dict[str, guides.Guide] = {}
        self._details: dict[str, Any] | None = None  # of the proof, made when a layer first needs them
        self._guides_job: Ticket | None = None
        self._details_job: Ticket | None = None
        self._bare: tuple[Sequence[Keys], Keys | None, int] | None = None  # shown in place of the proof
        self._replay: object = None
        self._reporting = False
        visitor.param.watch(self._new_map, "map")
        visitor.param.watch(self._new_proof, "proof")
        display.param.watch(self._new_layers, "layers")
        display.param.watch(lambda _: self._frame(reset=True), "centred")
        display.param.watch(lambda _: None if self._reporting else self._frame(), "window")
        self.plot.on_move(self._moved)
        self._frame()
        visitor.later(0, self._new_layers)  # its job would hold up the page that is being built

    @property
    def shows_proof(self) -> bool:
        return self._bare is None and self.proof is not None

    @property
    def proof(self) -> Proof | None:
        return self.visitor.proof if self.visitor.proof and self.visitor.proof.has_index_pair else None

    def show_set(self, boxes: Sequence[Keys], depth: int, newest: Keys | None = None) -> None:
        """Show a set that is no proof yet, with the boxes that have just joined it."""
        self._bare, self._replay = (boxes, newest, depth), None
        self._draw_boxes()

    def show_proof(self) -> None:
        if self._bare is not None:
            self._bare = self._replay = None
            self._draw_boxes()

    def replay(self) -> None:
        """Play the real rounds of the proof's growth, evenly over a few seconds."""
        if self.proof is None or len(self.proof.neighbourhood.round_ends) < 3:
            return self.show_proof()
        history, started, token = self.proof.neighbourhood, time.monotonic(), object()
        ends = history.round_ends

        def frame(shown: int) -> None:
            if self._replay is not token:
                return
            done = (time.monotonic() - started) / REPLAY_SECONDS
            if done >= 1:
                return self.show_proof()
            end = int(ends[int(done * len(ends))])
            if end > shown:
                self._bare = [history.joined[:end]], history.joined[shown:end], history.enclosure.grid.depth
                self._draw_boxes()
            self.visitor.later(_FRAME_SECONDS, partial(frame, end))

        self._replay = token
        frame(0)

    def _new_map(self, event: Any) -> None:
        self.plot.set_map(event.new, keep_view=True)
        self._guides, self._bare, self._replay = {}, None, None
        if (event.old.x, event.old.y, event.old.domain) != (event.new.x, event.new.y, event.new.domain):
            self._draw_guides()  # at a new parameter the old curves stay until the new ones come
            self._frame(reset=True)
        self._new_layers()

    def _new_proof(self, _: Any) -> None:
        self.visitor.drop(self._details_job)
        self._details = self._details_job = self._bare = self._replay = None
        self._draw_boxes()

    def _new_layers(self, event: Any = None) -> None:
        self.plot.show_portrait("orbits" in self.display.layers)
        self._draw_boxes()
        if event is not None:
            self._draw_guides()
        wanted = ("fixed", *(name for name in self.display.layers if name in guides.GUIDES))
        if missing := tuple(name for name in wanted if name not in self._guides):
            self.visitor.drop(self._guides_job)
            work, key = partial(guides.find, missing, self.visitor.map), ("guides", missing, self.visitor.map)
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

    def _draw_boxes(self) -> None:
        plot, layers, proof = self.plot, self.display.layers, self.proof
        plot.remove(*_BOX_LAYERS)
        if self._bare is not None:
            boxes, newest, depth = self._bare
            plot.boxes("set", np.concatenate(boxes), depth, "set", "S")
            if newest is not None:
                plot.boxes("added", newest, depth, "added", "Just added", least=3)
        elif proof is not None and self.visitor.proof is not None:
            self._draw_proof(proof, layers)

    def _draw_proof(self, proof: Proof, layers: list[str]) -> None:
        plot, pair, depth = self.plot, proof.index_pair, proof.index_pair.enclosure.grid.depth
        if self._details is None and self._details_job is None and {"collar", "regions"} & set(layers):
            self._details_job = self.visitor.run(
                None, partial(_details, proof), self._found_details, brief=True
            )
        if "regions" in layers and self._details:
            label = f"{proof.regions:,} regions of S"
            plot.boxes("set", pair.neighbourhood.keys, depth, "set", label, regions=self._details["regions"])
        elif "set" in layers:
            plot.boxes("set", pair.neighbourhood.keys, depth, "set", "S")
        if "exit" in layers:
            plot.boxes("exit", pair.exit_set.keys, depth, "exit", "Exit set")
        if "collar" in layers and self._details:
            plot.boxes("collar", self._details["collar"], depth, "collar", "Collar")
        if "skeleton" in layers and len(proof.skeleton_boxes.keys):
            plot.boxes("skeleton", proof.skeleton_boxes.keys, depth, "skeleton", "Skeleton", least=3)

    def _found_details(self, details: dict[str, Any] | None) -> None:
        self._details = details
        self._draw_boxes()

    def _frame(self, reset: bool = False) -> None:
        """Set the home view, and show the link's window unless it is `reset`."""
        fixed = self._guides.get("fixed", {}).get("fixed", np.empty((0, 2)))
        self.plot.centre_on(fixed[0] if self.display.centred and len(fixed) else None)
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
