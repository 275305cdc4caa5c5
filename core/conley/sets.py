"""A set of boxes on one grid: what a user starts from, and what every later object is made of."""

from __future__ import annotations

import numbers
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid, Integers, Keys, decode, distinct, encode, from_runs
from core.boxes.tree import BoxTree, children, contains, without
from core.certificate import Certificate
from core.conley.invariant import invariant_set
from core.errors import InputError, OutOfBoxes
from core.events import Monitor
from core.limits import MAX_BOXES, MAX_DEPTH, MIN_DEPTH
from core.maps.definition import Map
from core.maps.geometry import Floats
from core.request import ENCLOSURES, default_budget

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, eq=False, repr=False)
class Boxes:
    """A set of closed boxes of the 2^depth × 2^depth grid on a plane map's domain. It never changes.

    Make one with `from_points`, `from_indices`, `from_certificate` or `whole`. Sets on one grid combine by
    `|`, `&` and `-`, and compare by `==` and `<=`. A boolean array picks a subset, as in NumPy.

    Attributes
    ----------
    keys
        One integer for each box, ascending: the bits of its column and row, interleaved. Every array and
        matrix lists the boxes in this order.

    Examples
    --------
    >>> from core import Map
    >>> origin = Boxes.from_points(Map.standard(2), 5, [(0, 0)])
    >>> origin.indices.tolist(), len(origin.collar), origin <= origin.image()
    ([[0, 0]], 8, True)
    >>> origin | origin.collar
    <Boxes: 9 at depth 5, for the standard map with epsilon = 2>
    """

    grid: Grid  # not public
    keys: Keys

    def __post_init__(self) -> None:
        if not isinstance(self.grid, Grid):
            raise InputError("make a set with Boxes.from_points or Boxes.from_indices")
        self.keys.flags.writeable = False

    @classmethod
    def from_points(cls, map: Map, depth: int, points: ArrayLike) -> Boxes:
        """The boxes that hold these points (x, y). They may lie in any period of a periodic axis."""
        grid, pairs = _grid(map, depth), pairs_of(points, "points", "(x, y)").astype(np.float64)
        keys = grid.locate(pairs)
        for n in np.flatnonzero(keys < 0)[:1]:
            raise InputError(
                f"point {n}, ({pairs[n, 0]:.6g}, {pairs[n, 1]:.6g}), is not in the domain; "
                "leave it out, or give the map a wider domain"
            )
        return Boxes(grid, distinct(keys))

    @classmethod
    def from_indices(cls, map: Map, depth: int, indices: ArrayLike) -> Boxes:
        """The boxes (i, j), in column i and row j, counted from 0 at the domain's lower left corner."""
        grid, pairs = _grid(map, depth), pairs_of(indices, "indices", "(i, j)")
        for n in np.flatnonzero(~((pairs >= 0) & (pairs < grid.size) & (pairs == np.floor(pairs))).all(1))[
            :1
        ]:
            raise InputError(
                f"there is no box {tuple(pairs[n].tolist())} at depth {depth}; "
                f"give whole numbers from 0 to {grid.size - 1:,}, or give points to `from_points`"
            )
        return Boxes(grid, distinct(encode(*pairs.astype(np.int64).T)))

    @classmethod
    def from_certificate(cls, certificate: Certificate) -> Boxes:
        """The boxes that a certificate lists. Nothing is verified."""
        require(certificate, Certificate, "the certificate of a proof by boxes, as `Certificate.load` gives")
        grid, (i, j, n) = _grid(certificate.map, certificate.depth), certificate.runs.T
        if (i >= grid.size).any() or (j + n > grid.size).any():
            raise InputError("the certificate lists a box outside its grid; prove it again")
        return Boxes(grid, from_runs(certificate.runs))

    @classmethod
    def whole(cls, map: Map, depth: int) -> Boxes:
        """All 4^depth boxes of the domain."""
        grid = _grid(map, depth)
        _require_room(grid.size**2)
        return Boxes(grid, np.arange(grid.size**2))

    @property
    def map(self) -> Map:
        """The map whose domain the grid divides."""
        return self.grid.map

    @property
    def depth(self) -> int:
        """The grid has 2^depth boxes along each axis."""
        return self.grid.depth

    @property
    def indices(self) -> Integers:
        """A row (i, j) for each box: its column and its row."""
        return np.column_stack(decode(self.keys))

    @property
    def centres(self) -> Floats:
        """A row (x, y) for each box, in floats."""
        return self.grid.centres(self.keys)

    @property
    def rectangles(self) -> Floats:
        """A row (left, bottom, right, top) for each box, in floats."""
        return np.hstack([self.grid.origin + (self.indices + side) * self.grid.box_size for side in (0, 1)])

    @property
    def collar(self) -> Boxes:
        """The boxes of the domain that touch the set, if only at a corner, and are not in it."""
        return Boxes(self.grid, self._tree("box").insert_onebox(self.keys))

    def contains(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Which of the points (x, y) lie in the set, in floats. A shared edge goes to the upper box."""
        return contains(self.keys, self.grid.locate(pairs_of(points, "points", "(x, y)")))

    def subdivided(self) -> Boxes:
        """The same set one depth down, where each box is four."""
        _require_room(4 * len(self))
        return Boxes(_grid(self.map, self.depth + 1), children(self.keys))

    def image(self, enclosure: str | None = None) -> Boxes:
        """F of the set: boxes that hold all of its true image that lies in the domain.

        `enclosure` is "tight" or "box"; by default a neighbourhood's own, and else "tight". Here and in the
        next three, a box whose image is undefined or wraps round the domain has none.
        """
        return Boxes(self.grid, self._tree(enclosure).image(self.keys))

    def transition_matrix(self, enclosure: str | None = None) -> sparse.csr_array:
        """Entry (a, b) is True if box b of the set is in F of box a."""
        return self._tree(enclosure).transition_matrix()

    def transition_graph(self, enclosure: str | None = None) -> networkx.DiGraph:
        """The graph of `transition_matrix`, whose nodes are the boxes (i, j)."""
        import networkx

        nodes, graph = [(i, j) for i, j in self.indices.tolist()], networkx.DiGraph()
        graph.add_nodes_from(nodes)
        edges = np.column_stack(self.transition_matrix(enclosure).nonzero()).tolist()
        graph.add_edges_from((nodes[a], nodes[b]) for a, b in edges)
        return graph

    def invariant_part(self, enclosure: str | None = None) -> Boxes:
        """Inv of the set: its boxes on a path of F inside it that is endless in both directions."""
        return self[invariant_set(self.transition_matrix(enclosure), Monitor())]

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, chosen: NDArray[np.bool_]) -> Boxes:
        mask = np.asarray(chosen)
        if mask.dtype != bool or mask.shape != self.keys.shape:
            raise InputError(
                f"pick boxes by an array of {len(self):,} booleans, such as `boxes.centres[:, 0] > 0`; "
                "to list them, use `indices` or `centres`"
            )
        return Boxes(self.grid, self.keys[mask])

    def __or__(self, other: Boxes) -> Boxes:
        return Boxes(self.grid, distinct(np.concatenate([self.keys, self._keys_of(other)])))

    def __and__(self, other: Boxes) -> Boxes:
        return self[contains(self._keys_of(other), self.keys)]

    def __sub__(self, other: Boxes) -> Boxes:
        return Boxes(self.grid, without(self.keys, self._keys_of(other)))

    def __le__(self, other: Boxes) -> bool:
        return not self - other

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Boxes):
            return NotImplemented
        return self.grid == other.grid and np.array_equal(self.keys, other.keys)

    def __hash__(self) -> int:
        return hash((self.grid, len(self)))

    def __repr__(self) -> str:
        return f"<Boxes: {len(self):,} at depth {self.depth}, for {self.map}>"

    def _keys_of(self, other: Boxes) -> Keys:
        require(other, Boxes, "another set of Boxes")
        if other.grid != self.grid:
            raise InputError("the two sets lie on different grids; give both the same map and depth")
        return other.keys

    def _enclosure(self, kind: str | None) -> Enclosure:
        if kind is not None and not (isinstance(kind, str) and kind in ENCLOSURES):
            raise InputError(
                f"there is no enclosure {str(kind)[:40]!r}; choose one of {', '.join(ENCLOSURES)}"
            )
        return Enclosure(self.grid, kind or "tight")

    def _tree(self, kind: str | None) -> BoxTree:
        return BoxTree(self._enclosure(kind), self.keys, cache=False)


def require(given: object, kind: type, wanted: str) -> None:
    """Raises InputError for an object of the wrong kind, as when a step of the proof is left out."""
    if not isinstance(given, kind):
        raise InputError(f"this takes {wanted}, and was given {type(given).__name__}")


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """Raises InputError unless the value is one in this range."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not low <= int(value) <= high:
        cure = f"give a whole number from {low} to {high:,}" if low <= high else "there is none"
        raise InputError(f"{name} is {repr(value)[:40]}; {cure}")
    return int(value)


def pairs_of(given: ArrayLike, name: str, pair: str) -> NDArray[Any]:
    """An array of n rows and two columns, from one pair of real numbers or a list of them."""
    try:
        pairs = np.asarray(given)
        pairs = pairs.astype(np.float64) if pairs.dtype == object else pairs  # fractions and decimals
    except (TypeError, ValueError, OverflowError):
        pairs = np.asarray("")
    if pairs.dtype.kind not in "iuf" or (pairs.shape not in ((0,), (2,)) and pairs.shape[1:] != (2,)):
        raise InputError(f"the {name} must be pairs {pair} of numbers; give an array of n rows and 2 columns")
    return pairs.reshape(-1, 2)


def _grid(map: Map, depth: int) -> Grid:
    require(map, Map, "a Map first, as `Map.load` gives")
    return Grid(map, whole_number("depth", depth, MIN_DEPTH, MAX_DEPTH))


def _require_room(boxes: int) -> None:
    if boxes > (budget := default_budget()):
        limit = "the limit is" if budget == MAX_BOXES else "the free memory allows"
        raise OutOfBoxes(f"that would be {boxes:,} boxes, and {limit} {budget:,}; take a lower depth")
