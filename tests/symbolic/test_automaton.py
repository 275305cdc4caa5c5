"""From a matrix of blocks to a bound, in the prover and in the checker."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from core.checker import spectral as growth
from core.checker.boxes import words
from core.events import Monitor
from core.symbolic.automaton import automaton
from core.symbolic.blocks import recurrent_core, split_into_blocks
from core.symbolic.spectral import growth_rate, log_rounded_down
from tests.support import PRECISION, ball

# A rotation through an irrational angle turns a line for ever, so the automaton has no end.
ENDLESS = np.block([[np.array([[3, -4], [4, 3]]), np.array([[1], [0]])], [np.array([[1, 1, 0]])]])


def machines(matrix, regions, cap=500):
    """The prover's automaton and the checker's graph. Column g of the matrix is the image of generator g."""
    matrix, regions = sparse.csc_array(np.array(matrix, np.int64)), np.array(regions)
    blocks = recurrent_core(split_into_blocks(matrix, regions, regions.max() + 1), Monitor())
    machine = automaton(blocks, Monitor(), cap)
    return machine, words.automaton(sparse.csr_array(matrix.T), regions, machine.max_states, lambda *_: None)


def bound(matrix, regions, cap=500):
    """The prover's bound, once the checker has reached it."""
    machine, graph = machines(matrix, regions, cap)
    proved = log_rounded_down(growth_rate(machine.transitions, Monitor()))
    rate = growth.growth_rate(graph, math.exp(proved), lambda *_: None) if graph.nnz else Fraction(1)
    with ctx.workprec(PRECISION):
        assert ball(rate).log() >= ball(proved)
        assert ball(rate).log() < ball(proved) + 1e-12
    return proved


@pytest.mark.parametrize("symbols", [2, 3, 7])
def test_a_full_shift_gives_its_logarithm_and_never_more(symbols):
    signs = np.random.default_rng(0).choice([-1, 1], (symbols, symbols))
    with ctx.workprec(PRECISION):
        assert 0 < arb(symbols).log() - ball(bound(signs, range(symbols))) < 1.1e-13


def test_signs_that_cancel_in_the_matrix_do_not_hide_a_horseshoe():
    assert bound([[1, 1], [-1, -1]], [0, 1]) == Decimal("0.6931471805599")


def test_the_even_shift_gives_the_golden_ratio():
    assert bound([[1, 0, 1], [1, 0, 1], [0, 1, 0]], [0, 1, 1]) == Decimal("0.4812118250595")


def test_blocks_whose_products_vanish_give_nothing():
    assert bound(np.kron(np.ones((2, 2)), [[1, 1], [-1, -1]]), [0, 0, 1, 1]) == 0


@pytest.mark.parametrize("matrix", [[[0, 0], [0, 0]], [[2, 1], [1, 1]], [[5, 0], [0, 5]]])
def test_one_region_gives_nothing_however_it_stretches(matrix):
    assert bound(matrix, [0, 0]) == 0


def test_a_cap_gives_a_valid_bound_that_rises_with_it():
    caps = [3, 5, 10, 40]
    bounds = [bound(ENDLESS, [0, 0, 1], cap) for cap in caps]
    assert not machines(ENDLESS, [0, 0, 1], caps[-1])[0].complete
    assert bounds == sorted(set(bounds))
    assert 0.48 < bounds[-1] < math.log((1 + math.sqrt(5)) / 2)  # the region 1 never follows itself


@pytest.mark.parametrize("seed", range(40))
def test_every_accepted_word_has_a_product_and_both_automata_agree(seed):
    rng = np.random.default_rng(seed)
    regions, cap = rng.integers(3, size=7), int(rng.choice([4, 9, 60]))
    matrix = rng.choice([-1, 0, 1], (7, 7), p=[0.15, 0.7, 0.15])
    machine, graph = machines(matrix, regions, cap)
    assert np.array_equal(machine.transitions.toarray(), graph.toarray())
    symbol, following = machine.state_regions, machine.transitions.tolil().rows
    assert all(len(set(symbol[row])) == len(row) for row in following)
    paths = [(state, np.diag(regions == symbol[state]).astype(int)) for state in range(len(symbol))]
    for _ in range(5):
        paths = [(t, (regions == symbol[t])[:, None] * (matrix @ m)) for s, m in paths for t in following[s]]
        assert all(product.any() for _, product in paths)
    bound(matrix, regions, cap)


@pytest.mark.parametrize("lengths", [(1, 2), (2, 4), (60, 61), (3, 400)])
def test_two_loops_through_one_region(lengths):
    """Long loops mix slowly, and even ones make the graph periodic. The rate solves λ^-m + λ^-n = 1."""
    m, n = lengths
    matrix = np.eye(n, k=-1)
    matrix[0, [m - 1, n - 1]] = 1
    proved = bound(matrix, range(n))
    with ctx.workprec(PRECISION):
        below, above = ((-m * h).exp() + (-n * h).exp() for h in (ball(proved), ball(proved) + 1e-12))
        assert below > 1 > above


@given(st.fractions(1, 100, max_denominator=2**60))
def test_the_logarithm_is_rounded_down(rate):
    with ctx.workprec(PRECISION):
        assert 0 <= ball(rate).log() - ball(log_rounded_down(rate)) < 1.1e-13
