"""Memory follows what a true certificate of a file's size needs, and past a limit it is refused."""

import gzip
import json
import tracemalloc
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

import core
from core import InputError
from core.certificates import from_bytes, load
from core.limits import MAX_BOXES


@pytest.fixture(scope="module")
def true(fixtures):
    return load(fixtures / "standard.json")


@contextmanager
def at_most(size):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < size
    finally:
        tracemalloc.stop()


def padded(true, field, opening, item, closing, count):
    fields = {name: value for name, value in json.loads(true.to_bytes()).items() if name != field}
    text = f'{json.dumps(fields)[:-1]}, "{field}": {opening}{item * count}{closing}}}'
    return gzip.compress(text.encode(), compresslevel=6)


@pytest.mark.parametrize("count", [400_000, 3_000_000])  # below and above the limit on inflation
@pytest.mark.parametrize(
    "shape",
    [
        ("boxes", "[", "[0,0,1],", "[0,0,1]]"),
        ("boxes", "[[", "0,", "0]]"),
        ("note", "[", "[],", "[]]"),
        ("note", "[", "{},", "{}]"),
        ("note", '"', "ab", '"'),
        ("map", '{"x": [', "[],", "[]]}"),
        ("depth", "", "99", ""),
    ],
    ids=str,
)
def test_a_small_file_that_repeats_itself_is_refused_in_little_memory(true, shape, count):
    data = padded(true, *shape, count)
    with at_most(30e6), pytest.raises(InputError, match=r"limit|damaged"):
        from_bytes(data)


def test_a_long_true_list_is_read_in_a_few_times_its_arrays_memory(true):
    runs = np.random.default_rng(0).integers(1, (2**20, 2**20, 50), (200_000, 3))
    data = replace(true, depth=21, runs=runs).to_bytes(compress=True)
    with at_most(4 * runs.nbytes):
        assert np.array_equal(from_bytes(data).runs, runs)
    with at_most(runs.nbytes), pytest.raises(InputError, match="limit of 1,000,000 bytes"):
        from_bytes(data, max_bytes=1_000_000)


def test_what_is_written_opens_again_however_much_it_repeats(true):
    repeated = replace(true, runs=np.tile(true.runs[:2], (300_000, 1)))
    assert from_bytes(repeated.to_bytes(compress=True)) == repeated


def test_one_run_of_all_the_boxes_allowed_costs_no_memory_for_each(true):
    column = replace(true, depth=27, runs=[[5, 0, MAX_BOXES]])

    def stop_early(step, fraction):
        if step == "isolation" and fraction > 0:
            raise KeyboardInterrupt

    with at_most(100e6), pytest.raises(KeyboardInterrupt):
        core.verify(column, on_progress=stop_early)


def test_a_check_past_its_allowance_is_refused_and_the_next_is_not(true):
    with pytest.raises(InputError, match=r"over the limit of .* MB"):
        core.verify(true, max_memory=10_000)
    assert core.verify(true).accepted and core.verify(true, max_memory=100_000_000).accepted
