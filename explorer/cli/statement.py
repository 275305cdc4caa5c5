"""What a reader needs beside a theorem's sentence: the map's space, and the range that many proofs cover."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from core import Map
    from core.arithmetic.exact import Interval


def bracketed(interval: Interval) -> str:
    return f"[{', '.join(interval.texts)}]"


def setting(map: Map) -> list[tuple[str, str]]:
    """Rows of a table with all of the map's definition that `str(map)` leaves out."""
    domain = ("domain", " × ".join(f"[{low}, {high}]" for low, high in map.ends))
    return (
        [("formulas", f"(x, y) → ({map.x}, {map.y})"), ("space", map.space), domain]
        if map.offers.title
        else [domain]
    )


def coverage(maps: Sequence[Map]) -> str:
    """A sentence on the parameters that these maps cover together, so that a missing one is noticed."""
    from core.sweeps.family import same_family
    from core.sweeps.intervals import union

    first = maps[0]
    if all(other == first for other in maps):
        return ""
    for name in first.parameters:
        if all(same_family(first, other, name) for other in maps):
            ranges = union(other.parameters[name] for other in maps)
            extent = "with no gap" if len(ranges) == 1 else "and NOT the values between these"
            return f"Together they cover {name} in {', '.join(map(bracketed, ranges))}, {extent}."
    return "Their maps differ in more than one parameter's value, so read each line by itself."
