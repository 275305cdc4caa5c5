"""The shapes of windows that have several unstable directions, or several stable ones.

A window must hold the preimages of the windows that it covers. So its shape is taken from theirs, along the
graph, and not from its own points: two neighbours then agree, however few points they have.
"""

from __future__ import annotations

import numpy as np

from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import TINY, applied, inverses, sums, transposed
from core.windows.splitting.partition import Partition

STEPS = 12
MARGIN = (
    1.2  # on a neighbour's variance, since the covering test adds norms that belong to different directions
)
FARTHEST = 25.0  # times a node's own variance that one edge may ask, lest an edge near a fold decide all
ROUNDEST = 1e-4  # least ratio of two variances


def shaped(
    partition: Partition, sources: Integers, targets: Integers, counts: Integers
) -> tuple[Floats, Floats]:
    """The nodes' frames, with the longest axis of each group a unit vector, and their hulls."""
    n, u = partition.system.dimension, partition.unstable
    if max(u, n - u) == 1:
        return partition.frames, partition.hulls
    frames, into = partition.frames.copy(), inverses(partition.frames)[targets]
    slopes = into @ (partition.jacobians @ frames)[sources]
    offsets = applied(into, partition.system.nearest(partition.images[sources] - partition.centres[targets]))
    if u > 1:
        back = inverses(slopes[:, :u, :u])
        misses = applied(back, offsets[:, :u])
        roots = _roots(partition.variances[:, :u], sources, targets, counts, back, misses)
        frames[:, :, :u] = frames[:, :, :u] @ roots
    if n - u > 1:
        roots = _roots(
            partition.variances[:, u:], targets, sources, counts, slopes[:, u:, u:], offsets[:, u:]
        )
        frames[:, :, u:] = frames[:, :, u:] @ roots
    return frames, partition.hulls


def _roots(
    variances: Floats, nodes: Integers, others: Integers, counts: Integers, maps: Floats, offsets: Floats
) -> Floats:
    """The axes of ellipsoids that hold, on average, the others' ellipsoids under the affine maps."""
    count, size = variances.shape
    own = variances.sum(axis=1)
    usable = np.isfinite(maps).all(axis=(1, 2)) & np.isfinite(offsets).all(axis=1)
    nodes, others, maps, offsets = nodes[usable], others[usable], maps[usable], offsets[usable]
    weights = np.sqrt(counts[usable])
    weights /= np.bincount(nodes, weights, count)[nodes]
    forms, shifts = variances[:, :, None] * np.eye(size), offsets[:, :, None] * offsets[:, None, :]
    for _ in range(STEPS):
        asked = MARGIN * maps @ forms[others] @ transposed(maps) + shifts
        shares = weights * np.minimum(1, FARTHEST * own[nodes] / (np.einsum("mii->m", asked) + TINY))
        forms = sums(nodes, asked * shares[:, None, None], count)
    values, vectors = np.linalg.eigh(forms + TINY * np.eye(size))
    return vectors * np.sqrt(np.maximum(values / values[:, -1:], ROUNDEST))[:, None, :]
