"""The whole argument of docs/mathematics.md, step by step."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from core.arithmetic.exact import decimal_text, exact
from core.certificates.boxes import Certificate
from core.checker.balls import at_most, ball, floor, precision
from core.checker.boxes.enclosure import Enclosure, FormulaEnclosure, StandardEnclosure
from core.checker.boxes.grid import Array, Grid, distinct
from core.checker.boxes.homology import BYTES_PER_VERTEX, homology
from core.checker.boxes.index_map import index_map
from core.checker.boxes.pair import exit_set, listed_boxes
from core.checker.boxes.words import automaton
from core.checker.spectral import growth_rate
from core.checker.verdict import Progress, Rejected, require_memory
from core.maps.definition import Map

PRECISION = 128  # bits; Arb is rigorous at any precision, and this one is tighter than the prover


def check(certificate: Certificate, progress: Progress) -> None:
    """Return only if the certificate's claim is proved. Otherwise raise Rejected."""
    require_memory(BYTES_PER_VERTEX * certificate.boxes)
    progress("boxes", 0)
    grid = Grid(2**certificate.depth, certificate.map.periodic)
    boxes = listed_boxes(certificate.runs, grid)
    claim = certificate.entropy_lower_bound
    with precision(PRECISION):
        enclosure = enclosure_of(certificate.map, grid, certificate.enclosure, boxes, progress)
        exits = exit_set(enclosure, boxes, progress)
        basis = homology(grid, boxes, exits, progress)
        rate = Fraction(1)
        if len(basis.regions):
            matrix = index_map(enclosure, boxes, basis, progress)
            graph = automaton(matrix, basis.regions, certificate.max_states, progress)
            rate = (
                growth_rate(graph, math.exp(min(float(exact(claim)), 100)), progress) if graph.nnz else rate
            )
        entropy = ball(rate).log()
        if not at_most(ball(exact(claim)), entropy):
            proved = decimal_text(Fraction(floor(entropy * 10**13), 10**13))
            raise Rejected("bound", f"the boxes prove an entropy of {proved}, which is less than {claim}")
    progress("bound", 1)


def enclosure_of(f: Map, grid: Grid, kind: str, boxes: Array, progress: Progress) -> Enclosure:
    """The enclosure `kind`, ready for these boxes and their neighbours."""
    if f.builtin != "standard":
        return FormulaEnclosure(f, grid, kind == "tight")
    columns = distinct(boxes // grid.size)
    lines = distinct(np.concatenate([(columns + step) % grid.size for step in (-1, 0, 1, 2)]))
    return StandardEnclosure(f.parameters["epsilon"], grid, kind == "tight", lines, progress)
