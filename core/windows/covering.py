"""The public object of a proof by windows."""

from __future__ import annotations

import html
import os
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from core.certificates.windows import WindowCertificate
from core.checker import verify
from core.checker.verdict import Progress, Verdict
from core.checker.windows.perron import branching_parts, perron_vector
from core.checker.windows.proof import adjacency
from core.errors import InputError, NothingProved
from core.files import PathLike
from core.maps.definition import Map
from core.pictures import illustration
from core.theorem import theorem
from core.windows.certify import certify
from core.windows.graph import Floats, Integers, WindowGraph
from core.windows.local import LocalMap, local_map, true_images
from core.windows.periodic import EnclosedOrbit, enclosed_orbit

if TYPE_CHECKING:
    import networkx as nx

MAX_DIGITS = 1000  # of a periodic orbit


class Covering:
    """Windows, and the graph of which covers which, that the checker has accepted.

    Every path of the graph is followed by an orbit, and every cycle by a periodic one. Window i is the set
    of all `centres[i] + z @ axes[i]` with |z[:unstable]| ≤ 1 and |z[unstable:]| ≤ 1.

    Parameters
    ----------
    source
        A certificate of a proof by windows, or its file. It is checked, as by `verify`.
    on_progress
        As for `verify`.

    Raises
    ------
    NothingProved
        If the checker rejects it.
    InputError
        If it is no such certificate.

    Examples
    --------
    >>> import core
    >>> covering = core.prove(map="henon", method="windows").covering
    >>> orbit = covering.periodic_orbit(next(covering.cycles()))
    >>> orbit.points.round(6).tolist(), bool(orbit.radii.max() < 1e-15)
    ([[0.631354, 0.189406]], True)
    """

    _certificate: WindowCertificate

    def __init__(self, source: WindowCertificate | PathLike, *, on_progress: Progress | None = None) -> None:
        if isinstance(source, str | os.PathLike):
            source = WindowCertificate.load(source)
        if not isinstance(source, WindowCertificate):
            raise InputError(
                f"a Covering needs a WindowCertificate or its file, not a {type(source).__name__}; "
                'prove with method="windows" to get one'
            )
        self._certificate = self.accepted(source, verify(source, on_progress=on_progress)).certificate

    @classmethod
    def accepted(cls, certificate: WindowCertificate, verdict: Verdict) -> Covering:
        """For a caller that has just run `verify` on this very certificate. Not public."""
        if not verdict.accepted:
            raise NothingProved(f"the checker rejects this certificate: {verdict.reason}")
        covering = cls.__new__(cls)
        covering._certificate = certificate
        return covering

    @classmethod
    def from_proposal(cls, map: Map, graph: WindowGraph, progress: Progress) -> Covering:
        """What the checker accepts of a search's graph, or NothingProved. Not public."""
        covering = cls.__new__(cls)
        covering._certificate = certify(map, graph, progress)
        return covering

    @property
    def certificate(self) -> WindowCertificate:
        """The windows in exact decimals, which `save` writes and `verify` checks."""
        return self._certificate

    @property
    def map(self) -> Map:
        """The map or flow."""
        return self._certificate.map

    @property
    def entropy_lower_bound(self) -> Decimal:
        """At most the logarithm of the spectral radius of `matrix`. For a flow, per period or per return."""
        return Decimal(self._certificate.entropy_lower_bound)

    @property
    def unstable(self) -> int:
        """How many of each window's axes, counted from the first, are stretched."""
        return self._certificate.unstable

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the windows' coordinates: all the map's variables but a section's."""
        return tuple(self.map.variables[axis] for axis in self.map.axes)

    @property
    def centres(self) -> Floats:
        """The nearest floats, of shape (windows, n). On a periodic axis they may lie whole periods out."""
        return self._certificate.centres

    @property
    def axes(self) -> Floats:
        """The nearest floats, of shape (windows, n, n). Row k of a window is its axis k."""
        return self._certificate.axes

    @property
    def edges(self) -> Integers:
        """Of shape (edges, 2). Row [i, j] says that window i covers window j."""
        return self._certificate.edges

    @property
    def matrix(self) -> csr_array:
        """The graph's adjacency matrix, with a 1 in row i and column j if window i covers window j."""
        return adjacency(self.edges, len(self))

    @cached_property
    def weights(self) -> Floats:
        """The share of its time that a typical path spends in each window (Parry's measure). Not rigorous."""
        weights = np.zeros(len(self))
        parts = [(nodes, part, perron_vector(part)) for nodes, part in branching_parts(self.matrix)]
        if parts:
            nodes, part, right = max(parts, key=lambda found: (found[1] @ found[2]).sum() / found[2].sum())
            weights[nodes] = right * perron_vector(part.T.tocsr())
            weights /= weights.sum()
        weights.flags.writeable = False
        return weights

    def to_networkx(self) -> nx.DiGraph:
        """The graph. Each node has its window's `centre`."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from((i, {"centre": tuple(c)}) for i, c in enumerate(self.centres.tolist()))
        graph.add_edges_from(map(tuple, self.edges.tolist()))
        return graph

    def cycles(self, max_length: int | None = None) -> Iterator[tuple[int, ...]]:
        """The cycles that repeat no window, the shortest first, each from its lowest window.

        They are found as they are asked for, since there may be exponentially many.
        """
        from core.windows.cycles import simple_cycles

        return simple_cycles(self.matrix, len(self) if max_length is None else max_length)

    def periodic_orbit(self, cycle: Sequence[int], digits: int = 20) -> EnclosedOrbit:
        """The periodic orbit that passes through these windows in turn, with a rigorous enclosure.

        Parameters
        ----------
        cycle
            Windows, each of which covers the next, as the last does the first. They may repeat.
        digits
            Shrink each window round the orbit by up to this many powers of ten. The width of a parameter,
            or the integrator of a flow, may allow fewer.
        """
        if isinstance(digits, bool) or not isinstance(digits, int) or not 0 <= digits <= MAX_DIGITS:
            raise InputError(f"digits must be a whole number from 0 to {MAX_DIGITS}")
        windows = self._windows(cycle)
        for i, j in zip(windows, windows[1:] + windows[:1], strict=True):
            self._require_edge(i, j)
        return enclosed_orbit(self._certificate, windows, digits)

    def local_map(self, source: int, target: int) -> LocalMap:
        """The map along one edge, from the source's own coordinates z to the target's."""
        self._require_edge(*self._windows([source, target]))
        return local_map(self._certificate, source, target)

    def image(self, source: int, target: int, z: ArrayLike) -> Floats:
        """Where points of the source go, from its own coordinates to the target's. For pictures.

        It is right however small the windows are. For a flow it is the affine map of `local_map`.
        """
        local, points = self.local_map(source, target), np.array(z, np.float64, ndmin=2)
        if points.ndim != 2 or points.shape[1] != len(self.variables):
            raise InputError(f"z must have a row of {len(self.variables)} coordinates for each point")
        if self.map.kind == "flow":
            return local.offset + points @ local.slopes.T
        return local.offset + true_images(self._certificate, source, target, points)

    def save(self, path: PathLike) -> None:
        """Write the certificate atomically, gzipped if the name ends in .gz."""
        self._certificate.save(path)

    def __len__(self) -> int:
        return len(self._certificate.windows)

    def __repr__(self) -> str:
        return (
            f"<Covering: {len(self):,} windows, {len(self.edges):,} edges, {self.unstable} of "
            f"{len(self.variables)} directions unstable, h ≥ {self.entropy_lower_bound:f}>"
        )

    def __str__(self) -> str:
        per_time = self._certificate.entropy_per_time_lower_bound
        return theorem(self.map, self.entropy_lower_bound, None if per_time is None else Decimal(per_time))

    def _repr_html_(self) -> str:
        size, statement = html.escape(repr(self)[1:-1]), html.escape(str(self))
        return f"<p>{size}</p><p><b>Theorem.</b> {statement}</p>" + illustration(self)

    def _windows(self, given: Any) -> tuple[int, ...]:
        places = list(given) if isinstance(given, Sequence | np.ndarray) else []
        whole = all(isinstance(i, int | np.integer) and not isinstance(i, bool) for i in places)
        if not (places and whole and all(0 <= i < len(self) for i in places)):
            raise InputError(f"windows are named by whole numbers from 0 to {len(self) - 1}; see `cycles`")
        return tuple(map(int, places))

    @cached_property
    def _matrix(self) -> csr_array:
        return self.matrix

    def _require_edge(self, i: int, j: int) -> None:
        after = self._matrix.indices[self._matrix.indptr[i] : self._matrix.indptr[i + 1]].tolist()
        if j not in after:
            covered = ", ".join(map(str, after[:8])) + ", …" * (len(after) > 8)
            raise InputError(f"window {i} does not cover window {j}; it covers {covered or 'none'}")
