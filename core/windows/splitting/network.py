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


def chain_lengths(sources: Integers, targets: Integers, count: int) -> Integers:
    """For each node, the length of the chain without forks or joins that it lies on."""
    plain = (np.bincount(sources, minlength=count)[sources] == 1) & (
        np.bincount(targets, minlength=count)[targets] == 1
    )
    chains = connected_components(adjacency(sources[plain], targets[plain], count), directed=False)[1]
    return np.asarray(np.bincount(chains)[chains])


def compact(sources: Integers, targets: Integers) -> tuple[Integers, Integers]:
    """The nodes that have edges, and the edges' two ends as places in that list."""
    nodes, ends = np.unique(np.stack([sources, targets]), return_inverse=True)
    return nodes, ends.reshape(2, -1)


def parry(
    sources: Integers, targets: Integers, count: int, worths: Floats | None = None
) -> tuple[float, Floats]:
    """The entropy, and the share of all long paths' steps that take each edge.

    Only the strongly connected part with the most entropy has any share. With `worths`, a path counts for the
    product of its edges' worths.
    """
    labels = components(sources, targets, count)
    worths = (labels[sources] == labels[targets]) * (1.0 if worths is None else worths)
    if not worths.any():
        return 0.0, worths
    matrix = sparse.csr_array((worths, (sources, targets)), shape=(count, count))
    backwards, right, left = matrix.T.tocsr(), np.ones(count), np.ones(count)
    for step in range(POWER_STEPS):  # each is lazy, since the graph may be periodic
        right, left = matrix @ right + right / 4, backwards @ left + left / 4
        if step % 10 == 9:
            right, left = right / right.max(), left / left.max()
    shares = worths * left[sources] * right[targets]
    totals = np.bincount(labels[sources], shares)
    best = totals.argmax()
    radius = totals[best] / (left * right)[labels == best].sum()
    return float(np.log(radius)), np.where(labels[sources] == best, shares / totals[best], 0)
