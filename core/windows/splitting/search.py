"""The search by splitting.

A sample of orbits gives a first graph, whose nodes lie each on one side of every fold. That graph is then
split with no sample, to twice its size in each round. Once that gains little, a larger sample starts afresh.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from core.events import Monitor
from core.windows.graph import WindowGraph
from core.windows.splitting.cells import Cells
from core.windows.splitting.cloud import LEAST_GROWTH, Cloud, first_clouds, larger
from core.windows.splitting.growth import Growth
from core.windows.splitting.partition import Partition, grid
from core.windows.splitting.proposal import proposal
from core.windows.splitting.refinement import Refinement
from core.windows.splitting.sample import sampled
from core.windows.system import System

SAMPLES = (6_000, 24_000, 100_000, 400_000, 1_600_000)  # points
POINTS_PER_WINDOW = 100  # of the budget, beyond which a larger sample finds nothing that could be kept
CELLS_PER_WINDOW = 8  # likewise for cells, most of which are too light to be kept
MOST_CELLS = 400_000  # which take about a gigabyte in three dimensions
FRUITLESS = 30_000  # cells with no entropy, at which a sample is given up
FIRST_CELLS = 400
UNSAMPLED = 30  # over a sample's size: about the entropy of the paths that it lacks
NEAR = 0.8  # of the estimated entropy, above which it is the sample that holds the bound back
FAR_GAIN = 0.1  # of what a sample lacks, that a round must gain while the bound is lower than that
FAILURES = 3  # samples in a row that gain nothing, after which the search ends


def proposals(system: System, budget: int, monitor: Monitor) -> Iterator[WindowGraph | None]:
    """After each round, a graph of at most `budget` distinct windows that beats all before it, or None.

    The rounds depend on the system and the budget alone, and each takes about twice as long as the last.
    """
    rounds = _rounds(system, budget, monitor)
    while True:
        with np.errstate(all="ignore"):  # not across a yield, or it would hold in the caller too
            try:
                graph = next(rounds)
            except StopIteration:
                return
        yield graph


def _rounds(system: System, budget: int, monitor: Monitor) -> Iterator[WindowGraph | None]:
    random, best, failures = np.random.default_rng(0), 0.0, 0
    clouds = first_clouds(system, random, monitor)
    for size in SAMPLES:
        if not clouds or failures == FAILURES or size > max(SAMPLES[1], POINTS_PER_WINDOW * budget):
            return
        failures += 1
        cells = _first_cells(system, larger(system, clouds[0], size, random, monitor), size, random, monitor)
        for graph in _grown(cells, UNSAMPLED / size, clouds[0].growth, budget, best):
            if graph is not None:
                best, failures = graph.bound, 0
            yield graph
        if not best:  # the chaos may be easier to cover with another number of unstable directions
            clouds = clouds[1:] + clouds[:1]


def _first_cells(
    system: System, cloud: Cloud, size: int, random: np.random.Generator, monitor: Monitor
) -> Cells:
    sample = sampled(system, cloud, size, random, monitor)
    refinement = Refinement(Partition(system, sample, grid(system, sample.points)), monitor)
    lightest = size**0.5 / 4  # so that a larger sample has both more nodes, and more points in each
    refinement.refine(lightest, int(size / lightest))
    return Cells(refinement, monitor)


def _grown(
    cells: Cells, unsampled: float, estimate: float, budget: int, best: float
) -> Iterator[WindowGraph | None]:
    """Rounds, until a larger sample promises more. `estimate` is of the whole entropy."""
    growth, promise = Growth(cells), 0.0
    most = max(FIRST_CELLS, min(MOST_CELLS, CELLS_PER_WINDOW * budget))
    while True:
        before = len(cells)
        growth.grow(min(max(FIRST_CELLS, 2 * before), most))
        earlier, promise = promise, growth.promise
        graph = proposal(cells, budget) if promise > best else None
        if graph is not None and graph.bound > best:
            best = graph.bound
            yield graph
        else:
            yield None
        if min(earlier, best) > LEAST_GROWTH:
            spent = abs(promise - earlier) < unsampled * (1 if promise > NEAR * estimate else FAR_GAIN)
        else:
            spent = len(cells) > FRUITLESS
        if spent or len(cells) >= most or len(cells) < 1.05 * before:
            return
