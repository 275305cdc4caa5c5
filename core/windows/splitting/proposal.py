"""From cells to a graph of windows that the checker should accept whole."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from core.checker.windows.meeting import Layout
from core.windows.graph import Floats, Integers, WindowGraph
from core.windows.splitting.algebra import Mask
from core.windows.splitting.cells import Cells
from core.windows.splitting.charts import BY_LENGTH, CONSTANT, TURNS, checked_spread, widened
from core.windows.splitting.network import chain_lengths, compact, parry, recurrent
from core.windows.splitting.rivals import merged, without_diamonds

LEEWAY = 1.1  # on the caps with which the cells were judged
SIZING_STEPS = 200
MARGIN = 1.03  # on a spread that was measured on another window than the final one
SLACK = 1.01  # by which a window may grow before it is measured again
REPAIRS = 2  # times that windows are sized again, where their spreads were wider than forecast
THINNEST = 1e-7  # window, as a share of its length
CLEARANCE = 1.0001  # windows that are all but touching are taken to meet, since their digits will be rounded
COPIES = 6  # states explored for each window, before the light ones are dropped
NEGLIGIBLE = 1e-9  # share of an edge, below which it is not worth checking
PRUNING = 0.1  # of the windows dropped at once, before their shares are computed again


@dataclass(frozen=True, eq=False)
class States:
    """A strongly connected graph with no diamond: the node that each state copies, and the edges."""

    nodes: Integers
    sources: Integers
    targets: Integers
    shares: Floats
    entropy: float


def proposal(cells: Cells, budget: int) -> WindowGraph | None:
    """The best graph of at most `budget` distinct windows, or None if no cycle branches."""
    charts = cells.charts
    radii, holds = _sized(cells)
    states = _states(cells, radii, holds, budget)
    if states is None:
        return None
    nodes, sources, targets = merged(states.nodes, states.sources, states.targets)
    axes, edges = charts.axes(radii[nodes], nodes), np.stack([sources, targets], axis=1)
    return WindowGraph(charts.unstable, charts.centres[nodes], axes, edges, states.entropy)


def _sized(cells: Cells) -> tuple[Floats, Mask]:
    """The final radii, and the edges that cover with the spreads of those very windows."""
    system, charts, sources, targets = cells.system, cells.charts, cells.sources, cells.targets
    spreads = widened(cells.spreads, MARGIN)
    actual, measured = np.zeros_like(spreads), np.zeros((len(cells), 2))
    rules, radii = cells.rules(spreads), np.zeros((len(cells), 2))
    caps = LEEWAY * rules.caps(cells.hulls, cells.limits / LEEWAY)
    holds = rules.solved(caps, SIZING_STEPS).holds
    holds[holds] = recurrent(sources[holds], targets[holds], len(cells))
    for _ in range(REPAIRS + 1):
        sizes = cells.rules(spreads).solved(caps, SIZING_STEPS, holds, radii)
        radii, holds = sizes.radii, sizes.holds
        radii[:, 1] = np.maximum(radii[:, 1], THINNEST * radii[:, 0])
        nodes = np.unique(sources[holds])
        nodes = nodes[(radii[nodes] > SLACK * measured[nodes]).any(axis=1)]
        if len(nodes):
            measured[nodes] = radii[nodes]
            actual[nodes, TURNS], wide = checked_spread(system, charts, nodes, radii[nodes])
            actual[nodes, CONSTANT] = SLACK * wide
        passed = holds & cells.rules(actual).hold(radii)
        wrong = np.unique(sources[holds & ~passed])
        if not len(wrong):
            break
        spreads[wrong] = 0
        spreads[wrong, BY_LENGTH] = MARGIN * actual[wrong, CONSTANT] / radii[wrong, 0, None, None]
        spreads[wrong, TURNS] = actual[wrong, TURNS]
    return radii, passed


def _states(cells: Cells, radii: Floats, usable: Mask, most: int) -> States | None:
    """The paths along usable edges, each orbit once."""
    charts, edges = cells.charts, np.flatnonzero(usable)
    edges = edges[recurrent(cells.sources[edges], cells.targets[edges], len(radii))]
    if not len(edges):
        return None
    nodes, (sources, targets) = compact(cells.sources[edges], cells.targets[edges])
    axes = charts.axes(CLEARANCE * radii[nodes], nodes)
    layout = Layout(charts.centres[nodes], axes, charts.unstable, cells.system.periods)

    shares, monitor = cells.weights[edges] + NEGLIGIBLE, cells.monitor
    windows, sources, targets = without_diamonds(
        sources, targets, shares, layout.may_meet, COPIES * len(nodes), monitor
    )
    order = np.argsort(sources, kind="stable")
    sources, targets = sources[order], targets[order]
    while True:
        monitor.check()
        entropy, shares = parry(sources, targets, len(windows))
        # A chain's paths are lost once, however many windows that saves.
        worths = shares / chain_lengths(sources, targets, len(windows))[sources]
        weights = np.bincount(windows[sources], worths, len(nodes))
        used = np.count_nonzero(weights)
        if np.count_nonzero(shares) <= len(np.unique(sources[shares > 0])):
            return None
        if used <= most and shares.min() > 0:
            return States(nodes[windows], sources, targets, shares, entropy)
        least = np.sort(weights)[-max(most, int(used * (1 - PRUNING))) - 1] if used > most else 0
        kept = (weights[windows[sources]] > least) & (shares > NEGLIGIBLE)
        if not kept.any():
            return None
        states, (sources, targets) = compact(sources[kept], targets[kept])
        windows = windows[states]
