"""What quick and best effort choose, for the standard map and for others."""

import math
import threading
from decimal import Decimal

import numpy as np
import pytest

import core
from core import Map
from core.events import Clock
from tests.support import typed

SQUARE = [(-1, 1), (-1, 1)]
TORUS = {"domain": [(0, 1), (0, 1)], "periodic": (True, True)}


def verified(proof):
    return proof.proved and core.verify(proof.certificate).accepted


@pytest.mark.parametrize("epsilon", ["0.45", "0.6", "0.9", "1.3", "2.5", "4", "6.3", "10", "-3", "100"])
def test_quick_effort_finds_a_depth_for_any_epsilon(epsilon):
    assert core.prove(epsilon).entropy_lower_bound > Decimal("0.14")


def test_quick_effort_keeps_the_best_of_its_attempts():
    steps = []
    proof = core.prove("0.5", on_step=steps.append)
    bounds = [step.result.entropy_lower_bound for step in steps if step.stage == "bound"]
    assert len(set(bounds)) > 1
    assert proof.entropy_lower_bound == max(bounds) == Decimal("0.1732515918346")


def test_the_attempts_of_a_search_share_their_orbits():
    steps = []
    core.prove("2", on_step=steps.append)
    first, *others = (step.result.points for step in steps if step.stage == "skeleton")
    assert others and all(points is first for points in others)


def test_what_is_given_is_kept_and_the_rest_is_chosen():
    assert core.prove("2", depth=10).depth == 10
    assert core.prove("2", enclosure="tight").enclosure == "tight"
    assert core.prove("2", depth=9, effort="best", rounds=12).depth == 9


@pytest.mark.parametrize(
    ("epsilon", "options", "cure"),
    [
        ("0.05", {"method": "boxes"}, "windows method"),
        ("0.5:0.6", {}, "sweep"),
        ("0.5", {"max_boxes": 100_000}, "budget"),
    ],
)
def test_a_hopeless_request_ends_with_what_to_try(epsilon, options, cure):
    proof = core.prove(epsilon, **options)
    assert not proof.proved and cure in proof.reason


def test_the_full_horseshoe_gives_log_two_and_no_more():
    for proof in (core.prove(map=Map.henon(a=6)), core.prove(map=Map.henon(a=6), effort="best", rounds=10)):
        assert Decimal(2).ln() - Decimal("1e-12") < proof.entropy_lower_bound < Decimal(2).ln()
        assert verified(proof)


def test_the_henon_attractor_passes_the_first_conley_index_bound():
    proof = core.prove(map="henon")
    assert Decimal("0.4320") < proof.entropy_lower_bound < Decimal("0.4651")
    assert verified(proof)


def test_the_standard_map_typed_as_formulas_is_proved_unaided():
    assert verified(core.prove(map=typed(Map.standard("1")), max_boxes=40_000))


@pytest.mark.parametrize(
    ("map", "entropy"),
    [
        (Map.from_formulas("2*x + y", "x + y", **TORUS), math.log((3 + math.sqrt(5)) / 2)),
        (Map.from_formulas("1 - 1.7*abs(x)", "y/2", domain=[(-2, 2), (-1, 1)]), math.log(1.7)),
    ],
    ids=["cat map", "tent map"],
)
def test_a_bound_comes_near_a_known_entropy_and_stays_below_it(map, entropy):
    assert 0.7 * entropy < core.prove(map=map, max_boxes=40_000).entropy_lower_bound < entropy


@pytest.mark.parametrize(
    "map",
    [
        pytest.param(Map.henon(a="0.2"), marks=pytest.mark.long),
        pytest.param(
            Map.from_formulas("0.6*x - 0.8*y", "0.8*x + 0.6*y", domain=SQUARE), marks=pytest.mark.long
        ),
        Map.from_formulas("x + y", "y", domain=SQUARE),
        pytest.param(Map.from_formulas("x + y", "y", **TORUS), marks=pytest.mark.long),
    ],
    ids=["Hénon with a sink", "rotation", "shear of the plane", "shear of the torus"],
)
def test_a_map_without_chaos_proves_nothing(map):
    proof = core.prove(map=map)
    assert proof.entropy_lower_bound == 0 and "may not be chaotic" in proof.reason


def test_best_effort_reports_each_better_bound_and_its_rounds_are_a_recipe():
    steps, options = [], {"effort": "best", "rounds": 13, "max_boxes": 500_000}
    proof = core.prove("2", **options, on_step=steps.append)
    bounds = [step.result.entropy_lower_bound for step in steps if step.stage == "best"]
    assert bounds == sorted(set(bounds)) and bounds[-1] == proof.entropy_lower_bound
    assert Decimal("0.5716") < proof.entropy_lower_bound < Decimal("0.66")
    assert verified(proof)
    assert core.prove("2", **options).certificate.to_bytes() == proof.certificate.to_bytes()


@pytest.mark.parametrize("stop", ["cancel", "Ctrl-C"])
def test_stopping_best_effort_keeps_the_best_proof(stop):
    cancel = threading.Event()

    def listen(step):
        if step.stage == "search" and step.result == 5:
            if stop == "Ctrl-C":
                raise KeyboardInterrupt
            cancel.set()

    proof = core.prove("2", effort="best", on_step=listen, cancel=cancel)
    assert proof.entropy_lower_bound > core.prove("2").entropy_lower_bound
    assert verified(proof)


@pytest.mark.parametrize("map", [Map.standard(2), Map.henon(), typed(Map.standard(2))], ids=lambda m: m.name)
@pytest.mark.parametrize("stage", ["skeleton", "best", "search"])
def test_a_time_limit_ends_the_search_with_the_best_proof_or_the_reason(map, stage, monkeypatch):
    steps = []
    monkeypatch.setattr(Clock, "seconds", property(lambda _: 2.0 * any(s.stage == stage for s in steps)))
    proof = core.prove(map=map, effort="best", max_boxes=40_000, time_limit=1, on_step=steps.append)
    bounds = [step.result.entropy_lower_bound for step in steps if step.stage == "best"]
    assert proof.entropy_lower_bound == max(bounds, default=0)
    assert proof.proved == (stage != "skeleton")
    assert proof.proved or "time limit" in proof.reason
    assert not any("time limit" in step.message for step in steps)  # as it would be for one failed attempt


def test_rounds_need_best_effort():
    with pytest.raises(core.InputError, match="best effort"):
        core.prove("2", rounds=3)


@pytest.mark.parametrize(
    "options",
    [
        {"epsilon": "2", "effort": "best", "rounds": 10, "max_boxes": 200_000},
        {"map": "henon", "max_boxes": 40_000},
    ],
    ids=["standard", "henon"],
)
def test_the_skeleton_of_a_climbed_proof_is_on_the_grid_of_its_set(options):
    steps = []
    proof = core.prove(**options, on_step=steps.append)
    first = next(step.result for step in steps if step.stage == "best")
    skeleton, pair = proof._skeleton, proof.index_pair
    assert proof.depth > first.depth
    assert np.isin(skeleton.boxes, pair.boxes).all()
    assert np.isin(pair.enclosure.grid.cover(skeleton.points), skeleton.boxes).all()
    assert skeleton.climbed and not first._skeleton.climbed
    assert proof.skeleton == f"{first.skeleton} with excursions"


def test_saddles_of_longer_period_are_sought_if_no_short_one_is_found():
    tinkerbell = Map.from_formulas(
        "x^2 - y^2 + 0.9*x - 0.6013*y", "2*x*y + 2*x + 0.5*y", domain=[(-2, 1), (-2, 1)]
    )
    assert "no saddle orbit of period up to 8" in core.prove(map=tinkerbell, max_period=8).reason
    assert core.verify(core.prove(map=tinkerbell).certificate).entropy_lower_bound > 0.1
