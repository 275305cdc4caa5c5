"""From a proposed graph to a certificate: the checker's own steps, dropping whatever fails them."""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from core.certificates.windows import WindowCertificate
from core.checker.balls import precision
from core.checker.verdict import Progress, Rejected
from core.checker.windows.diamonds import diamonds
from core.checker.windows.meeting import Layout
from core.checker.windows.perron import branching_parts, perron_vector
from core.checker.windows.proof import Examination, adjacency, bits_for, check_times, entropies
from core.errors import NothingProved
from core.maps.definition import Map
from core.windows.graph import Floats, Integers, WindowGraph

PLACES = 13  # of a stated bound
SLACK = Fraction(
    1, 10**12
)  # left under a bound, as another machine's eigenvector may differ in its last bits
_TIME = Context(prec=6, rounding=ROUND_CEILING)
_TIME_SLACK = 1 + Fraction(1, 10**6)  # likewise, for another machine's choice of steps


def certify(
    f: Map, graph: WindowGraph, progress: Progress = lambda step, fraction: None
) -> WindowCertificate:
    """The best strongly connected part of what passes. Raises NothingProved if that has no entropy."""
    draft = WindowCertificate(f, graph.unstable, graph.windows(), np.unique(graph.edges, axis=0), "0")
    return salvage(draft, progress)


def salvage(draft: WindowCertificate, progress: Progress) -> WindowCertificate:
    """The same, from windows in decimals and edges that are all different. The draft's claims are ignored."""
    m = len(draft.windows)
    with precision(bits_for(draft)):
        try:
            windows = Examination(draft, progress)
            faults = [*windows.misplaced(), *windows.undefined()]
            failed = list(windows.not_covering())
            edges = without_diamonds(np.delete(draft.edges, failed, axis=0), m, windows.layout(), progress)
        except Rejected as fault:
            raise NothingProved(str(fault)) from None
        parts = entropies(adjacency(edges, m), progress)
        kept, entropy = max(parts, key=lambda part: part[1], default=(edges[:0, 0], Fraction(0)))
        if entropy <= 2 * SLACK:
            raise NothingProved(_reason(faults, len(failed), len(draft.edges)))
        place = np.full(m, -1)
        place[kept] = np.arange(len(kept))
        edges = place[edges[(place[edges] >= 0).all(axis=1)]]
        bound = _rounded_down(entropy - SLACK)
        result = WindowCertificate(
            draft.map, draft.unstable, tuple(draft.windows[i] for i in kept), edges, bound
        )
        if (longest := windows.longest_time(kept)) is not None:
            time = _TIME.divide(*(longest * _TIME_SLACK).as_integer_ratio())
            result = replace(
                result,
                return_time_upper_bound=f"{time:f}",
                entropy_per_time_lower_bound=_rounded_down(Fraction(bound) / longest / _TIME_SLACK),
            )
            check_times(result, longest)
        return result


def _rounded_down(bound: Fraction) -> str:
    """In integers, since Decimal's arithmetic rounds to the nearest, at whatever precision a caller set."""
    whole, rest = divmod(math.floor(bound * 10**PLACES), 10**PLACES)
    return f"{whole}.{rest:0{PLACES}}"


def _reason(faults: list[tuple[int, str]], failed: int, edges: int) -> str:
    if faults:
        return "{:,} windows fail the check, and the rest give no entropy: window {} {}".format(
            len(faults), *faults[0]
        )
    if failed:
        return f"{failed:,} of the {edges:,} edges are not proved to cover, and the rest give no entropy"
    return "the windows hold no two cycles that share a window and are proved to differ"


def without_diamonds(edges: Integers, m: int, layout: Layout, progress: Progress) -> Integers:
    """The edges, less the lighter of the last two of every diamond."""
    graph = adjacency(edges, m)
    if not (found := list(diamonds(graph, layout, progress))):
        return edges
    a, b, end = np.concatenate(found).T
    arriving = _left_vector(graph)
    lighter = np.where((arriving[a] < arriving[b]) | ((arriving[a] == arriving[b]) & (a > b)), a, b)
    return edges[~np.isin(edges[:, 0] * m + edges[:, 1], lighter * m + end)]


def _left_vector(graph: csr_array) -> Floats:
    """In proportion to the number of long paths that arrive at each window."""
    weights = np.zeros(graph.shape[0])
    for nodes, part in branching_parts(graph.T.tocsr()):
        weights[nodes] = perron_vector(part)
    return weights
