"""Lesson 5: from homology to symbols to entropy."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import param

from core.boxes.grid import Integers
from core.errors import NothingProved
from core.events import Monitor
from core.maps.geometry import Floats, nearest_image
from core.proof.result import Proof
from explorer.figures.anatomy import Generator, generators, listed, region_tops, word_counts
from explorer.figures.figure import Figure
from explorer.figures.graph import Drawing, graph_parts, lay_out
from explorer.figures.marks import Curve, Markers
from explorer.figures.scene import AnyLayer
from explorer.lessons.demo import Demo, Scene, Shown, Targets
from explorer.lessons.examples import CENTRED, GAP, Series, around, boxes, chart, homoclinic, prove

if TYPE_CHECKING:
    from explorer.state import Visitor

EPSILON, DEPTH = "8", 7
REGIONS = 8  # at that ε and depth, each with one generator
LONGEST = 20
# Closed walks of one length. The first two differ in one symbol, and the last is not a walk.
WORDS = ("035142", "035147", "303505", "036425", "035412")
_STAGES = {"The path": "path", "Its image": "image"}


class Example(NamedTuple):
    proof: Proof
    tops: Floats
    generators: list[Generator]
    matrix: Integers  # the index map, with its generators in the order of their regions
    graph: Drawing
    words: Floats
    orbits: dict[str, Floats | None]  # of WORDS


class _OfExample(Demo):
    @staticmethod
    def compute(monitor: Monitor, budget: int) -> Example:
        proof = prove(homoclinic(EPSILON, DEPTH, budget), monitor)
        automaton, order = proof.shift.automaton, np.argsort(proof.index_map.generator_regions)
        return Example(
            proof,
            region_tops(proof),
            generators(proof, monitor),
            proof.index_map.matrix.toarray()[np.ix_(order, order)],
            lay_out(automaton),
            word_counts(automaton, LONGEST),
            {word: proof.periodic_orbit([*map(int, word)]) for word in WORDS},
        )

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(homoclinic(EPSILON, DEPTH))


def _regions(example: Example) -> dict[str, AnyLayer]:
    pair = example.proof.index_pair
    return {
        "set": boxes(pair.neighbourhood.keys, DEPTH, "set", "S", least=1),
        "exit": boxes(pair.exit_set.keys, DEPTH, "exit", "Exit set", least=1),
        "numbers": Markers(example.tops, "text", size=0, texts=[str(n) for n in range(REGIONS)]),
    }


def _table(matrix: Integers, chosen: int) -> str:
    """The index map, with one column lit."""

    def row(head: object, cells: list[Any], tag: str) -> str:
        lit = [' class="lit"' * (k == chosen) for k in range(len(cells))]
        items = (
            f"<{tag}{on}>{str(cell or '·').replace('-', '−')}</{tag}>"
            for on, cell in zip(lit, cells, strict=True)
        )
        return f"<tr><th>{head}</th>{''.join(items)}</tr>"

    rows = (row(k, entries, "td") for k, entries in enumerate(matrix.tolist()))
    head = row("<var>M</var>", [str(k) for k in range(len(matrix))], "th")
    return f'<table class="matrix" aria-label="The index map">{head}{"".join(rows)}</table>'


class Generators(_OfExample):
    region = param.Integer(0, bounds=(0, REGIONS - 1), label="Region")
    stage: Any = param.Selector(objects=_STAGES)

    def click(self, example: Example, x: float, y: float) -> None:
        keys, grid = example.proof.neighbourhood.keys, example.proof.index_pair.enclosure.grid
        nearest = np.hypot(*nearest_image(grid.map, grid.centres(keys) - (x, y)).T).argmin()
        self.region = int(example.proof.index_map.regions.of(keys)[nearest])

    def show(self, example: Example) -> Shown:
        generator, layers = example.generators[self.region], _regions(example)
        bounds = around(nearest_image(example.proof.map, generator.cycle[0]), 0.12)
        caption = f"The generator of region <b>{self.region}</b> runs from exit to exit. Where will it go?"
        if self.stage == "image":
            layers["image"], bounds = Curve(generator.image, "image", "Its image", 3), CENTRED
            caption = (
                f"{_table(example.matrix, self.region)}The generator of region <b>{self.region}</b> is "
                f"stretched across {listed(generator.crossed)}. So column {self.region} of <var>M</var> has "
                "±1 in just those rows, with −1 where the image runs against that region's own generator. "
                "The image is drawn along the edges of boxes, inside the enclosures."
            )
        layers["generator"] = Curve(generator.cycle, "generator", "A generator", 6)
        return Shown(Scene(example.proof.map, bounds, layers), caption)


class Arrows(_OfExample):
    region = param.Integer(0, bounds=(0, REGIONS - 1), label="Region")

    def targets(self, example: Example) -> Targets:
        places = example.graph.places
        return Targets(
            ("region",), np.column_stack([places.real, places.imag]), [(k,) for k in range(REGIONS)]
        )

    def show(self, example: Example) -> Shown:
        edges = example.graph.edges
        following = tuple(sorted(edges[edges[:, 0] == self.region, 1].tolist()))
        legend = [("May be followed by", "muted", "line"), ("Arrows from the chosen region", "image", "line")]
        return Shown(
            Figure(graph_parts(example.graph, [self.region]), legend, (-1.35, 1.35, -1.35, 1.35), None),
            f"From region <b>{self.region}</b> an orbit can go on to {listed(following)}.",
        )


class OneWord(_OfExample):
    word: Any = param.Selector(objects=list(WORDS))
    step = param.Integer(1, bounds=(0, len(WORDS[0])))
    stepped = "step"

    def show(self, example: Example) -> Shown:
        symbols, n, layers = [*map(int, self.word + self.word[0])], self.step, _regions(example)
        spelt = " → ".join(f"<mark>{s}</mark>" if k == n else str(s) for k, s in enumerate(symbols))
        missing = [(a, b) for a, b in pairwise(symbols) if not example.matrix[b, a]]
        if missing:
            said = "There is no arrow from {} to {}, so the proof promises <b>no orbit</b> for this word."
            said = said.format(*missing[0])
        elif (orbit := example.orbits[self.word]) is None:
            raise NothingProved("Newton's method did not find the orbit of this word")
        else:
            seen = nearest_image(example.proof.map, np.concatenate([orbit, orbit[:1]]))[: n + 1]
            hops = [np.concatenate([np.linspace(a, b, 4), GAP]) for a, b in pairwise(seen)]
            layers["hops"] = Curve(np.concatenate([GAP, *hops]), "image", width=2)
            layers["orbit"] = Markers(seen, "homoclinic", "The orbit so far", 9)
            layers["now"] = Markers(seen[-1:], "selected", "Now", 15, "diamond")
            said = (
                f"It is at ({seen[-1, 0]:z.6f}, {seen[-1, 1]:z.6f}), in region <b>{symbols[n]}</b>".replace(
                    "-", "−"
                )
            )
            said += ": just where it began." if n == len(orbit) else ", as the word says."
        return Shown(Scene(example.proof.map, CENTRED, layers), f'<span class="word">{spelt}</span> {said}')


class Words(_OfExample):
    length = param.Integer(4, bounds=(2, LONGEST), label="Length of the words")

    def show(self, example: Example) -> Shown:
        bound, counts = example.proof.entropy_lower_bound, example.words[: self.length]
        lengths = np.arange(1, LONGEST + 1)
        series = [
            Series(lengths, np.exp(float(bound) * lengths), "proved", "Growth at the proved rate"),
            Series(lengths[: self.length], counts, "set", "Words", "circle"),
        ]
        return Shown(
            chart(series, (0, LONGEST + 1, 1, 4 * example.words[-1]), ("length n", "words of length n")),
            f"There are <b>{counts[-1]:,.0f}</b> words of length {self.length}, which is "
            f"<b>{counts[-1] / counts[-2]:.5f}</b> times as many as of length {self.length - 1}. "
            f"Here ρ ≈ {math.exp(bound):.5f}, and we have proved <b>h ≥ {bound:f}</b> at ε = {EPSILON}.",
        )
