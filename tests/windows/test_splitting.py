"""The search by splitting, judged by what the checker accepts."""

import math
import threading
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from core.errors import Cancelled
from core.events import Monitor
from core.maps.definition import Map
from core.windows.certify import certify
from core.windows.splitting.search import proposals
from core.windows.system import MapSystem

FIXTURES = Path(__file__).parent.parent / "fixtures"
HENON = 0.46501  # above every estimate of its entropy


def found(f, rounds, budget=5000):
    return [graph for graph in islice(proposals(MapSystem(f), budget, Monitor()), rounds) if graph]


def accepted(f, rounds, budget=5000):
    graph = found(f, rounds, budget)[-1]
    bound = float(certify(f, graph).entropy_lower_bound)
    assert bound == pytest.approx(graph.bound, abs=2e-3), "the forecast is what the checker finds"
    return bound


@pytest.mark.parametrize(
    ("name", "floor", "truth"),
    [
        ("logistic", 0.68, math.log(2)),  # a fold, and orbits that reach the domain's ends
        ("tent", 0.39, math.log(1.5)),  # a kink
        ("baker", 0.6, math.log(2)),  # a jump
        ("cat", 0.9, math.log((3 + math.sqrt(5)) / 2)),  # a torus
    ],
)
def test_the_first_round_comes_near_a_known_entropy(name, floor, truth):
    assert floor < accepted(Map.load(FIXTURES / "typed" / f"{name}.toml"), 1) <= truth


def test_a_circle_map():
    assert accepted(Map.load("circle"), 1) > 1


def test_a_repeller_that_no_orbit_stays_on():
    f = Map.from_equations({"x": "4.5 x (1 - x)"}, domain={"x": ("-0.5", "1.5")})
    assert accepted(f, 1) == pytest.approx(math.log(2), abs=1e-6)


def test_a_saddle_that_no_orbit_stays_on():
    assert accepted(Map.henon("4", "0.3"), 1) == pytest.approx(math.log(2), abs=1e-6)


def test_a_domain_that_cuts_the_chaos_short():
    f = Map.from_equations({"x": "4 x (1 - x)"}, domain={"x": ("0.1", "0.97")})
    assert 0.4 < accepted(f, 1) < 0.66


def test_parameters_that_are_intervals():
    assert 0.35 < accepted(Map.henon(("1.3999", "1.4001"), "0.3"), 2) < HENON


def test_two_unstable_directions():
    f = Map.from_equations(
        {"x": "4.6 x (1 - x) + 0.03 y", "y": "4.8 y (1 - y) - 0.03 x"},
        domain={"x": ("-0.2", "1.2"), "y": ("-0.2", "1.2")},
    )
    assert found(f, 1)[0].unstable == 2
    assert 1.3 < accepted(f, 6) <= math.log(4)


def test_two_unstable_directions_across_folds():
    assert accepted(Map.load(FIXTURES / "search" / "coupled_logistic.toml"), 4) > 0.15


def test_two_stable_directions():
    f = Map.from_equations(
        {"x": "1 - 1.5 x^2 + 0.2 y + 0.05 z", "y": "x", "z": "y"}, domain=dict.fromkeys("xyz", (-2, 2))
    )
    assert accepted(f, 3) > 0.3


def test_rounds_gain_and_repeat_exactly():
    first, second = found(Map.henon(), 3), found(Map.henon(), 3)
    bounds = [graph.bound for graph in first]
    assert bounds == sorted(set(bounds))
    assert 0.44 < bounds[0] < bounds[-1] < HENON
    for ours, theirs in zip(first, second, strict=True):
        assert np.array_equal(ours.axes, theirs.axes)
        assert np.array_equal(ours.edges, theirs.edges)


def test_the_budget_holds_and_is_well_spent():
    graph = found(Map.henon(), 2, budget=100)[-1]
    assert len(np.unique(graph.centres, axis=0)) <= 100
    assert float(certify(Map.henon(), graph).entropy_lower_bound) > 0.35


@pytest.mark.parametrize(
    "f",
    [
        Map.from_equations({"x": "3.2 x (1 - x)"}, domain={"x": (0, 1)}),
        Map.from_equations({"x": "x + 0.3"}, domain={"x": (0, 1)}, periodic=["x"]),
        Map.from_equations({"x": "x + 5"}, domain={"x": (0, 1)}),
        Map.from_equations({"x": "2 x", "y": "y/2"}, domain={"x": (-1, 1), "y": (-1, 1)}),
        Map.from_equations({"x": "x + y", "y": "y"}, domain={"x": (0, 1), "y": (0, 1)}, periodic=["x", "y"]),
        Map.from_equations({"x": "sqrt(-1 - x^2)"}, domain={"x": (0, 1)}),
        Map.henon("0.9", "0.3"),
    ],
    ids=["cycle", "rotation", "escape", "one saddle", "shear", "undefined", "stable Hénon"],
)
def test_without_chaos_the_search_ends_with_nothing(f):
    assert not any(proposals(MapSystem(f), 200, Monitor()))


def test_it_can_be_cancelled():
    cancel = threading.Event()
    rounds = proposals(MapSystem(Map.henon()), 5000, Monitor(cancel=cancel))
    next(rounds)
    cancel.set()
    with pytest.raises(Cancelled):
        next(rounds)


def test_the_caller_keeps_its_floating_point_warnings():
    before, rounds = np.geterr(), proposals(MapSystem(Map.load("circle")), 100, Monitor())
    next(rounds)
    assert np.geterr() == before
