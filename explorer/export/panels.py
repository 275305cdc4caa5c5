"""The figures that show a result, by name."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.boxes.grid import Keys
from core.certificates import Certificate, WindowCertificate
from core.conley import sets
from core.conley.index_pair import IndexPair
from core.errors import InputError, NothingProved
from core.maps.definition import Map
from core.maps.names import resolve
from core.sweeps.bound import Bound
from core.sweeps.result import Sweep
from explorer.export.subject import Result, Subject
from explorer.figures import edge, entropy, window_graph
from explorer.figures.boxes import Boxes
from explorer.figures.cobweb import GRAPH_LEGEND, Cobweb
from explorer.figures.figure import Figure
from explorer.figures.look import Entry
from explorer.figures.marks import Markers
from explorer.figures.paths import paths_figure
from explorer.figures.portrait import Portrait
from explorer.figures.quadtree import Quadtree
from explorer.figures.runs import Runs
from explorer.figures.scene import AnyLayer
from explorer.figures.systems import closed_orbit
from explorer.figures.tree import LEVELS_LEGEND, Branches, nodes_per_level
from explorer.figures.viewport import (
    MAX_PERIODS,
    Axes,
    Bounds,
    Viewport,
    home_axes,
    home_bounds,
)
from explorer.figures.windows import Windows, hub
from explorer.typeset import symbol

PIXELS = 900  # across a frame: over 300 to the inch on paper
_MAX_PAIRED = 6_000_000  # boxes of a certificate whose exit set is worked out again
_CLOSE_UP = 72  # boxes across
_WEB_CYCLE = 4  # the shortest cycle that makes a cobweb worth seeing
_LOG_FROM = 30  # the ratio of a sweep's ends beyond which its axis is logarithmic


@dataclass(frozen=True)
class Framing:
    """`exact` keeps shapes as shapes, for a page that can be zoomed and cannot ask for more."""

    variables: Sequence[str] | None = None
    zoom: Sequence[float] | None = None
    pixels: int = PIXELS
    exact: bool = False

    def axes(self, map: Map) -> Axes:
        if self.variables is None:
            return home_axes(map)
        names = [map.variables[axis] for axis in map.axes]
        given = self.variables.split(",") if isinstance(self.variables, str) else self.variables
        chosen = [resolve(str(name).strip(), names) for name in given]
        if None in chosen or not len(chosen) == len(set(chosen)) == min(2, len(names)):
            raise InputError(f"variables must be {'two' if names[1:] else 'one'} of {', '.join(names)}")
        return map.variables.index(chosen[0]), map.variables.index(chosen[-1])

    def bounds(self, otherwise: Bounds) -> Bounds:
        if self.zoom is None:
            return otherwise
        try:
            left, right, bottom, top = map(float, self.zoom)
        except (TypeError, ValueError):
            left = right = bottom = top = math.nan
        if not all(1e-13 * abs(b) < b - a < 1e100 for a, b in ((left, right), (bottom, top))):
            raise InputError("zoom must be four numbers: left < right, and bottom < top")
        return left, right, bottom, top

    def viewport(self, map: Map, bounds: Bounds | None = None) -> Viewport:
        axes = self.axes(map)
        view = Viewport(map, self.bounds(bounds or home_bounds(map, axes)), (self.pixels,) * 2, axes)
        shares = view.size / view.extent
        if shares.max() > MAX_PERIODS or shares.min() < 1e-12 or (abs(view.low) > 1e15 * view.extent).any():
            raise InputError(f"zoom must span from 1e-12 to {MAX_PERIODS} times the domain, along each axis")
        return view


class Panels:
    """`figures` makes each by name, and `usual` are those shown unasked."""

    figures: dict[str, Callable[[], Figure]]
    usual: tuple[str, ...]

    def draw(self, names: Sequence[str] | None) -> list[Figure]:
        names = names.split(",") if isinstance(names, str) else self.usual if names is None else names
        chosen = list(dict.fromkeys(str(name).strip() for name in names))
        if not chosen or not set(chosen) <= set(self.figures):
            raise InputError(f"this result's panels are {', '.join(self.figures)}; choose among them")
        return [self.figures[name]() for name in chosen]


class BoxPanels(Panels):
    usual = ("set", "close-up")

    def __init__(self, result: Result, certificate: Certificate, framing: Framing) -> None:
        self.proof, self.certificate, self.framing = result.proof, certificate, framing
        self.boxes = result.proof.neighbourhood if result.proof else sets.Boxes.from_certificate(certificate)
        self.tree, self.view = Quadtree(self.boxes.keys, certificate.depth), framing.viewport(result.map)
        if self.view.axes != (0, 1):
            raise InputError(f"boxes are drawn in the map's own order, {', '.join(result.map.variables)}")
        self.figures = {
            "set": self.whole,
            "close-up": self.close_up,
            "tree": self.branches,
            "levels": self.levels,
        }
        self._marked = False

    def draw(self, names: Sequence[str] | None) -> list[Figure]:
        self._marked = names is None or "close-up" in names
        return super().draw(names)

    @cached_property
    def exits(self) -> Keys:
        """Empty where the boxes are too many, or are no index pair for the prover."""
        if self.proof:
            return self.proof.index_pair.exit_set.keys
        if len(self.boxes) <= _MAX_PAIRED:
            try:
                return IndexPair.from_boxes(self.boxes, self.certificate.enclosure).exit_set.keys
            except (NothingProved, InputError):
                pass
        return self.boxes.keys[:0]

    @cached_property
    def _layers(self) -> list[Boxes]:
        exits = [Boxes.of(self.exits, self.tree.depth, "exit", "Exit set")] * bool(len(self.exits))
        return [Boxes(self.tree, "set", "The set S"), *exits]

    @cached_property
    def near(self) -> Viewport:
        """Round the edge of S: at the middle of the view if that means something, else where S is richest."""
        grid, view, ends = self.boxes.grid, self.view, self.certificate.runs[:, :2]
        aim, places = view.low + view.size / 2, grid.origin + ends * grid.box_size
        if self.framing.zoom is None and not view.map.offers.centre:
            _, cells, counts = np.unique(ends // _CLOSE_UP @ (1, 1j), return_inverse=True, return_counts=True)
            aim = places[cells == counts.argmax()].mean(axis=0)
        gaps = view.shortest(places - aim)
        x, y = aim + gaps[np.abs(gaps / view.extent).sum(axis=1).argmin()]
        across, upward = np.minimum(grid.box_size * _CLOSE_UP / 2, view.size / 6)
        return replace(view, bounds=(x - across, x + across, y - upward, y + upward))

    def whole(self) -> Figure:
        layers: list[AnyLayer] = [Portrait(faint=self.framing.pixels < PIXELS), *self._layers]
        layers += [*map(Runs, self._layers)] * self.framing.exact
        if self._marked:
            layers.append(
                Markers((self.near.low + self.near.size / 2)[None], "fixed", "Close-up", 7, "diamond")
            )
        return Figure.of(self.view, layers, f"{len(self.boxes):,} boxes at depth {self.tree.depth}")

    def close_up(self) -> Figure:
        return Figure.of(self.near, self._layers, "Close-up")

    def branches(self) -> Figure:
        return Figure.of(
            self.view, [Branches(self.tree), Boxes(self.tree, "set", "Leaves")], "The tree of boxes"
        )

    def levels(self, level: int | None = None) -> Figure:
        depth, parts = self.tree.depth, nodes_per_level(self.tree.counts(), level)
        legend = [(label.replace("4ᵏ", "4^level"), role, mark) for label, role, mark in LEVELS_LEGEND]
        bounds = -0.5, depth + 0.5, 0.5, 2 * 4.0**depth
        return Figure(parts, legend, bounds, ("level", "nodes"), "Nodes on each level", log_y=True)


class WindowPanels(Panels):
    def __init__(self, certificate: WindowCertificate, framing: Framing) -> None:
        self.certificate, self.framing, self.map = certificate, framing, certificate.map
        flow = self.map.kind == "flow"
        if flow and not (self.map.section or self.map.period):
            raise InputError("this certificate's flow has neither a section nor a period; prove it again")
        self.windows = Windows.of(certificate, everywhere=framing.exact)
        self.view = framing.viewport(self.map, self.windows.home(framing.axes(self.map)))
        self.figures = {"attractor": self.attractor} if flow else {}
        self.figures |= {"windows": self.whole, "edge": self.edge, "graph": self.graph, "paths": self.paths}
        self.usual = tuple(self.figures)[:4] if flow else ("windows", "edge")

    def draw(self, names: Sequence[str] | None) -> list[Figure]:
        """A certificate that the checker would reject is still drawn, without an edge that fails."""
        try:
            return super().draw(names)
        except NothingProved as fault:
            if names is not None:
                raise InputError(f"{fault}, so that edge cannot be drawn; run `horseshoe verify`") from None
            return super().draw([name for name in self.usual if name != "edge"])

    @cached_property
    def _cycle(self) -> np.ndarray | None:
        """The periodic orbit of a short cycle of windows."""
        cycles = window_graph.short_cycles(self.certificate, hub(self.certificate))
        least = _WEB_CYCLE if self.certificate.dimension == 1 else 2
        cycle = next((cycle for cycle in cycles if len(cycle) >= least), None)
        return None if cycle is None else closed_orbit(self.map, self.certificate.centres[list(cycle)])

    def whole(self, layers: Sequence[AnyLayer] | None = None, title: str | None = None) -> Figure:
        on = " on the return map" if self.map.section else " on the period map" if self.map.period else ""
        title, line = (
            title or f"{len(self.certificate.windows):,} windows{on}",
            self.certificate.dimension == 1,
        )
        shown: list[AnyLayer] = [Portrait(), *(layers or [self.windows])]
        if line and layers is None and self._cycle is not None:
            shown.append(Cobweb(points=tuple(self._cycle[:, 0]), label="A periodic orbit"))
        figure = Figure.of(self.view, shown, title)
        under: list[Entry] = GRAPH_LEGEND if line else [("Orbits", "portrait", "box")]
        return replace(figure, legend=[*figure.legend, *under])

    def edge(self) -> Figure:
        if not len(self.certificate.edges):
            raise NothingProved("the certificate has no edges")
        return edge.edge_figure(self.certificate, *edge.telling_edge(self.certificate))

    def graph(self) -> Figure:
        return window_graph.graph_figure(window_graph.sketch(self.certificate))

    def paths(self) -> Figure:
        return paths_figure(self.certificate, hub(self.certificate))

    def attractor(self) -> Figure:
        from explorer.figures.attractor import STAGE, Attractor, best_view

        layer = Attractor(self.map, *best_view(self.map), cycle=self._cycle)
        view = Viewport.whole(STAGE, (self.framing.pixels,) * 2)
        return replace(Figure.of(view, [layer], "The flow and its section"), labels=None)


class SweepPanels(Panels):
    usual = ("entropy",)

    def __init__(self, sweep: Sweep, framing: Framing) -> None:
        self.sweep, self.framing = sweep, framing
        self.figures = {"entropy": self.chart}
        if framing.variables is not None:
            raise InputError("a sweep's chart has no variables to choose; leave that option out")

    def chart(self, until: float = math.inf) -> Figure:
        """Of the intervals that begin by this value."""
        sweep, parts, legend = self.sweep, [], list[Entry]()
        kinds = (
            ("Proved", "proved", "circle", sweep.proved),
            ("Claimed, not verified", "opened", "square", sweep.unchecked),
        )
        for label, role, marker, rows in kinds:
            parts += entropy.staircase(
                [place for place in map(_place, rows) if place[0] <= until], role, marker
            )
            legend += [(label, role, "line" if any(row.interval.width for row in rows) else marker)] * bool(
                rows
            )
        if sweep.gaps:
            parts += entropy.gaps(
                [float(row.interval.middle) for row in sweep.gaps if row.interval.low <= until]
            )
            legend.append(("No bound found", "bad", "diamond"))
        lows, highs, heights = np.transpose([*map(_place, sweep.bounds)])
        low, high, top = lows.min(), highs.max(), 1.1 * heights.max() or 1
        log, margin = low > 0 and high > _LOG_FROM * low, 0.03 * (high - low) or 0.05 * abs(high) or 1
        sides = (low / 1.2, high * 1.2) if log else (low - margin, high + margin)
        bounds = self.framing.bounds((*sides, -0.03 * top * bool(sweep.gaps), top))
        per = "" if sweep.map.kind == "map" else " per period" if sweep.map.period else " per return"
        labels = symbol(sweep.parameter), f"lower bound on entropy{per}"
        return Figure(parts, legend, bounds, labels, shape=1.7, log_x=bool(log and bounds[0] > 0))


def _place(row: Bound) -> entropy.Place:
    return float(row.interval.low), float(row.interval.high), float(row.entropy_lower_bound)


def panels_of(subject: Subject, framing: Framing) -> BoxPanels | WindowPanels | SweepPanels:
    if isinstance(subject, Sweep):
        return SweepPanels(subject, framing)
    if isinstance(subject.certificate, WindowCertificate):
        return WindowPanels(subject.certificate, framing)
    return BoxPanels(subject, subject.certificate, framing)
