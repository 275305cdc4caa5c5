"""From a refined partition to a graph that the checker should accept whole."""

from __future__ import annotations

import numpy as np

from core.checker.windows.meeting import Layout
from core.windows.graph import Floats, Integers, WindowGraph
from core.windows.splitting.algebra import Mask
from core.windows.splitting.network import parry, recurrent
from core.windows.splitting.refinement import Refinement
from core.windows.splitting.rivals import merged, without_diamonds
from core.windows.splitting.sizes import Inequalities

SIZING_STEPS = 200
COPIES = 8  # states explored for each window, before the light ones are dropped
NEGLIGIBLE = 1e-9  # share of an edge, below which it is not worth checking
PRUNING = 0.1  # of the windows dropped at once, before their shares are computed again


def proposal(refinement: Refinement, budget: int) -> WindowGraph | None:
    """The best graph of at most `budget` distinct windows, or None if no cycle branches."""
    system, charts, monitor = refinement.system, refinement.charts, refinement.monitor
    sources, targets, count = refinement.sources, refinement.targets, len(charts.centres)
    radii, holds = _sized(refinement)
    sources, targets = sources[holds], targets[holds]
    kept, _ = _heaviest(np.arange(count), sources, targets, 2 * budget)
    if not len(kept):
        return None
    nodes, (sources, targets) = _compact(sources[kept], targets[kept])
    bound, shares = parry(sources, targets, len(nodes))
    centres, axes = charts.centres[nodes], charts.axes(radii[nodes], nodes)
    meet = Layout(centres, axes * 1.0001, charts.unstable, system.periods).may_meet
    windows, sources, targets = without_diamonds(sources, targets, shares, meet, COPIES * len(nodes), monitor)
    for most in (count, budget):
        kept, bound = _heaviest(windows, sources, targets, most)
        if not len(kept):
            return None
        states, (sources, targets) = _compact(sources[kept], targets[kept])
        windows, sources, targets = merged(windows[states], sources, targets)
    return WindowGraph(
        charts.unstable, centres[windows], axes[windows], np.stack([sources, targets], axis=1), bound
    )


def _sized(refinement: Refinement) -> tuple[Floats, Mask]:
    system, charts, rules = refinement.system, refinement.charts, refinement.inequalities
    sources, targets, count = rules.sources, rules.targets, rules.count
    radii, holds, _ = rules.solved(refinement.limits, SIZING_STEPS)
    holds[holds] = recurrent(sources[holds], targets[holds], count)
    radii, holds, _ = rules.solved(refinement.limits, SIZING_STEPS, holds)
    radii[:, 1] = np.maximum(radii[:, 1], 1e-12)
    nodes, n, u = np.unique(sources[holds]), system.dimension, charts.unstable
    spreads = np.zeros_like(refinement.spreads)
    spreads[nodes, 0] = system.spread(charts.centres[nodes], charts.axes(radii[nodes], nodes))
    spreads[nodes, 0] /= np.repeat(radii[nodes], [u, n - u], axis=1)[:, None, :]
    true = Inequalities(system, charts, spreads, sources, targets).hold(radii)
    return radii, holds & true


def _compact(sources: Integers, targets: Integers) -> tuple[Integers, Integers]:
    nodes, ends = np.unique(np.stack([sources, targets]), return_inverse=True)
    return nodes, ends.reshape(2, -1)


def _heaviest(windows: Integers, sources: Integers, targets: Integers, most: int) -> tuple[Integers, float]:
    """The edges of the best strongly connected part on at most so many windows, and its entropy."""
    kept = np.arange(len(sources))
    while True:
        bound, shares = parry(sources[kept], targets[kept], len(windows))
        if bound < NEGLIGIBLE:
            return kept[:0], 0.0
        weights = np.bincount(windows[sources[kept]], shares, windows.max() + 1)
        used = np.count_nonzero(weights)
        if used <= most and shares.min() > 0:
            return kept, bound
        least = np.sort(weights)[-max(most, int(used * (1 - PRUNING))) - 1] if used > most else 0
        kept = kept[(weights[windows[sources[kept]]] > least) & (shares > NEGLIGIBLE)]
