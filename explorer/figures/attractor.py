"""A flow's attractor from any angle, through Datashader, with its section and a periodic orbit.

Three variables are a space as they stand. A forced flow is bent into a ring, which the forcing's phase
goes round once in each period, so that its section is the half-plane where t = 0.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import holoviews as hv
import numpy as np

from core.flows import Flow, attractor
from core.maps.definition import Map
from core.maps.geometry import Floats
from explorer.figures.aggregate import scatter, thickened
from explorer.figures.boxes import as_image
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.portrait import whole_portrait
from explorer.figures.viewport import Bounds, Viewport

# The screen, as a domain for a Viewport. Whatever the angle, the attractor lies within it.
STAGE = Map.from_formulas("x", "y", domain=[(-1, 1), (-1, 1)], name="stage")

_STATES, _BETWEEN = 60_000, 12  # so many are integrated, and so many points fill each step between them
_PER_TURN = 160  # states in one period of a forcing, or one arc of a periodic orbit
_RING = 1.7  # radius, for a section of half-width 1
_RADIUS = 0.97  # of the ball that holds the attractor
_OPACITIES = (0.22, 0.36, 0.52, 0.7, 0.86, 1.0)  # from the emptiest pixels to the most crowded
_MAX_CROSSINGS = 1500
_SQUARE = np.array([(-1.0, -1.0), (1, -1), (1, 1), (-1, 1)])


@dataclass(frozen=True, eq=False)
class _Space:
    """From a flow's states to a ball round the origin."""

    flow: Flow
    variables: tuple[int, ...]  # three, or for a ring two; −1 stands for one that the flow lacks
    middle: Floats
    half: Floats
    scale: float = 1.0

    def place(self, states: Floats, phases: Floats | float = 0.0) -> Floats:
        """`phases` are in turns of the forcing."""
        scaled = (states - self.middle) / self.half
        shown = np.concatenate([scaled, np.zeros_like(scaled[..., :1])], axis=-1)[..., list(self.variables)]
        if self.flow.map.period:
            round_ = (_RING + shown[..., 0]) * np.exp(2j * np.pi * phases)
            shown = np.stack([round_.real, round_.imag, shown[..., 1]], axis=-1)
        return shown * self.scale

    def lines(self, states: Floats, phases: Floats | float = 0.0) -> Floats:
        """Solutions of shape (m, k, n), with a gap wherever an angle wraps."""
        periods = np.where(self.flow.periods > 0, self.flow.periods, np.inf)
        wraps = (np.abs(np.diff(states, axis=1, prepend=states[:, :1])) > periods / 2).any(axis=2)
        return np.where(np.expand_dims(wraps, -1), np.nan, self.place(states, phases))


@functools.lru_cache(maxsize=6)
def _solutions(map: Map) -> tuple[Floats, Floats]:
    """States of shape (m, k, n) along the attractor, and the phases of a forcing."""
    flow = Flow(map)
    if not map.period:
        return attractor(flow, _STATES), np.zeros(1)
    points = whole_portrait(map)[0]
    starts = points[:: max(1, len(points) * _PER_TURN // _STATES)]
    return flow.trajectories(starts, flow.duration, _PER_TURN + 1), np.linspace(0, 1, _PER_TURN + 1)


@functools.lru_cache(maxsize=6)
def _cloud(map: Map, variables: tuple[int, ...] | None) -> tuple[_Space, Floats]:
    flow, (states, phases) = Flow(map), _solutions(map)
    seen = states[np.isfinite(states).all(axis=-1)]
    low, high = (seen.min(axis=0), seen.max(axis=0)) if len(seen) else (flow.low, flow.high)
    half = np.maximum(high - low, 0.05 * (flow.high - flow.low)) / 2
    if variables is None:
        first = [*range(map.dimension), -1, -1][: 2 if map.period else 3]
        variables = tuple(first if not map.section or map.section.axis in first else [0, 1, map.section.axis])
    space = _Space(flow, variables, (low + high) / 2, half)
    lines = space.lines(states, phases)
    radius = np.nanmax(np.linalg.norm(lines, axis=-1), initial=np.hypot(_RING + 1, 1) if map.period else 1.55)
    shares = np.arange(_BETWEEN)[:, None, None, None] / _BETWEEN
    dense = (lines[:, :-1] + shares * np.diff(lines, axis=1)).reshape(-1, 3) * (_RADIUS / radius)
    space = _Space(flow, variables, space.middle, half, _RADIUS / radius)
    return space, dense[np.isfinite(dense).all(axis=1)].astype(np.float32)


def _camera(turn: float, tilt: float) -> Floats:
    """From space to the screen. At (0, 0) the first variable runs to the right, and the third upward."""
    a, b = np.radians([turn, tilt])
    return np.array([[np.cos(a), np.sin(a), 0], [-np.sin(a) * np.sin(b), np.cos(a) * np.sin(b), np.cos(b)]]).T


def best_view(map: Map) -> tuple[float, float]:
    """The turn and tilt, in degrees, that show most of the attractor, with its section not edge on."""
    space, points = _cloud(map, None)
    sample = points[:: max(1, len(points) // 20_000)]
    normal = 1 if map.period or not map.section else space.variables.index(map.section.axis)

    def merit(view: tuple[float, float]) -> float:
        camera = _camera(*view)
        cells = np.unique(np.floor(sample @ camera * 24) @ (1, 1j))
        return len(cells) * min(0.4, abs(np.cross(*camera.T)[normal]))

    return max(((float(turn), 25.0) for turn in range(-75, 90, 15)), key=merit)


@dataclass(frozen=True, eq=False)
class Attractor:
    """A layer for a viewport on STAGE. Angles are in degrees.

    `cycle` has the points of a periodic orbit of the return map, in its coordinates. `variables` chooses
    three of more, or two of a forced flow's.
    """

    map: Map
    turn: float = 30.0
    tilt: float = 25.0
    cycle: Floats | None = None
    variables: tuple[int, ...] | None = None

    @property
    def legend(self) -> list[Entry]:
        section = self.map.section
        where = f"{self.map.variables[section.axis]} = {section.level}" if section else "t = 0"
        cut = [(f"Section {where}", "section", "box"), ("Crossings", "unstable", "circle")]
        cycle = [("Periodic orbit", "image", "line")] * (self.cycle is not None)
        return [("Attractor", "tree", "line"), *(cut if section or self.map.period else []), *cycle]

    def draw(self, viewport: Viewport) -> list[Drawn]:
        (space, points), camera = _cloud(self.map, self.variables), _camera(self.turn, self.tilt)
        parts = [_density(viewport, points @ camera), *self._compass(space, camera, viewport.magnification)]
        if self.map.period or (self.map.section and self.map.section.axis in space.variables):
            parts += self._section(space, camera, viewport.magnification)
        if self.cycle is not None:
            parts += self._orbit(space, camera, viewport.magnification)
        return parts

    def tight_bounds(self) -> Bounds:
        """The least square that holds the attractor from this angle, for a still picture."""
        shown = _cloud(self.map, self.variables)[1] @ _camera(self.turn, self.tilt)
        low, high = shown.min(axis=0, initial=0), shown.max(axis=0, initial=0)
        (x, y), reach = (low + high) / 2, max(0.52 * (high - low).max(), 0.05)
        return x - reach, x + reach, y - reach, y + reach

    def _section(self, space: _Space, camera: Floats, scale: float) -> list[Drawn]:
        flow, crossings = space.flow, whole_portrait(self.map)[0]
        corners = np.tile(space.middle, (4, 1))
        for axis, side in zip((v for v in space.variables if v in flow.axes), _SQUARE.T, strict=False):
            corners[:, axis] += 1.05 * side * space.half[axis]
        plane = space.place(flow.states(corners[:, flow.axes])) @ camera
        dots = space.place(flow.states(crossings[:: 1 + len(crossings) // _MAX_CROSSINGS])) @ camera
        return [
            Drawn(hv.Polygons([plane]), Look("section", width=round(1.3 * scale, 1), fill=0.2, order=3)),
            Drawn(hv.Points(dots), Look("unstable", width=0, size=round(2.5 * scale, 1), order=4)),
        ]

    def _orbit(self, space: _Space, camera: Floats, scale: float) -> list[Drawn]:
        arcs = _arcs(self.map, np.asarray(self.cycle, np.float64).tobytes())
        lines = space.lines(arcs, np.linspace(0, 1, _PER_TURN)) @ camera
        line = np.concatenate([lines, np.full_like(lines[:, :1], np.nan)], axis=1).reshape(-1, 2)
        return [
            Drawn(hv.Curve(line), Look("surface", width=round(4.5 * scale, 1), alpha=0.8, order=5)),
            Drawn(hv.Curve(line), Look("image", width=round(2.2 * scale, 1), order=6)),
            Drawn(hv.Points(lines[:, 0]), Look("image", size=round(8 * scale, 1), order=8)),
        ]

    def _compass(self, space: _Space, camera: Floats, scale: float) -> list[Drawn]:
        """The directions of the variables, in a corner. For a ring they are those at its section."""
        names = [self.map.variables[axis] if axis >= 0 else "" for axis in space.variables]
        names = [names[0], "t", names[1]] if self.map.period else names
        origin = np.array([-0.78, -0.78])
        arrows = np.hstack([np.tile(origin, (3, 1)), origin + 0.13 * camera])
        tips = origin + 0.13 * camera + 0.05 * camera / (np.hypot(*camera.T)[:, None] + 1e-9)
        return [
            Drawn(hv.Segments(arrows), Look("muted", width=round(1.5 * scale, 1), order=7)),
            Drawn(hv.Labels({"x": tips[:, 0], "y": tips[:, 1], "Label": names}), Look(size=13, order=9)),
        ]


@functools.lru_cache(maxsize=8)
def _arcs(map: Map, cycle: bytes) -> Floats:
    """Kept, so that turning the picture integrates nothing."""
    return Flow(map).curve(np.frombuffer(cycle), _PER_TURN).reshape(-1, _PER_TURN, map.dimension)


def _density(viewport: Viewport, points: Floats) -> Drawn:
    """Shades go by rank, so that both a thin sheet and a crowded one show their grain."""
    counts = scatter(viewport, points).counts
    lit = counts[counts > 0]
    ranks = np.quantile(lit, np.linspace(0, 1, len(_OPACITIES), endpoint=False)[1:]) if len(lit) else lit
    codes = np.where(counts > 0, 1 + np.searchsorted(ranks, counts), 0).astype(np.uint8)
    if len(lit) < counts.size // 50:  # a closed orbit, or a point
        codes = thickened(np.uint8(len(_OPACITIES)) * (codes > 0), 2)
    return Drawn(as_image(viewport, codes), Look(palette=("tree",), opacities=_OPACITIES, order=0))
