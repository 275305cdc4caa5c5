"""Lesson 8: from a flow to its return map, and to windows on that."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import param

from core.errors import NothingProved
from core.events import Monitor
from core.flows import Flow
from core.maps.definition import Map
from core.maps.geometry import Floats
from core.request import Request
from explorer.figures.attractor import STAGE, Attractor
from explorer.figures.look import Entry
from explorer.figures.systems import closed_orbit
from explorer.figures.window_graph import short_cycles
from explorer.figures.windows import hub
from explorer.lessons.demo import Demo, Scene, Shown
from explorer.lessons.examples import Series, chart, counted
from explorer.lessons.stored import stored

if TYPE_CHECKING:
    from explorer.state import Visitor

RETURNS, CYCLES, MOST_DOTS = 8, 5, 500
TURN, TILT = 30, 30  # degrees
_START, _CHAOTIC = (-6.0, 0.03), "5.7"
_SETTLING = 300  # returns, by which a solution has come near its closed orbit
_SAME_DOT = 0.02
_HUMP = (-11.5, -2.0, -11.5, -2.0)
_HUMP_AXES = ("y at one crossing", "y at the next")
_DIAGONAL = Series(_HUMP[:2], _HUMP[2:], "muted", "Diagonal", "dashed")


def _rossler(c: str = _CHAOTIC) -> Map:
    return Map.load("rossler").with_parameters({"c": c})


class Crossings(NamedTuple):
    points: Floats  # (y, z) on the section
    times: Floats  # taken to reach each


def crossings(c: str = _CHAOTIC) -> Crossings:
    """A chaotic solution is shown from its start, as rounding would decide where it is later on."""
    flow, skipped = Flow(_rossler(c)), 0 if c == _CHAOTIC else _SETTLING
    legs = flow.returns([_START], skipped + MOST_DOTS + 1)
    return Crossings(legs.states[0, skipped:][:, flow.axes], legs.times[0, skipped:])


@dataclass(frozen=True, eq=False)
class _Solution(Attractor):
    """Its `cycle` need not close."""

    @property
    def legend(self) -> list[Entry]:
        return [*super().legend[:-1], ("The solution so far", "image", "line")]


def _in_space(layer: Attractor) -> Scene:
    return Scene(STAGE, (-1, 1, -1, 1), {"attractor": layer}, bare=True)


class _OfRossler(Demo):
    def explore(self, visitor: Visitor) -> None:
        visitor.explore(_rossler())


class Returns(_OfRossler):
    turn = param.Integer(TURN, bounds=(-180, 180), step=10, label="Turn the picture")
    step = param.Integer(0, bounds=(0, RETURNS - 1))
    stepped = "step"
    stored = {"turn": (-60, -20, TURN, 70)}

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> Crossings:
        return crossings()

    def show(self, found: Crossings) -> Shown:
        n = self.step + 1
        before, after = (f"({y:.2f}, {z:.4f})".replace("-", "−") for y, z in found.points[n - 1 : n + 1])
        return Shown(
            _in_space(_Solution(_rossler(), self.turn, TILT, found.points[:n])),
            f"<b>Return {n}.</b> From (y, z) = {before}, the solution comes back after {found.times[n]:.2f} "
            f"units of time. So the return map sends that point to <b>{after}</b>.",
        )


class Hump(_OfRossler):
    c: Any = param.Selector(objects={f"c = {c}": c for c in ("2.5", "3.5", "4", "5.7")}, default=_CHAOTIC)
    returns = param.Integer(5, bounds=(1, MOST_DOTS), label="Returns")
    inputs = ("c",)
    stored = {"returns": (1, 2, 3, 5, 10, 20, 50, 100, MOST_DOTS)}

    @staticmethod
    def compute(monitor: Monitor, budget: int, c: str) -> Floats:
        return crossings(c).points[:, 0]

    def show(self, y: Floats) -> Shown:
        before, after = y[: self.returns], y[1 : self.returns + 1]
        dots = Series(before, after, "unstable", "Crossings", "circle", 6 if self.returns > 50 else 9)
        places = 1 + int((np.diff(np.sort(before)) > _SAME_DOT).sum())
        where = f"on just <b>{counted(places, 'dot')}</b>: the solution is closed"
        where = where if places <= self.returns // 2 and np.ptp(y[::places]) < _SAME_DOT else "as shown"
        return Shown(
            chart([_DIAGONAL, dots], _HUMP, _HUMP_AXES, log_y=False),
            f"At c = {self.c}, the dots of {counted(self.returns, 'return')} fall {where}.",
        )

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(_rossler(self.c))


class Proved(NamedTuple):
    y: Floats  # of successive crossings
    windows: Floats  # the y of each centre, and of its image
    orbits: list[Floats]


class OnTheSection(_OfRossler):
    view: Any = param.Selector(objects={"Return map": "map", "Flow": "flow"})
    cycle = param.Integer(1, bounds=(1, CYCLES), label="Cycle")

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> Proved:
        certificate = stored("rossler")
        images = Flow(certificate.map).linearise(certificate.centres)[0]
        cycles = sorted({*short_cycles(certificate, hub(certificate))}, key=lambda cycle: (len(cycle), cycle))
        orbits = [closed_orbit(certificate.map, certificate.centres[list(each)]) for each in cycles[:CYCLES]]
        found = [orbit for orbit in orbits if orbit is not None]
        if len(found) < CYCLES:
            raise NothingProved("Newton's method did not find the orbit of each cycle")
        return Proved(crossings().points[:, 0], np.array([certificate.centres[:, 0], images[:, 0]]), found)

    def show(self, proved: Proved) -> Shown:
        certificate, orbit = stored("rossler"), proved.orbits[self.cycle - 1]
        caption = (
            f"This cycle of windows holds a solution that closes after <b>{counted(len(orbit), 'turn')}</b>. "
            f"A stored certificate, of {len(certificate.windows)} windows, gives "
            f"<b>h ≥ {certificate.entropy_lower_bound}</b> per return, and "
            f"{certificate.entropy_per_time_lower_bound} per unit of time."
        )
        if self.view == "flow":
            return Shown(_in_space(Attractor(_rossler(), TURN, TILT, orbit)), caption)
        web = np.repeat(np.r_[orbit[:, 0], orbit[0, 0]], 2)
        series = [
            _DIAGONAL,
            Series(proved.y[:-1], proved.y[1:], "collar", "Crossings", "circle", 3),
            Series(web[:-1], web[1:], "image", "The cycle, as a cobweb"),
            Series(proved.windows[0], proved.windows[1], "window", "Windows", "circle", 8),
        ]
        return Shown(chart(series, _HUMP, _HUMP_AXES, log_y=False), caption)

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(Request(_rossler(), method="windows"))
