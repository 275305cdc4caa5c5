"""The shipped table says what the manual claims of it, and its recipes work."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import core
from core.arithmetic.exact import Interval
from core.estimation.table import stored_estimates
from core.records import paper
from core.records.build import Task, search
from core.records.stored import records
from core.search.prove import run

INTERVALS = [record for record in records() if record.epsilon.width]


def test_the_intervals_tile_the_range_with_positive_bounds():
    assert (INTERVALS[0].epsilon.low, INTERVALS[-1].epsilon.high) == (Fraction(47, 100), 10)
    assert all(a.epsilon.high == b.epsilon.low for a, b in itertools.pairwise(INTERVALS))
    assert min(record.entropy_lower_bound for record in records()) > 0


def test_every_row_of_the_paper_is_passed_and_by_a_fifth_on_average():
    ours = {record.epsilon: record.entropy_lower_bound for record in INTERVALS}
    gains = [ours[claim.epsilon] / claim.stated for claim in paper.table()]
    assert min(gains) > 1 and sum(gains) / len(gains) > 1.2


def test_no_bound_is_above_the_estimated_entropy():
    epsilon, estimate, uncertainty = np.transpose(stored_estimates())
    for record in records():  # below the first estimate this compares with that one, as the entropy falls
        assert record.entropy_lower_bound < np.interp(
            float(record.epsilon.low), epsilon, estimate + uncertainty
        )


@pytest.mark.parametrize(
    "record",
    random.Random(0).sample([record for record in INTERVALS if record.rounds and record.boxes < 300_000], 3),
    ids=lambda record: str(record.epsilon),
)
def test_a_recipe_proves_its_row_again(record):
    proof = run(record.request)
    assert (proof.entropy_lower_bound, proof.boxes) == (record.entropy_lower_bound, record.boxes)
    assert core.verify(proof.certificate).accepted


@pytest.mark.parametrize(
    "task",
    [Task(Interval.parse("3:3.01"), 0.5, 100_000), Task(Interval.parse("0.2"), 0, 0, window_rounds=1)],
    ids=["boxes", "windows"],
)
def test_a_new_row_gets_a_recipe_that_works(task):
    (record,) = search(task)
    assert record.method == ("windows" if task.window_rounds else "boxes")
    assert run(record.request).entropy_lower_bound == record.entropy_lower_bound
