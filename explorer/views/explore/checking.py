"""Verifying a certificate in the background, and rebuilding its proof to look at."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from core.certificate import Certificate
from core.errors import InputError, NothingProved
from core.events import Monitor, Step
from core.maps.definition import Map
from core.proof.result import Proof

if TYPE_CHECKING:
    from core.boxes.grid import Keys
    from core.checker import Verdict


@dataclass(frozen=True, eq=False)
class Checked:
    """The checker's verdict. An accepted file has a `proof` to show, if the prover can rebuild one."""

    verdict: Verdict
    map: Map
    depth: int
    file: str | None = None  # None for a proof made on this page
    boxes: Keys | None = None
    proof: Proof | None = None


def _judge(certificate: Certificate, monitor: Monitor) -> Checked:
    from core.checker import verify

    def report(step: str, fraction: float) -> None:
        monitor.check()
        monitor.emit("checking", step, f"The independent checker is at the step: {step}.", result=fraction)

    return Checked(verify(certificate, on_progress=report), certificate.map, certificate.depth)


def check_proof(proof: Proof, on_step: Callable[[Step], None], cancel: threading.Event) -> Checked:
    return _judge(proof.certificate, Monitor(on_step, cancel))


def check_file(
    name: str, data: bytes, budget: int, on_step: Callable[[Step], None], cancel: threading.Event
) -> Checked:
    """Raises InputError if the data are no certificate, or one with more boxes than the budget."""
    from core.boxes.grid import from_runs

    try:
        certificate = Certificate.from_bytes(data)
        if certificate.boxes > budget:
            raise InputError(
                f"its {certificate.boxes:,} boxes pass this server's {budget:,}; run horseshoe verify"
            )
    except InputError as error:
        raise InputError(f"cannot open {name[:80]}: {error}") from None
    monitor = Monitor(on_step, cancel)
    checked, boxes = _judge(certificate, monitor), from_runs(certificate.runs)
    proof = _rebuilt(certificate, boxes, monitor.silent()) if checked.verdict.accepted else None
    return replace(checked, file=name, boxes=boxes, proof=proof)


def _rebuilt(certificate: Certificate, boxes: Keys, monitor: Monitor) -> Proof | None:
    """None where the checker's tighter enclosures accept a set that the prover's do not isolate."""
    from core.boxes.enclosure import Enclosure
    from core.boxes.grid import Grid
    from core.conley.growth import as_given
    from core.proof.pipeline import conclude
    from core.skeleton.skeleton import Skeleton

    enclosure = Enclosure(Grid(certificate.map, certificate.depth), certificate.enclosure)
    isolated = as_given(enclosure, boxes)
    try:
        return conclude(Skeleton("not recorded", boxes[:0], np.empty((0, 2))), isolated, monitor)
    except NothingProved:
        return None
