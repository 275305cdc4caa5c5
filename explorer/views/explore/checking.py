"""Verifying a certificate in the background, and rebuilding its proof to look at."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from core.certificates import AnyCertificate, Certificate
from core.errors import InputError, NothingProved
from core.events import Monitor, Step
from core.proof.result import Proof
from explorer.host import Host

if TYPE_CHECKING:
    from core.boxes.grid import Keys
    from core.checker import Verdict


@dataclass(frozen=True, eq=False)
class Checked:
    """The checker's verdict. An accepted file has a `proof` to show, if the prover can rebuild one."""

    verdict: Verdict
    certificate: AnyCertificate
    file: str | None = None  # None for a proof made on this page
    boxes: Keys | None = None
    proof: Proof | None = None


def _judge(certificate: AnyCertificate, memory: int | None, monitor: Monitor) -> Verdict:
    from core.checker import verify

    def report(step: str, fraction: float) -> None:
        monitor.check()
        monitor.emit("checking", step, f"The independent checker is at the step: {step}.", result=fraction)

    return verify(certificate, on_progress=report, max_memory=memory)


def check_proof(proof: Proof, on_step: Callable[[Step], None], cancel: threading.Event) -> Checked:
    return Checked(_judge(proof.certificate, None, Monitor(on_step, cancel)), proof.certificate)


def check_file(
    name: str, data: bytes, host: Host, on_step: Callable[[Step], None], cancel: threading.Event
) -> Checked:
    """Raises InputError if the data are no certificate, or one past the server's limits."""
    from core.boxes.grid import from_runs

    monitor = Monitor(on_step, cancel)
    try:
        certificate = host.read_certificate(data)
        verdict = _judge(certificate, host.memory, monitor)
    except InputError as error:
        raise InputError(f"cannot open {name[:80]}: {error}") from None
    if isinstance(certificate, Certificate):
        boxes = from_runs(certificate.runs)
        proof = _rebuilt(certificate, boxes, monitor.silent()) if verdict else None
        return Checked(verdict, certificate, name, boxes, proof)
    from core.windows.covering import Covering

    proof = Proof.from_covering(Covering.accepted(certificate, verdict)) if verdict else None
    return Checked(verdict, certificate, name, proof=proof)


def _rebuilt(certificate: Certificate, boxes: Keys, monitor: Monitor) -> Proof | None:
    """None where the checker's tighter enclosures accept a set that the prover's do not isolate."""
    from core.boxes.enclosure import Enclosure
    from core.boxes.grid import Grid
    from core.conley.growth import as_given
    from core.proof.pipeline import conclude
    from core.skeleton.skeleton import Skeleton

    enclosure = Enclosure(Grid(certificate.map, certificate.depth), certificate.enclosure)
    try:
        isolated = as_given(enclosure, boxes)
        return conclude(Skeleton("not recorded", boxes[:0], np.empty((0, 2))), isolated, monitor)
    except NothingProved:
        return None
