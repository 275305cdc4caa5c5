"""The shipped records: our best bounds for the standard map, each with the recipe that proves it again."""

from __future__ import annotations

import csv
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from core.arithmetic.exact import Interval
from core.assets import ASSETS
from core.maps.definition import Map
from core.request import Request

TABLE = ASSETS / "records.csv"
_COUNTS = ("rounds", "max_boxes", "depth", "boxes", "windows")
COLUMNS = ("epsilon_low", "epsilon_high", "entropy_lower_bound", *_COUNTS)


@dataclass(frozen=True)
class Record:
    """A stored bound. Its method, `rounds` and `max_boxes` are its recipe; the rest describes the result."""

    epsilon: Interval
    entropy_lower_bound: Decimal
    rounds: int  # of best effort; 0 is quick effort
    max_boxes: int  # this and the next two are 0 for a proof by windows
    depth: int
    boxes: int
    windows: int = 0

    @property
    def method(self) -> str:
        return "windows" if self.windows else "boxes"

    @property
    def request(self) -> Request:
        effort = "best" if self.rounds else "quick"
        return Request(
            Map.standard(self.epsilon),
            effort=effort,
            max_boxes=self.max_boxes or None,
            rounds=self.rounds or None,
            method=self.method,
        )

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> Record:
        low, high, bound, *counts = (row[column] for column in COLUMNS)
        return cls(Interval.parse((low, high)), Decimal(bound), *map(int, counts))

    def to_row(self) -> list[object]:
        counts = (getattr(self, column) for column in _COUNTS)
        return [*self.epsilon.texts, f"{self.entropy_lower_bound:f}", *counts]


@functools.cache
def records() -> tuple[Record, ...]:
    """In order of ε. The intervals tile a range; the rows of zero width are single values."""
    with TABLE.open(encoding="utf-8", newline="") as table:
        return tuple(map(Record.from_row, csv.DictReader(table)))
