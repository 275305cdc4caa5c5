"""An automaton drawn as a directed graph, whose states bear the numbers and colours of their regions."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import holoviews as hv
import networkx as nx
import numpy as np
from numpy.typing import NDArray

from core.boxes.grid import Integers
from core.symbolic.automaton import Automaton
from explorer.figures.look import Drawn, Look

Plane = NDArray[np.complex128]  # points of the drawing, as complex numbers

MAX_STATES = 150  # drawn
_NUMBERED = 40  # states; more leave no room for their numbers
_DISC_SIDES = 32
_ON_A_CIRCLE = 12  # so few states are clearest in a ring


@dataclass(frozen=True, eq=False)
class Drawing:
    regions: Integers
    places: Plane
    radius: float
    edges: Integers  # rows (from, to)
    arrows: list[Plane]


def lay_out(automaton: Automaton) -> Drawing:
    """Places for the first MAX_STATES states, inside the unit disc, and arrows between them."""
    transitions = automaton.transitions[:MAX_STATES, :MAX_STATES]
    count, edges = transitions.shape[0], np.column_stack(transitions.nonzero())
    places = 1j * np.exp(-2j * np.pi * np.arange(count) / max(count, 1))
    if count > _ON_A_CIRCLE:
        graph = nx.from_scipy_sparse_array(transitions)
        # A missing distance counts as enormous, which would shrink each separate part to a point.
        apart = {a: dict.fromkeys(graph, count**0.5) | near for a, near in nx.shortest_path_length(graph)}
        places = np.array([complex(*place) for place in nx.kamada_kawai_layout(graph, apart).values()])
    radius = min(0.11, 0.3 / max(count, 1) ** 0.5)
    arrows = [_arrow(places[a], places[b], radius, loop=a == b) for a, b in edges]
    return Drawing(automaton.state_regions[:count], places, radius, edges, arrows)


def _arrow(start: complex, end: complex, radius: float, loop: bool) -> Plane:
    """A polyline from rim to rim, with its head. It bows, so that arrows both ways stay apart."""
    t = np.linspace(0, 1, 80)
    if loop:
        path = start + 0.9 * radius * np.exp(1j * np.angle(start)) * (1.4 - np.exp(2j * np.pi * t))
    else:
        path = start + (end - start) * (t + 0.22j * t * (1 - t))
    clear = np.minimum(abs(path - start), abs(path - end)) > 1.1 * radius
    path = path[clear] if clear.sum() > 1 else path[39:41]
    back = 0.55 * radius * np.exp(1j * np.angle(path[-2] - path[-1]))
    return np.r_[path[:-1:3], path[-1] + back * np.array([0, np.exp(0.4j), 0, np.exp(-0.4j)])]


def arrows_of(drawing: Drawing, chosen: Collection[int] | NDArray[np.intp], look: Look) -> Drawn:
    """Some of the arrows, by their numbers, as one broken line."""
    line = np.concatenate([np.empty(0), *(np.r_[drawing.arrows[n], np.nan] for n in chosen)])
    return Drawn(hv.Curve(np.column_stack([line.real, line.imag])), look)


def discs_of(drawing: Drawing, states: NDArray[np.intp], look: Look, scale: float = 1) -> Drawn:
    rim = scale * drawing.radius * np.exp(2j * np.pi * np.arange(_DISC_SIDES) / _DISC_SIDES)
    discs = [
        {"x": place.real + rim.real, "y": place.imag + rim.imag, "region": int(region)}
        for place, region in zip(drawing.places[states], drawing.regions[states], strict=True)
    ]
    return Drawn(hv.Polygons(discs, vdims="region"), look)


def graph_parts(drawing: Drawing, selected: Collection[int] = ()) -> list[Drawn]:
    """The arrows, lit where they leave the selected states, and the states with their numbers."""
    lit, count = np.isin(drawing.edges[:, 0], list(selected)), len(drawing.places)
    numbers = [str(region) if count <= _NUMBERED else "" for region in drawing.regions]
    labels = hv.Labels({"x": drawing.places.real, "y": drawing.places.imag, "Label": numbers})
    return [
        arrows_of(drawing, np.flatnonzero(~lit), Look("muted", width=1.2)),
        arrows_of(drawing, np.flatnonzero(lit), Look("image", width=3)),
        discs_of(drawing, np.arange(count), Look("regions", width=0, fill=1, order=6)),
        Drawn(labels, Look("surface", size=19 if count <= _ON_A_CIRCLE else 10.5, order=9)),
    ]
