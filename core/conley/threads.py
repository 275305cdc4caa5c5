"""Two parts of one stage, on two cores where that pays. The results are the same either way."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from core.compiled import reporting_to
from core.events import Monitor
from core.resources import cores

First = TypeVar("First")
Second = TypeVar("Second")

_FEWEST_BOXES = 50_000  # below this, a stage takes little longer than starting a thread


def worth_two_cores(boxes: int, monitor: Monitor) -> bool:
    return boxes >= _FEWEST_BOXES and monitor.once("cores", cores) > 1


def both(
    first: Callable[[], First], second: Callable[[], Second], at_once: bool, monitor: Monitor
) -> tuple[First, Second]:
    """What the two return. If both raise, the error is the first's."""
    if not at_once:
        return first(), second()

    def reported() -> Second:
        with reporting_to(monitor):
            return second()

    with ThreadPoolExecutor(1, "horseshoe-stage") as thread:
        other = thread.submit(reported)
        return first(), other.result()
