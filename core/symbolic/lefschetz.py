"""Periodic orbits from traces, in exact integers.

The Lefschetz number of a cyclic word is the alternating sum of the traces of its product on H₀, H₁ and H₂.
Only H₁ is mapped, so the number is known only where the other two vanish.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpz_mat
from scipy import sparse
from scipy.sparse import csgraph

from core.boxes import tiles as tl
from core.conley.homology import ROOT, VERTEX, homology
from core.conley.index_map import IndexMap
from core.conley.regions import Labels
from core.events import Monitor

Word = tuple[int, ...]


def regions_with_other_homology(index_map: IndexMap) -> frozenset[int]:
    """The regions where H₀ or H₂ does not vanish: those in which a spanning forest has a root of its own."""
    if index_map.ranks[0] == index_map.ranks[2] == 0:
        return frozenset()
    regions, pair = index_map.regions, index_map.regions.pair
    forests = homology(pair, Monitor()).forests
    roots = (forests.box_parent == ROOT) | ((forests.vertex_parent == ROOT) & (forests.cells & VERTEX > 0))
    i, j = tl.boxes_at(pair.tiles, np.flatnonzero(roots))
    # A slot is a box and its lower left vertex. The boxes of S round that vertex are all in its region.
    around = pair.enclosure.grid.wrap(np.r_[i, i - 1, i, i - 1], np.r_[j, j, j - 1, j - 1])[0]
    return frozenset(regions.of(around).tolist()) - {-1}


class Products:
    """Products over Z of an index map's blocks along words of regions."""

    def __init__(self, matrix: sparse.csc_array, regions: Labels) -> None:
        self._matrix, self._regions = matrix, regions
        self._blocks: dict[tuple[int, int], fmpz_mat] = {}
        self._shortest: dict[int, float] = {}  # no cycle that starts at this region is shorter
        cells, count = matrix.tocoo(), int(regions.max(initial=-1)) + 1
        self._graph = sparse.csr_array(
            (abs(cells.data).astype(float), (regions[cells.col], regions[cells.row])), shape=(count, count)
        )
        self._graph.eliminate_zeros()
        self._next = [sorted(row.tolist()) for row in np.split(self._graph.indices, self._graph.indptr[1:-1])]

    def _times(self, source: int, target: int, product: fmpz_mat | None) -> fmpz_mat | None:
        """One more block times a product, or that block alone. None stands for a result of zero."""
        if source >= self._graph.shape[0] or target not in self._next[source]:
            return None
        if (source, target) not in self._blocks:
            rows, columns = (np.flatnonzero(self._regions == region) for region in (target, source))
            self._blocks[source, target] = fmpz_mat(self._matrix[:, columns][rows].toarray().tolist())
        result = self._blocks[source, target] if product is None else self._blocks[source, target] * product
        return None if result.is_zero() else result

    def vanishes_at(self, word: Sequence[int]) -> int | None:
        """The length of the shortest start of the word whose product is zero, or None if none is."""
        return self._along(word)[1]

    def trace(self, cycle: Sequence[int]) -> int:
        """Of the product once round a cyclic word."""
        return _trace(self._along([*cycle, cycle[0]])[0])

    def _along(self, word: Sequence[int]) -> tuple[fmpz_mat | None, int | None]:
        product = None
        for n in range(1, len(word)):
            if (product := self._times(word[n - 1], word[n], product)) is None:
                return None, n + 1
        return product, None

    def cycles(self, period: int, avoid: frozenset[int], monitor: Monitor) -> Iterator[Word]:
        """The cyclic words of this least period with a trace that is not zero, each as its least rotation.

        They are Lyndon words, grown a letter at a time while the product is not zero and they can close.
        """
        for start in range(self._graph.shape[0]):
            if period < self._shortest.get(start, 0):
                continue
            home = csgraph.dijkstra(self._graph.T, indices=start, unweighted=True).tolist()
            onward = (home[letter] for letter in self._next[start] if letter >= start)
            self._shortest[start] = 1 + min(onward, default=np.inf)
            stack: list[tuple[Word, int, fmpz_mat | None]] = [((start,), 1, None)]
            while stack:
                monitor.check()
                word, repeat, product = stack.pop()  # the word starts a repetition of word[:repeat]
                if word[-1] in avoid:
                    continue
                if len(word) == period:
                    if repeat == period and _trace(self._times(word[-1], start, product)):
                        yield word
                    continue
                for letter in reversed(self._next[word[-1]]):
                    if letter >= word[-repeat] and len(word) + home[letter] <= period:
                        longer = self._times(word[-1], letter, product)
                        if longer is not None:
                            same = letter == word[-repeat]
                            stack.append(((*word, letter), repeat if same else len(word) + 1, longer))


def _trace(product: fmpz_mat | None) -> int:
    return 0 if product is None else sum(int(product[k, k]) for k in range(product.nrows()))
