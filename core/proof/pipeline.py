"""The one pipeline: skeleton → isolated set → index pair → index map → symbolic dynamics → bound."""

from __future__ import annotations

from dataclasses import replace

from core.boxes.enclosure import Enclosure
from core.conley.growth import Neighbourhood, grow
from core.conley.index_map import index_map
from core.conley.index_pair import index_pair
from core.events import Monitor
from core.proof.result import Proof
from core.skeleton.skeleton import Skeleton
from core.symbolic.shift import shift


def attempt(enclosure: Enclosure, skeleton: Skeleton, budget: int, monitor: Monitor) -> Proof:
    """Grow a skeleton and prove what it holds. Raises NothingProved if it gives no index pair."""
    monitor.emit(
        "skeleton",
        "seed",
        f"The {skeleton.title} skeleton lies in {len(skeleton.boxes):,} boxes.",
        depth=enclosure.grid.depth,
        boxes=len(skeleton.boxes),
        result=skeleton,
    )
    return conclude(skeleton, grow(enclosure, skeleton.boxes, budget, monitor), monitor)


def conclude(skeleton: Skeleton, neighbourhood: Neighbourhood, monitor: Monitor) -> Proof:
    """The rigorous half. It trusts nothing of the set but its boxes; the rest is kept only to show."""
    pair = index_pair(neighbourhood, monitor)
    induced = index_map(pair, monitor)
    symbols = shift(induced, monitor)
    proof = replace(
        Proof.from_shift(symbols),
        skeleton=skeleton.title,
        facts=skeleton.facts,
        seconds=monitor.clock.seconds,
        _skeleton=skeleton,
    )
    bound = proof.entropy_lower_bound
    message = (
        f"The number of words grows so fast that h ≥ {bound:f}." if bound else "The words do not branch."
    )
    monitor.emit("bound", "bound", message, depth=proof.depth, boxes=proof.boxes, result=proof)
    return proof
