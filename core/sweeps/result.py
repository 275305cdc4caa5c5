"""What a sweep has proved, and its statement."""

from __future__ import annotations

import dataclasses
import html
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from core.maps.definition import Map
from core.pictures import illustration
from core.sweeps.bound import Bound
from core.sweeps.intervals import union
from core.theorem import theorem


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
    def unchecked(self) -> tuple[Bound, ...]:
        """The rows of `bounds` that were found in the folder and not checked. They do not count as proved."""
        return tuple(row for row in self.bounds if row.unchecked)

    @property
    def proved(self) -> tuple[Bound, ...]:
        """The rows of `bounds` that this run proved, or that the checker accepted in it."""
        return tuple(row for row in self.bounds if row.entropy_lower_bound and not row.unchecked)

    @property
    def entropy_lower_bound(self) -> Decimal:
        """A bound proved on all the intervals asked for: 0 if there is a gap, or anything to do or check."""
        whole = self.complete and not self.unchecked
        return min(row.entropy_lower_bound for row in self.bounds) if whole else Decimal(0)

    @property
    def entropy_per_time_lower_bound(self) -> Decimal | None:
        """The same per unit of time for a flow, and None for a map."""
        if self.map.kind != "flow":
            return None
        return _least_per_time(self.bounds) if self.entropy_lower_bound else Decimal(0)

    def to_json(self) -> dict[str, Any]:
        """The object that `horseshoe sweep --json` prints."""
        per_time = self.entropy_per_time_lower_bound
        return {
            "entropy_lower_bound": f"{self.entropy_lower_bound:f}",
            **({} if per_time is None else {"entropy_per_time_lower_bound": f"{per_time:f}"}),
            "complete": self.complete,
            "parameter": self.parameter,
            "folder": str(self.folder),
            "certificates": len(self.bounds) - len(self.gaps),
            "unchecked": len(self.unchecked),
            "gaps": [
                {"interval": list(gap.interval.texts), "reason": gap.reason, "provisional": gap.provisional}
                for gap in self.gaps
            ],
        }

    def __str__(self) -> str:
        if not (claims := self.unchecked):
            return self._theorem() if self.proved else "Nothing proved on any interval."
        count = "1 certificate" if len(claims) == 1 else f"{len(claims):,} certificates"
        least = min(row.entropy_lower_bound for row in claims)
        caveat = f"Not checked, so not counted as proved: {count} in the folder, claiming at least {least:f}."
        return f"{self._theorem()} {caveat}" if self.proved else caveat

    def _theorem(self) -> str:
        proved = self.proved
        ranges, least = union(row.interval for row in proved), min(row.entropy_lower_bound for row in proved)
        family = self.map.with_parameters({self.parameter: ranges[0]})
        flow = family.kind == "flow"
        claim = theorem(family, least, _least_per_time(proved) if flow else None).removesuffix(".")
        chosen = (
            " Each certificate states its own section."
            if flow and not (family.section or family.period)
            else ""
        )
        others = ", ".join(f"[{', '.join(part.texts)}]" for part in ranges[1:4])
        more = f" and {len(ranges) - 4:,} more ranges" if len(ranges) > 4 else ""
        also = f", and so it is for {self.parameter} in {others}{more}" if others else ""
        return f"{claim}{also}.{chosen}"

    def _repr_html_(self) -> str:
        state = f"{len(self.bounds) - len(self.gaps):,} certificates and {len(self.gaps):,} gaps"
        state += f" in {self.folder}{'' if self.complete else ', stopped early'}."
        return f"<p>{html.escape(str(self))}</p>{illustration(self)}<p>{html.escape(state)}</p>"


def _least_per_time(rows: tuple[Bound, ...]) -> Decimal:
    return min(row.entropy_per_time_lower_bound or Decimal(0) for row in rows)
