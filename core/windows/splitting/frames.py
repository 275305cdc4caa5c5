"""The cells' axes, each taken from its neighbours' along the graph, so that neighbours agree."""

from __future__ import annotations

import numpy as np

from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import TINY, determinants, inverses, norms, orthonormal, sums, transposed
from core.windows.splitting.contraction import preimages
from core.windows.splitting.sizes import Charts, Inequalities

FLATTEST = 1e-6  # volume of a frame whose two groups of axes are orthonormal, below which they are tangent
SHAPING_STEPS = 5
OFFSET = 0.7  # weight of a neighbour's offset beside its size, since the covering test adds the two norms
FARTHEST = 4.0  # times a cell's own squared size that one edge may ask, lest an edge near a fold decide all
ROUNDEST = 0.02  # least ratio of two axes of one ball


def turned(charts: Charts, sources: Integers, targets: Integers, weights: Floats) -> Floats:
    """Unstable directions pushed one step along the edges, and the stable ones pulled one step back."""
    frames, u = charts.frames, charts.unstable
    if u == frames.shape[1]:
        return frames
    spans, normals = frames[:, :, :u], transposed(inverses(frames)[:, :u])
    spans, normals = orthonormal(spans, spans)[0], orthonormal(normals, normals)[0]
    pushed = orthonormal(charts.jacobians @ spans, spans)[0][sources]
    pulled = orthonormal(transposed(charts.jacobians)[sources] @ normals[targets], normals[sources])[0]
    spans, normals = (
        _mean_span(targets, pushed, weights, spans),
        _mean_span(sources, pulled, weights, normals),
    )
    unstable = spans @ (transposed(spans) @ frames[:, :, :u])
    stable = frames[:, :, u:] - normals @ (transposed(normals) @ frames[:, :, u:])
    result = np.concatenate([part / norms(part)[:, None, None] for part in (unstable, stable)], axis=2)
    sound = np.abs(determinants(transposed(normals) @ spans)) > FLATTEST
    sound &= np.abs(determinants(result)) > 0
    return np.where(sound[:, None, None], result, frames)


def _mean_span(nodes: Integers, spans: Floats, weights: Floats, old: Floats) -> Floats:
    shadows = spans @ (transposed(spans) @ old[nodes]) * weights[:, None, None]
    return orthonormal(sums(nodes, shadows, len(old)), old)[0]


def shaped(frames: Floats, rules: Inequalities, hulls: Floats, weights: Floats) -> Floats:
    """Where a ball has several axes, they are made to fit the balls that it must hold. The longest is 1."""
    n, u, sources, targets = frames.shape[1], rules.back.shape[1], rules.sources, rules.targets
    parts = [frames[:, :, :u], frames[:, :, u:]]
    if u > 1:
        parts[0] = _fitted(parts[0], hulls[:, 0], sources, targets, weights, rules.back, preimages(rules))
    if n - u > 1:
        ahead = rules.blocks[:, u:, u:]
        parts[1] = _fitted(parts[1], hulls[:, 1], targets, sources, weights, ahead, rules.offsets[:, u:])
    return np.concatenate(parts, axis=2)


def _fitted(
    axes: Floats,
    radii: Floats,
    nodes: Integers,
    others: Integers,
    weights: Floats,
    maps: Floats,
    offsets: Floats,
) -> Floats:
    """The axes of ellipsoids that hold, on average, the others' ellipsoids under the affine maps."""
    count, size = len(radii), axes.shape[2]
    maps = np.nan_to_num(maps * (radii[others] / radii[nodes])[:, None, None], posinf=0, neginf=0)
    offsets = np.nan_to_num(offsets / radii[nodes, None], posinf=0, neginf=0)
    weights = weights / np.bincount(nodes, weights, count)[nodes]
    forms, shifts = np.tile(np.eye(size), (count, 1, 1)), OFFSET * offsets[:, :, None] * offsets[:, None, :]
    for _ in range(SHAPING_STEPS):
        asked = maps @ forms[others] @ transposed(maps) + shifts
        shares = weights * np.minimum(1, FARTHEST * size / (np.einsum("mii->m", asked) + TINY))
        forms = sums(nodes, asked * shares[:, None, None], count)
        forms *= size / (np.einsum("mii->m", forms)[:, None, None] + TINY)
    basis = orthonormal(axes, axes)[0]
    local = transposed(basis) @ axes
    values, vectors = np.linalg.eigh(local @ forms @ transposed(local) + TINY * np.eye(size))
    return basis @ vectors * np.sqrt(np.maximum(values / values[:, -1:], ROUNDEST**2))[:, None, :]
