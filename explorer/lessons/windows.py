"""Lesson 7: one window, one loop of them, and the entropy of several loops."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import param

from core.certificates.windows import WindowCertificate
from core.checker import verify
from core.events import Monitor
from core.maps.definition import Map
from core.maps.dynamics import images
from core.maps.geometry import Floats
from core.request import Request
from core.skeleton.manifolds import saddles
from core.windows.covering import Covering
from core.windows.graph import WindowGraph
from explorer.figures.edge import edge_figure
from explorer.figures.figure import Figure
from explorer.figures.marks import Area, Curve, Markers
from explorer.figures.portrait import Portrait
from explorer.figures.scene import AnyLayer
from explorer.figures.window_graph import steps_of
from explorer.figures.windows import CORNERS, Windows
from explorer.lessons.demo import Demo, Scene, Shown
from explorer.lessons.examples import GAP, around, counted
from explorer.lessons.stored import LOOPS, loops_of, proved_by, stored

if TYPE_CHECKING:
    from explorer.state import Visitor

_ATTRACTOR = (-1.45, 1.45, -0.45, 0.45)
_THICKNESS = 0.4  # of the single window, over its length
_SIDES = np.linspace(CORNERS, np.roll(CORNERS, -1, axis=0), 24, axis=1)  # the odd ones are its exit sides


class _OfHenon(Demo):
    def explore(self, visitor: Visitor) -> None:
        visitor.explore(Request(Map.henon(), method="windows"))


class Tried(NamedTuple):
    sides: Floats
    images: Floats
    accepted: bool


class OneWindow(_OfHenon):
    size = param.Number(0.1, bounds=(0.02, 0.4), step=0.02, label="Size of the window")
    inputs = ("size",)

    @staticmethod
    def compute(monitor: Monitor, budget: int, size: float) -> Tried:
        map = Map.henon()
        saddle = max(saddles(map), key=lambda each: each.point[0])
        axes = size * np.array([saddle.unstable, saddle.stable]) * [[1], [_THICKNESS]]
        graph = WindowGraph(1, np.array([saddle.point]), axes[None], np.zeros((1, 2), np.int64), 0)
        verdict = verify(WindowCertificate(map, 1, graph.windows(), graph.edges, "0"))
        sides = saddle.point + _SIDES @ axes
        return Tried(sides, images(map, sides.reshape(-1, 2)).reshape(sides.shape), verdict.accepted)

    def show(self, tried: Tried) -> Shown:
        ends = [np.concatenate([side, GAP]) for side in (*tried.sides[1::2], *tried.images[1::2])]
        layers: dict[str, AnyLayer] = {
            "window": Area(tried.sides.reshape(-1, 2), "window", "The window"),
            "image": Area(tried.images.reshape(-1, 2), "image", "Its image"),
            "ends": Curve(np.concatenate(ends), "exit", "Exit sides, and their images", 5),
        }
        verdict = (
            '<b class="good">The checker accepts:</b> this window covers itself, so it holds a fixed point.'
            if tried.accepted
            else '<b class="bad">The checker refuses:</b> it cannot prove that this window covers itself.'
        )
        view = around(tried.sides.mean(axis=(0, 1)), max(0.3, 2.8 * self.size))
        return Shown(Scene(Map.henon(), view, layers, square=False), verdict)


class Loop(NamedTuple):
    windows: tuple[int, ...]
    edges: list[Figure]


class OneLoop(_OfHenon):
    view: Any = param.Selector(objects={"In the plane": "plane", "Close-up": "close"})
    step = param.Integer(0, bounds=(0, len(loops_of(stored("henon"), 2)[1]) - 1))
    stepped = "step"

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> Loop:
        certificate = Covering(stored("henon")).certificate
        loop = loops_of(certificate, 2)[1]
        return Loop(loop, [edge_figure(certificate, *edge) for edge in steps_of(loop)])

    def show(self, loop: Loop) -> Shown:
        certificate, (source, target) = stored("henon"), steps_of(loop.windows)[self.step]
        home = " That is the saddle's window: the loop is closed." if target == loop.windows[0] else ""
        caption = (
            f"Arrow {self.step + 1} of {len(loop.windows)}: window <b>{source}</b> covers window "
            f"<b>{target}</b>.{home} These windows are stored, and the checker has accepted them again."
        )
        if self.view == "close":
            return Shown(loop.edges[self.step], caption)
        outline = certificate.centres[source] + _SIDES.reshape(-1, 2) @ certificate.axes[source]
        centres = certificate.centres[[*loop.windows, loop.windows[0]]]
        layers: dict[str, AnyLayer] = {
            "portrait": Portrait(faint=True),
            "windows": Windows.of(certificate, only=loop.windows),
            "walk": Curve(centres[: self.step + 2], "muted", "The walk so far", 1.2),
            "source": Area(outline, "selected", "This window"),
            "image": Area(images(certificate.map, outline), "image", "Its image"),
            "numbers": Markers(centres[[self.step]], "text", size=0, texts=[str(source)]),
        }
        return Shown(Scene(certificate.map, _ATTRACTOR, layers, square=False), caption)


class Loops(_OfHenon):
    loops = param.Integer(1, bounds=(1, LOOPS), label="Loops")
    inputs = ("loops",)

    @staticmethod
    def compute(monitor: Monitor, budget: int, count: int) -> str:
        """The bound."""
        certificate = stored("henon")
        return proved_by(certificate, loops_of(certificate, count)).entropy_lower_bound if count > 1 else "0"

    def show(self, bound: str) -> Shown:
        certificate = stored("henon")
        loops = loops_of(certificate, self.loops)
        layers: dict[str, AnyLayer] = {
            "portrait": Portrait(faint=True),
            "windows": Windows.of(certificate, only=np.unique(np.concatenate(loops))),
            "newest": Curve(
                certificate.centres[[*loops[-1], loops[-1][0]]], "selected", "The newest loop", 1
            ),
        }
        lengths = ", ".join(str(len(loop)) for loop in loops)
        outcome = "One walk proves only <b>h ≥ 0</b>."
        if self.loops > 1:
            outcome = (
                f"The checker finds no diamond among these stored windows, and proves <b>h ≥ {bound}</b>."
            )
        scene = Scene(certificate.map, _ATTRACTOR, layers, square=False)
        return Shown(scene, f"{counted(self.loops, 'loop')}, of length {lengths}. {outcome}")
