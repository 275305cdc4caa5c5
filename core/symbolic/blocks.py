"""The index map as one block for each pair of regions, reduced to its recurrent core."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from core.boxes.grid import Integers
from core.compiled import WORK_PER_CALL, inline, kernel
from core.errors import NothingProved
from core.events import Monitor
from core.symbolic.modular import PRIME, extend, multiply_add

MAX_ENTRIES = 1 << 25  # of all blocks together
MAX_SQUARES = 1 << 28  # of the regions' dimensions, summed; memory that is reserved but hardly touched
_WORK = 8 * WORK_PER_CALL
# Where a kernel goes on from: a block, a row of it, and the place in the new block.
_CURSOR = np.dtype([("block", np.int64), ("row", np.int64), ("place", np.int64)], align=True)


class Blocks(NamedTuple):
    """Linear maps mod PRIME between the regions' spaces, in order of source and then target.

    Block b is a row-major array at entries[starts[b]]. Its row g is the image of the source's vector g.
    """

    dimensions: Integers
    sources: Integers
    targets: Integers
    starts: Integers
    entries: Integers


def _offsets(sizes: Integers) -> Integers:
    return np.concatenate([[0], np.cumsum(sizes)])


def split_into_blocks(matrix: sparse.csc_array, regions: NDArray[np.integer], count: int) -> Blocks:
    """The blocks of a matrix whose generators lie in these regions, of which there are `count`."""
    regions = regions.astype(np.int64)
    dimensions = np.bincount(regions, minlength=count)
    order = np.argsort(regions, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - _offsets(dimensions)[regions[order]]
    cells = matrix.tocoo()
    pairs, block = np.unique(regions[cells.col] * count + regions[cells.row], return_inverse=True)
    sources, targets = np.divmod(pairs, max(count, 1))
    starts = _offsets(dimensions[sources] * dimensions[targets])
    if starts[-1] > MAX_ENTRIES or dimensions @ dimensions > MAX_SQUARES:
        raise NothingProved(
            "so many regions have merged that their homology is too large; try a greater depth"
        )
    entries = np.zeros(starts[-1], np.int64)
    entries[starts[block] + place[cells.col] * dimensions[targets][block] + place[cells.row]] = (
        cells.data % PRIME
    )
    return Blocks(dimensions, sources, targets, starts, entries)


@inline
def _oriented(b: Blocks, n: int, dual: bool) -> tuple[int, int, int, int]:
    """Block n, or its transpose: its source, its target and the strides of its rows and columns."""
    source, target = b.sources[n], b.targets[n]
    return (target, source, 1, b.dimensions[target]) if dual else (source, target, b.dimensions[target], 1)


class _Spans(NamedTuple):
    """A subspace of each region's space, and where a kernel that works on them has got to."""

    at: Integers  # where each one starts in `spaces`
    spaces: Integers  # as `modular` keeps them
    ranks: Integers  # their dimensions
    cursor: NDArray[Any]  # one record of _CURSOR
    vector: Integers  # scratch


@kernel
def _span_images(b: Blocks, dual: bool, s: _Spans) -> bool:
    """For each region, the sum of the images of the blocks into it. True when it is done."""
    cursor, work = s.cursor[0], 0
    for n in range(cursor.block, len(b.sources)):
        source, target, down, across = _oriented(b, n, dual)
        d = b.dimensions[target]
        for row in range(cursor.row, b.dimensions[source]):
            if work > _WORK:
                cursor.block, cursor.row = n, row
                return False
            if s.ranks[target] < d:
                for k in range(d):
                    s.vector[k] = b.entries[b.starts[n] + row * down + k * across]
                s.ranks[target] += extend(s.spaces, s.at[target], d, s.vector)
                work += d * (1 + s.ranks[target])
        cursor.row = 0
    return True


@kernel
def _restrict(b: Blocks, dual: bool, s: _Spans, new: Blocks) -> bool:
    """Add the blocks between those subspaces to `new`, which starts as zero. True when it is done.

    In reduced echelon form, a vector's coordinates are its entries at the pivots.
    """
    cursor, work = s.cursor[0], 0
    for n in range(cursor.block, len(b.sources)):
        source, target, down, across = _oriented(b, n, dual)
        _, _, new_down, new_across = _oriented(new, n, dual)
        c, d = b.dimensions[source], b.dimensions[target]
        for pivot in range(cursor.row, c):
            if work > _WORK:
                cursor.block, cursor.row = n, pivot
                return False
            basis = s.at[source] + pivot * c
            for g in range(pivot, c if s.spaces[basis + pivot] else 0):
                factor, to = s.spaces[basis + g], new.starts[n] + cursor.place
                for k in range(d if factor else 0):
                    work += 1
                    if s.spaces[s.at[target] + k * d + k]:
                        entry = b.entries[b.starts[n] + g * down + k * across]
                        new.entries[to] = multiply_add(factor, entry, new.entries[to])
                        to += new_across
            cursor.place += new_down * s.spaces[basis + pivot]
        cursor.row = cursor.place = 0
    return True


def _shrink(b: Blocks, dual: bool, monitor: Monitor) -> Blocks:
    """Restrict to the image, or with `dual` divide by the common kernel. Returns b itself if that is all."""
    at, ranks = _offsets(b.dimensions**2), np.zeros_like(b.dimensions)
    vector = np.empty(b.dimensions.max(initial=0), np.int64)
    spans = _Spans(at, np.zeros(at[-1], np.int64), ranks, np.zeros(1, _CURSOR), vector)
    while not _span_images(b, dual, spans):
        monitor.check()
    if (ranks == b.dimensions).all():
        return b
    starts = _offsets(ranks[b.sources] * ranks[b.targets])
    new = Blocks(ranks, b.sources, b.targets, starts, np.zeros(starts[-1], np.int64))
    spans.cursor[:] = 0
    while not _restrict(b, dual, spans, new):
        monitor.check()
    return new


def recurrent_core(blocks: Blocks, monitor: Monitor) -> Blocks:
    """Restrict to the eventual image and divide by the eventual kernel.

    A word whose product is not zero in the core is not zero before. The core is the same, up to a change of
    basis, for every index pair of the invariant set, so a checker's automaton has the same states as ours.
    """
    while True:
        monitor.check()
        smaller = _shrink(_shrink(blocks, False, monitor), True, monitor)
        if smaller is blocks:
            return blocks
        blocks = smaller
