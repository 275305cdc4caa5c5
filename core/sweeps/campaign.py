"""The bookkeeping of a sweep: what is left to prove, and what to do with each outcome. It runs nothing."""

from __future__ import annotations

import dataclasses
import html
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from core.arithmetic.exact import Interval, Number, decimal_text, exact
from core.errors import InputError
from core.maps.definition import Map
from core.request import Request
from core.sweeps.folder import Bound, Folder
from core.sweeps.intervals import halves, union
from core.sweeps.outcome import Outcome

DEFAULT_PARTS = 16  # an interval is halved down to this fraction of its width, unless told otherwise
MAX_PARTS = 4096


@dataclass(frozen=True)
class Sweep:
    """The state of a sweep.

    Attributes
    ----------
    map, parameter
        One member of the family, and the name of the parameter that varies.
    folder
        Where the certificates and bounds.csv are.
    bounds
        One `Bound` for each interval asked for, or for each of its parts if it was split, in order.
        Gaps are among them, with the bound 0.
    complete
        False if the sweep was stopped early. The same call then resumes it.
    """

    map: Map
    parameter: str
    folder: Path
    bounds: tuple[Bound, ...] = dataclasses.field(repr=False)
    complete: bool

    @property
    def gaps(self) -> tuple[Bound, ...]:
        """The rows of `bounds` on which nothing was proved."""
        return tuple(row for row in self.bounds if not row.entropy_lower_bound)

    @property
    def entropy_lower_bound(self) -> Decimal:
        """A bound that holds on all the intervals asked for. It is 0 if there is a gap or work is left."""
        return min(row.entropy_lower_bound for row in self.bounds) if self.complete else Decimal(0)

    def to_json(self) -> dict[str, Any]:
        """The object that `horseshoe sweep --json` prints."""
        return {
            "entropy_lower_bound": f"{self.entropy_lower_bound:f}",
            "complete": self.complete,
            "parameter": self.parameter,
            "folder": str(self.folder),
            "certificates": len(self.bounds) - len(self.gaps),
            "gaps": [{"interval": list(gap.interval.texts), "reason": gap.reason} for gap in self.gaps],
        }

    def __str__(self) -> str:
        proved = [row for row in self.bounds if row.entropy_lower_bound]
        if not proved:
            return "Nothing proved on any interval."
        ranges, least = union(row.interval for row in proved), min(row.entropy_lower_bound for row in proved)
        family = self.map.with_parameters({self.parameter: ranges[0]})
        others = ", ".join(f"[{', '.join(part.texts)}]" for part in ranges[1:4])
        more = f" and {len(ranges) - 4:,} more ranges" if len(ranges) > 4 else ""
        also = f", and so it is for {self.parameter} in {others}{more}" if others else ""
        return f"The topological entropy of {family} is at least {least:f}{also}."

    def _repr_html_(self) -> str:
        state = f"{len(self.bounds) - len(self.gaps):,} certificates and {len(self.gaps):,} gaps"
        state += f" in {self.folder}{'' if self.complete else ', stopped early'}."
        return f"<p>{html.escape(str(self))}</p><p>{html.escape(state)}</p>"


class Campaign:
    """Take intervals from `pending`, prove `request_for` each, and `settle` it, which may add its halves."""

    def __init__(
        self, folder: Folder, request: Request, intervals: Sequence[Interval], min_width: Number | None = None
    ) -> None:
        self.folder, self._request = folder, request
        self.pending: deque[Interval] = deque()
        self._search = " ".join(
            f"{field.name}={value:g}" if isinstance(value, float) else f"{field.name}={value}"
            for field in dataclasses.fields(request)
            if field.name != "map" and (value := getattr(request, field.name)) is not None
        )
        self._settled: dict[Interval, Bound] = {}
        self._open: dict[Interval, tuple[Fraction, Fraction]] = {}  # narrowest part, and share of the work
        self._write_after = 0.0
        self.fraction_done = Fraction(0)
        least, wanted = read_min_width(min_width, intervals), dict.fromkeys(intervals)
        for interval in wanted:
            self._plan(interval, least or interval.width / DEFAULT_PARTS, Fraction(1, len(wanted)))

    def request_for(self, interval: Interval) -> Request:
        return replace(
            self._request, map=self._request.map.with_parameters({self.folder.parameter: interval})
        )

    def settle(self, interval: Interval, outcome: Outcome) -> Bound | None:
        """Save an outcome. Returns what the interval now has, or None if it is to be tried in halves."""
        narrowest, share = self._open[interval]
        final = outcome.accident or not _can_halve(interval, narrowest)
        self.folder.record(interval, self._search, outcome, final)
        del self._open[interval]
        if final or interval in self.folder.proved:
            self._close(interval, share)
        else:
            waiting = len(self.pending)
            for half in halves(interval):
                self._plan(half, narrowest, share / 2)
            self.pending.rotate(len(self.pending) - waiting)  # halves first, so the range fills in order
        if (now := time.monotonic()) >= self._write_after:
            self.folder.write_bounds()
            self._write_after = now + 50 * (time.monotonic() - now)  # a long table is rewritten less often
        return self._settled.get(interval)

    def state(self) -> Sweep:
        bounds = tuple(self._settled[interval] for interval in sorted(self._settled))
        return Sweep(self._request.map, self.folder.parameter, self.folder.path, bounds, not self._open)

    def _plan(self, interval: Interval, narrowest: Fraction, share: Fraction) -> None:
        """Queue an interval, or follow what the folder already knows of it."""
        if interval in self._open or interval in self._settled:  # asked for, and also half of another
            self.fraction_done += share
            return
        result = self.folder.result_of(interval, self._search)
        if self.folder.is_split(interval) or (result is False and _can_halve(interval, narrowest)):
            for half in halves(interval):
                self._plan(half, narrowest, share / 2)
        elif result or (result is False and interval in self.folder.gaps):
            self._close(interval, share)
        else:
            self._open[interval] = narrowest, share
            self.pending.append(interval)

    def _close(self, interval: Interval, share: Fraction) -> None:
        self._settled[interval] = self.folder.proved.get(interval) or self.folder.gaps[interval]
        self.fraction_done += share


def read_min_width(min_width: Number | None, intervals: Sequence[Interval]) -> Fraction | None:
    if min_width is None:
        return None
    width, finest = exact(min_width, "the least width"), max(each.width for each in intervals) / MAX_PARTS
    if width <= 0 or width < finest:
        cure = (
            f"give at least {decimal_text(finest)}, or use narrower intervals"
            if finest
            else "make it positive"
        )
        raise InputError(f"the least width is {decimal_text(width)}; {cure}")
    return width


def _can_halve(interval: Interval, narrowest: Fraction) -> bool:
    return interval.width >= 2 * narrowest > 0
