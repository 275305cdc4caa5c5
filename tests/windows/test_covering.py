"""The public object of a proof by windows."""

import math
from dataclasses import replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csr_array

import core
from core import Covering, InputError, NothingProved
from core.windows.cycles import simple_cycles
from tests.windows.forgeries import FULL, HALVES, HORSESHOE, LOG_2, TRIPLING, box, certificate, system


@pytest.fixture(scope="module")
def tent():
    return Covering(HORSESHOE)


def test_only_what_the_checker_accepts_becomes_one(tent, tmp_path):
    with pytest.raises(NothingProved, match="below the claim"):
        Covering(replace(HORSESHOE, entropy_lower_bound="0.7"))
    with pytest.raises(InputError, match="WindowCertificate"):
        Covering(tent.centres)
    tent.save(tmp_path / "tent.json.gz")
    assert Covering(tmp_path / "tent.json.gz").certificate == HORSESHOE


def test_its_views_agree(tent):
    assert tent.centres.tolist() == [[0.2], [0.8]] and tent.axes.tolist() == [[[0.19]]] * 2
    assert tent.matrix.toarray().tolist() == [[1, 1], [1, 1]]
    assert sorted(map(list, tent.to_networkx().edges)) == tent.edges.tolist() == FULL
    assert tent.weights == pytest.approx([0.5, 0.5])
    assert list(tent.cycles()) == [(0,), (1,), (0, 1)]
    assert repr(tent) == f"<Covering: 2 windows, 4 edges, 1 of 1 directions unstable, h ≥ {LOG_2}>"


@pytest.mark.parametrize("seed", range(6))
def test_cycles_are_those_of_networkx_in_order_of_length(seed):
    graph = nx.gnp_random_graph(12, 0.2, seed, directed=True)
    nx.add_cycle(graph, [12, 13, 14])
    nx.add_path(graph, [0, 15, 16, 17, 1])
    found = list(simple_cycles(csr_array(nx.to_numpy_array(graph)), 9))
    expected = [c[c.index(min(c)) :] + c[: c.index(min(c))] for c in nx.simple_cycles(graph, 9)]
    assert sorted(found) == sorted(map(tuple, expected))
    assert [*map(len, found)] == sorted(map(len, found))


def holds(window, point):
    return abs(Fraction(window.centre[0]) - point) <= abs(Fraction(window.axes[0][0]))


@pytest.mark.parametrize("digits", [0, 20, 300])
def test_a_periodic_orbit_is_enclosed_to_any_number_of_digits(tent, digits):
    orbit, exact = tent.periodic_orbit([0, 1], digits), [Fraction(7, 26), Fraction(11, 13)]
    assert all(map(holds, orbit.windows, exact))
    assert Fraction(orbit.windows[0].axes[0][0]) == Fraction("0.19") / 10**digits
    for point, radius, truth in zip(orbit.points[:, 0], orbit.radii[:, 0], exact, strict=True):
        assert abs(Fraction(point) - truth) <= radius < (0.2 if digits == 0 else 1e-15)


def test_the_enclosure_holds_the_orbit_of_every_parameter():
    f = system(["k*min(x, 1 - x) - 0.5"], (0, 1), k="5:5.000001")
    (window,) = Covering(certificate(f, HALVES, FULL, LOG_2)).periodic_orbit([0]).windows
    assert all(holds(window, 1 / (2 * Fraction(k) - 2)) for k in ("5", "5.000001"))
    assert float(window.axes[0][0]) < 1e-5


def test_an_orbit_may_wind_round_a_circle():
    circle = system(["3*x"], (0, 1), periodic=True)
    covering = Covering(certificate(circle, [box([0.26], [0.1]), box([0.74], [0.1])], [[0, 1], [1, 0]]))
    assert all(map(holds, covering.periodic_orbit([0, 1]).windows, [Fraction(1, 4), Fraction(3, 4)]))


@pytest.mark.parametrize(("zeros", "radius"), [(1200, "1e-700"), (1997, "1")])
def test_an_orbit_is_enclosed_however_many_digits_its_window_has(zeros, radius):
    lengthy = certificate(system(["3*x - 25"], (0, 99)), [box(["12.4" + "0" * zeros], [1])], [[0, 0]])
    (window,) = Covering(lengthy).periodic_orbit([0], 1000).windows
    assert holds(window, Fraction(25, 2)) and Fraction(window.axes[0][0]) <= Fraction(radius)


def test_a_window_may_lie_any_number_of_periods_out():
    def orbit(centre):
        return Covering(certificate(TRIPLING, [box([centre], [0.1])], [[0, 0]])).periodic_orbit([0])

    (window,) = orbit(f"{10**30}.01").windows
    assert holds(window, 10**30) and Fraction(window.axes[0][0]) == Fraction("1e-21")
    with pytest.raises(InputError, match="range of floats"):
        orbit("1e400")


def test_an_edge_of_a_flow_that_covers_only_in_thirds_has_an_orbit_and_a_local_map():
    f = core.Map.flow({"x": "sin(x)", "y": "-y"}, domain={"x": (-9, 9), "y": (-9, 9)}, period="1")
    covering = Covering(certificate(f, [box([0, 0], [0.55, 0.55])], [[0, 0]]))
    orbit, local = covering.periodic_orbit([0], 3), covering.local_map(0, 0)
    assert (np.abs(orbit.points) <= orbit.radii).all() and orbit.radii.max() < 1e-3
    assert abs(local.slopes[0, 0] - math.e) <= local.slopes_error[0, 0]


def test_windows_far_thinner_than_floats_have_orbits_and_pictures():
    covering = core.prove("0.05", method="windows", effort="best", rounds=1).covering
    loop = max(covering.cycles(), key=len)
    orbit = covering.periodic_orbit(loop, digits=5)
    assert (
        Fraction(orbit.windows[9].axes[0][0])
        == Fraction(covering.certificate.windows[loop[9]].axes[0][0]) / 10**5
    )
    middle = len(loop) // 2
    ends = covering.image(loop[middle], loop[middle + 1], [[-1, 1], [1, -1]])
    assert np.abs(covering.axes[loop[middle]]).max() < 1e-14
    assert ends[:, 0].min() < -1 < 1 < ends[:, 0].max() and np.abs(ends[:, 1]).max() < 1


def test_an_edge_in_the_windows_own_coordinates(tent):
    local = tent.local_map(1, 0)
    assert (local.offset[0], local.slopes[0, 0]) == pytest.approx((0.3 / 0.19, -5))
    assert tent.image(1, 0, [[1]])[0, 0] == pytest.approx(0.3 / 0.19 - 5)


@pytest.mark.parametrize("cycle", [[], [2], [-1], [0.0], [True], "01", None, [math.nan]])
def test_a_cycle_must_name_windows(tent, cycle):
    with pytest.raises(InputError, match="from 0 to 1"):
        tent.periodic_orbit(cycle)


def test_a_cycle_must_follow_edges():
    covering = Covering(replace(HORSESHOE, edges=FULL[:3], entropy_lower_bound="0.48"))
    with pytest.raises(InputError, match="window 1 does not cover window 1; it covers 0"):
        covering.periodic_orbit([0, 1, 1])
