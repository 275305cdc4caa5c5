"""From a refined partition to a graph that the checker should accept whole, or to a better sample."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from core.checker.windows.meeting import Layout
from core.windows.graph import Floats, Integers, WindowGraph
from core.windows.splitting.algebra import Mask
from core.windows.splitting.network import compact, parry, random_paths, recurrent
from core.windows.splitting.partition import Partition
from core.windows.splitting.refinement import Refinement
from core.windows.splitting.rivals import merged, without_diamonds
from core.windows.splitting.sample import LENGTH, shadowed, trimmed
from core.windows.splitting.sizes import Inequalities

SIZING_STEPS = 200
THINNEST = 1e-7  # window, as a share of its length
CLEARANCE = 1.0001  # windows that are all but touching are taken to meet, since their digits will be rounded
COPIES = 6  # states explored for each window, before the light ones are dropped
NEGLIGIBLE = 1e-9  # share of an edge, below which it is not worth checking
PRUNING = 0.1  # of the windows dropped at once, before their shares are computed again
HOPE = 0.7  # what a path is worth for each of its edges that does not yet cover


@dataclass(frozen=True, eq=False)
class States:
    """A strongly connected graph with no diamond: the node that each state copies, and the edges."""

    nodes: Integers
    sources: Integers
    targets: Integers
    shares: Floats
    entropy: float


def proposal(refinement: Refinement, budget: int) -> WindowGraph | None:
    """The best graph of at most `budget` distinct windows, or None if no cycle branches."""
    charts = refinement.charts
    radii, holds = _sized(refinement)
    states = _states(refinement, radii, holds, np.ones(len(radii), dtype=bool), budget)
    if states is None:
        return None
    nodes, sources, targets = merged(states.nodes, states.sources, states.targets)
    axes, edges = charts.axes(radii[nodes], nodes), np.stack([sources, targets], axis=1)
    return WindowGraph(charts.unstable, charts.centres[nodes], axes, edges, states.entropy)


def resampled(refinement: Refinement, most: int, size: int, random: np.random.Generator) -> Partition | None:
    """The best `most` nodes, with a new sample of the orbits that stay in them.

    Dropping nodes gathers the sample on those that are left, so that they can be split further.
    """
    partition, count = refinement.partition, refinement.partition.count
    failing = np.bincount(refinement.sources, refinement.counts * ~refinement.holds, count)
    sound = failing < np.bincount(refinement.sources, refinement.counts, count) / 2
    radii = np.maximum(refinement.radii, refinement.hulls)
    states = _states(refinement, radii, np.ones_like(refinement.holds), sound, most)
    if states is None:
        return None
    paths = random_paths(states.sources, states.targets, states.shares, (-(-size // LENGTH), LENGTH), random)
    nodes = states.nodes[states.sources[paths]]
    rows = partition.examples(nodes, states.nodes[states.targets[paths]], random)
    old = partition.sample
    sample = shadowed(refinement.system, old.points, old.frames, old.normals, rows, refinement.monitor)
    return Partition(refinement.system, sample, trimmed(nodes))


def _sized(refinement: Refinement) -> tuple[Floats, Mask]:
    """The final radii, and the edges that cover with the spreads of those very windows."""
    system, charts, rules = refinement.system, refinement.charts, refinement.inequalities
    sources, targets, count = rules.sources, rules.targets, rules.count
    radii, holds, _ = rules.solved(refinement.limits, SIZING_STEPS)
    holds[holds] = recurrent(sources[holds], targets[holds], count)
    radii, holds, _ = rules.solved(refinement.limits, SIZING_STEPS, holds)
    radii[:, 1] = np.maximum(radii[:, 1], THINNEST * radii[:, 0])
    nodes, n, u = np.unique(sources[holds]), system.dimension, charts.unstable
    if not len(nodes):
        return radii, holds
    spreads = np.zeros_like(refinement.spreads)
    spreads[nodes, 3], spreads[nodes, 0] = system.framed_spread(
        charts.centres[nodes], charts.axes(radii[nodes], nodes)
    )
    spreads[nodes, 0] /= np.repeat(radii[nodes], [u, n - u], axis=1)[:, None, :]
    return radii, holds & Inequalities(system, charts, spreads, sources, targets).hold(radii)


def _states(refinement: Refinement, radii: Floats, usable: Mask, sound: Mask, most: int) -> States | None:
    """The paths along usable edges, each orbit once. Only sound nodes have windows that can be said to meet."""
    charts, edges = refinement.charts, np.flatnonzero(usable)
    edges = edges[recurrent(refinement.sources[edges], refinement.targets[edges], len(radii))]
    if not len(edges):
        return None
    nodes, (sources, targets) = compact(refinement.sources[edges], refinement.targets[edges])
    axes, sound = charts.axes(CLEARANCE * radii[nodes], nodes), sound[nodes]
    layout = Layout(charts.centres[nodes], axes, charts.unstable, refinement.system.periods)

    def meet(a: Integers, b: Integers) -> Mask:
        result = sound[a] & sound[b]
        result[result] = layout.may_meet(a[result], b[result])
        return result

    shares, monitor = refinement.counts[edges] * 1.0, refinement.monitor
    windows, sources, targets = without_diamonds(sources, targets, shares, meet, COPIES * len(nodes), monitor)
    order = np.argsort(sources, kind="stable")
    sources, targets, worths = sources[order], targets[order], np.where(sound, 1, HOPE)
    while True:
        monitor.check()
        entropy, shares = parry(sources, targets, len(windows), worths[windows[sources]])
        weights = np.bincount(windows[sources], shares, len(nodes)) * worths**3
        used = np.count_nonzero(weights)
        if np.count_nonzero(shares) <= len(np.unique(sources[shares > 0])):
            return None
        if used <= most and shares.min() > 0:
            return States(nodes[windows], sources, targets, shares, entropy)
        least = np.sort(weights)[-max(most, int(used * (1 - PRUNING))) - 1] if used > most else 0
        kept = (weights[windows[sources]] > least) & (shares > NEGLIGIBLE)
        states, (sources, targets) = compact(sources[kept], targets[kept])
        windows = windows[states]
