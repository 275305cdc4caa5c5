"""What the checker tells its caller."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.maps.definition import Map
from core.resources import free_memory
from core.theorem import theorem

Progress = Callable[[str, float], None]  # the name of a step, and how much of that step is done
_ALLOWED: ContextVar[int | None] = ContextVar("allowed", default=None)  # bytes, for the check in this thread


@dataclass(frozen=True)
class Verdict:
    """Whether a certificate proves its claim.

    If so, `entropy_lower_bound` is the claim. If not, `reason` says why, `step` says where, and `box` is
    the box (i, j) at fault, if one is. `map` is the map that was read, and `path` where from.
    A folder has one of `parts` per file, and the least of their bounds. A verdict is true if `accepted`.
    For a flow the claim is per period or per return, and `entropy_per_time_lower_bound` is proved too.
    """

    accepted: bool
    entropy_lower_bound: Decimal | None = None
    reason: str | None = None
    step: str | None = None
    box: tuple[int, int] | None = None
    map: Map | None = None
    path: Path | None = None
    parts: tuple[Verdict, ...] = ()
    entropy_per_time_lower_bound: Decimal | None = None

    def __bool__(self) -> bool:
        return self.accepted

    def __str__(self) -> str:
        if not self.accepted:
            return f"Rejected: {self.reason}."
        bound = f"{self.entropy_lower_bound:f}"
        if self.parts:
            count = f"{len(self.parts):,} certificate{'s' * (len(self.parts) > 1)}"
            return f"Accepted {count}. The least of the bounds is {bound}."
        assert self.map and self.entropy_lower_bound is not None
        return f"Accepted. {theorem(self.map, self.entropy_lower_bound, self.entropy_per_time_lower_bound)}"

    def to_json(self) -> dict[str, Any]:
        """The object that `horseshoe verify --json` prints."""
        per_time = self.entropy_per_time_lower_bound
        fields = {
            "accepted": self.accepted,
            "entropy_lower_bound": f"{self.entropy_lower_bound:f}" if self.accepted else None,
            "entropy_per_time_lower_bound": None if per_time is None else f"{per_time:f}",
            "reason": self.reason,
            "step": self.step,
            "box": self.box and list(self.box),
            "map": self.map and self.map.to_json(),
            "path": self.path and str(self.path),
            "parts": [part.to_json() for part in self.parts] or None,
        }
        return {key: value for key, value in fields.items() if value is not None}


class Rejected(Exception):
    """A step of the proof fails. "{box}" in the reason stands for the box."""

    def __init__(self, step: str, reason: str, box: tuple[Any, Any] | None = None) -> None:
        self.step, self.box = step, box and (int(box[0]), int(box[1]))
        super().__init__(f"the {step} step fails: " + reason.replace("{box}", f"box {self.box}"))


@contextmanager
def memory_limit(size: int | None) -> Iterator[None]:
    token = _ALLOWED.set(size)
    try:
        yield
    finally:
        _ALLOWED.reset(token)


def require_memory(size: int, held: int = 0) -> None:
    """Refuse to take `size` bytes more before the system starts to kill. This is no verdict on the claim."""
    if (allowed := _ALLOWED.get()) is not None and size + held > allowed:
        raise InputError(
            f"checking this certificate needs over the limit of {allowed / 1e6:,.0f} MB of memory that is "
            "set here; check it on your own machine with `horseshoe verify`"
        )
    free = free_memory()
    if size > free:
        raise InputError(
            f"checking this certificate needs about {size / 1e9:.1f} GB of memory and {free / 1e9:.1f} GB "
            "is free; close other programs or use a larger machine"
        )
