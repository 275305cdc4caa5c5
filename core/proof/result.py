"""The result of an attempt to prove chaos."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from core.certificate import Certificate
from core.events import Monitor
from core.files import PathLike
from core.maps.definition import Map
from core.pictures import illustration
from core.theorem import theorem

if TYPE_CHECKING:
    from core.certificates.windows import WindowCertificate
    from core.conley.growth import Neighbourhood
    from core.conley.index_map import IndexMap
    from core.conley.index_pair import IndexPair
    from core.conley.sets import Boxes
    from core.maps.dynamics import Points
    from core.skeleton.skeleton import Skeleton
    from core.symbolic.shift import Shift
    from core.windows.covering import Covering

Shortage = Literal["memory", "time", "cancelled"]
NO_BRANCHING = (
    "the set is isolated, but its words of regions do not branch; try a greater depth or another skeleton"
)


@dataclass(frozen=True, eq=False)
class Proof:
    """A lower bound on topological entropy, or the reason why none was proved.

    Attributes
    ----------
    map
        The family of maps or flows that the bound is about, with any domain or section that was chosen.
    entropy_lower_bound
        In natural logarithms, rounded down. It holds for every parameter in the map's intervals. For a flow
        it is per period or per return.
    reason
        Why the bound is 0, and what to try. None if it is positive.
    depth, enclosure, skeleton
        What gave the bound, or else what was tried last. The skeleton's name ends in "with excursions" if
        the search added to it.
    boxes, exit_boxes, homology_rank, regions
        The sizes of S and P0, the rank of H₁(P1, P0), and the number of symbols.
    facts
        What the skeleton measured, such as the splitting angle. These are not rigorous.
    seconds
        Wall time, without compilation.
    method
        "boxes" or "windows": what gave the bound, or else what was tried last.
    windows, edges, unstable
        The size of the graph of windows, and how many directions each window is stretched in.
    entropy_per_time_lower_bound
        For a flow, the bound per unit of time.
    shortage
        "memory", "time" or "cancelled", if that cut the search short, so that another run may do better.
    """

    map: Map
    entropy_lower_bound: Decimal = Decimal(0)
    reason: str | None = None
    depth: int | None = None
    enclosure: str | None = None
    skeleton: str | None = None
    boxes: int = 0
    exit_boxes: int = 0
    homology_rank: int = 0
    regions: int = 0
    facts: Mapping[str, float] = field(default_factory=dict)
    seconds: float = 0.0
    method: str = "boxes"
    windows: int = 0
    edges: int = 0
    unstable: int | None = None
    entropy_per_time_lower_bound: Decimal | None = None
    shortage: Shortage | None = None
    _covering: Covering | None = field(default=None, repr=False)
    _shift: Shift | None = field(default=None, repr=False)  # which leads to every object before it
    _skeleton: Skeleton | None = field(default=None, repr=False)

    @classmethod
    def from_shift(cls, shift: Shift) -> Proof:
        """The theorem that a shift gives, with its certificate. Its skeleton is named "given"."""
        from core.conley.sets import require
        from core.symbolic.shift import Shift

        require(shift, Shift, "a Shift, as `Shift.from_index_map` gives")
        induced, pair = shift.index_map, shift.index_map.pair
        return cls(
            pair.neighbourhood.map,
            shift.entropy_lower_bound,
            reason=None if shift.entropy_lower_bound else NO_BRANCHING,
            depth=pair.neighbourhood.depth,
            enclosure=pair.neighbourhood.enclosure_kind,
            skeleton="given",
            boxes=len(pair.neighbourhood),
            exit_boxes=pair._exit_count,
            homology_rank=induced.ranks[1],
            regions=len(induced.regions),
            _shift=shift,
        )

    @classmethod
    def from_covering(cls, covering: Covering) -> Proof:
        """The theorem of a graph of windows that the checker has accepted."""
        certificate = covering.certificate
        bound, per_time = Decimal(certificate.entropy_lower_bound), certificate.entropy_per_time_lower_bound
        return cls(
            certificate.map,
            bound,
            reason=None if bound else "the paths through the windows do not branch; add windows and edges",
            method="windows",
            windows=len(certificate.windows),
            edges=len(certificate.edges),
            unstable=certificate.unstable,
            entropy_per_time_lower_bound=None if per_time is None else Decimal(per_time),
            _covering=covering,
        )

    @property
    def proved(self) -> bool:
        """Whether the bound is positive."""
        return self.entropy_lower_bound > 0

    @property
    def covering(self) -> Covering:
        """The windows and their graph. Raises ValueError unless windows gave the bound."""
        if self._covering is None:
            raise self._lacks("windows")
        return self._covering

    @property
    def has_index_pair(self) -> bool:
        """Whether boxes gave one, even with a bound of 0. If not, the objects below raise ValueError."""
        return self._shift is not None

    @property
    def skeleton_boxes(self) -> Boxes:
        """The boxes that the search began from, before any excursions."""
        from core.conley.sets import Boxes

        inner = self.neighbourhood
        return Boxes(inner.grid, self._skeleton.boxes.copy()) if self._skeleton else inner.after(0)

    @property
    def skeleton_points(self) -> Points:
        """The guessed orbits behind those boxes, as rows (x, y). Some skeletons have none."""
        return self._skeleton.points if self._skeleton else np.empty((0, 2))

    @property
    def neighbourhood(self) -> Neighbourhood:
        """The isolating neighbourhood S, with its rounds of growth."""
        return self.index_pair.neighbourhood

    @property
    def index_pair(self) -> IndexPair:
        """S with its exit set."""
        return self.index_map.pair

    @property
    def index_map(self) -> IndexMap:
        """The map on the pair's homology, with the regions."""
        return self.shift.index_map

    @property
    def shift(self) -> Shift:
        """The symbolic dynamics. Raises ValueError if no index pair was found."""
        if self._shift is None:
            raise self._lacks("boxes")
        return self._shift

    def periodic_orbit(self, word: Sequence[int]) -> Points | None:
        """The orbit that Newton's method finds through these regions in order, or None. Not rigorous.

        For a cycle of windows, `covering.periodic_orbit` gives the orbit with a rigorous enclosure.
        """
        from core.skeleton.itinerary import orbit_with_itinerary

        return orbit_with_itinerary(self.index_map.regions, word, Monitor())

    @cached_property
    def certificate(self) -> Certificate | WindowCertificate:
        """What `save` writes and `verify` checks. Raises ValueError if there are no boxes or windows."""
        if self._covering is not None:
            return self._covering.certificate
        from core.boxes.grid import runs

        inner, cap = self.neighbourhood, self.shift.automaton.max_states
        claim = f"{self.shift.entropy_lower_bound:f}"
        return Certificate(inner.map, inner.depth, inner.enclosure_kind, runs(inner.keys), claim, cap)

    def save(self, path: PathLike) -> None:
        """Write the certificate atomically, gzipped if the name ends in .gz."""
        self.certificate.save(path)

    def to_json(self) -> dict[str, Any]:
        """The object that `horseshoe prove --json` prints."""
        fields = ("depth", "enclosure", "skeleton", "boxes", "exit_boxes", "homology_rank", "regions")
        more = ("windows", "edges", "unstable") if self.method == "windows" else ()
        per_time = self.entropy_per_time_lower_bound
        return {
            "entropy_lower_bound": f"{self.entropy_lower_bound:f}",
            **({} if per_time is None else {"entropy_per_time_lower_bound": f"{per_time:f}"}),
            **({} if self.proved else {"reason": self.reason}),
            "map": self.map.to_json(),
            **{name: getattr(self, name) for name in ("method", *more, *fields)},
            "facts": dict(self.facts),
            "seconds": round(self.seconds, 4),
        }

    def __str__(self) -> str:
        if self.proved:
            return theorem(self.map, self.entropy_lower_bound, self.entropy_per_time_lower_bound)
        return f"Nothing proved for {self.map}: {self.reason}."

    def summary(self) -> list[tuple[str, str]]:
        """How the bound was reached, as the rows of a small table."""
        if self.method == "windows":
            sizes = {"windows": self.windows, "edges": self.edges, "unstable directions": self.unstable}
            choices: dict[str, object] = {}
        else:
            choices = {"skeleton": self.skeleton, "depth": self.depth, "enclosure": self.enclosure}
            sizes = {"boxes in S": self.boxes, "exit boxes": self.exit_boxes}
            sizes |= {"rank of H1": self.homology_rank, "regions": self.regions}
        return [
            ("method", self.method),
            *((name, str(choice)) for name, choice in choices.items()),
            *((name, f"{size or 0:,}") for name, size in sizes.items()),
            *((name.replace("_", " "), f"{value:.7g} (not rigorous)") for name, value in self.facts.items()),
            ("time", f"{self.seconds:.2f} s"),
        ]

    def _repr_html_(self) -> str:
        table = "".join(
            f"<tr><th>{name}</th><td>{html.escape(text)}</td></tr>" for name, text in self.summary()
        )
        text = html.escape(str(self))
        if not self.proved:
            return f"<p>{text}</p>"
        return f"<p><b>Theorem.</b> {text}</p>{illustration(self)}<table>{table}</table>"

    def _lacks(self, method: str) -> ValueError:
        if self.proved:
            return ValueError(f'this bound was proved by {self.method}; prove it with method="{method}"')
        return ValueError(f"nothing was proved: {self.reason}")
