"""From hubs and chains to the graph of windows with the most entropy for its size."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csgraph, csr_array

from core.checker.verdict import Rejected
from core.checker.windows.meeting import Layout
from core.events import Monitor
from core.windows.certify import without_diamonds
from core.windows.graph import Floats, Integers, WindowGraph
from core.windows.loops.chains import Chains, Hubs
from core.windows.splitting.algebra import transposed
from core.windows.system import System

ITERATIONS = 150
CLEARANCE = 1.0001  # windows that all but touch are taken to meet, since their digits will be rounded
PRUNING = 0.7  # of the windows that are kept at once, before their worth is computed again
LOST_TO_DIAMONDS = 1.3  # at most, as a factor on the budget
NEGLIGIBLE = 1e-9  # share of the paths, below which a chain is not worth checking


def entropy(sources: Integers, targets: Integers, steps: Integers) -> tuple[float, Floats]:
    """The h for which the matrix of Σ exp(−h·steps) has spectral radius 1, and each chain's share of paths.

    Only the strongly connected part with the most chains to spare counts.
    """
    count, shares = int(np.r_[sources, targets].max(initial=0)) + 1, np.zeros(len(steps))
    graph = csr_array((np.ones(len(steps)), (sources, targets)), shape=(count, count))
    labels = csgraph.connected_components(graph, connection="strong")[1]
    within = labels[sources] == labels[targets]
    spare = np.bincount(labels[sources[within]], minlength=labels.max() + 1) - np.bincount(labels)
    if spare.max() <= 0:
        return 0.0, shares
    kept = within & (labels[sources] == spare.argmax())
    a, b, steps = sources[kept], targets[kept], steps[kept]
    h, left, right = 1 / steps.max(), np.ones(count), np.ones(count)
    for _ in range(ITERATIONS):
        weights = np.exp(-h * steps)
        flow = left[a] * weights * right[b]
        growth = flow.sum() / (left @ right)
        h = max(h + np.log(growth) * flow.sum() / (flow @ steps), h / 2)
        right = right * growth + np.bincount(a, weights * right[b], count)
        left = left * growth + np.bincount(b, weights * left[a], count)
        left, right = left / left.max(), right / right.max()
    shares[kept] = flow / flow.sum()
    return float(h), shares


def pruned(chains: Chains, budget: float) -> tuple[Chains, float]:
    """The chains that give the most for their windows, and their entropy."""
    kept = np.arange(len(chains))
    while True:
        steps = chains.steps[kept]
        h, shares = entropy(chains.sources[kept], chains.targets[kept], steps)
        if not h or (steps.sum() <= budget and shares.min() > NEGLIGIBLE):
            return chains[kept[shares > 0]], h
        order = np.argsort(-shares / steps, kind="stable")
        order = order[shares[order] > NEGLIGIBLE]
        totals = np.cumsum(steps[order])
        kept = np.sort(kept[order[totals <= max(budget, PRUNING * totals[-1])]])


def unfolded(hubs: Hubs, chains: Chains, bound: float) -> WindowGraph:
    """The hubs that are used, then each chain's windows. The edges are in the order of the chains."""
    used, ends = np.unique(np.r_[chains.sources, chains.targets], return_inverse=True)
    inner = np.delete(np.arange(len(chains.points)), np.r_[chains.first, chains.last])
    names = np.empty(len(chains.points), np.int64)
    names[np.r_[chains.first, chains.last]], names[inner] = ends, len(used) + np.arange(len(inner))
    edges = np.delete(np.stack([names, np.roll(names, -1)], axis=1), chains.last, axis=0)
    centres = np.concatenate([hubs.centres[used], chains.points[inner]])
    axes = transposed(np.concatenate([hubs.axes[used], chains.axes[inner]]))
    return WindowGraph(hubs.unstable, centres, axes, edges, bound)


def best_network(
    system: System, hubs: Hubs, chains: Chains, budget: int, monitor: Monitor
) -> tuple[Chains, float]:
    """At most `budget` windows' worth of the chains, with no diamond, and their entropy."""
    chains, h = pruned(chains, LOST_TO_DIAMONDS * budget)
    if not h:
        return chains, h
    graph = unfolded(hubs, chains, h)
    m, layout = (
        len(graph.centres),
        Layout(graph.centres, CLEARANCE * graph.axes, hubs.unstable, system.periods),
    )
    try:
        left = without_diamonds(graph.edges, m, layout, lambda step, fraction: monitor.check())
    except Rejected:
        return chains[np.arange(0)], 0.0
    arrivals = graph.edges[np.cumsum(chains.steps) - 1]  # only a chain's last edge can end a diamond
    return pruned(chains[np.isin(arrivals @ [m, 1], left @ [m, 1])], budget)
