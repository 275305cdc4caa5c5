"""The maps, proofs and pictures that several lessons share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid, Keys
from core.errors import NothingProved
from core.events import Monitor
from core.maps.definition import Map
from core.proof.result import Proof
from core.request import Request
from core.search.prove import run
from explorer.figures.boxes import Boxes
from explorer.figures.figure import Figure
from explorer.figures.look import Drawn, Look
from explorer.figures.quadtree import Quadtree
from explorer.figures.viewport import Bounds

SADDLE = np.zeros((1, 2))
TORUS = (0.0, 1.0, 0.0, 1.0)
CENTRED = (-0.5, 0.5, -0.5, 0.5)  # the torus with the saddle in the middle
GAP = np.full((1, 2), np.nan)  # breaks a curve


def standard(epsilon: float) -> Map:
    """The standard map at a slider's ε."""
    return Map.standard(f"{round(epsilon, 3):g}")


def homoclinic(epsilon: str, depth: int, budget: int | None = None) -> Request:
    """The paper's recipe: four homoclinic orbits, and enclosures by rectangles."""
    return Request(
        Map.standard(epsilon), skeleton="homoclinic", depth=depth, enclosure="box", max_boxes=budget
    )


def prove(request: Request, monitor: Monitor) -> Proof:
    """A proof that has an index pair to show, whatever its bound."""
    proof = run(request, cancel=monitor.cancel)
    monitor.check()
    if not proof.has_index_pair:
        raise NothingProved(str(proof.reason))
    return proof


def enclosure_of(map: Map, depth: int, kind: str = "box") -> Enclosure:
    return Enclosure(Grid(map, depth), kind)


def boxes(keys: Keys, depth: int, role: str, label: str | None = None, **look: Any) -> Boxes:
    return Boxes(Quadtree(keys, depth), role, label, **look)


def around(point: ArrayLike, reach: float) -> Bounds:
    x, y = np.ravel(point).tolist()
    return x - reach, x + reach, y - reach, y + reach


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 'es' if noun.endswith('x') else 's'}"


class Series(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    role: str
    label: str = ""
    shape: str = "line"  # or "dashed", or "circle"
    size: float = 9  # of a circle


def chart(series: Sequence[Series], bounds: Bounds, labels: tuple[str, str], log_y: bool = True) -> Figure:
    parts = []
    for x, y, role, _, shape, size in series:
        rows = np.column_stack([np.array(each, np.float64, ndmin=1) for each in (x, y)])
        if shape == "circle":
            parts.append(Drawn(hv.Scatter(rows), Look(role, width=0, size=size, order=8)))
        else:
            parts.append(Drawn(hv.Curve(rows), Look(role, width=2.5, dashed=shape == "dashed")))
    legend = [(each.label, each.role, each.shape) for each in series if each.label]
    return Figure(parts, legend, bounds, labels, shape=1.15, log_y=log_y)
