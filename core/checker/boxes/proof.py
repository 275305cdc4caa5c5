"""The whole argument of docs/mathematics.md, step by step."""

from __future__ import annotations

import math
from fractions import Fraction

from core.arithmetic.exact import decimal_text, exact
from core.certificates.boxes import Certificate
from core.checker.balls import at_most, ball, floor, precision
from core.checker.boxes.formulas import FormulaEnclosure
from core.checker.boxes.grid import Array, Grid, distinct
from core.checker.boxes.homology import homology
from core.checker.boxes.images import PRECISION, Enclosure
from core.checker.boxes.index_map import index_map
from core.checker.boxes.pair import exit_set, listed_boxes
from core.checker.boxes.standard import StandardEnclosure
from core.checker.boxes.words import automaton
from core.checker.spectral import growth_rate
from core.checker.verdict import Progress, Rejected
from core.maps.definition import Map


def check(certificate: Certificate, progress: Progress) -> None:
    """Return only if the certificate's claim is proved. Otherwise raise Rejected."""
    progress("boxes", 0)
    grid = Grid(2**certificate.depth, certificate.map.periodic)
    boxes = listed_boxes(certificate.runs, grid)
    enclosure = enclosure_of(certificate.map, grid, certificate.enclosure, boxes.start, progress)
    exits = exit_set(enclosure, boxes, progress)
    basis = homology(boxes, exits, progress)
    claim, rate = certificate.entropy_lower_bound, Fraction(1)
    if len(basis.regions):
        matrix = index_map(enclosure, basis, progress)
        graph = automaton(matrix, basis.regions, certificate.max_states, progress)
        if graph.nnz:
            rate = growth_rate(graph, math.exp(min(float(exact(claim)), 100)), progress)
    with precision(PRECISION):
        entropy = ball(rate).log()
        if not at_most(ball(exact(claim)), entropy):
            proved = decimal_text(Fraction(floor(entropy * 10**13), 10**13))
            raise Rejected("bound", f"the boxes prove an entropy of {proved}, which is less than {claim}")
    progress("bound", 1)


def enclosure_of(f: Map, grid: Grid, kind: str, boxes: Array, progress: Progress) -> Enclosure:
    """The enclosure `kind`, ready for the columns of these boxes and for their neighbours."""
    if f.offers.enclosure != "standard":
        return FormulaEnclosure(f, grid, kind == "tight")
    columns = distinct(boxes // grid.size)
    lines = distinct(*(columns + step for step in (-1, 0, 1, 2)))
    return StandardEnclosure(f.parameters["epsilon"], grid, kind == "tight", lines, progress)
