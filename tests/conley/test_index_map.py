"""The index maps of the prover and of the checker against CMGDB's."""

import numpy as np
import pytest
from scipy import sparse

from core import Map
from core.boxes.grid import decode
from core.checker.boxes import proof as checker
from core.maps.dynamics import images, jacobians
from core.skeleton.homoclinic import homoclinic_orbits
from tests.oracle import cmgdb_factors, invariant_factors, problem
from tests.support import henon_horseshoe, prove_from, typed


def homoclinic(epsilon, depth, orbits=(0, 1, 2, 3), formulas=False):
    family = Map.standard(epsilon)
    points = np.concatenate([homoclinic_orbits(family)[k] for k in orbits])
    return typed(family) if formulas else family, depth, "box", points


PAIRS = {
    "the paper's interval": lambda: homoclinic("1.995:2", 9),
    "negative": lambda: homoclinic("-3", 9),
    "one homoclinic orbit": lambda: homoclinic("2", 9, [0]),
    "two homoclinic orbits": lambda: homoclinic("2.5", 9, [0, 3]),
    "strong kick": lambda: homoclinic("10", 8),
    "typed": lambda: homoclinic("9.9:10", 10, [0, 1], formulas=True),
    "flipping fixed point": lambda: (Map.standard(6), 6, "box", np.array([[0.5, 0.0]])),
    "two fixed points": lambda: (Map.standard(6), 7, "box", np.array([[0.0, 0.0], [0.5, 0.0]])),
    "Hénon horseshoe": lambda: (Map.henon(6), 7, "box", henon_horseshoe(6, 0.3)),
    "Hénon period 5": lambda: (Map.henon(6), 10, "box", henon_horseshoe(6, 0.3, 5)),
    "not invertible": lambda: (Map.henon(3, 0), 10, "box", henon_horseshoe(3, 0, 3)),
}


def checkers_matrix(pair):
    family, size, quiet = pair.enclosure.grid.map, pair.enclosure.grid.size, lambda *_: None
    (i, j), grid = decode(pair.boxes), checker.Grid(size, family.periodic)
    boxes = checker.listed_boxes(np.column_stack([i, j, np.ones_like(i)]), grid)
    enclosure = checker.enclosure_of(family, grid, pair.enclosure.kind, boxes.start, quiet)
    basis = checker.homology(boxes, checker.exit_set(enclosure, boxes, quiet), quiet)
    return checker.index_map(enclosure, basis, quiet)


@pytest.mark.parametrize("name", PAIRS)
def test_invariant_factors_mod_5_agree_with_cmgdb(name):
    proof = prove_from(*PAIRS[name]())
    assert len(proof.index_pair.boxes) < 5000  # CMGDB would take minutes over a flood
    expected = cmgdb_factors(problem(proof.index_pair))
    assert invariant_factors(proof.index_map.matrix) == expected
    assert invariant_factors(checkers_matrix(proof.index_pair)) == expected


def closed_walks(graph, length, rng):
    """Many closed walks of a dense graph, at random."""
    returns = [np.linalg.matrix_power(graph, k) > 0 for k in range(length + 1)]
    walk = [rng.choice(np.flatnonzero(returns[length].diagonal()), 1000)]
    for left in range(length - 1, 0, -1):
        choices = graph[walk[-1]] * returns[left][:, walk[0]].T
        walk.append((choices * rng.random(choices.shape)).argmax(axis=1))
    return np.transpose(walk)


@pytest.mark.parametrize("period", [3, 4, 8])
def test_traces_count_the_real_periodic_points_with_their_signs(period):
    """Lefschetz: the trace of Mⁿ is minus the sum of the indices of the fixed points of fⁿ in S."""
    proof = prove_from(*homoclinic("9.9:10", 9, [0, 1]))
    boxes, enclosure = proof.index_pair.boxes, proof.index_pair.enclosure
    family, (sources, targets) = enclosure.grid.map, enclosure.edges(boxes)
    graph, inside = np.zeros((len(boxes), len(boxes)), np.float32), np.isin(targets, boxes)
    graph[sources[inside], np.searchsorted(boxes, targets[inside])] = 1
    orbits = enclosure.grid.centres(boxes)[closed_walks(graph, period, np.random.default_rng(0))]
    for _ in range(10):  # Newton's method on whole orbits
        gaps = (images(family, orbits).reshape(orbits.shape) - np.roll(orbits, -1, axis=1) + 0.5) % 1 - 0.5
        blocks = np.einsum(
            "nkij,kl->nkilj", jacobians(family, orbits).reshape(-1, period, 2, 2), np.eye(period)
        )
        slopes = blocks.reshape(-1, 2 * period, 2 * period) - np.roll(np.eye(2 * period), 2, axis=1)
        orbits -= np.linalg.solve(slopes, gaps.reshape(-1, 2 * period, 1)).reshape(orbits.shape)
    real = (
        (abs(gaps) < 1e-10).all(axis=2) & np.isin(enclosure.grid.locate(orbits), boxes).reshape(-1, period)
    ).all(axis=1)
    signs = zip(np.rint(orbits[real] * 1e10) % 1e10, np.sign(np.linalg.det(slopes[real])), strict=True)
    indices = {tuple(point): sign for orbit, sign in signs for point in orbit}
    for matrix in (proof.index_map.matrix, checkers_matrix(proof.index_pair)):
        assert np.linalg.matrix_power(matrix.toarray(), period).trace() == -sum(indices.values())


def test_the_comparison_tells_a_jordan_block_from_the_identity():
    assert invariant_factors(sparse.csc_array([[1, 0], [0, 1]])) == [[4, 1], [4, 1]]
    assert invariant_factors(sparse.csc_array([[1, 1], [0, 1]])) == [[1, 3, 1]]
    assert invariant_factors(sparse.csc_array([[1, 1], [-1, -1]])) == []
