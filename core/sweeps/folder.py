"""A sweep's folder: one certificate per interval, a journal of what was tried, and bounds.csv.

Bounds are read from the certificates alone. The journal only saves repeating work, and bounds.csv is
only ever written. So a kill at any moment, or an edit of either file, loses no bound and raises none.
"""

from __future__ import annotations

import bisect
import csv
import io
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import locket

from core.arithmetic.exact import Interval, exact
from core.certificate import Certificate
from core.errors import InputError
from core.files import PathLike, check_writable, decode_text, read_bytes, write_atomically
from core.maps.definition import Map
from core.sweeps.intervals import contains, halves, union
from core.sweeps.outcome import Outcome
from core.sweeps.table import COLUMNS

BOUNDS, JOURNAL = "bounds.csv", "journal.jsonl"
_FORMAT = "horseshoe-sweep/1"
_MAX_JOURNAL_BYTES = 200_000_000
_DAMAGE = (ValueError, TypeError, KeyError, AttributeError, RecursionError)  # what a mangled line can raise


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
        The certificate's file, and what it holds. None for a gap.
    """

    interval: Interval
    entropy_lower_bound: Decimal
    certificate: Path | None = None
    depth: int | None = None
    enclosure: str | None = None
    boxes: int | None = None
    reason: str | None = None


def make_folder(path: PathLike) -> Path:
    """Create a folder for results, or raise InputError now so that no work is wasted."""
    try:
        os.makedirs(path, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = "it is a file" if os.path.isfile(path) else getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot use {str(path)!r} as a folder: {cause.lower()}; choose another") from None
    check_writable(Path(path) / BOUNDS)
    return Path(path)


def same_family(first: Map, second: Map, parameter: str) -> bool:
    """Whether two maps differ in nothing but this parameter."""
    try:
        return first.with_parameters({parameter: second.parameters[parameter]}) == second
    except (KeyError, InputError):
        return False


def certificate_name(parameter: str, interval: Interval) -> str:
    return "_".join([parameter[:8], *interval.texts]) + ".json.gz"


def to_csv(parameter: str, rows: Iterable[Bound]) -> bytes:
    """The contents of bounds.csv. Its first three columns keep their names whatever the parameter is."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*COLUMNS, "parameter", "depth", "enclosure", "boxes", "certificate", "note"])
    for row in rows:
        name = row.certificate.name if row.certificate else ""
        name = name if name[:1].isalnum() or not name else f"./{name}"  # a spreadsheet would run "=…"
        size, note = (row.depth, row.enclosure, row.boxes), row.reason and f"gap: {row.reason}"
        writer.writerow([*row.interval.texts, f"{row.entropy_lower_bound:f}", parameter, *size, name, note])
    return text.getvalue().encode(errors="replace")


class Folder:
    """The results for one family of maps, in which only `parameter` varies. Certificates are not checked."""

    def __init__(self, path: PathLike, map: Map, parameter: str) -> None:
        self.path, self.map, self.parameter = Path(path), map, parameter
        self.proved: dict[Interval, Bound] = {}
        self.gaps: dict[Interval, Bound] = {}
        self.unreadable: list[str] = []
        self._tried: dict[tuple[Interval, str], Fraction] = {}  # the bound that each search gave
        self._seen: set[Interval] = set()
        self._has_journal = False

    @classmethod
    def open(cls, path: PathLike) -> Folder:
        """Read a folder for whichever map it holds."""
        heading = _heading(_journal(Path(path)))
        if heading is None:
            raise InputError(
                f"{Path(path).name} has no readable {JOURNAL}; run its sweep again to restore it"
            )
        folder = cls(path, *heading)
        folder._read()
        return folder

    @contextmanager
    def claimed(self) -> Iterator[Folder]:
        """Create or read the folder, and keep other sweeps out of it until bounds.csv is up to date."""
        make_folder(self.path)
        lock = locket.lock_file(os.path.realpath(self.path / ".lock"), timeout=0)
        try:
            lock.acquire()
        except locket.LockError:
            raise InputError(
                f"another sweep is writing to {self.path}; stop it or choose another folder"
            ) from None
        try:
            self._read()
            if (self.path / BOUNDS).exists() and not (self.proved or (self.path / JOURNAL).exists()):
                raise InputError(
                    f"{self.path / BOUNDS} is not from a sweep; move it or choose another folder"
                )
            for draft in self.path.glob("." + "[0-9a-f]" * 16 + ".part"):  # left by a kill
                draft.unlink()
            try:
                yield self
            finally:
                self.write_bounds()
        finally:
            lock.release()

    def result_of(self, interval: Interval, search: str) -> bool | None:
        """Whether this search proved the interval; None if it has not run, or its certificate is gone."""
        bound, row = self._tried.get((interval, search)), self.proved.get(interval)
        if bound is None or bound > (row.entropy_lower_bound if row else 0):
            return None
        return row is not None

    def is_split(self, interval: Interval) -> bool:
        """Whether parts of the interval have certificates, and the whole has none."""
        if interval in self.proved or not interval.width:
            return False
        return any(
            half in self.proved or (half in self._seen and self.is_split(half)) for half in halves(interval)
        )

    def record(self, interval: Interval, search: str, outcome: Outcome, final: bool) -> None:
        """Keep an outcome, unless the folder has a better one. A failure that is `final` is a gap."""
        bound, old = outcome.entropy_lower_bound, self.proved.get(interval)
        entry = {
            "interval": str(interval),
            "search": "" if outcome.accident else search,
            "bound": f"{bound:f}",
        }
        if final and not bound:
            entry["gap"] = str(outcome.reason)
        self._append(entry)  # first, so that every certificate is in the journal
        self._note(entry)
        if outcome.certificate and (old is None or bound > old.entropy_lower_bound):
            target = self.path / certificate_name(self.parameter, interval)
            if target.exists() and (old is None or old.certificate != target):
                target.replace(f"{target}.old")  # it is not what its name says, but may be worth something
            write_atomically(target, outcome.certificate)
            size = (outcome.depth, outcome.enclosure, outcome.boxes)
            self.proved[interval] = Bound(interval, bound, target, *size)

    def rows(self) -> tuple[Bound, ...]:
        """Every certificate, and every gap that was not later split or covered, in order."""
        rows = list(self.proved.values())
        covered = union(self.proved) if self.gaps else []
        for gap, row in self.gaps.items():
            before = bisect.bisect_right(covered, gap.low, key=lambda interval: interval.low)
            split = gap.width and any(half in self._seen for half in halves(gap))
            if not split and not (before and contains(covered[before - 1], gap)):
                rows.append(row)
        return tuple(sorted(rows, key=lambda row: (float(row.interval.low), row.interval)))

    def write_bounds(self) -> None:
        if self._has_journal or self.proved:
            write_atomically(self.path / BOUNDS, to_csv(self.parameter, self.rows()))

    def _read(self) -> None:
        lines = _journal(self.path)
        if heading := _heading(lines):
            self._has_journal = True
            if heading[1] != self.parameter:
                raise InputError(f"{self.path} holds a sweep over {heading[1]}; choose another folder")
            self._interval_of(heading[0])
            for line in lines[1:]:
                with suppress(*_DAMAGE):
                    self._note(json.loads(line))
        for path in sorted(self.path.iterdir()):
            if path.name.lower().endswith((".json", ".json.gz")) and path.name[0] != "." and path.is_file():
                self._adopt(path)

    def _adopt(self, path: Path) -> None:
        try:
            certificate = Certificate.load(path)
        except InputError:
            self.unreadable.append(path.name)
            return
        interval, claim = self._interval_of(certificate.map), certificate.entropy_lower_bound
        old = self.proved.get(interval)
        if exact(claim) > (old.entropy_lower_bound if old else 0):
            size = (certificate.depth, certificate.enclosure, certificate.boxes)
            self.proved[interval] = Bound(interval, Decimal(claim), path, *size)

    def _interval_of(self, found: Map) -> Interval:
        """Where a map lies in the family. Raises InputError if it is no member."""
        if not same_family(self.map, found, self.parameter):
            raise InputError(f"{self.path} holds results for another map, {found}; choose another folder")
        return found.parameters[self.parameter]

    def _note(self, entry: dict[str, str]) -> None:
        interval = Interval.parse(entry["interval"])
        self._tried[interval, entry["search"]] = exact(entry["bound"])
        self._seen.add(interval)
        if "gap" in entry:
            self.gaps[interval] = Bound(interval, Decimal(0), reason=str(entry["gap"]))

    def _append(self, entry: dict[str, str]) -> None:
        if not self._has_journal:  # only now, so that a false start does not reserve the folder for its map
            heading = {"format": _FORMAT, "map": self.map.to_json(), "parameter": self.parameter}
            write_atomically(self.path / JOURNAL, json.dumps(heading).encode())
            self._has_journal = True
        with open(self.path / JOURNAL, "ab") as file:
            file.write(b"\n" + json.dumps(entry).encode())  # the line end comes first, to close a torn line


def _journal(folder: Path) -> list[str]:
    try:
        return decode_text(read_bytes(folder / JOURNAL, _MAX_JOURNAL_BYTES)).strip().split("\n")
    except InputError:
        return []


def _heading(lines: list[str]) -> tuple[Map, str] | None:
    """The map and the parameter that a journal is about."""
    with suppress(IndexError, *_DAMAGE):
        heading = json.loads(lines[0])
        family = Map.from_json(heading["map"])
        if heading["format"] == _FORMAT and heading["parameter"] in family.parameters:
            return family, heading["parameter"]
    return None
