"""The operations on graphs that splitting relies on, against counts of their paths."""

import math

import numpy as np
import pytest

from core.events import Monitor
from core.windows.splitting.forks import Copies
from core.windows.splitting.network import parry, recurrent
from core.windows.splitting.rivals import merged, without_diamonds


def spectral_radius(sources, targets):
    matrix = np.zeros((max(*sources, *targets) + 1,) * 2)
    np.add.at(matrix, (sources, targets), 1)
    return np.abs(np.linalg.eigvals(matrix)).max()


def random_graph(seed, count=12):
    ring = np.roll(np.eye(count, dtype=bool), 1, axis=1)
    return np.nonzero(ring | (np.random.default_rng(seed).random((count, count)) < 0.12))


@pytest.mark.parametrize("seed", range(4))
def test_splitting_keeps_the_entropy(seed):
    (sources, targets), random = random_graph(seed), np.random.default_rng(seed)
    places, slopes = random.normal(size=(len(sources), 1)), np.full((len(sources), 1, 1), 0.5)
    copies = Copies(sources, targets, 12)
    copies.by_future(random.random(12) < 0.7, places, slopes)
    copies.by_past(random.random(12) < 0.7, places, slopes)
    assert len(copies.nodes) > 15
    assert np.array_equal(copies.nodes[copies.sources], sources[copies.edges])
    assert np.array_equal(copies.nodes[copies.targets], targets[copies.edges])
    assert spectral_radius(copies.sources, copies.targets) == pytest.approx(spectral_radius(sources, targets))


def test_the_golden_mean_shift_has_its_parry_measure():
    golden = (1 + math.sqrt(5)) / 2
    entropy, shares = parry(np.array([0, 0, 1]), np.array([0, 1, 0]), 2)
    assert entropy == pytest.approx(math.log(golden))
    assert shares == pytest.approx(np.array([golden, 1, 1]) / (golden + 2))


def test_only_edges_on_cycles_are_recurrent():
    assert recurrent(np.array([0, 1, 1, 2]), np.array([1, 0, 2, 3]), 4).tolist() == [True, True, False, False]


@pytest.mark.parametrize(("places", "growth"), [([0, 1, 2], 3), ([0, 1, 1], 2), ([0, 0, 0], 1)])
def test_windows_in_one_place_count_once(places, growth):
    (sources, targets), places = np.nonzero(np.ones((3, 3))), np.array(places)
    states = without_diamonds(
        sources, targets, np.arange(1.0, 10), lambda a, b: places[a] == places[b], 100, Monitor()
    )
    assert spectral_radius(*states[1:]) == pytest.approx(growth)
    assert spectral_radius(*merged(*states)[1:]) == pytest.approx(growth)
