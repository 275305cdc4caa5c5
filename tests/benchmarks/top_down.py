"""The one job that all three programs do: from the whole domain of a Hénon map down to a Conley index."""

import numpy as np

import core
from core.conley.index_map import index_map
from core.conley.index_pair import index_pair
from core.events import Monitor
from tests import oracle
from tests.benchmarks.harness import measuring

FIRST_DEPTH = 4  # where our top-down method starts too
ROUNDING = 1e-14  # more than that of the few operations in `_rectangles`


def _proof(a, depth):
    return core.prove(map=core.Map.henon(a), skeleton="top-down", depth=depth, enclosure="box")


def ours(a, depth):
    costs, _ = {}, _proof("6", 8)
    with measuring(costs, "whole"):
        proof = _proof(a, depth)
    with measuring(costs, "index"):
        index_map(index_pair(proof.neighbourhood, Monitor()), Monitor())
    return costs | {"boxes": proof.boxes}


def cmgdb(a, depth):
    """The index alone, on our pair."""
    oracle.cmgdb_factors(oracle.problem(_proof("6", 8).index_pair))
    costs, problem = {}, oracle.problem(_proof(a, depth).index_pair)
    with measuring(costs, "index"):
        oracle.cmgdb_factors(problem)
    return costs


def _rectangles(a, boxes):
    """The rectangle round each box's image. Both are indexed by box, axis and end."""
    x, y = boxes[:, 0], boxes[:, 1]
    squares = np.sort(x * x, axis=1)
    squares[(x[:, 0] < 0) & (x[:, 1] > 0), 0] = 0
    return np.stack([1 - a * squares[:, ::-1] + y, 0.3 * x], axis=1) + np.array([-ROUNDING, ROUNDING])


def cmgraph(a, depth):
    import cmgraph as cm

    costs, bounds = {}, [[float(side.low), float(side.high)] for side in core.Map.henon(a).domain]
    with measuring(costs, "descent"):
        images = cm.BoxMap(lambda boxes: _rectangles(float(a), np.asarray(boxes)))
        graph = cm.Model(bounds, images, cm.Grid(size=[1 << FIRST_DEPTH] * 2)).morse_graph()
        for _ in range(FIRST_DEPTH, depth):
            graph.refine(subdivisions=2, region="invariant_set")
    largest = max(graph.summary()["nodes"], key=lambda node: node["cells"])
    with measuring(costs, "index"):
        graph.conley_index(largest["node"])
    return costs | {"boxes": largest["cells"]}
