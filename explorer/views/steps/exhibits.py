"""What the frames of a proof show besides its boxes. They are made once, by the job that records the run."""

from __future__ import annotations

from dataclasses import dataclass

from core.conley.regions import Labels
from core.events import Monitor
from core.maps.geometry import Floats
from core.proof.result import Proof
from explorer.figures.anatomy import Generator, generators, region_tops, word_counts
from explorer.figures.graph import Drawing, lay_out

PROOF_STAGES = ("index-pair", "index-map", "symbols", "bound")
LONGEST_WORD = 80


@dataclass(frozen=True, eq=False)
class Exhibits:
    proof: Proof
    labels: Labels  # the region of each box of S
    tops: Floats
    generators: list[Generator]
    graph: Drawing
    words: Floats


def exhibits_of(proof: Proof, monitor: Monitor) -> Exhibits:
    automaton = proof.shift.automaton
    return Exhibits(
        proof,
        proof.index_map.regions.of(proof.neighbourhood.keys),
        region_tops(proof),
        generators(proof, monitor.silent()),
        lay_out(automaton),
        word_counts(automaton, LONGEST_WORD),
    )
