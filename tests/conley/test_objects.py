"""The public objects, built one from another as a user would."""

import itertools
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import core
from core import InputError, Map, Proof, Shift
from core.conley.growth import Neighbourhood
from core.conley.index_map import IndexMap
from core.conley.index_pair import IndexPair
from core.conley.regions import Regions
from core.conley.sets import Boxes
from core.errors import NothingProved
from tests.support import as_set, henon_horseshoe, ring

HENON, STANDARD = Map.henon("6", "0.3"), Map.standard("2")


def conclude(boxes, enclosure=None):
    return Proof.from_shift(Shift.from_index_map(IndexMap.from_pair(IndexPair.from_boxes(boxes, enclosure))))


@pytest.fixture(scope="module")
def horseshoe():
    return conclude(Neighbourhood.grow(Boxes.from_points(HENON, 9, henon_horseshoe(6, 0.3))))


def test_points_of_ones_own_give_a_bound_and_a_certificate(horseshoe):
    assert Decimal("0.693147180559") < horseshoe.entropy_lower_bound < Decimal(2).ln()
    assert horseshoe.skeleton == "given" and horseshoe.skeleton_boxes <= horseshoe.neighbourhood
    assert core.verify(horseshoe.certificate)


def test_the_objects_give_again_what_prove_gave(small_proof):
    grown = Neighbourhood.grow(small_proof.skeleton_boxes, "box")
    assert grown == small_proof.neighbourhood == Boxes.from_certificate(small_proof.certificate)
    listed = Boxes.from_indices(grown.map, 9, grown.indices[::-1].tolist() * 2)
    assert list(small_proof.shift.periodic_words(4))  # what this caches must not stop the pickling
    for again in (conclude(grown), conclude(listed, "box"), pickle.loads(pickle.dumps(small_proof))):
        assert again.certificate == small_proof.certificate and again.exit_boxes == small_proof.exit_boxes


def test_the_top_down_method_is_set_algebra():
    boxes = Boxes.whole(HENON, 5)
    for _ in range(3):
        boxes = boxes.subdivided().invariant_part("box")
    expected = core.prove(map=HENON, skeleton="top-down", depth=8, enclosure="box")
    assert conclude(Neighbourhood.grow(boxes, "box")).certificate == expected.certificate


def test_sets_combine_as_pythons_do():
    rng = random.Random(0)
    a, b = ({(rng.randrange(8), rng.randrange(8)) for _ in range(size)} for size in (30, 6))
    first, second = (Boxes.from_indices(STANDARD, 3, sorted(each)) for each in (a, b))
    results = first | second, first & second, first - second, second.collar, first[first.centres[:, 0] > 0.5]
    expected = a | b, a & b, a - b, ring(b, 8), {(i, j) for i, j in a if i >= 4}
    assert tuple(as_set(each.keys) for each in results) == expected
    assert first & second <= first and not first <= second and first != first.subdivided()
    assert (first.rectangles * 8 == np.hstack([first.indices, first.indices + 1])).all()
    assert first.contains(second.centres + 3).tolist() == [tuple(box) in a for box in second.indices.tolist()]
    assert Boxes.from_points(STANDARD, 3, [(Fraction(1, 3), Decimal("-0.1"))]).indices.tolist() == [[2, 7]]


def test_the_pair_and_its_graph_meet_their_definitions(small_proof):
    inner, pair = small_proof.neighbourhood, small_proof.index_pair
    assert pair.collar == inner.collar and pair.exit_set == pair.union.image("box") & pair.collar
    assert not pair.exit_set.image("box") & inner and len(pair.exit_set) == small_proof.exit_boxes
    graph, box = inner.transition_graph(), tuple(inner.indices[7].tolist())
    assert set(graph[box]) == as_set((Boxes.from_indices(inner.map, 9, box).image("box") & inner).keys)
    assert (nx.to_scipy_sparse_array(graph) != inner.transition_matrix()).nnz == 0
    for number in range(inner.rounds + 1):
        assert inner.after(number) == inner[inner.joined_in <= number]


def test_regions_part_the_set_and_read_an_orbits_word(small_proof):
    regions = Regions.from_pair(small_proof.index_pair)
    assert list(regions) == [regions[k] for k in range(25)] and sum(regions.sizes) == small_proof.boxes
    assert not any(a.collar & b for a, b in itertools.pairwise(regions))
    word = list(small_proof.shift.periodic_words(8))[-1]
    assert tuple(regions.at(small_proof.periodic_orbit(word))) == word
    assert regions.at([(np.nan, 0)]).tolist() == regions.of([4**9]).tolist() == [-1]


def test_the_index_maps_forms_agree(horseshoe):
    induced = horseshoe.index_map
    matrix, labels = induced.matrix.toarray(), induced.generator_regions
    assert (nx.to_numpy_array(induced.graph, weight="coefficient") == matrix.T).all()
    generator = induced.recurrent_generators[0]
    source, target = labels[generator], labels[np.flatnonzero(matrix[:, generator])[0]]
    assert (induced.block(source, target) == matrix[labels == target][:, labels == source]).all()
    for path, region in ((induced.cycle(generator), source), (induced.image(generator), target)):
        near = induced.regions[region] | induced.regions[region].collar
        assert near.contains(path.reshape(-1, 2)).any()


def test_changing_what_was_handed_out_changes_no_bound(horseshoe):
    induced = IndexMap.from_pair(horseshoe.index_pair)
    induced.matrix.data[:], induced.generator_regions[:] = 0, 0
    assert Shift.from_index_map(induced).entropy_lower_bound == horseshoe.entropy_lower_bound
    with pytest.raises(ValueError, match="read-only"):
        horseshoe.neighbourhood.keys[0] = 0


def test_whatever_a_spoilt_set_proves_is_verified(small_proof):
    inner, regions, rng = small_proof.neighbourhood, small_proof.index_map.regions, np.random.default_rng(1)
    bounds = set()
    for trial in range(12):
        spoilt = inner[regions.labels != trial] if trial % 2 else inner[rng.random(len(inner)) > 0.01]
        try:
            proof = conclude(spoilt, "box")
        except NothingProved as error:
            assert "not isolated" in str(error)
            bounds.add(None)
        else:
            assert core.verify(proof.certificate)
            bounds.add(proof.entropy_lower_bound)
    assert None in bounds and 0 < max(bounds - {None}) <= small_proof.entropy_lower_bound


def test_a_capped_shift_has_a_lower_bound_that_verifies(small_proof):
    proof = Proof.from_shift(Shift.from_index_map(small_proof.index_map, max_states=20))
    assert proof.entropy_lower_bound < small_proof.entropy_lower_bound and core.verify(proof.certificate)


def origin(depth=8):
    return Boxes.from_points(STANDARD, depth, (0, 0))


@pytest.mark.parametrize(
    ("call", "error", "cure"),
    [
        (lambda: Boxes(STANDARD, 8), InputError, "from_points"),
        (lambda: Boxes.from_points("henon", 8, (0, 0)), InputError, "Map.load"),
        (lambda: Boxes.from_points(HENON, 8.0, (0, 0)), InputError, "from 3 to 28"),
        (lambda: Boxes.from_points(HENON, 8, [(0, 0), (9, 0)]), InputError, r"point 1, \(9, 0\)"),
        (lambda: Boxes.from_points(STANDARD, 8, [(np.nan, 0)]), InputError, "not in the domain"),
        (lambda: Boxes.from_points(HENON, 8, np.zeros((2, 4))), InputError, "2 columns"),
        (lambda: Boxes.from_points(HENON, 8, [(0, 0), (0,)]), InputError, "2 columns"),
        (lambda: Boxes.from_points(HENON, 8, [(0, 1j)]), InputError, "2 columns"),
        (lambda: Boxes.from_indices(HENON, 8, [(256, 0)]), InputError, "0 to 255"),
        (lambda: Boxes.from_indices(HENON, 8, [(0.5, 0)]), InputError, "from_points"),
        (lambda: Boxes.whole(HENON, 20), NothingProved, "lower depth"),
        (lambda: origin() | origin(9), InputError, "same map and depth"),
        (lambda: origin()[0], InputError, "booleans"),
        (lambda: Neighbourhood.grow([(0, 0)]), InputError, "from_points"),
        (lambda: Neighbourhood.grow(origin() - origin()), InputError, "no boxes"),
        (lambda: Neighbourhood.grow(origin(), "loose"), InputError, "box, tight"),
        (lambda: Neighbourhood.grow(origin(), "box", max_boxes=2), NothingProved, "greater depth"),
        (lambda: IndexPair.from_boxes(origin()), NothingProved, "grow it first"),
        (lambda: IndexPair.from_boxes(Boxes.whole(HENON, 6)), NothingProved, "wider domain"),
        (lambda: IndexMap.from_pair(origin()), InputError, "IndexPair.from_boxes"),
        (lambda: Proof.from_shift(origin()), InputError, "Shift.from_index_map"),
    ],
)
def test_bad_input_is_told_its_cure(call, error, cure):
    with pytest.raises(error, match=cure):
        call()
