"""What is kept of a proof in a batch: plain data, small enough to send between machines."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from core.proof.result import Proof


@dataclass(frozen=True)
class Outcome:
    """A bound with its gzipped certificate, or the reason why there is none.

    `accident` marks a failure that says nothing about the request, so that it is worth trying again.
    `verified` is true once the checker has accepted the certificate.
    """

    entropy_lower_bound: Decimal = Decimal(0)
    reason: str | None = None
    certificate: bytes | None = field(default=None, repr=False)
    depth: int | None = None
    enclosure: str | None = None
    boxes: int = 0
    seconds: float = 0.0
    accident: bool = False
    verified: bool = False

    @classmethod
    def of(cls, proof: Proof) -> Outcome:
        certificate = proof.certificate.to_bytes(compress=True) if proof.proved else None
        return cls(
            proof.entropy_lower_bound,
            reason=proof.reason,
            certificate=certificate,
            depth=proof.depth,
            enclosure=proof.enclosure,
            boxes=proof.boxes,
            seconds=proof.seconds,
        )
