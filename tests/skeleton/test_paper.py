"""Algorithms 4 and 5, through the public function."""

from decimal import Decimal

import pytest

import core
from core import InputError
from tests.replay import replay


@pytest.mark.parametrize(
    ("epsilon", "depth"), [("2", 8), ("1:1.005", 11), ("0.7:0.701", 14), ("0.5", 15), ("-2", 8)]
)
def test_algorithm_4_proves_chaos(epsilon, depth):
    proof = core.prove(epsilon, skeleton="connections", depth=depth, enclosure="box")
    assert proof.entropy_lower_bound > Decimal("0.17")
    assert 0 < proof.facts["splitting_angle"] < 0.4 and proof.facts["connection_images"] < 50_000


def test_iterating_the_homoclinic_point_gives_the_papers_theorem():
    proof = core.prove("0.5", skeleton="iterated", depth=15, enclosure="box")
    assert (proof.entropy_lower_bound, proof.regions) == (Decimal("0.1732515918346"), 73)


@pytest.mark.parametrize(
    ("options", "paper"),
    [
        ({"depth": 9, "enclosure": "box"}, "0.44722970117798"),
        ({"depth": 8, "enclosure": "tight", "extra_period": 4}, "0.54518888942276"),
    ],
)
def test_algorithm_5_passes_the_papers_bounds(options, paper):
    proof = core.prove("2", skeleton="periodic", max_period=2, **options)
    assert proof.entropy_lower_bound >= Decimal(paper) and core.verify(proof.certificate).accepted


def test_the_steps_of_algorithm_5_come_in_the_papers_order_and_rebuild_its_skeleton():
    steps = []
    proof = core.prove(
        "-2", skeleton="periodic", extra_period=4, depth=8, enclosure="tight", on_step=steps.append
    )
    lines = [step.line for step in steps if step.stage in ("tangle", "periodic")]
    assert lines == ["manifolds", "homoclinic", "points", "orbits", "pairs", "added"]
    boxes = replay(step for step in steps if step.stage == "connections" or step.line == "added")
    assert boxes == proof.skeleton_boxes.keys.tolist()
    assert proof.proved and proof.facts["periodic_orbits"] == 9


def test_a_search_over_depths_finds_what_a_single_run_does():
    searched = core.prove("1.2", skeleton="connections")
    single = core.prove("1.2", skeleton="connections", depth=searched.depth, enclosure=searched.enclosure)
    assert searched.entropy_lower_bound == single.entropy_lower_bound > 0


def test_weights_choose_the_paths():
    def boxes(**options):
        proof = core.prove("2", skeleton="periodic", depth=9, enclosure="box", **options)
        assert proof.proved
        return proof.skeleton_boxes.keys.tolist()

    assert boxes() == boxes(weights="action") != boxes(weights="unit")
    assert boxes(action_constant=0.176)


@pytest.mark.parametrize("skeleton", ["connections", "periodic"])
def test_other_maps_connect_their_saddles(skeleton):
    proof = core.prove(map="dissipative_standard", skeleton=skeleton, depth=10, enclosure="box")
    assert proof.proved and core.verify(proof.certificate).accepted


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ({"epsilon": "0.5"}, "invariant circle"),
        ({"epsilon": "0"}, "zero entropy"),
        ({"epsilon": "8", "max_period": 200}, "too many to connect"),
        ({"map": "henon", "parameters": {"a": "0.2"}}, "fewer than two saddle orbits"),
        ({"epsilon": "40", "depth": 5, "max_period": 1}, "greater depth"),
    ],
)
def test_algorithm_5_says_why_it_proves_nothing(arguments, reason):
    proof = core.prove(skeleton="periodic", enclosure="box", **{"depth": 12, **arguments})
    assert reason in proof.reason


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"action_constant": 0.17}, r"above K\* = 0.175661"),
        ({"action_constant": float("nan")}, "action constant"),
        ({"action_constant": "1"}, "action constant"),
        ({"action_constant": 1, "weights": "unit"}, "one or the other"),
        ({"weights": "heavy"}, "action, unit"),
        ({"weights": "unit", "skeleton": "homoclinic"}, "connections and periodic"),
        ({"weights": "action", "map": "henon", "epsilon": None}, "standard map only"),
        ({"extra_period": 2}, "greater than the max period"),
        ({"extra_period": 4, "skeleton": "connections"}, "periodic skeleton"),
        ({"skeleton": "iterated", "map": "henon", "epsilon": None}, "for the standard map"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        core.prove(**{"epsilon": "2", "skeleton": "periodic", **options})
