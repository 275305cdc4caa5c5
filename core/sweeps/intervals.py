"""The parameter intervals of a sweep: tiling a range, and halving."""

from __future__ import annotations

import math
from collections.abc import Iterable

from core.arithmetic.exact import Interval, Number, decimal_text, exact
from core.errors import InputError

MAX_INTERVALS = 20_000


def tile(span: Interval, step: Number) -> list[Interval]:
    """Intervals of this width that cover the span exactly. The last may be narrower."""
    width = exact(step, "the step")
    if width <= 0:
        raise InputError(f"the step is {decimal_text(width)}; give a positive width, such as 0.005")
    if not span.width:
        raise InputError(f"{span} is one value, and a sweep needs a range; give two ends, such as 0.7:2")
    count = math.ceil(span.width / width)
    if count > MAX_INTERVALS:
        raise InputError(
            f"this step makes over {MAX_INTERVALS:,} intervals; widen it, or sweep a shorter range"
        )
    return [Interval(span.low + n * width, min(span.low + (n + 1) * width, span.high)) for n in range(count)]


def halves(interval: Interval) -> tuple[Interval, Interval]:
    return Interval(interval.low, interval.middle), Interval(interval.middle, interval.high)


def union(intervals: Iterable[Interval]) -> list[Interval]:
    """The same points, as disjoint intervals in order."""
    merged: list[Interval] = []
    for interval in sorted(intervals):
        if merged and interval.low <= merged[-1].high:
            merged[-1] = Interval(merged[-1].low, max(merged[-1].high, interval.high))
        else:
            merged.append(interval)
    return merged


def contains(outer: Interval, inner: Interval) -> bool:
    return outer.low <= inner.low and inner.high <= outer.high
