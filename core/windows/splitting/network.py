"""Directed graphs as arrays of edges: their recurrent parts, entropies and Parry measures."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import Mask

POWER_STEPS = 200


def adjacency(sources: Integers, targets: Integers, count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(sources)), (sources, targets)), shape=(count, count))


def components(sources: Integers, targets: Integers, count: int) -> Integers:
    return np.asarray(connected_components(adjacency(sources, targets, count), connection="strong")[1])


def recurrent(sources: Integers, targets: Integers, count: int) -> Mask:
    """Which edges lie on a cycle."""
    labels = components(sources, targets, count)
    return np.asarray(labels[sources] == labels[targets])


def parry(sources: Integers, targets: Integers, count: int) -> tuple[float, Floats]:
    """The entropy, and the share of all long paths' steps that take each edge.

    Only the strongly connected component with the most entropy has any share.
    """
    labels = components(sources, targets, count)
    within = labels[sources] == labels[targets]
    if not within.any():
        return 0.0, np.zeros(len(sources))
    matrix = adjacency(sources[within], targets[within], count)
    backwards, right, left = matrix.T.tocsr(), np.ones(count), np.ones(count)
    for _ in range(POWER_STEPS):  # with a lazy step, since the graph may be periodic
        right, left = matrix @ right + right / 2, backwards @ left + left / 2
        right, left = right / right.max(), left / left.max()
    shares = np.where(within, left[sources] * right[targets], 0)
    totals = np.bincount(labels[sources], shares)
    best = totals.argmax()
    radius = totals[best] / (left * right)[labels == best].sum()
    return float(np.log(radius)), np.where(labels[sources] == best, shares / totals[best], 0)
