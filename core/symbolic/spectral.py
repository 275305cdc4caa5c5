"""A lower bound on the log of a graph's spectral radius: Av ≥ λv with v ≥ 0 and v ≠ 0 gives ρ(A) ≥ λ."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

import numpy as np
from flint import arb
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from core.boxes.grid import Integers, as_integers
from core.compiled import WORK_PER_CALL, kernel
from core.events import Monitor

DIGITS = 13
# Kept back, so that a checker whose vector differs by rounding reaches the claim.
_MARGIN = Fraction(6, 10**15)
_MAX_WORK = 1 << 29  # edges followed, for one component


@kernel
def _iterate(
    first: Integers, targets: Integers, v: NDArray[np.float64], w: NDArray[np.float64], steps: int
) -> tuple[float, float]:
    """Multiply v by A + I/2, which converges even where A is periodic. Returns the range of (Av)/v.

    State s has the edges to targets[first[s]:first[s + 1]]. v stays in (0, 1], and w is scratch.
    """
    low = high = 0.0
    for _ in range(steps):
        low, high, top = np.inf, 0.0, 0.0
        for state in range(len(v)):
            total = 0.0
            for edge in range(first[state], first[state + 1]):
                total += v[targets[edge]]
            w[state], ratio = total + 0.5 * v[state], total / v[state]
            low, high, top = min(low, ratio), max(high, ratio), max(top, w[state])
        if high - low <= 1e-15 * high:
            break
        for state in range(len(v)):
            v[state] = max(w[state] / top, 1e-280)
    return low, high


def _perron_vector(
    graph: sparse.csr_array, to_beat: float, monitor: Monitor
) -> tuple[float, NDArray[np.float64]]:
    """A guess at the growth rate from below, with its vector."""
    first, targets = as_integers(graph.indptr), as_integers(graph.indices)
    v, w = np.ones(len(first) - 1), np.empty(len(first) - 1)
    steps, low, gap = min(2000, 1 + 8 * WORK_PER_CALL // len(targets)), 0.0, np.inf
    for _ in range(min(500, 1 + _MAX_WORK // (steps * len(targets)))):
        monitor.check()
        low, high = _iterate(first, targets, v, w, steps)
        if high < to_beat or high - low <= 1e-15 * high or gap <= high - low < 1e-13:
            break
        gap = high - low
    return low, v


def _exact_rate(graph: sparse.csr_array, v: NDArray[np.float64]) -> Fraction:
    """The least (Av)/v, in integers and rounded down. Every state has an edge, and v is positive."""
    mantissa, exponent = np.frexp(v)
    whole = np.ldexp(mantissa, 53).astype(np.int64).astype(object) << (exponent - exponent.min()).astype(
        object
    )
    image = np.add.reduceat(whole[graph.indices], graph.indptr[:-1])
    return Fraction(int(((image << 60) // whole).min()), 1 << 60)


def growth_rate(transitions: sparse.csr_array, monitor: Monitor) -> Fraction:
    """A number between 1 and the spectral radius of a 0–1 matrix, or 1 if that radius is 0."""
    if transitions.nnz == 0:
        return Fraction(1)
    count, component = csgraph.connected_components(transitions, connection="strong")
    edges = transitions.tocoo()
    inner = np.bincount(component[edges.row][component[edges.row] == component[edges.col]], minlength=count)
    branching = np.flatnonzero(inner > np.bincount(component))  # the others are single cycles or points
    order = np.argsort(component, kind="stable")
    starts = np.searchsorted(component[order], np.arange(count + 1))
    best = Fraction(1)
    for part in branching[np.argsort(-inner[branching], kind="stable")]:
        states = order[starts[part] : starts[part + 1]]
        graph = transitions[states][:, states]
        guess, v = _perron_vector(graph, float(best), monitor)
        if guess > best:
            best = max(best, _exact_rate(graph, v))
    return best


def log_rounded_down(rate: Fraction) -> Decimal:
    """A decimal of DIGITS places between 0 and log(rate), for a rate of 1 or more."""
    mantissa, exponent = (arb(rate.numerator) / rate.denominator).log().lower().man_exp()
    units = (int(mantissa) * Fraction(2) ** int(exponent) - _MARGIN) * 10**DIGITS // 1
    return Decimal(f"{units}E-{DIGITS}") if units > 0 else Decimal(0)
