"""The symbolic dynamics as a result: graph, finite type, and the orbits that Lefschetz numbers prove."""

import itertools
import math
import subprocess
import sys
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import core
from core import InputError, Map
from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid
from core.conley.growth import as_given, grow
from core.conley.index_map import index_map
from core.conley.index_pair import index_pair
from core.events import Monitor
from core.maps.dynamics import images
from core.maps.geometry import nearest_image
from core.skeleton.itinerary import orbit_with_itinerary
from core.symbolic.automaton import automaton
from core.symbolic.blocks import recurrent_core, split_into_blocks
from core.symbolic.finite_type import is_finite_type
from core.symbolic.lefschetz import Products
from core.symbolic.shift import shift


@pytest.fixture(scope="module")
def horseshoe():
    return core.prove(map=Map.henon("6", "0.3"), skeleton="top-down", depth=8, enclosure="box")


@pytest.fixture(scope="module")
def sofic():
    return core.prove("2", skeleton="periodic", extra_period=4, depth=8, enclosure="tight")


def labelled(edges, regions):
    """The index map with one generator for each state of a labelled graph."""
    sources, targets = np.array(edges).T
    shape = (len(regions), len(regions))
    return sparse.csc_array((np.ones(len(edges), np.int64), (targets, sources)), shape), np.array(regions)


def finite_type(edges, regions, cap=1000):
    blocks = recurrent_core(split_into_blocks(*labelled(edges, regions), max(regions) + 1), Monitor())
    return is_finite_type(automaton(blocks, Monitor(), cap), Monitor())


@pytest.mark.parametrize("name", ["small_proof", "horseshoe", "sofic"])
def test_the_graph_and_matrix_have_the_proved_entropy(name, request):
    proof = request.getfixturevalue(name)
    matrix, graph = proof.shift.matrix.toarray(), proof.shift.graph
    assert math.log(abs(np.linalg.eigvals(matrix)).max()) == pytest.approx(float(proof.entropy_lower_bound))
    assert (
        (nx.to_numpy_array(graph) == matrix).all() and matrix.any(axis=0).all() and matrix.any(axis=1).all()
    )
    assert [region for _, region in graph.nodes(data="region")] == proof.shift.state_regions.tolist()


def test_the_papers_shift_is_of_finite_type_and_a_richer_one_is_not(small_proof, sofic):
    assert small_proof.shift.is_finite_type is True and len(small_proof.shift.graph) == 25
    assert sofic.shift.is_finite_type is False


def test_finite_type_is_about_the_words_and_not_the_number_of_states():
    assert finite_type([(0, 0), (0, 1), (1, 0)], [0, 1]) is True  # the golden mean shift
    assert finite_type([(0, 0), (0, 1), (1, 2), (2, 0)], [0, 1, 1]) is True  # ones come in twos
    assert finite_type([(0, 0), (0, 1), (1, 2), (2, 0), (2, 1)], [0, 1, 1]) is False  # the even shift


def test_nothing_is_claimed_of_a_capped_automaton(sofic):
    capped = shift(sofic.index_map, Monitor(), max_states=20)
    assert not capped.is_complete and capped.is_finite_type is None
    assert list(capped.periodic_words(5)) == list(sofic.shift.periodic_words(5))


def test_the_horseshoe_has_the_periodic_orbits_of_two_symbols(horseshoe):
    periods = Counter(map(len, horseshoe.shift.periodic_words(9)))
    assert [periods[n] for n in range(1, 10)] == [2, 1, 2, 3, 6, 9, 18, 30, 56]


def test_periodic_words_are_all_the_cycles_whose_trace_is_not_zero(sofic):
    whole, expected = sofic.index_map, []
    matrix, regions = whole.matrix.toarray(), whole.generator_regions
    for word in itertools.chain(*(itertools.product(range(sofic.regions), repeat=n) for n in (1, 2, 3, 4))):
        if all(word < word[k:] + word[:k] for k in range(1, len(word))):
            product = np.eye((regions == word[0]).sum(), dtype=np.int64)
            for a, b in zip(word, word[1:] + word[:1], strict=True):
                product = matrix[regions == b][:, regions == a] @ product
            assert sofic.shift.lefschetz_number(word) == -product.trace()
            expected += [word] * bool(product.trace())
    assert list(sofic.shift.periodic_words(4)) == expected


def test_traces_are_exact_and_a_zero_trace_proves_nothing():
    assert Products(sparse.csc_array([[3]]), np.array([0])).trace([0] * 100) == 3**100
    swap = Products(*labelled([(0, 1), (1, 0)], [0, 0]))
    assert (swap.trace([0]), swap.trace([0, 0]), swap.vanishes_at([0] * 9)) == (0, 2, None)
    assert not list(swap.cycles(1, frozenset(), Monitor()))


@pytest.mark.parametrize(("y", "ranks"), [("y/3", (2, 1, 0)), ("3*y", (0, 2, 1))])
def test_no_number_is_given_where_h0_or_h2_does_not_vanish(y, ranks):
    """Of the fixed points at x = 0 and ±1, saddles alternate with sinks or with sources."""
    map = Map.from_formulas("x + 0.25*sin(pi*x)", y, domain=[(-1.7, 1.6), (-1.1, 1)])
    enclosure, points = Enclosure(Grid(map, 7), "box"), [(-1, 0), (0, 0), (1, 0)]
    boxes = grow(enclosure, enclosure.grid.cover(points), 10**4, Monitor()).joined
    induced = index_map(index_pair(as_given(enclosure, boxes), Monitor()), Monitor())
    symbols = shift(induced, Monitor())
    assert induced.ranks == ranks
    numbers = [symbols.lefschetz_number([region]) for region in range(3)]
    assert numbers == ([None, -1, None] if y == "y/3" else [-1, None, -1])
    assert list(symbols.periodic_words(3)) == [(region,) for region in range(3) if numbers[region]]


@pytest.mark.parametrize("name", ["small_proof", "horseshoe", "sofic"])
def test_newton_finds_a_real_orbit_for_each_short_certified_cycle(name, request):
    proof = request.getfixturevalue(name)
    regions, words = (
        proof.index_map.regions,
        list(itertools.islice(proof.shift.periodic_words(20), 40)),
    )
    assert len(words) == 40
    for word in words:
        orbit = orbit_with_itinerary(regions, word, Monitor())
        assert abs(nearest_image(proof.map, images(proof.map, orbit) - np.roll(orbit, -1, 0))).max() < 1e-9
        assert regions.of(regions.pair.enclosure.grid.locate(orbit)).tolist() == list(word)


def test_newton_finds_no_orbit_for_a_word_that_none_follows(small_proof):
    assert small_proof.shift.lefschetz_number([0, 12]) == 0
    assert small_proof.periodic_orbit([0, 12]) is None


def test_newton_gives_up_when_its_time_runs_out(small_proof):
    assert small_proof.periodic_orbit([0]).shape == (1, 2)
    assert orbit_with_itinerary(small_proof.index_map.regions, [0], Monitor(time_limit=0)) is None


@pytest.mark.parametrize("word", [[], [25], [-1], [0.5], "01", 3, [0] * 1001])
def test_a_bad_word_is_refused(small_proof, word):
    with pytest.raises(InputError, match="region"):
        small_proof.shift.lefschetz_number(word)


def test_a_bad_period_is_refused_at_once(small_proof):
    with pytest.raises(InputError, match="max period"):
        small_proof.shift.periodic_words(0)


def test_networkx_is_loaded_only_for_the_graph():
    code = "import sys, core.symbolic.shift; sys.exit('networkx' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
