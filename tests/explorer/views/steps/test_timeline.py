import tracemalloc

import numpy as np
import pytest

import core
from core.conley.growth import Neighbourhood
from core.events import Step
from explorer.views.steps.timeline import Timeline


def keys(*values):
    return np.array(values, np.int64)


def random_run(rng):
    """Steps that add, remove, reset and subdivide, with the set after each, kept the plain way."""
    steps, sets, current, depth = [], [], set(), 1
    for _ in range(60):
        reset, deeper = rng.random() < 0.05, depth < 4 and rng.random() < 0.08
        if deeper:
            depth, current = depth + 1, {4 * key + child for key in current for child in range(4)}
        removed, added = (rng.integers(4**depth, size=rng.integers(6)) for _ in range(2))
        before = set() if reset else current
        added = np.setdiff1d(added, removed)
        current = before - set(removed.tolist()) | set(added.tolist())
        steps.append(Step("test", "", "", depth=depth, added=added, removed=removed, reset=reset))
        sets.append((before, current))
    return steps, sets


@pytest.mark.parametrize("seed", range(10))
def test_every_frame_in_any_order_equals_a_plain_replay(seed):
    rng = np.random.default_rng(seed)
    steps, sets = random_run(rng)
    timeline = Timeline(steps)
    for number in rng.permutation(len(steps)):
        frame, (before, after) = timeline[number], sets[number]
        assert frame.kept.tolist() == sorted(before & after)
        assert frame.added.tolist() == sorted(after - before)
        assert frame.removed.tolist() == sorted(before - after)
        assert (frame.depth, timeline.boxes[number]) == (steps[number].depth, len(after))


def test_steps_without_boxes_keep_the_set_and_its_depth():
    timeline = Timeline([Step("a", "", ""), Step("a", "", "", depth=3, added=keys(5)), Step("b", "", "")])
    assert timeline.boxes.tolist() == [0, 1, 1]
    assert (timeline[0].depth, timeline[-1].depth, timeline[-1].kept.tolist()) == (None, 3, [5])


def test_images_add_up_across_stages():
    counts = [("a", 3), ("a", 0), ("a", 7), ("b", 2), ("c", 0), ("d", 5), ("d", 1)]
    timeline = Timeline([Step(stage, "", "", images=images) for stage, images in counts])
    assert timeline.images.tolist() == [3, 3, 7, 9, 9, 14, 15]


def test_the_depth_15_run_takes_memory_in_proportion_to_its_boxes():
    steps = []
    proof = core.prove("0.5", skeleton="homoclinic", depth=15, enclosure="box", on_step=steps.append)
    tracemalloc.start()
    timeline = Timeline(steps)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert len(timeline) > 1000
    assert held < 24 * proof.boxes

    isolated = timeline.latest(len(timeline) - 1, Neighbourhood)
    first = next(number for number, step in enumerate(steps) if step.stage == "growth")
    for number in (1000, 3, 640):
        start, end = isolated.round_ends[number - 1 : number + 1]
        frame = timeline[first + number]
        assert np.array_equal(frame.kept, np.sort(isolated.joined[:start]))
        assert np.array_equal(frame.added, np.sort(isolated.joined[start:end]))
    assert timeline.latest(first, Neighbourhood) is None
