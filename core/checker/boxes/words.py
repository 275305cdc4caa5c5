"""An automaton whose paths spell words of regions along which the index map's blocks have a product ≠ 0.

Vectors are rows and coefficients are mod a prime: a product that is not zero mod p is not zero.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from typing import Any

import numpy as np
from flint import nmod_mat
from scipy.sparse import csr_array

from core.checker.boxes.grid import Array
from core.checker.verdict import Progress, require_memory

PRIME = 2**31 - 1
_BYTES_PER_STATE = 400  # besides its entries
Blocks = dict[tuple[int, int], nmod_mat]  # [r, s] maps the space of the region r to that of the region s


def automaton(matrix: csr_array, regions: Array, max_states: int, progress: Progress) -> csr_array:
    """The adjacency matrix of states (region, subspace). No two edges from a state go to one region."""
    blocks = _blocks(matrix, regions, progress)
    for _ in range(2):  # the quotient by the eventual kernel is the eventual image of the transpose
        while _restrict_to_images(blocks):
            progress("words", 0)
        blocks = {(s, r): block.transpose() for (r, s), block in blocks.items()}
    leaving = defaultdict(list)
    for r, s in sorted(blocks):
        leaving[r].append((s, blocks[r, s]))
    sizes = [(r, row[0][1].nrows()) for r, row in leaving.items()]
    queue = deque((r, nmod_mat(size, size, PRIME) ** 0) for r, size in sizes[:max_states])  # the whole spaces
    states = {_state(*start): number for number, start in enumerate(queue)}
    targets: list[int] = []
    ends, entries = [0], 0
    while queue:
        if len(ends) % 256 == 0:
            progress("words", len(ends) / len(states))
            require_memory(2**24, held=_BYTES_PER_STATE * len(states) + 60 * len(targets) + 12 * entries)
        r, space = queue.popleft()
        for s, block in leaving[r]:
            if (image := _row_space(space * block)).nrows():
                state = _state(s, image)
                if state not in states and len(states) < max_states:
                    states[state] = len(states)
                    queue.append((s, image))
                    entries += image.nrows() * image.ncols()
                if state in states:
                    targets.append(states[state])
        ends.append(len(targets))
    return csr_array((np.ones(len(targets)), np.array(targets, int), ends), shape=(len(states), len(states)))


def _merge_twins(matrix: csr_array, regions: Array) -> tuple[csr_array, Array]:
    """Drop generators with no image, and keep one of those in a region whose images agree up to sign.

    This writes M = QR and returns RQ. A product of RQ's blocks has M's product for that word as a factor.
    """
    matrix.sum_duplicates()
    matrix.data %= PRIME
    matrix.eliminate_zeros()
    alive = np.flatnonzero(np.diff(matrix.indptr))
    signs = np.where(2 * matrix.data[matrix.indptr[alive]] < PRIME, 1, -1)
    first: dict[tuple[int, bytes, bytes], int] = {}
    twins = np.empty_like(alive)
    for n, g in enumerate(alive.tolist()):
        row = slice(matrix.indptr[g], matrix.indptr[g + 1])
        image = matrix.indices[row].tobytes(), (signs[n] * matrix.data[row] % PRIME).tobytes()
        twins[n] = first.setdefault((regions[g], *image), n)
    kept, column = np.unique(twins, return_inverse=True)
    merge = csr_array((signs * signs[twins], (alive, column)), shape=(len(regions), len(kept)))
    return matrix[alive[kept]] @ merge, regions[alive[kept]]


def _blocks(matrix: csr_array, regions: Array, progress: Progress) -> Blocks:
    """Cut the matrix into dense blocks, once sparse steps have made it small."""
    matrix, before = csr_array(matrix, dtype=np.int64, copy=True), np.inf
    while 0 < len(regions) < 0.99 * before:
        progress("words", 0)
        before = len(regions)
        for _ in range(2):  # by rows, then by columns
            matrix, regions = _merge_twins(matrix, regions)
            matrix = csr_array(matrix.T)
    region, size, place = regions.tolist(), Counter[int](), []
    for r in region:
        place.append(size[r])
        size[r] += 1
    entries = matrix.tocoo()
    g, h, value = entries.row, entries.col, entries.data % PRIME
    pairs = set(zip(regions[g].tolist(), regions[h].tolist(), strict=True))
    require_memory(100 * sum(size[r] * size[s] for r, s in pairs))
    blocks = {(r, s): nmod_mat(size[r], size[s], PRIME) for r, s in pairs}
    for source, target, entry in zip(g.tolist(), h.tolist(), value.tolist(), strict=True):
        blocks[region[source], region[target]][place[source], place[target]] = entry
    return blocks


def _restrict_to_images(blocks: Blocks) -> bool:
    """Shrink each space to the sum of the images that arrive in it. True if any space shrinks."""
    arriving: dict[int, list[Any]] = defaultdict(list)
    shrinks = False
    for (_, s), block in blocks.items():
        arriving[s] += block.tolist()
    bases = {s: _row_space(nmod_mat(rows, PRIME)) for s, rows in arriving.items()}
    for r, s in list(blocks):
        block = blocks.pop((r, s))
        if r in bases and bases[r].nrows() and bases[s].nrows():
            blocks[r, s] = bases[r] * block * _coordinates(bases[s])
        shrinks |= (r, s) not in blocks or bases[s].nrows() < block.ncols()
    return shrinks


def _coordinates(basis: nmod_mat) -> nmod_mat:
    """In a reduced echelon basis, a vector's coordinates are its entries under the leading ones."""
    pick, column = nmod_mat(basis.ncols(), basis.nrows(), PRIME), 0
    for row in range(basis.nrows()):
        while basis[row, column] == 0:
            column += 1
        pick[column, row] = 1
    return pick


def _row_space(matrix: nmod_mat) -> nmod_mat:
    """The reduced echelon basis, which is the same for equal spaces."""
    echelon, rank = matrix.rref()
    width = matrix.ncols()
    return (
        echelon if rank == matrix.nrows() else nmod_mat(rank, width, echelon.entries()[: rank * width], PRIME)
    )


def _state(region: int, space: nmod_mat) -> tuple[int, bytes]:
    whole = space.nrows() == space.ncols()
    return region, b"" if whole else np.fromiter(map(int, space.entries()), np.int32).tobytes()
