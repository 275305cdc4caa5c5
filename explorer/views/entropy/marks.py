"""What the entropy chart draws: bounds of four kinds, which differ in how far they can be trusted."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from core.arithmetic.exact import Interval
from core.request import Request
from core.sweeps.bound import Bound
from core.sweeps.intervals import contains

KAM_THRESHOLD = 0.971635  # Greene's numerical value: the last invariant circle round the cylinder breaks here

# Each kind is also a role of the theme. They are drawn in this order.
KINDS = {
    "paper": "The paper's table",
    "stored": "Stored bound",
    "opened": "From a folder, unchecked",
    "proved": "Proved just now",
}
ESTIMATE = "Estimate, not a proof"


class Sample(NamedTuple):
    """An estimate of the entropy at one value of the parameter."""

    at: float
    entropy: float
    uncertainty: float


@dataclass(frozen=True, eq=False)
class Mark:
    """One step of the chart. Its proof, if any, is behind `request`, `upload` or the row's certificate."""

    kind: str
    row: Bound
    request: Request | None = None
    upload: bytes | None = None

    @functools.cached_property
    def place(self) -> tuple[float, float, float]:
        """Its two ends and its height."""
        return (
            float(self.row.interval.low),
            float(self.row.interval.high),
            float(self.row.entropy_lower_bound),
        )

    @property
    def is_windows_dot(self) -> bool:
        """Whether it is a single value's bound, by windows."""
        return self.row.method == "windows" and not self.row.interval.width

    @property
    def where(self) -> str:
        interval = self.row.interval
        return f"in [{', '.join(interval.texts)}]" if interval.width else f"= {interval}"

    @property
    def statement(self) -> str:
        bound = self.row.entropy_lower_bound
        if bound:
            return f"h ≥ {bound:f}" + ", by windows" * (self.row.method == "windows")
        return "cut short, and tried again on resuming" if self.row.provisional else "a gap: nothing proved"


@functools.cache
def shipped() -> dict[str, tuple[Mark, ...]]:
    """The stored bounds and the paper's, both for the standard map."""
    from core.records import paper
    from core.records.stored import records

    return {
        "paper": tuple(Mark("paper", Bound(row.epsilon, row.stated), row.request) for row in paper.table()),
        "stored": tuple(
            Mark("stored", Bound(row.epsilon, row.entropy_lower_bound, method=row.method), row.request)
            for row in records()
        ),
    }


def best_on(marks: Iterable[Mark], value: Interval) -> Mark | None:
    """The highest of the marks that hold for all of this value."""
    near = float(value.middle)
    holding = (
        mark
        for mark in marks
        if mark.place[0] <= near <= mark.place[1] and contains(mark.row.interval, value)
    )
    return max(holding, key=lambda mark: mark.row.entropy_lower_bound, default=None)


def nearest(
    marks: Iterable[Mark],
    x: float,
    y: float,
    reach: tuple[float, float],
    scale: Callable[[float], float] = float,
) -> Mark | None:
    """The mark closest to a point, if any is within reach. Where two nearly coincide, the one on top.

    The point and the reach are in the units that `scale` gives, such as logarithms.
    """

    def distance(mark: Mark) -> float:
        low, high, height = map(scale, mark.place)
        return (max(low - x, 0, x - high) / reach[0]) ** 2 + ((y - height) / reach[1]) ** 2

    handicap = {kind: 0.05 * below for below, kind in enumerate(reversed(KINDS))}
    found = min(marks, key=lambda mark: distance(mark) + handicap[mark.kind], default=None)
    return found if found is not None and distance(found) <= 1 else None
