"""What a sweep has for one interval, and bounds.csv, which lists that."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from core.arithmetic.exact import Interval
from core.certificates import Certificate
from core.certificates.windows import WindowCertificate
from core.sweeps.table import COLUMNS

# A table of proofs by boxes alone does not have these.
_WINDOW_COLUMNS = ("method", "windows", "edges", "unstable", "entropy_per_time_lower_bound")
_UNCHECKED = "unchecked: the certificate's claim, which the last run did not check"


@dataclass(frozen=True)
class Bound:
    """What a sweep has for one interval.

    Attributes
    ----------
    interval
        Of the swept parameter. Its ends `low` and `high` are Fractions, and it prints as "0.7:0.701".
    entropy_lower_bound, reason
        The certificate's claim. For a gap it is 0, and the reason says why.
    certificate, depth, enclosure, boxes
        The certificate's file, and what it holds if its `method` is "boxes". None for a gap.
    method, windows, edges, unstable
        "boxes" or "windows", and the counts of a proof by windows.
    entropy_per_time_lower_bound
        For a flow, whose `entropy_lower_bound` is per period or per return.
    unchecked
        True if the certificate was found in the folder, and the checker has not accepted it in this run.
        The bound is then only a claim.
    provisional
        True for a gap that is due to an error or a lack of memory or time. The next run tries it again.
    """

    interval: Interval
    entropy_lower_bound: Decimal
    certificate: Path | None = None
    depth: int | None = None
    enclosure: str | None = None
    boxes: int | None = None
    reason: str | None = None
    method: str | None = None
    windows: int | None = None
    edges: int | None = None
    unstable: int | None = None
    entropy_per_time_lower_bound: Decimal | None = None
    unchecked: bool = False
    provisional: bool = False


def to_csv(parameter: str, rows: Iterable[Bound]) -> bytes:
    """The contents of bounds.csv. Its first three columns keep their names whatever the parameter is."""
    rows, text = list(rows), io.StringIO()
    more = _WINDOW_COLUMNS if any(row.method == "windows" for row in rows) else ()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*COLUMNS, "parameter", "depth", "enclosure", "boxes", "certificate", "note", *more])
    for row in rows:
        name = row.certificate.name if row.certificate else ""
        name = name if name[:1].isalnum() or not name else f"./{name}"  # a spreadsheet would run "=…"
        note = _UNCHECKED if row.unchecked else row.reason and f"gap: {row.reason}"
        cells = [row.entropy_lower_bound, parameter, row.depth, row.enclosure, row.boxes, name, note]
        cells += [getattr(row, column) for column in more]
        writer.writerow([*row.interval.texts, *(f"{c:f}" if isinstance(c, Decimal) else c for c in cells)])
    return text.getvalue().encode(errors="replace")


def details_in(certificate: Certificate | WindowCertificate) -> dict[str, Any]:
    """The fields of a `Bound` that describe this certificate."""
    if isinstance(certificate, Certificate):
        return {
            "method": "boxes",
            **{name: getattr(certificate, name) for name in ("depth", "enclosure", "boxes")},
        }
    per_time = certificate.entropy_per_time_lower_bound
    return {
        "method": "windows",
        "windows": len(certificate.windows),
        "edges": len(certificate.edges),
        "unstable": certificate.unstable,
        "entropy_per_time_lower_bound": Decimal(per_time) if per_time else None,
    }
