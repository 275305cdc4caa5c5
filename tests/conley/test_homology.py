"""The spanning forests of the prover and of the checker against boundary matrices, on the torus."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from flint import nmod_mat

from core import Map
from core.boxes import tiles as tl
from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid, encode
from core.checker.boxes import grid as checker_grid
from core.checker.boxes import homology as checker
from core.checker.boxes.runs import Runs
from core.conley.growth import as_given
from core.conley.homology import homology
from core.conley.index_pair import IndexPair, with_collar
from core.conley.regions import regions
from core.events import Monitor
from tests.support import as_keys, ring

DEPTH, SIZE = 4, 16
TORUS = set(itertools.product(range(SIZE), repeat=2))
BAND = {(i, 15) for i in range(SIZE)}
FRAME = ring({(0, 0)}, SIZE)

# S, P0 and the ranks of H0, H1 and H2.
KNOWN = {
    "empty": (set(), set(), (0, 0, 0)),
    "sink": ({(3, 3)}, set(), (1, 0, 0)),
    "saddle": ({(0, 0)}, {(15, 0), (1, 0)}, (0, 1, 0)),
    "saddle with exits at corners": ({(7, 7)}, {(6, 6), (8, 8)}, (0, 1, 0)),
    "source": ({(0, 0)}, FRAME, (0, 0, 1)),
    "hole across the seam": (FRAME, set(), (1, 1, 0)),
    "corner contacts": ({(7, 8), (8, 7), (9, 8), (8, 9)}, set(), (1, 1, 0)),
    "band": (BAND, set(), (1, 1, 0)),
    "repelling band": (BAND, ring(BAND, SIZE), (0, 1, 1)),
    "diagonal band": ({(k, k) for k in range(SIZE)}, set(), (1, 1, 0)),
    "torus": (TORUS, set(), (1, 2, 1)),
}


def random_pair(seed):
    rng = random.Random(seed)
    fill, leak = rng.choice([0.15, 0.4, 0.6, 0.9]), rng.choice([0, 0.05, 0.4, 1])
    boxes = {box for box in sorted(TORUS) if rng.random() < fill}
    return boxes, {box for box in sorted(ring(boxes, SIZE)) if rng.random() < leak}


def pair_of(boxes, exits):
    """Any S and P0 as an IndexPair, though no map has made them."""
    inner = as_given(Enclosure(Grid(Map.standard(0), DEPTH), "box"), as_keys(boxes))
    tiles = with_collar(inner)
    for i, j in boxes | exits:
        tile, bit = divmod(int(tl.slots_of(tiles, i, j)[0]), 64)
        tiles.records["imaged"][tile] |= np.int64(1) << bit
    return IndexPair(inner, tiles)


def faces(cell):
    """The boundary of a cell, which is named by twice its centre."""
    x, y = cell
    across = {((x + 1) % (2 * SIZE), y): 1, (x - 1, y): -1} if x % 2 else {}
    return across | ({(x, (y + 1) % (2 * SIZE)): (-1) ** x, (x, y - 1): -((-1) ** x)} if y % 2 else {})


def free_cells(boxes, exits):
    def closure(some):
        steps = list(itertools.product(range(3), repeat=2))
        return {((2 * i + a) % (2 * SIZE), (2 * j + b) % (2 * SIZE)) for i, j in some for a, b in steps}

    cells = sorted(closure(boxes) - closure(exits))
    return [[cell for cell in cells if cell[0] % 2 + cell[1] % 2 == dimension] for dimension in range(3)]


def boundary(cells, lower):
    matrix, place = np.zeros((len(cells), len(lower)), int), {cell: k for k, cell in enumerate(lower)}
    for row, cell in enumerate(cells):
        for face, sign in faces(cell).items():
            if face in place:
                matrix[row, place[face]] = sign
    return matrix


def rank(matrix):
    sparse = nmod_mat(*matrix.shape, 10007)  # a surface's pairs have no torsion, so any prime will do
    for row, column in zip(*matrix.nonzero(), strict=True):
        sparse[int(row), int(column)] = int(matrix[row, column])
    return sparse.rank()


def assert_homology_is_right(boxes, exits):
    vertices, edges, squares = free_cells(boxes, exits)
    d1, d2 = boundary(edges, vertices), boundary(squares, edges)
    r1, r2 = rank(d1), rank(d2)
    ranks = len(vertices) - r1, len(edges) - r1 - r2, len(squares) - r2
    assert homology(pair_of(boxes, exits), Monitor()).ranks == ranks
    if boxes:
        keys = (np.array(sorted(i * SIZE + j for i, j in some), np.int64) for some in (boxes, exits))
        grid = checker_grid.Grid(SIZE, (True, True))
        basis = checker.homology(*(Runs.union(grid, some, some + 1) for some in keys), lambda *_: None)
        cycles, cocycles = on_unit_edges(basis, edges)
        assert not (cycles @ d1).any() and not (cocycles @ d2.T).any()
        assert np.array_equal(cycles @ cocycles.T, np.eye(ranks[1]))
    return ranks


def on_unit_edges(basis, edges):
    """The checker's cycles cut into the grid's edges, and its cocycles pulled back to them."""
    cells, steps = basis.cells, [2 * (x // 2 * SIZE + y // 2) + y % 2 for x, y in edges]
    cut, pressed = np.zeros((2, 2 * len(cells.vertices), len(edges)))
    for edge in basis.cycles.edges.tolist():
        for k in range(cells.heights[edge // 2] if edge % 2 else 1):
            cut[edge, steps.index(2 * (cells.vertices[edge // 2] + k) + edge % 2)] = 1
    step, edge, sign = cells.pressed(np.array(steps, np.int64))
    np.add.at(pressed, (edge, step), sign)
    cycles, cocycles = basis.cycles, basis.cocycles
    return cycles.weights @ cut[cycles.edges], cocycles.weights @ pressed[cocycles.edges]


@pytest.mark.parametrize("name", KNOWN)
def test_known_pairs(name):
    boxes, exits, ranks = KNOWN[name]
    assert assert_homology_is_right(boxes, exits) == ranks


@pytest.mark.parametrize("seed", range(40))
def test_random_pairs(seed):
    assert_homology_is_right(*random_pair(seed))


@pytest.mark.parametrize("seed", range(12))
def test_regions_join_at_corners_and_are_numbered_by_their_least_boxes(seed):
    boxes, exits = random_pair(seed)
    graph = nx.Graph({box: ring({box}, SIZE) & boxes for box in boxes})
    found, parts = regions(pair_of(boxes, exits)), sorted(nx.connected_components(graph), key=min)
    assert found.count == len(parts)
    for number, part in enumerate(parts):
        assert set(found.of(encode(*zip(*part, strict=True)))) == {number}
