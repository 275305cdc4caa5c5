"""The searches by loops: their forecasts are what the checker accepts, and never above a known entropy."""

import math
from itertools import islice

import numpy as np
import pytest

from core import Map, NothingProved, WindowCertificate, verify
from core.events import Monitor
from core.windows.loops import search as loops
from core.windows.loops.network import entropy
from core.windows.separatrix import search as separatrix
from core.windows.system import MapSystem
from tests.windows.forgeries import system

LOG_2 = math.log(2)


def accepted_whole(f, graph):
    """The forecast, once the checker has accepted it of the graph as it was proposed."""
    claim = f"{graph.bound * (1 - 1e-4):.13f}"
    verdict = verify(WindowCertificate(f, graph.unstable, graph.windows(), graph.edges, claim))
    assert verdict.accepted, verdict.reason
    return graph.bound


def by_loops(f, budget, rounds):
    *_, graph = filter(None, islice(loops.proposals(MapSystem(f), budget, Monitor()), rounds))
    assert len(graph.centres) <= budget
    return graph.unstable, accepted_whole(f, graph)


@pytest.mark.parametrize(
    ("f", "unstable", "floor", "truth"),
    [
        (system(["1.5*min(x, 1 - x)"], (0, 1)), 1, 0.2, math.log(1.5)),
        (system(["4*x*(1 - x)"], (0, 1)), 1, 0.45, LOG_2),
        (system(["k*x*(1 - x)"], (0, 1), k="3.99999:4"), 1, 0.4, LOG_2),
        (system(["2*x + y", "x + y"], (0, 1), periodic=True), 1, 0.4, 0.96242365012),
        (system(["2*x - floor(2*x)", "(y + floor(2*x))/2"], (0, 1)), 1, 0.2, LOG_2),
        (system(["4*x*(1 - x)", "2*min(y, 1 - y)"], (0, 1)), 2, 0.5, 2 * LOG_2),
        (
            system(["1 - 1.4*x^2 + y/1000", "300*x"], (-500, 500)).with_domain([(-2, 2), (-500, 500)]),
            1,
            0.3,
            0.4652,
        ),
    ],
    ids=["tent", "logistic", "interval", "cat", "baker", "product", "Hénon in odd units"],
)
def test_loops_stay_below_a_known_entropy(f, unstable, floor, truth):
    found, bound = by_loops(f, 600, 3)
    assert found == unstable and floor < bound <= truth


@pytest.mark.parametrize(
    ("formulas", "unstable", "floor"),
    [(["1.76 - y^2 - 0.1*z", "x", "y"], 2, 0.21), (["1.76 - z^2 - 0.1*u", "x", "y", "z"], 3, 0.141)],
)
def test_several_unstable_directions(formulas, unstable, floor):
    found, bound = by_loops(system(formulas, (-2, 2)), 2500, 2)
    assert found == unstable and bound > floor


@pytest.mark.parametrize(
    ("formulas", "reason"),
    [(["x/2", "y/3"], "no unstable periodic orbit"), (["3*x", "y/3"], "leaves a saddle and returns to it")],
)
def test_loops_say_what_is_missing(formulas, reason):
    with pytest.raises(NothingProved, match=reason):
        list(loops.proposals(MapSystem(system(formulas)), 500, Monitor()))


def test_the_entropy_of_chains_is_that_of_their_windows():
    h, shares = entropy(np.array([0, 0, 1, 2]), np.array([0, 1, 0, 0]), np.array([1, 1, 1, 5]))
    assert h == pytest.approx(math.log((1 + math.sqrt(5)) / 2))
    assert shares[1] == pytest.approx(shares[2]) and shares[3] == 0


@pytest.mark.parametrize(
    ("epsilon", "floor"), [("0.9", 0.15), ("-0.25", 0.0779), ("0.1", 0.0333), ("0.45:0.4500001", 0.13)]
)
def test_the_standard_maps_primary_loops(epsilon, floor):
    f = Map.standard(epsilon)
    assert accepted_whole(f, next(separatrix.proposals(f, 0, Monitor()))) > floor


def test_loops_that_pass_twice_add_entropy():
    f = Map.standard("0.3")
    first, last = separatrix.proposals(f, 1500, Monitor())
    assert len(last.centres) <= 1500 and accepted_whole(f, last) > 1.05 * first.bound


@pytest.mark.parametrize(
    ("epsilon", "reason"),
    [
        ("0", "shear"),
        ("-3:0.1", "shear"),
        ("1e-30", "more digits"),
        ("0.3:0.31", "width of about [1-4]e-09"),
    ],
)
def test_the_standard_map_says_why_it_cannot_be_proved(epsilon, reason):
    with pytest.raises(NothingProved, match=reason):
        next(separatrix.proposals(Map.standard(epsilon), 0, Monitor()))
