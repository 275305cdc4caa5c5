"""The graph of windows, or the part of it that the shortest cycles through one window make.

Most windows have one edge in and one out. So only the junctions are laid out, and each chain between two of
them is an arrow, with its windows on it as beads.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import holoviews as hv
import networkx as nx
import numpy as np
from scipy.sparse import csgraph

from core.certificates.windows import WindowCertificate
from explorer.figures.figure import Figure
from explorer.figures.graph import Plane
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.windows import hub, matrix_of

Cycle = tuple[int, ...]

MAX_CYCLES = 14  # drawn; more make a tangle
_MAX_JUNCTIONS = 12
_BEADS = 24  # on one arrow; a longer chain shows some of its windows
_ALONG = np.linspace(0, 1, 61)
_RADIUS = 0.075  # of a junction


def short_cycles(certificate: WindowCertificate, through: int) -> Iterator[Cycle]:
    """Closed paths from this window, shortest first. Each is the shortest that has some edge not yet seen."""
    matrix, edges = matrix_of(certificate), certificate.edges
    (out, before), (back, after) = (
        csgraph.dijkstra(each, indices=through, unweighted=True, return_predecessors=True)
        for each in (matrix, matrix.T)
    )

    def towards_start(window: int, steps: np.ndarray) -> list[int]:
        path = []
        while window != through:
            path.append(window)
            window = int(steps[window])
        return path

    lengths, seen = out[edges[:, 0]] + back[edges[:, 1]], set[tuple[int, int]]()
    for place in np.argsort(lengths, kind="stable")[: np.isfinite(lengths).sum()]:
        source, target = edges[place].tolist()
        if (source, target) not in seen:
            cycle = (through, *towards_start(source, before)[::-1], *towards_start(target, after))
            seen.update(steps_of(cycle))
            yield cycle


def steps_of(cycle: Sequence[int]) -> list[tuple[int, int]]:
    return list(pairwise([*cycle, *cycle[:1]]))


@dataclass(frozen=True, eq=False)
class Sketch:
    """`chains` run from junction to junction, both included, and each has its curve in `arcs`."""

    centre: int
    cycles: list[Cycle]
    places: dict[int, complex]  # of every window on show
    junctions: list[int]
    chains: list[list[int]]
    arcs: list[Plane]
    whole: bool  # whether every edge is on show

    @property
    def title(self) -> str:
        return (
            "The graph of windows"
            if self.whole
            else f"{len(self.cycles)} short loops from window {self.centre}"
        )

    def nearest(self, x: float, y: float) -> int:
        """The window that a click means. A junction's disc wins over the beads beside it."""

        def distance(window: int) -> float:
            return abs(self.places[window] - complex(x, y)) - _RADIUS * (window in self.junctions)

        return min(self.places, key=distance)


def sketch(certificate: WindowCertificate, around: int | None = None) -> Sketch:
    centre, graph, cycles = hub(certificate) if around is None else around, nx.DiGraph(), list[Cycle]()
    graph.add_node(centre)
    for cycle in short_cycles(certificate, centre):
        more = nx.compose(graph, nx.DiGraph(steps_of(cycle)))
        if len(cycles) == MAX_CYCLES or (cycles[1:] and len(_junctions(more, centre)) > _MAX_JUNCTIONS):
            break
        graph, cycles = more, [*cycles, cycle]
    junctions, chains = _junctions(graph, centre), []
    for start in junctions:
        for window in graph[start]:
            chains.append([start, window])
            while chains[-1][-1] not in junctions:
                chains[-1].extend(graph[chains[-1][-1]])
    places = _laid_out(junctions, chains)
    arcs = _arcs(chains, places)
    for chain, arc in zip(chains, arcs, strict=True):
        shares = np.linspace(0, 1, len(chain))[1:-1]
        places |= dict(zip(chain[1:-1], np.interp(shares, _ALONG, arc).tolist(), strict=True))
    return Sketch(centre, cycles, places, junctions, chains, arcs, len(graph.edges) == len(certificate.edges))


def _junctions(graph: nx.DiGraph, centre: int) -> list[int]:
    return [window for window in graph if window == centre or graph.degree[window] != 2]


def _laid_out(junctions: list[int], chains: list[list[int]]) -> dict[int, complex]:
    if len(junctions) == 1:
        return {junctions[0]: 0j}
    links = nx.Graph()  # a longer chain gets more room for its beads
    links.add_weighted_edges_from((c[0], c[-1], min(len(c), 9) ** 0.4) for c in chains if c[0] != c[-1])
    layout = nx.kamada_kawai_layout(links)
    room = 0.6 if any(chain[0] == chain[-1] and len(chain) > 2 for chain in chains) else 0.85
    return {window: room * complex(*place) for window, place in layout.items()}


def _arcs(chains: list[list[int]], places: dict[int, complex]) -> list[Plane]:
    """From rim to rim, at an even pace. Those between two junctions bow apart, and loops are petals."""
    together, ranks, arcs = Counter((c[0], c[-1]) for c in chains), defaultdict[tuple[int, int], int](int), []
    longest, t = max(map(len, chains), default=2), np.linspace(0, 1, 400)
    for chain in chains:
        ends = chain[0], chain[-1]
        (start, end), rank, count = (places[window] for window in ends), ranks[ends], together[ends]
        ranks[ends] += 1
        if ends[0] != ends[1]:
            arc = (
                start
                + (end - start) * t
                + 1j * np.sign(end - start) * t * (1 - t) * (0.25 + 0.45 * rank) * abs(end - start) ** 0.5
            )
        else:
            alone = len(places) == 1
            wedge = min((2 * np.pi if alone else 2.6) / count, 1.5)
            heading = np.angle(start or 1j) + (rank - (count - 1) / 2) * (
                2 * np.pi / count if alone else wedge
            )
            reach = (
                0.24 if len(chain) == 2 else (0.98 if alone else 0.42) * (0.55 + 0.45 * len(chain) / longest)
            )
            arc = start + reach * np.sin(np.pi * t) ** 0.7 * np.exp(1j * (heading + 0.95 * wedge * (0.5 - t)))
        clear = np.minimum(abs(arc - start), abs(arc - end)) > _RADIUS
        arc = arc[clear] if clear.sum() > 1 else arc[199:201]
        walked = np.r_[0, np.abs(np.diff(arc)).cumsum()]
        arcs.append(np.interp(_ALONG * walked[-1], walked, arc))
    return arcs


def _arrows(arcs: Sequence[Plane], look: Look) -> Drawn:
    lines = [np.empty(0)]
    for arc in arcs:
        back = 0.045 * np.exp(1j * np.angle(arc[-3] - arc[-1]))
        lines.append(np.r_[arc, arc[-1] + back * np.array([np.exp(0.4j), 0, np.exp(-0.4j)]), np.nan])
    return Drawn(hv.Curve(_pairs(np.concatenate(lines))), look)


def _pairs(points: Sequence[complex] | Plane) -> np.ndarray:
    return np.column_stack([np.real(points), np.imag(points)])


def graph_figure(drawn: Sketch, cycle: Sequence[int] = (), chosen: int | None = None) -> Figure:
    """With the arrows of a cycle lit, and one window marked."""
    steps, places = set(steps_of(cycle)), drawn.places
    lit = [arc for chain, arc in zip(drawn.chains, drawn.arcs, strict=True) if set(pairwise(chain)) <= steps]
    beads = [places[window] for chain in drawn.chains for window in chain[1 : -1 : 1 + len(chain) // _BEADS]]
    centres = np.array([places[window] for window in drawn.junctions])
    discs = centres[:, None] + _RADIUS * np.exp(2j * np.pi * _ALONG[::2])
    numbers = [str(window) for window in drawn.junctions]
    labels = hv.Labels({"x": centres.real, "y": centres.imag, "Label": numbers})
    marked = [places[chosen]] if chosen in places else []
    ring = np.array(marked)[:, None] + (1.25 if chosen in drawn.junctions else 0.5) * (discs[0] - centres[0])
    parts = [
        _arrows(drawn.arcs, Look("muted", width=1.2, order=2)),
        _arrows(lit, Look("image", width=3, order=3)),
        Drawn(hv.Points(_pairs(beads)), Look("window", width=0, size=5, order=5)),
        Drawn(hv.Polygons([_pairs(disc) for disc in discs]), Look("window", width=0, fill=1, order=6)),
        Drawn(labels, Look("surface", size=min(12, 32 / max(map(len, numbers))), order=9)),
        Drawn(hv.Curve(_pairs(ring.ravel())), Look("selected", width=2.5, order=8)),
    ]
    legend: list[Entry] = [("Window", "window", "circle"), ("Covers", "muted", "line")]
    legend += [("Chosen cycle", "image", "line")] * bool(lit)
    reach = 1.12 * max(0.5, np.abs(_pairs(np.concatenate([centres, *drawn.arcs]))).max())
    return Figure(parts, legend, (-reach, reach, -reach, reach), None, drawn.title)
