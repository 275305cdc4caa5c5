"""A sweep's folder: one certificate per interval, a journal of what was tried, and bounds.csv.

Bounds are read from the certificates alone. The journal only saves repeating work, and bounds.csv is
only ever written. So a kill at any moment, or an edit of either file, loses no bound and raises none.
A certificate that is found in the folder is `unchecked` until the checker has accepted it.
"""

from __future__ import annotations

import bisect
import itertools
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import locket

from core import certificates
from core.arithmetic.exact import Interval, exact
from core.errors import InputError
from core.files import PathLike, check_writable, decode_text, read_bytes, write_atomically
from core.limits import MAX_CERTIFICATE_BYTES
from core.maps.definition import Map
from core.sweeps.bound import Bound, details_in, to_csv
from core.sweeps.family import is_member, same_family
from core.sweeps.intervals import contains, halves, union
from core.sweeps.outcome import Check, Outcome, details_of

BOUNDS, JOURNAL = "bounds.csv", "journal.jsonl"
_FORMAT = "horseshoe-sweep/1"
_MAX_JOURNAL_BYTES = 200_000_000
_DAMAGE = (ValueError, TypeError, KeyError, AttributeError, RecursionError)  # what a mangled line can raise


def make_folder(path: PathLike) -> Path:
    """Create a folder for results, or raise InputError now so that no work is wasted."""
    try:
        os.makedirs(path, exist_ok=True)
    except (OSError, ValueError) as error:
        cause = "it is a file" if os.path.isfile(path) else getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot use {str(path)!r} as a folder: {cause.lower()}; choose another") from None
    check_writable(Path(path) / BOUNDS)
    return Path(path)


def certificate_name(parameter: str, interval: Interval) -> str:
    return "_".join([parameter[:8], *interval.texts]) + ".json.gz"


class Folder:
    """The results for one family of maps, in which only `parameter` varies."""

    def __init__(self, path: PathLike, map: Map, parameter: str) -> None:
        self.path, self.map, self.parameter = Path(path), map, parameter
        self.proved: dict[Interval, Bound] = {}
        self.gaps: dict[Interval, Bound] = {}
        self.unreadable: list[str] = []
        self._tried: dict[tuple[Interval, str], Fraction] = {}  # the bound that each search gave
        self._seen: set[Interval] = set()
        self._answered: set[Interval] = set()  # those on which some search has run to its end
        self._found: dict[Interval, list[tuple[Bound, Map]]] = {}  # the unchecked files, the best last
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

    def was_cut_short(self, interval: Interval) -> bool:
        """Whether the interval has been tried, but never to the end."""
        return interval in self._seen and interval not in self._answered

    def record(self, interval: Interval, search: str, outcome: Outcome, last: bool) -> None:
        """Keep an outcome, unless the folder has a better one. A failure that is the `last` try is a gap."""
        bound, old = outcome.entropy_lower_bound, self.proved.get(interval)
        details: dict[str, Any] = {name: value or None for name, value in details_of(outcome).items()}
        entry = {
            "interval": str(interval),
            "search": search if outcome.final else "",
            "bound": f"{bound:f}",
            "final": outcome.final,
            **{name: value for name, value in details.items() if bound and value},
        }
        if not bound:
            entry["gap" if last else "reason"] = str(outcome.reason)
        self._append(entry)  # first, so that every certificate is in the journal
        self._note(entry)
        if outcome.certificate and (old is None or _improves(bound, old)):
            target = self.path / certificate_name(self.parameter, interval)
            if target.exists() and (old is None or old.certificate != target):
                _set_aside(target, "old")  # it is not what its name says, but may be worth something
            write_atomically(target, outcome.certificate)
            self.proved[interval] = Bound(interval, bound, target, **details)

    def check_for(self, interval: Interval) -> Check:
        """What the checker must accept before the interval's unchecked bound counts as proved."""
        row, map = self._found[interval][-1]
        data = b""  # if the file has gone, the check fails and says so
        with suppress(InputError):
            data = read_bytes(str(row.certificate), MAX_CERTIFICATE_BYTES)
        return Check(data, map, row.entropy_lower_bound, row.entropy_per_time_lower_bound)

    def accept(self, interval: Interval) -> None:
        self.proved[interval] = replace(self.proved[interval], unchecked=False)

    def reject(self, interval: Interval) -> Path:
        """Set the interval's certificate aside, and fall back on its next best. Returns the new name."""
        row, _ = self._found[interval].pop()
        del self.proved[interval]
        if self._found[interval]:
            self.proved[interval] = self._found[interval][-1][0]
        return _set_aside(Path(str(row.certificate)), "rejected")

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
        if self._has_journal or self.proved or self._found:
            write_atomically(self.path / BOUNDS, to_csv(self.parameter, self.rows()))

    def _read(self) -> None:
        lines = _journal(self.path)
        if heading := _heading(lines):
            self._has_journal = True
            if heading[1] != self.parameter:
                raise InputError(f"{self.path} holds a sweep over {heading[1]}; choose another folder")
            if not same_family(self.map, heading[0], self.parameter):
                raise self._foreign(heading[0])
            for line in lines[1:]:
                with suppress(*_DAMAGE):
                    self._note(json.loads(line))
        for path in sorted(self.path.iterdir()):
            if path.name.lower().endswith((".json", ".json.gz")) and path.name[0] != "." and path.is_file():
                self._adopt(path)

    def _adopt(self, path: Path) -> None:
        try:
            certificate = certificates.load(path)
        except InputError:
            self.unreadable.append(path.name)
            return
        if not is_member(self.map, certificate.map, self.parameter):
            raise self._foreign(certificate.map)
        interval, claim = certificate.map.parameters[self.parameter], certificate.entropy_lower_bound
        if exact(claim) > 0:
            row = Bound(interval, Decimal(claim), path, unchecked=True, **details_in(certificate))
            found = self._found.setdefault(interval, [])
            bisect.insort_left(found, (row, certificate.map), key=lambda each: each[0].entropy_lower_bound)
            self.proved[interval] = found[-1][0]

    def _foreign(self, found: Map) -> InputError:
        return InputError(f"{self.path} holds results for another map, {found}; choose another folder")

    def _note(self, entry: dict[str, Any]) -> None:
        interval, bound = Interval.parse(entry["interval"]), exact(entry["bound"])
        # Version 0.1 did not write whether a failure was for lack of memory or time, so any may have been.
        final = entry.get("final", bound > 0) is True
        if final:
            self._tried[interval, entry["search"]] = bound
            self._answered.add(interval)
        self._seen.add(interval)
        if "gap" in entry:
            self.gaps[interval] = Bound(interval, Decimal(0), reason=str(entry["gap"]), provisional=not final)

    def _append(self, entry: dict[str, Any]) -> None:
        if not self._has_journal:  # only now, so that a false start does not reserve the folder for its map
            heading = {"format": _FORMAT, "map": self.map.to_json(), "parameter": self.parameter}
            write_atomically(self.path / JOURNAL, json.dumps(heading).encode())
            self._has_journal = True
        with open(self.path / JOURNAL, "ab") as file:
            line = json.dumps(entry, default="{:f}".format)
            file.write(f"\n{line}".encode())  # the line end comes first, to close a torn line


def _improves(bound: Decimal, old: Bound) -> bool:
    return bound > old.entropy_lower_bound or (bound == old.entropy_lower_bound and old.unchecked)


def _set_aside(path: Path, mark: str) -> Path:
    """Rename a file so that nothing reads it as a certificate, and overwrite none."""
    names = (Path(f"{path}.{mark}{number or ''}") for number in itertools.count())
    return path.replace(next(name for name in names if not name.exists()))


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
