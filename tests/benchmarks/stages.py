"""Measurements of the stages of a proof by boxes. They use internals, so only today's version runs them."""

import numpy as np

import core
from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid
from core.boxes.tree import BoxTree
from core.conley.growth import grow
from core.conley.index_map import index_map
from core.conley.index_pair import index_pair
from core.conley.isolating import grow_by_inserting
from core.conley.top_down import top_down
from core.errors import NothingProved
from core.events import Monitor
from core.limits import MAX_BOXES
from core.skeleton.homoclinic import homoclinic_orbits
from core.symbolic.shift import shift
from tests import oracle
from tests.benchmarks.harness import measuring
from tests.benchmarks.proofs import warmed
from tests.support import typed


def seeded(epsilon, depth, kind, formulas=False):
    family = core.Map.standard(epsilon)
    enclosure = Enclosure(Grid(typed(family) if formulas else family, depth), kind)
    return enclosure, enclosure.grid.cover(np.concatenate(homoclinic_orbits(family)))


@warmed
def stages(*case):
    """The cost of each stage of a proof from the four homoclinic orbits."""
    costs, monitor = {}, Monitor()
    enclosure, seed = seeded(*case)
    with measuring(costs, "growth"):
        boxes = grow(enclosure, seed, MAX_BOXES, monitor)
    with measuring(costs, "index pair"):
        pair = index_pair(boxes, monitor)
    with measuring(costs, "index map"):
        induced = index_map(pair, monitor)
    with measuring(costs, "symbols and bound"):
        bound = shift(induced, monitor).entropy_lower_bound
    return {"costs": costs, "boxes": len(boxes), "exits": len(pair.exit_boxes), "bound": str(bound)}


@warmed
def cmgdb(epsilon, depth, kind):
    """CMGDB's cost on our pair, once its arguments are made, and whether it agrees."""
    made = core.prove(epsilon, skeleton="homoclinic", depth=depth, enclosure=kind)
    costs, problem = {}, oracle.problem(made.index_pair)
    with measuring(costs, "index"):
        factors = oracle.cmgdb_factors(problem)
    return costs["index"] | {"agrees": factors == oracle.invariant_factors(made.index_map.matrix)}


@warmed
def isolate(epsilon, depth, kind, method):
    costs, monitor = {}, Monitor()
    enclosure, seed = seeded(epsilon, depth, kind)
    try:
        with measuring(costs, "growth"):
            if method == "incremental":
                grown = grow(enclosure, seed, MAX_BOXES, monitor)
                boxes, images = len(grown), int(grown.round_images[-1])
            elif method == "as printed":
                tree = BoxTree(enclosure, seed)
                boxes, images = len(grow_by_inserting(tree, monitor)), tree.images
            else:
                tree = top_down(enclosure, MAX_BOXES, monitor)
                boxes, images = len(tree), tree.images
    except NothingProved as error:
        return {"failure": str(error)}
    return costs["growth"] | {"boxes": boxes, "images": images}
