"""A lower bound on a graph's spectral radius: if v > 0 and Av ≥ λv, then the radius is at least λ."""

from __future__ import annotations

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array

from core.checker.verdict import Progress

_MAX_STEPS, _MAX_WORK = 2**21, 2**32  # for one strongly connected part; more than the prover allows itself


def growth_rate(graph: csr_array, wanted: float, progress: Progress) -> Fraction:
    """The best λ among the strongly connected parts, or 1. It stops once λ is clearly over `wanted`."""
    best, labels = Fraction(1), csgraph.connected_components(graph, connection="strong")[1]
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    source, target = (labels[ends] for ends in graph.nonzero())
    branching = np.flatnonzero(np.bincount(source[source == target], minlength=len(sizes)) > sizes)
    graph, ends, enough = graph[order][:, order], np.cumsum(sizes), wanted * (1 + 2e-15)
    for label in sorted(branching, key=lambda label: -sizes[label]):
        span = slice(ends[label] - sizes[label], ends[label])
        part = graph[span, span]
        best = max(best, least_ratio(part, _perron_vector(part, float(best), enough, progress)))
        if best > enough:
            break
    return best


def least_ratio(graph: csr_array, guess: NDArray[np.float64]) -> Fraction:
    """min (Av)[k] / v[k], in integers and rounded down. Any guess will do, but a good one gains."""
    if not ((graph.data >= 1).all() and np.diff(graph.indptr).all() and (guess > 0).all()):
        return Fraction(0)
    guess = np.minimum(guess, 1e300)
    mantissa, exponent = np.frexp(guess)
    v = np.ldexp(mantissa, 53).astype(np.int64).astype(object) << (exponent - exponent.min()).astype(object)
    return Fraction(min((np.add.reduceat(v[graph.indices], graph.indptr[:-1]) << 64) // v), 2**64)


def _perron_vector(
    graph: csr_array, to_beat: float, enough: float, progress: Progress
) -> NDArray[np.float64]:
    """Only a guess, in floats: power iteration with A + I/2, which converges even where A is periodic."""
    v = np.ones(graph.shape[0])
    for _ in range(min(_MAX_STEPS, _MAX_WORK // graph.nnz) // 16):
        ratios = graph @ v / v
        low, high = ratios.min(), ratios.max()
        if low > enough or high < to_beat or high - low <= 1e-15 * high:
            break
        progress("bound", np.log10(1 - low / high) / -16)
        for _ in range(16):
            v = graph @ v + v / 2
        v = np.maximum(v / v.max(), 1e-300)
    return v
