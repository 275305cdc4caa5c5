"""The index map on H₁(P1, P0; Z), whose class under shift equivalence is the Conley index."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from core.boxes.grid import Integers
from core.conley.chain_map import cycle_and_image, generator_regions, induced_matrix
from core.conley.homology import Homology, homology
from core.conley.index_pair import IndexPair
from core.conley.regions import Labels, Regions, regions
from core.conley.sets import require, whole_number
from core.conley.threads import both, worth_two_cores
from core.events import Monitor
from core.maps.geometry import Floats

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, eq=False, repr=False)
class IndexMap:
    """The map that f induces on H₁ of an index pair, over the integers.

    Get one from `IndexMap.from_pair` or `Proof.index_map`. Its arrays are copies, so changing them changes
    no proof.

    Attributes
    ----------
    ranks
        Those of H₀, H₁ and H₂ of the pair. The generators of H₁ are numbered from 0.
    regions
        The `Regions` of S. Each generator lies in one.

    Examples
    --------
    A saddle has one generator, which is stretched across itself.

    >>> from core import Map
    >>> from core.conley.growth import Boxes, Neighbourhood
    >>> saddle = Neighbourhood.grow(Boxes.from_points(Map.standard(2), 8, [(0, 0)]), "box")
    >>> induced = IndexMap.from_pair(IndexPair.from_boxes(saddle))
    >>> induced.ranks, induced.matrix.toarray().tolist()
    ((0, 1, 0), [[1]])
    """

    ranks: tuple[int, int, int]
    regions: Regions
    _matrix: sparse.csc_array
    _generator_regions: Labels

    @classmethod
    def from_pair(cls, pair: IndexPair) -> IndexMap:
        """The index map of a pair. Raises NothingProved if its homology is too large to map."""
        require(pair, IndexPair, "an IndexPair, as `IndexPair.from_boxes` gives")
        return index_map(pair, Monitor())

    @property
    def pair(self) -> IndexPair:
        """The index pair."""
        return self.regions.pair

    @cached_property
    def matrix(self) -> sparse.csc_array:
        """Column g is the image of generator g."""
        return self._matrix.copy()

    @cached_property
    def generator_regions(self) -> Labels:
        """The region in which each generator lies."""
        return self._generator_regions.copy()

    @property
    def recurrent_generators(self) -> Integers:
        """The generators on an endless path of `graph`. The others add nothing to the Conley index."""
        return recurrent_generators(self._matrix)

    @cached_property
    def graph(self) -> networkx.DiGraph:
        """An edge from g to each generator in its image, with that "coefficient". A node has a "region"."""
        import networkx

        graph, cells = networkx.DiGraph(), self._matrix.tocoo()
        graph.add_nodes_from((g, {"region": r}) for g, r in enumerate(self._generator_regions.tolist()))
        graph.add_weighted_edges_from(
            np.column_stack([cells.col, cells.row, cells.data]).tolist(), "coefficient"
        )
        return graph

    def block(self, source: int, target: int) -> Integers:
        """The part of the matrix that takes one region's generators to another's, as a dense array."""
        columns, rows = (
            np.flatnonzero(
                self._generator_regions == whole_number("region", region, 0, len(self.regions) - 1)
            )
            for region in (source, target)
        )
        return self._matrix[:, columns][rows].toarray()

    def cycle(self, generator: int) -> Floats:
        """A generator as a path of grid edges from exit to exit, or a loop. Row k is an edge's two ends."""
        return self._segments(generator)[0]

    def image(self, generator: int) -> Floats:
        """The image of that path, as segments along the grid. They may lie in any period."""
        return self._segments(generator)[1]

    def __repr__(self) -> str:
        sizes = f"{self.ranks[1]:,} generators in {len(self.regions):,} regions"
        return f"<IndexMap: {sizes}, with {self._matrix.nnz:,} entries>"

    @cached_property
    def _homology(self) -> Homology:
        """Found again on demand, since it is larger than all else that a proof keeps."""
        return homology(self.pair, Monitor())

    def _segments(self, generator: int) -> list[Floats]:
        number, grid = whole_number("generator", generator, 0, self.ranks[1] - 1), self.pair.enclosure.grid
        paths = cycle_and_image(self.pair, self._homology, number)
        return [grid.origin + path.reshape(-1, 2, 2) * grid.box_size for path in paths]


def recurrent_generators(matrix: sparse.csc_array) -> Integers:
    """The generators that a cycle of the matrix's graph reaches, and that reach one.

    Restricting the matrix to them keeps its shift equivalence class.
    """
    if matrix.nnz == 0:
        return np.empty(0, np.int64)
    graph = sparse.csr_array(abs(matrix).astype(float))
    component = csgraph.connected_components(graph, connection="strong")[1]
    cyclic = np.flatnonzero((np.bincount(component)[component] > 1) | (graph.diagonal() != 0))
    if not len(cyclic):
        return cyclic
    both_ways = (
        csgraph.dijkstra(g, indices=cyclic, unweighted=True, min_only=True) for g in (graph, graph.T)
    )
    return np.flatnonzero(np.isfinite(sum(both_ways)))


def index_map(pair: IndexPair, monitor: Monitor) -> IndexMap:
    """`IndexMap.from_pair`, with its steps reported."""
    details = {"depth": pair.neighbourhood.depth, "boxes": len(pair.neighbourhood)}
    at_once = worth_two_cores(len(pair.neighbourhood), monitor)
    h, parts = both(lambda: homology(pair, monitor), lambda: regions(pair), at_once, monitor)
    monitor.emit("index-map", "regions", f"S falls into {parts.count:,} regions.", result=parts, **details)
    monitor.emit("index-map", "generators", f"H₁ of the pair has {h.ranks[1]:,} generators.", **details)
    result = IndexMap(h.ranks, parts, induced_matrix(pair, h, monitor), generator_regions(h, parts))
    message = f"The images of the generators give an integer matrix with {result._matrix.nnz:,} entries."
    monitor.emit("index-map", "matrix", message, result=result, **details)
    return result
