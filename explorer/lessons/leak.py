"""Lesson 4, first part: an orbit that leaks through the collar, the box that stops it, and the round."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import param

from core.boxes.grid import Keys
from core.boxes.tree import contains
from core.events import Monitor
from core.maps.dynamics import orbits
from core.maps.geometry import Floats, nearest_image
from explorer.figures.marks import Area, Curve, Markers
from explorer.figures.scene import AnyLayer
from explorer.lessons.demo import Demo, Scene, Shown
from explorer.lessons.enclosures import Enclosed, enclose
from explorer.lessons.examples import around, boxes, enclosure_of, homoclinic, standard
from explorer.lessons.index_pairs import DEPTH, EPSILON, Leaks, Round

if TYPE_CHECKING:
    from explorer.state import Visitor

_SAMPLES = 12  # across a box, of the points that are tried


class Leak(NamedTuple):
    round: Round
    orbit: Floats  # a point of S, its image in the collar, and the image of that, in S again
    first: Enclosed
    second: Enclosed


class OneLeak(Demo):
    step = param.Integer(0, bounds=(0, 5))
    stepped = "step"

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> Leak:
        """Of the true orbits that leak in the first round and visit three boxes, one that fits a close-up."""
        first, enclosure = Leaks.compute(monitor, budget)[0], enclosure_of(standard(2), DEPTH)
        grid, ticks = enclosure.grid, (np.arange(_SAMPLES) + 0.5) / _SAMPLES - 0.5
        offsets = np.stack(np.meshgrid(ticks, ticks), axis=-1).reshape(-1, 2) * grid.box_size
        paths = orbits(grid.map, (grid.centres(first.boxes)[:, None] + offsets).reshape(-1, 2), 3)
        keys = grid.locate(paths.reshape(-1, 2)).reshape(-1, 3)
        leaking = contains(np.sort(first.collar), keys[:, 1].copy()) & (keys[:, 0] != keys[:, 2])
        paths = nearest_image(grid.map, paths[leaking & contains(np.sort(first.boxes), keys[:, 2].copy())])
        off_centre = np.abs(paths / grid.box_size % 1 - 0.5).max(axis=(1, 2))
        orbit = paths[(np.abs(paths / grid.box_size).max(axis=(1, 2)) / 20 + off_centre).argmin()]
        return Leak(first, orbit, *(enclose(enclosure, tuple(point)) for point in orbit[:2]))

    def show(self, leak: Leak) -> Shown:
        (inner, collar, leaks), n = leak.round, self.step
        seen = leak.orbit[: n + 1]
        layers: dict[str, AnyLayer] = {
            "set": boxes(inner, DEPTH, "set", "S", least=1),
            "collar": boxes(collar, DEPTH, "collar", "Collar", least=1),
        }
        if n in (1, 2):
            step = (leak.first, leak.second)[n - 1]
            layers["image"] = Area(step.outlines[0], "image", "Image of the box before")
            layers["cover"] = Curve(_frame(step), "image", "Its enclosure", 2)
        if n >= 3:
            added: Keys = leak.second.box if n == 3 else leaks
            layers["added"] = boxes(added, DEPTH, "added", "Added to S", least=1)
        if n < 5:
            layers["path"] = Curve(seen, "selected", width=2)
            layers["orbit"] = Markers(seen, "homoclinic", "An orbit", 12, texts=["p", "f(p)", "f(f(p))"])
        reach = np.ptp(leak.orbit, axis=0).max() / 2 + 5 / 2**DEPTH
        bounds = around((leak.orbit.min(axis=0) + leak.orbit.max(axis=0)) / 2, reach)
        captions = (
            "The point p lies in a box of S.",
            "One step takes it <b>out of S</b>, into a box of the collar. "
            f"The computer knows only that it is in one of these {len(leak.first.cover)} boxes.",
            "The next step takes it <b>back into S</b>. That is a leak. "
            "The computer sees it too: the collar box's enclosure meets S.",
            "So <b>that box joins S</b>, and these three points now lie inside it.",
            "The same is done for every collar box on a path from S back to S.",
            f"That was one round: <b>{len(leaks):,} boxes</b> join the {len(inner):,} of S. "
            "The larger S gets a new collar, which may leak again.",
        )
        return Shown(Scene(standard(2), bounds if n < 5 else around((0, 0), 0.18), layers), captions[n])

    def explore(self, visitor: Visitor) -> None:
        visitor.map = homoclinic(EPSILON, DEPTH).map
        visitor.open("steps", algorithm="3", depth=str(DEPTH), enclosure="box", frame="0")


def _frame(enclosed: Enclosed) -> Floats:
    """The outline of an enclosure that is a rectangle of boxes."""
    grid = enclosed.enclosure.grid
    centres = nearest_image(grid.map, grid.centres(enclosed.cover))
    left, bottom = centres.min(axis=0) - grid.box_size / 2
    right, top = centres.max(axis=0) + grid.box_size / 2
    return np.array([(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)])
