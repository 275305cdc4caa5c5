"""The nodes' charts, and how much the derivative changes over a window about each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import applied, norms, orthonormal, transposed
from core.windows.system import System

# Four matrices for each node, C, R, T and Q: on a window with radii U and S, Df·frame differs from its value
# at the centre by at most Q·[±(C + U·R + S·T)].
Spreads = Floats
CONSTANT, BY_LENGTH, BY_THICKNESS, TURNS = range(4)

INSIDE = 0.85  # of a node's radii, where its curvature is measured: a kink or a jump may lie at its very edge
PROBES = (2.0, 1.4, 1.12, 1.02)  # sizes at which the checker's spread is tried, as multiples of a node's
DEAR_PROBES = (1.35, 1.05)  # for a flow, whose spread is dear and grows faster than the window
WILD = 1.0  # spread, relative to the derivative, that betrays a kink or a pole
POINT = 1e-6  # of a radius: as good as none


@dataclass(frozen=True, eq=False)
class Charts:
    """For each node a centre, its image and Jacobian, and unit axes as the columns of a frame."""

    unstable: int
    centres: Floats
    images: Floats
    jacobians: Floats
    frames: Floats

    def axes(self, radii: Floats, nodes: Integers | slice = slice(None)) -> Floats:
        """The nodes' windows with these radii, each axis as a row."""
        scales = np.repeat(radii, [self.unstable, self.frames.shape[1] - self.unstable], axis=1)
        return transposed(self.frames[nodes] * scales[:, None, :])


def measured(
    system: System, charts: Charts, nodes: Integers, hulls: Floats
) -> tuple[Spreads, Spreads, Floats]:
    """The true spreads, the checker's, and the most that U may be.

    That is 0 where the checker would fail on the node itself, and the true spreads then stand in for its own.
    """
    bends = _true_spreads(system, charts, nodes, hulls)
    changes = bends[:, BY_LENGTH] * hulls[:, :1, None] + bends[:, BY_THICKNESS] * hulls[:, 1:, None]
    rows = np.flatnonzero(
        changes.max(axis=(1, 2)) < WILD * norms(charts.jacobians[nodes] @ charts.frames[nodes])
    )
    spreads, limits = bends.copy(), np.zeros(len(nodes))
    checked, limits[rows] = _checked_spreads(system, charts, nodes[rows], hulls[rows])
    spreads[limits > 0] = checked[limits[rows] > 0]
    return bends, spreads, limits


def _true_spreads(system: System, charts: Charts, nodes: Integers, hulls: Floats) -> Spreads:
    """From the map at both ends of each axis. This is cheap, and free of the checker's overestimates."""
    n, u, frames, middle = system.dimension, charts.unstable, charts.frames[nodes], charts.jacobians[nodes]
    radii = INSIDE * np.repeat(hulls, [u, n - u], axis=1)
    steps = charts.axes(INSIDE * hulls, nodes)[:, :, None] * [[1], [-1]]
    images, jacobians = system.linearise((charts.centres[nodes, None, None] + steps).reshape(-1, n))
    slopes = middle @ frames
    turns = orthonormal(slopes, np.broadcast_to(np.eye(n), slopes.shape))[0]
    into = transposed(turns)[:, None, None]
    changes = np.abs(
        into @ (jacobians.reshape(*steps.shape, n) - middle[:, None, None]) @ frames[:, None, None]
    )
    # A jump has no derivative that would give it away.
    misses = (
        images.reshape(steps.shape) - charts.images[nodes, None, None] - applied(middle[:, None, None], steps)
    )
    misses = np.maximum(np.abs(applied(into, system.nearest(misses))) - 10 * system.error, 0)
    for k in range(n):
        changes[:, k, :, :, k] = np.maximum(
            changes[:, k, :, :, k], 2 * misses[:, k] / radii[:, k, None, None]
        )
    changes = np.fmax(changes[:, :, 0], changes[:, :, 1])
    rates = (
        np.where(np.isfinite(changes), changes, norms(slopes)[:, None, None, None]) / radii[..., None, None]
    )
    by_length, by_thickness = (np.linalg.norm(part, axis=1) for part in (rates[:, :u], rates[:, u:]))
    return np.stack([np.zeros_like(turns), by_length, by_thickness, turns], axis=1)


def checked_spread(system: System, charts: Charts, nodes: Integers, radii: Floats) -> tuple[Floats, Floats]:
    """Q and the radii of the checker's enclosure of Df·frame, on these very windows."""
    n, u = system.dimension, charts.unstable
    turns, wide = system.doubt(charts.centres[nodes], charts.axes(radii, nodes), u)
    return turns, wide / np.repeat(radii, [u, n - u], axis=1)[:, None, :]


def _checked_spreads(
    system: System, charts: Charts, nodes: Integers, hulls: Floats
) -> tuple[Spreads, Floats]:
    """Near a jump, a kink or a pole only a window little larger than the node has a spread of any use."""
    n, rows, radii = system.dimension, np.arange(len(nodes)), hulls.copy()
    spreads, limits = np.zeros((len(nodes), 4, n, n)), np.zeros(len(nodes))
    slopes = norms(charts.jacobians[nodes] @ charts.frames[nodes])
    probes = DEAR_PROBES if system.map.kind == "flow" else PROBES
    for probe in probes:
        if len(rows):
            radii[rows] = probe * hulls[rows]
            turns, wide = checked_spread(system, charts, nodes[rows], radii[rows])
            spreads[rows, TURNS], spreads[rows, BY_THICKNESS] = turns, wide
            tame = (np.abs(turns) @ wide).max(axis=(1, 2)) < WILD * slopes[rows]
            limits[rows[tame]] = radii[rows[tame], 0] if probe < probes[0] else np.inf
            rows = rows[~tame]
    if not len(rows := np.flatnonzero(limits)):
        return spreads, limits
    nodes, radii, whole = nodes[rows], radii[rows], spreads[rows, BY_THICKNESS]
    exact = not any(interval.width for interval in system.map.parameters.values())
    constant = np.zeros_like(whole) if exact else checked_spread(system, charts, nodes, radii * POINT)[1]
    thin = checked_spread(system, charts, nodes, radii * [1, POINT])[1] if charts.unstable < n else whole
    rates = [(thin - constant) / radii[:, 0, None, None], (whole - thin) / radii[:, 1, None, None]]
    spreads[rows, :TURNS] = np.maximum(np.stack([constant, *rates], axis=1), 0)
    return spreads, limits


def widened(spreads: Spreads, factor: float) -> Spreads:
    return spreads * np.array([factor, factor, factor, 1])[:, None, None]
