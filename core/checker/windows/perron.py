"""A guess at a graph's leading eigenvector, in floats. Nothing rests on it: `least_ratio` is the proof."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph, csr_array, identity
from scipy.sparse.linalg import SuperLU, spilu

from core.checker.verdict import Progress
from core.checker.windows.meeting import Floats, Integers

_SETTLED = 1e-14  # the spread of the ratios (Av)[k] / v[k] at which a guess is final
_FIRST_STEPS = 640  # of the power method, which settle any graph that mixes quickly
_MAX_WORK = 2**31  # edges followed, if neither method settles
_MAX_FILL = 12  # of the factors over the matrix, so that no graph can exhaust the memory


def branching_parts(graph: csr_array) -> Iterator[tuple[Integers, csr_array]]:
    """The nodes and matrix of each strongly connected part that is more than a cycle, the largest first."""
    labels = csgraph.connected_components(graph, connection="strong")[1]
    order, sizes = np.argsort(labels, kind="stable"), np.bincount(labels)
    source, target = (labels[ends] for ends in graph.nonzero())
    branching = np.flatnonzero(np.bincount(source[source == target], minlength=len(sizes)) > sizes)
    graph, ends = graph[order][:, order], np.cumsum(sizes)
    for label in branching[np.argsort(-sizes[branching], kind="stable")]:
        span = slice(ends[label] - sizes[label], ends[label])
        yield order[span], graph[span, span]


@np.errstate(all="ignore")
def perron_vector(part: csr_array, progress: Progress = lambda step, fraction: None) -> Floats:
    """Positive. The power method needs millions of steps on long chains, but those are cheap to factorise."""
    v = _power_method(part, np.ones(part.shape[0]), _FIRST_STEPS, progress)
    if _spread(part, v) > _SETTLED:
        v = min(v, _inverse_iteration(part, v, progress), key=lambda v: _spread(part, v))
    if _spread(part, v) > 100 * _SETTLED:
        v = _power_method(part, v, _MAX_WORK // (part.nnz + 10_000), progress)
    return v


def _spread(part: csr_array, v: Floats) -> float:
    ratios = part @ v / v
    return float(np.nan_to_num(1 - ratios.min() / ratios.max(), nan=1.0))


def _scaled(v: Floats) -> Floats:
    return np.fmax(v / v.max(), 1e-300)


def _power_method(part: csr_array, v: Floats, steps: int, progress: Progress) -> Floats:
    for _ in range(steps // 16):
        if (spread := _spread(part, v)) <= _SETTLED:
            break
        progress("bound", np.log(spread) / np.log(_SETTLED))
        for _ in range(16):
            v = part @ v + v / 2  # this converges even where the graph is periodic
        v = _scaled(v)
    return v


def _inverse_iteration(part: csr_array, v: Floats, progress: Progress) -> Floats:
    """(λ − A)x = 1 has a positive solution just if λ is above the spectral radius, so bisect for λ."""
    ratios, ones = part @ v / v, np.ones(len(v))
    low, high = ratios.min(), ratios.max()
    above: SuperLU | None = None
    while high - low > 1e-7 * high:
        progress("bound", np.log10(1 - low / high) / -7)
        shift = (low + high) / 2
        matrix = (shift * identity(len(v)) - part).tocsc()
        try:
            factors = spilu(matrix, drop_tol=0, fill_factor=_MAX_FILL, diag_pivot_thresh=0)
        except RuntimeError:  # singular
            low = shift
            continue
        if (factors.solve(ones) > 0).all():
            high, above = shift, factors
        else:
            low = shift
    for _ in range(32 if above else 0):
        v = _scaled(above.solve(v))  # type: ignore[union-attr]
    return v
