"""The whole search for windows: its steps, its repeatability, and how it ends."""

import threading
from decimal import Decimal

import pytest

import core
from core.events import Monitor
from core.processes import from_a_process
from core.search.judge import Judge
from core.windows.graph import WindowGraph
from core.windows.system import MapSystem
from tests.windows.forgeries import HORSESHOE, system

LOGISTIC = system(["4*x*(1 - x)"], (0, 1))


def test_the_steps_walk_through_the_proof():
    steps = []
    proof = core.prove("0.2", method="windows", effort="best", rounds=1, on_step=steps.append)
    ours = [step for step in steps if step.stage == "windows"]
    assert [step.line for step in ours] == ["hub", "loop", "loop", "check", "cover", "diamonds", "bound"]
    assert [len(step.result.centres) for step in ours[:3]] == [1, 129, 255] and ours[
        -1
    ].result is proof.covering
    assert steps[-1].stage == "best" and core.verify(proof.certificate).accepted


def test_the_recorded_digits_of_the_standard_map():
    assert core.prove("0.5", method="windows").entropy_lower_bound == Decimal("0.1768953556963")


def test_rounds_repeat_exactly():
    first, second = (core.prove(map=LOGISTIC, method="windows", effort="best", rounds=1) for _ in range(2))
    assert first.certificate == second.certificate and core.verify(first.certificate).accepted


@pytest.mark.parametrize("how", ["cancel", "interrupt"])
def test_stopping_keeps_the_best_certificate_and_leaves_no_thread(how):
    cancel, before = threading.Event(), set(threading.enumerate())

    def stop(step):
        if step.line == "bound":
            if how == "interrupt":
                raise KeyboardInterrupt
            cancel.set()

    proof = core.prove(
        map=LOGISTIC, method="windows", effort="best", time_limit=600, on_step=stop, cancel=cancel
    )
    assert proof.shortage == "cancelled" and proof.proved and core.verify(proof.certificate).accepted
    assert set(threading.enumerate()) <= before


def test_a_map_with_no_chaos_proves_nothing():
    proof = core.prove(map=system(["3.2*x*(1 - x)"], (0, 1)), method="windows")
    assert not proof.proved and "no chaos" in proof.reason


def test_a_forecast_counts_for_nothing_until_the_checker_accepts_it():
    def proposal(axes, bound):
        return WindowGraph(1, HORSESHOE.centres, axes, HORSESHOE.edges, bound)

    offers, steps = [], []
    judge = Judge(MapSystem(HORSESHOE.map), Monitor(steps.append), offers.append)
    judge.hear(
        [proposal(HORSESHOE.axes, 5), None, proposal(HORSESHOE.axes / 9, 7), proposal(HORSESHOE.axes, 0.1)]
    )
    judge.check()
    assert [str(covering.entropy_lower_bound) for covering in offers] == ["0.6931471805589"]
    assert [step.line for step in steps][:3] == ["check", "failed", "check"] and len(steps) == 6


def test_a_generator_runs_in_another_process():
    assert list(from_a_process((3, None, 5).__iter__, lambda: None)) == [3, None, 5]
