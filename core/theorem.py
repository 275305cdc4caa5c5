"""The sentence of a theorem, which the prover and the checker print alike."""

from __future__ import annotations

from decimal import Decimal

from core.maps.definition import Map


def theorem(map: Map, bound: Decimal, per_time: Decimal | None = None) -> str:
    """A flow's bound is per step of its period map or return map, and `per_time` is per unit of time."""
    claim = f"The topological entropy of {map} is at least {bound:f}"
    if per_time is None:
        return f"{claim}."
    step = "return" if map.period is None else "period"
    return f"{claim} per {step}, and at least {per_time:f} per unit of time."
