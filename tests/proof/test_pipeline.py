"""The step events of one attempt, and stopping it."""

import threading

import numpy as np
import pytest

import core

SINGLE = {"skeleton": "homoclinic", "depth": 15, "enclosure": "box"}
STAGES = ["skeleton", "growth", "index-pair", "index-map", "symbols", "bound", "best"]


def stages_of(steps):
    return list(dict.fromkeys(step.stage for step in steps if step.stage != "compiling"))


def test_the_steps_tell_the_proof_in_order_and_add_each_box_once():
    steps = []
    proof = core.prove("0.5", **SINGLE, on_step=steps.append)
    assert stages_of(steps) == STAGES
    assert all(step.message for step in steps)
    assert [step.seconds for step in steps] == sorted(step.seconds for step in steps)
    rounds = [step for step in steps if step.stage == "growth" and step.added is not None]
    assert [step.reset for step in rounds] == [True] + [False] * (len(rounds) - 1)
    assert np.cumsum([len(step.added) for step in rounds]).tolist() == [step.boxes for step in rounds]
    assert np.array_equal(np.sort(np.concatenate([step.added for step in rounds])), proof.index_pair.boxes)
    assert steps[-1].result.entropy_lower_bound == proof.entropy_lower_bound


def cancelled_at(stage, epsilon, **options):
    steps, cancel = [], threading.Event()

    def listen(step):
        steps.append(step)
        if step.stage == stage:
            cancel.set()

    return core.prove(epsilon, **options, on_step=listen, cancel=cancel), steps


@pytest.mark.parametrize("stage", STAGES[:5])
def test_a_cancel_ends_the_work_by_the_next_stage(stage):
    proof, steps = cancelled_at(stage, "0.5", **SINGLE)
    assert not proof.proved and "cancelled" in proof.reason
    assert len(stages_of(steps)) <= min(STAGES.index(stage) + 2, 5)


def test_a_cancel_stops_a_flood_long_before_its_budget():
    proof, steps = cancelled_at("growth", "0.1", **SINGLE, max_boxes=20_000_000)
    assert "cancelled" in proof.reason and max(step.boxes for step in steps) < 3_000_000


def test_a_cancel_keeps_the_best_proof_so_far():
    proof, _ = cancelled_at("best", "2")
    assert proof.proved and core.verify(proof.certificate).accepted


@pytest.mark.parametrize(
    ("epsilon", "options", "cause"),
    [("0", {}, "shear"), ("0.5", {"max_boxes": 1000}, "1,000"), ("0.5", {"time_limit": 1e-6}, "time limit")],
)
def test_nothing_proved_says_why(epsilon, options, cause):
    proof = core.prove(epsilon, **SINGLE, **options)
    assert proof.entropy_lower_bound == 0 and cause in proof.reason
