"""What a picture is of, and what its caption may say: only the prover or the checker makes a theorem."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from core import certificates, checker
from core.certificates import AnyCertificate, WindowCertificate
from core.checker.verdict import Progress
from core.errors import InputError, NothingProved
from core.maps.definition import Map
from core.proof.result import Proof
from core.sweeps.bound import Bound, details_in
from core.sweeps.family import same_family
from core.sweeps.folder import JOURNAL, Folder
from core.sweeps.result import Sweep
from core.theorem import theorem
from core.windows.covering import Covering

THEOREM, CLAIM = "Theorem.", "Not verified."


@dataclass(frozen=True, eq=False)
class Result:
    """One certificate. `proof` is there if it was made in this process, and then knows how it grew."""

    certificate: AnyCertificate
    proved: bool
    proof: Proof | None = None

    @property
    def map(self) -> Map:
        return self.certificate.map

    @property
    def bounds(self) -> tuple[Decimal, Decimal | None]:
        """Per step, and for a flow per unit of time."""
        per_time = getattr(self.certificate, "entropy_per_time_lower_bound", None)
        return Decimal(self.certificate.entropy_lower_bound), None if per_time is None else Decimal(per_time)

    @property
    def evidence(self) -> str:
        given = self.certificate
        if isinstance(given, WindowCertificate):
            return f"{len(given.windows):,} windows and {len(given.edges):,} edges"
        return f"{given.boxes:,} boxes at depth {given.depth}"


Subject = Result | Sweep


def subject_of(source: object, verify: bool = False, on_progress: Progress | None = None) -> Subject:
    """With `verify`, the checker judges whatever is not yet proved. Raises NothingProved if it rejects it."""
    subject = _read(source)
    if not verify:
        return subject
    if isinstance(subject, Sweep):
        return replace(subject, bounds=tuple(_checked(row, on_progress) for row in subject.bounds))
    if not (subject.proved or (verdict := checker.verify(subject.certificate, on_progress=on_progress))):
        raise NothingProved(f"the checker rejects this certificate: {verdict.reason}")
    return replace(subject, proved=True)


def _read(source: object) -> Subject:
    if isinstance(source, Covering):
        source = Proof.from_covering(source)
    if isinstance(source, Proof):
        if not (source.proved or source.has_index_pair):
            raise InputError(f"there is nothing to draw, as nothing was proved: {source.reason}")
        return Result(source.certificate, True, source)
    if isinstance(source, str | os.PathLike):
        source = _folder(Path(source)) if os.path.isdir(source) else certificates.load(source)
    if isinstance(source, AnyCertificate):
        if not len(source.windows if isinstance(source, WindowCertificate) else source.runs):
            raise InputError("this certificate is empty, so there is nothing to draw; prove it again")
        return Result(source, False)
    if not isinstance(source, Sweep):
        raise InputError(
            f"cannot draw a {type(source).__name__}; give a proof, a certificate or its file, "
            "or a sweep or its folder"
        )
    if not source.bounds:
        raise InputError(f"{source.folder} holds no results yet; let its sweep run")
    return source


def _folder(path: Path) -> Sweep:
    """A sweep's folder, or one with only the certificates of one family."""
    if (path / JOURNAL).exists():
        folder = Folder.open(path)
        return Sweep(folder.map, folder.parameter, path, folder.rows(), complete=False)
    found = []
    for file in sorted([*path.glob("[!.]*.json"), *path.glob("[!.]*.json.gz")]):
        read = certificates.load(file)
        found.append((read.map, Decimal(read.entropy_lower_bound), file, details_in(read)))
    if not found:
        raise InputError(f"{path} holds no certificate; give the folder that `horseshoe sweep` wrote")
    first = found[0][0]
    for name in sorted(first.parameters, key=lambda name: not first.parameters[name].width):
        if all(same_family(first, map, name) for map, *_ in found):
            rows = [
                Bound(map.parameters[name], h, file, unchecked=True, **more) for map, h, file, more in found
            ]
            return Sweep(first, name, path, tuple(rows), complete=False)
    raise InputError(f"the certificates in {path} differ in more than one parameter; plot one of them")


def _checked(row: Bound, on_progress: Progress | None) -> Bound:
    if not (row.unchecked and row.certificate):
        return row
    verdict = checker.verify(row.certificate, on_progress=on_progress)
    if not verdict or verdict.entropy_lower_bound != row.entropy_lower_bound:
        raise NothingProved(
            f"the checker rejects {row.certificate.name}: {verdict.reason or 'it has changed'}"
        )
    return replace(row, unchecked=False)


def is_proved(subject: Subject) -> bool:
    return subject.proved if isinstance(subject, Result) else not subject.unchecked


@dataclass(frozen=True)
class Words:
    """Plain text. The `status` opens the caption, and says how far it can be trusted."""

    heading: str
    status: str
    caption: str

    @classmethod
    def of(cls, subject: Subject) -> Words:
        return cls(_heading(subject), *_caption(subject))


def _heading(subject: Subject) -> str:
    """A name that a user chose is quoted, so that it cannot pass for the program's words."""
    map = subject.map
    if map.offers.title:
        return map.offers.title[0].upper() + map.offers.title[1:]
    return f"A {map.kind}" if map.name == "map" else f"The {map.kind} “{map.name}”"


def _caption(subject: Subject) -> tuple[str, str]:
    if isinstance(subject, Sweep):
        if not subject.unchecked:
            return THEOREM if subject.proved else "No bound.", str(subject)
        least = min(row.entropy_lower_bound for row in subject.unchecked)
        which = f"{len(subject.unchecked):,} of these" if subject.proved else "these"
        return CLAIM, f"The folder's certificates only claim {which} bounds. The least claim is {least:f}."
    sentence = theorem(subject.map, *subject.bounds)
    if subject.proved:
        return THEOREM, f"{sentence} The proof has {subject.evidence}."
    return CLAIM, f"The certificate claims that t{sentence[1:]} It lists {subject.evidence}."
