"""What the Symbols view shows of a proof, as plain data. These functions run on workers."""

from __future__ import annotations

import itertools
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from core.boxes.grid import Integers
from core.conley.regions import Labels
from core.errors import InputError, NothingProved, OutOfTime
from core.events import Monitor
from core.maps.geometry import Floats, nearest_image
from core.proof.result import Proof
from core.skeleton.itinerary import orbit_with_itinerary
from core.symbolic.automaton import Automaton
from core.symbolic.finite_type import is_finite_type
from core.symbolic.lefschetz import Products, Word
from core.symbolic.shift import checked_word, proved_cycles
from explorer.figures.anatomy import region_tops
from explorer.figures.graph import MAX_STATES, Drawing, lay_out

MAX_LENGTH = 200  # of a cycle
LISTED = 40  # proved cycles
NEAR = 24  # nodes drawn of a graph that is too large to draw whole
_SECONDS = 15.0  # for each search whose answer may be "not found"


@dataclass(frozen=True, eq=False)
class Symbols:
    """The nodes are the shift's states, or if those are far more than the regions, one for each region."""

    proof: Proof
    labels: Labels  # the region of each box of S
    tops: Floats  # a point of each region
    matrix: sparse.csr_array
    regions: Integers  # of each node, ascending
    merged: bool  # whether a node may stand for several states

    def following(self, region: int) -> list[int]:
        return np.unique(self.regions[self.matrix[self.regions == region].indices]).tolist()

    def preceding(self, region: int) -> list[int]:
        return np.unique(self.regions[self.matrix @ (self.regions == region) > 0]).tolist()

    def region_near(self, x: float, y: float) -> int:
        """Regions are often smaller than a pixel, so a click takes the nearest."""
        grid, boxes = self.proof.index_pair.enclosure.grid, self.proof.neighbourhood.keys
        if (under := grid.cover([(x, y)])).size and (hit := self.proof.index_map.regions.of(under)[0]) >= 0:
            return int(hit)
        stride = 1 + len(boxes) // 50_000
        points = np.concatenate([self.tops, grid.centres(boxes[::stride])])
        nearest = np.hypot(*(nearest_image(grid.map, points - (x, y)) / grid.box_size).T).argmin()
        return int(np.r_[np.arange(len(self.tops)), self.labels[::stride]][nearest])

    def edges_of(self, word: Word) -> set[tuple[int, int]]:
        """The edges on paths that read a cyclic word for ever. If none does, those between its regions."""
        rows, columns = self.matrix.nonzero()
        steps = [
            np.flatnonzero((self.regions[rows] == a) & (self.regions[columns] == b))
            for a, b in zip(word, word[1:] + word[:1], strict=True)
        ]
        kept, before = list(steps), -1
        while before != (before := sum(map(len, kept))):
            for k, edges in enumerate(kept):
                reached = np.isin(rows[edges], columns[kept[k - 1]])
                kept[k] = edges[reached & np.isin(columns[edges], rows[kept[(k + 1) % len(word)]])]
        edges = np.concatenate(kept if before else steps)
        return set(zip(rows[edges].tolist(), columns[edges].tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Sketch:
    """A drawing of some of the nodes."""

    nodes: Integers
    drawing: Drawing


@dataclass(frozen=True, eq=False)
class Findings:
    finite_type: bool | None
    cycles: list[Word]  # the shortest that are proved


@dataclass(frozen=True, eq=False)
class Judgement:
    word: Word
    lefschetz: int | None
    vanishes_at: int | None  # the length of the shortest start of the closed word whose product is zero
    orbit: Floats | None


def symbols_of(proof: Proof) -> Symbols:
    shift = proof.shift
    merged = len(shift.state_regions) > max(MAX_STATES, 2 * len(np.unique(shift.state_regions)))
    if merged:
        regions, node = np.unique(shift.state_regions, return_inverse=True)
    else:
        order = np.argsort(shift.state_regions, kind="stable")
        regions, node = shift.state_regions[order], np.argsort(order)
    rows, columns = shift.matrix.nonzero()
    entries = np.ones(len(rows), bool), (node[rows], node[columns])
    matrix = sparse.csr_array(entries, shape=(len(regions), len(regions)))
    labels = proof.index_map.regions.of(proof.neighbourhood.keys)
    return Symbols(proof, labels, region_tops(proof), matrix, regions, merged)


def sketch(symbols: Symbols, region: int | None) -> Sketch:
    """The whole graph, or if it is large the part nearest a region: by default, the busiest."""
    nodes = np.arange(len(symbols.regions))
    if len(nodes) > MAX_STATES:
        own = np.flatnonzero(symbols.regions == region)
        centre = own[0] if len(own) else np.diff(symbols.matrix.indptr).argmax()
        near = csgraph.breadth_first_order(symbols.matrix, centre, directed=False, return_predecessors=False)
        nodes = np.sort(near[:NEAR])
    part = sparse.csr_array(symbols.matrix[nodes][:, nodes], dtype=np.int64)
    return Sketch(nodes, lay_out(Automaton(part, symbols.regions[nodes], len(nodes), complete=False)))


def findings(symbols: Symbols, monitor: Monitor) -> Findings:
    shift, finite_type, cycles = symbols.proof.shift, None, []
    with suppress(OutOfTime):
        search = proved_cycles(shift, MAX_LENGTH, Monitor(None, monitor.cancel, _SECONDS))
        for word in itertools.islice(search, LISTED):
            cycles.append(word)
    with suppress(OutOfTime):
        finite_type = is_finite_type(shift.automaton, Monitor(None, monitor.cancel, _SECONDS))
    return Findings(finite_type, cycles)


def judge(symbols: Symbols, word: Word, monitor: Monitor) -> Judgement:
    shift, orbit = symbols.proof.shift, None
    with suppress(NothingProved):
        patient = Monitor(None, monitor.cancel, _SECONDS)
        orbit = orbit_with_itinerary(symbols.proof.index_map.regions, word, patient)
    vanishes_at = Products(shift.reduced_index_map, shift.generator_regions).vanishes_at(word + word[:1])
    return Judgement(word, shift.lefschetz_number(word), vanishes_at, orbit)


def read_word(text: str, regions: int | None = None) -> Word:
    """Numbers with spaces, commas, dashes or arrows between them. Raises InputError."""
    letters = [letter for letter in re.split(r"\s*(?:->|[,;→]|(?<=\d)-)\s*|\s+", text.strip()) if letter]
    if not all(re.fullmatch(r"[0-9]{1,9}", letter) for letter in letters):
        raise InputError("write the numbers of regions with spaces between them, such as 0 3 1")
    if len(letters) > MAX_LENGTH:
        raise InputError(f"this cycle is too long; use at most {MAX_LENGTH} regions")
    word = tuple(map(int, letters))
    return checked_word(word, regions) if word and regions is not None else word
