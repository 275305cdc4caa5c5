"""What is kept of a proof in a batch: plain data, small enough to send between machines."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from core.maps.definition import Map

if TYPE_CHECKING:
    from core.proof.result import Proof


# What an Outcome and a Bound say of a proof beside its bound, under the names that a Proof has for them.
DETAILS = (
    "depth",
    "enclosure",
    "boxes",
    "method",
    "windows",
    "edges",
    "unstable",
    "entropy_per_time_lower_bound",
)


def details_of(source: object) -> dict[str, Any]:
    return {name: getattr(source, name) for name in DETAILS}


@dataclass(frozen=True)
class Check:
    """A task for the checker: whether this file's contents prove this bound for this map."""

    certificate: bytes = field(repr=False)
    map: Map
    entropy_lower_bound: Decimal
    entropy_per_time_lower_bound: Decimal | None = None


@dataclass(frozen=True)
class Outcome:
    """A bound with its gzipped certificate, or the reason why there is none.

    `accident` marks an error, and `shortage` what cut the work short: "memory", "time" or "cancelled".
    Neither says anything about the map, so the request is worth trying again.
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
    shortage: str | None = None
    method: str | None = None
    windows: int = 0
    edges: int = 0
    unstable: int | None = None
    entropy_per_time_lower_bound: Decimal | None = None

    @property
    def final(self) -> bool:
        """Whether it is the request's answer. A search that ends at its time limit with a proof is done."""
        return not self.accident and (not self.shortage or (self.shortage == "time" and not self.reason))

    @classmethod
    def of(cls, proof: Proof) -> Outcome:
        certificate = proof.certificate.to_bytes(compress=True) if proof.proved else None
        return cls(
            proof.entropy_lower_bound,
            reason=proof.reason,
            certificate=certificate,
            seconds=proof.seconds,
            shortage=proof.shortage,
            **details_of(proof),
        )
