import functools
import threading

import numpy as np
import pytest

from core import InputError, Map, Proof, prove
from core.errors import Cancelled, NothingProved
from core.events import Monitor
from core.request import Request
from explorer.views.steps import runs
from explorer.views.steps.listings import LISTINGS, listings_for
from explorer.views.steps.runs import record

MAPS = {"standard": Map.standard("2"), "henon": Map.henon("6", "0.3")}


@functools.cache
def recorded(algorithm, map="standard", depth=8):
    return record(algorithm, Request(MAPS[map], depth=depth), Monitor())


def steps_of(run):
    return [run.timelines[0].steps[n] for n in run.positions[:, 0]]


@pytest.mark.parametrize("algorithm", [name for name in LISTINGS if name != "windows"])
def test_every_step_lights_a_line_and_every_line_is_reached(algorithm):
    steps = steps_of(recorded(algorithm))
    assert all(listings_for(algorithm, step)[0].lit(step) for step in steps)
    listing = LISTINGS[algorithm]
    lit = {line for step in steps for line in listing.lit(step)}
    assert lit == {number for number, (_, events) in enumerate(listing.lines) if events}


@pytest.mark.parametrize("map", MAPS)
@pytest.mark.parametrize("algorithm", ["1", "2", "3", "5", "proof", "top-down", "compare"])
def test_the_replayed_set_has_the_size_that_the_algorithm_reported(algorithm, map):
    run = recorded(algorithm, map)
    for timeline, shown in zip(run.timelines, run.positions.T, strict=True):
        assert timeline.steps[-1].stage != "failed"
        reported = [(n, step.boxes) for n, step in enumerate(timeline.steps) if step.boxes and n in shown]
        assert len(reported) > 3
        for number, boxes in reported:
            frame = timeline[number]
            assert len(frame.kept) + len(frame.added) == timeline.boxes[number] == boxes


def test_what_is_stepped_through_is_what_is_proved():
    run, proof = recorded("proof", depth=None), prove("2", enclosure="box")
    assert steps_of(run)[-1].result.entropy_lower_bound == proof.entropy_lower_bound > 0
    assert np.array_equal(run.timelines[0][-1].kept, proof.neighbourhood.keys)
    assert run.milestones() == list(range(len(run)))


def test_the_rivals_take_turns_by_their_images():
    run = recorded("compare")
    bottom_up, top_down = run.timelines
    assert run.positions[0].tolist() == [0, 0]
    assert run.positions[-1].tolist() == [len(bottom_up) - 1, len(top_down) - 1]
    moves = np.diff(run.positions, axis=0)
    assert (moves.sum(axis=1) == 1).all()
    clock = [
        run.timelines[side].images[at[side]]
        for side, at in zip(moves.argmax(1), run.positions[1:], strict=True)
    ]
    assert clock == sorted(clock)
    assert top_down.images[-1] == sum(4**depth for depth in range(4, 9)) > 20 * bottom_up.images[-1]


def test_algorithm_4_says_that_it_needs_the_standard_map():
    with pytest.raises(InputError, match="standard map only"):
        recorded("4", "henon")


def test_a_run_past_its_budget_keeps_its_frames_and_says_why():
    run = record("3", Request(MAPS["standard"], depth=7, max_boxes=3000), Monitor())
    *rounds, last = steps_of(run)
    assert len(rounds) > 5
    assert last.stage == "failed" and "3,000 boxes" in last.message


def test_a_run_with_too_many_changes_stops(monkeypatch):
    monkeypatch.setattr(runs, "MAX_CHANGES", 5000)
    assert (
        "too many to replay"
        in steps_of(record("1", Request(MAPS["standard"], depth=8), Monitor()))[-1].message
    )


def test_algorithm_1_admits_it_when_its_graph_is_too_small():
    run = record("1", Request(MAPS["standard"], depth=8, max_boxes=3000), Monitor())
    assert "not isolated in the whole domain" in steps_of(run)[-1].message


def test_a_missing_connection_is_a_run_that_ends_with_the_reason():
    run = record("5", Request(Map.standard("0.5")), Monitor())
    assert len(run) > 10 and "no orbit seems to lead" in steps_of(run)[-1].message
    assert run.timelines[0].latest(-1, Proof) is None


def test_a_map_without_chaos_has_nothing_to_step_through():
    with pytest.raises(NothingProved, match="shear"):
        record("3", Request(Map.standard("0")), Monitor())


def test_a_cancelled_run_is_not_passed_off_as_a_failed_one():
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(Cancelled):
        record("3", Request(MAPS["standard"]), Monitor(cancel=cancel))
