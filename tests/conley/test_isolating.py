"""Inv, Algorithm 1, Algorithm 3 as printed, and the top-down method."""

import threading
from decimal import Decimal

import numpy as np
import pytest
from scipy import sparse

import core
from core import Map
from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid
from core.boxes.tree import BoxTree
from core.conley.growth import as_given, grow
from core.conley.index_pair import index_pair
from core.conley.invariant import invariant_set
from core.conley.isolating import grow_by_inserting, grow_isolating
from core.conley.top_down import top_down
from core.errors import OutOfBoxes
from core.events import Monitor
from core.skeleton.homoclinic import homoclinic_orbits
from tests.replay import replay

STANDARD = Enclosure(Grid(Map.standard("3"), 7), "box")
HORSESHOE = Enclosure(Grid(Map.henon("6", "0.3"), 8), "box")


def seed():
    return STANDARD.grid.cover(np.concatenate(homoclinic_orbits(STANDARD.grid.map)))


@pytest.mark.parametrize("density", [0, 0.02, 0.03, 0.05, 0.1])
def test_inv_is_the_boxes_on_endless_paths(density):
    for matrix in np.random.default_rng(0).random((20, 40, 40)) < density:
        long_paths = np.linalg.matrix_power(matrix, 40)
        expected = long_paths.any(axis=0) & long_paths.any(axis=1)
        assert (invariant_set(sparse.csr_array(matrix), Monitor()) == expected).all()


def test_inv_of_a_path_longer_than_one_call_of_its_kernels():
    count = 3_000_000
    targets = np.minimum(np.arange(1, count + 1), count - 1)
    into_a_loop = sparse.csr_array((np.ones(count, bool), targets, np.arange(count + 1)))
    assert np.flatnonzero(invariant_set(into_a_loop, Monitor())).tolist() == [count - 1]
    targets[-1] = 0
    cycle = sparse.csr_array((np.ones(count, bool), targets, np.arange(count + 1)))
    assert invariant_set(cycle, Monitor()).all()


def test_algorithms_1_and_3_isolate_the_same_set_with_very_different_counts_of_images():
    steps, full, lazy = [], BoxTree.full(STANDARD), BoxTree(STANDARD, seed())
    first = grow_isolating(full, seed(), Monitor(steps.append))
    assert replay(steps) == first.tolist()
    assert {step.line for step in steps} == {"start", "invariant", "onebox", "isolated"}
    steps.clear()
    third = grow_by_inserting(lazy, Monitor(steps.append))
    assert replay(steps) == third.tolist() == first.tolist()
    assert np.sort(grow(STANDARD, seed(), 10**6, Monitor()).joined).tolist() == first.tolist()
    assert len(index_pair(as_given(STANDARD, first), Monitor()).exit_boxes)
    assert lazy.images == len(lazy.onebox(third)) < full.images / 4


def test_algorithm_1_uses_the_matrix_it_is_given():
    tree = BoxTree.full(Enclosure(Grid(STANDARD.grid.map, 3), "box"))
    identity = sparse.eye_array(64, dtype=bool, format="csr")
    assert len(grow_isolating(tree, np.array([5]), Monitor(), identity)) == 64
    assert tree.images == 0


def test_algorithm_3_as_printed_keeps_its_budget():
    with pytest.raises(OutOfBoxes):
        grow_by_inserting(BoxTree(STANDARD, seed(), budget=300), Monitor())


def test_top_down_finds_inv_of_the_whole_grid_with_few_images():
    steps, full = [], BoxTree.full(HORSESHOE)
    tree = top_down(HORSESHOE, 10**6, Monitor(steps.append))
    assert replay(steps) == tree.keys.tolist()
    assert tree.keys.tolist() == np.flatnonzero(invariant_set(full.transition_matrix(), Monitor())).tolist()
    assert steps[-1].images == tree.images < full.images / 10


def test_top_down_proves_the_full_horseshoe():
    proof = core.prove(map=HORSESHOE.grid.map, skeleton="top-down", depth=8, enclosure="box")
    assert proof.entropy_lower_bound == Decimal("0.6931471805599")
    assert core.verify(proof.certificate).accepted


def test_top_down_passes_over_where_a_map_is_undefined():
    partial = Map.from_formulas("1 - 6*x^2 + y + 0*sqrt(x + 0.8)", "0.3*x", domain=[(-1, 1), (-0.3, 0.3)])
    proof = core.prove(map=partial, skeleton="top-down", depth=9, enclosure="box")
    assert proof.entropy_lower_bound == Decimal("0.6931471805599")


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"epsilon": "2", "depth": 6}, "whole torus"),
        ({"epsilon": "2", "depth": 20}, "whole torus"),
        ({"map": "henon", "depth": 12, "max_boxes": 5000}, "5,000 boxes"),
        ({"map": Map.from_formulas("x + 1", "y", domain=[(0, 2), (0, 2)]), "depth": 6}, "leaves the domain"),
    ],
)
def test_top_down_says_why_it_proves_nothing(arguments, reason):
    assert reason in core.prove(skeleton="top-down", enclosure="box", **arguments).reason


def test_top_down_stops_at_the_step_after_a_cancel():
    cancel, steps = threading.Event(), []

    def listen(step):
        steps.append(step.line)
        if step.line == "subdivide":
            cancel.set()

    proof = core.prove(
        map="henon", skeleton="top-down", depth=20, enclosure="box", on_step=listen, cancel=cancel
    )
    assert "cancelled" in proof.reason and steps.count("subdivide") == 1
