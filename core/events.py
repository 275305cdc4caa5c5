"""Step events: how every algorithm reports what it does, and learns that it should stop."""

from __future__ import annotations

import copy
import math
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar

from core.errors import Cancelled, OutOfTime

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Keys = NDArray[np.int64]

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Step:
    """One thing that happened in a run.

    Attributes
    ----------
    stage
        An attempt at a proof passes through "skeleton", "growth", "index-pair", "index-map", "symbols"
        and "bound", or ends at "failed". "best" follows an attempt that beats all before it, and "search"
        each round that adds excursions. "windows" reports the search for windows, and "setting" a domain
        or section that was chosen. "compiling" comes once, if kernels must be compiled. The paper's
        other algorithms have stages of their own, and so have `sweep` and `estimate`.
    line
        Which part of the stage's algorithm ran.
    message
        A sentence on what happened.
    depth, boxes, images
        The depth and size of the current set, and how many box images the stage has computed so far.
    added, removed, reset
        The keys of the boxes that changed, at `depth`. With `reset`, the set is emptied first.
    result
        What the stage produced, on its last step. For "bound" and "best" it is the `Proof`, for "search"
        the number of the round, and for "setting" the new `Map`. The types of the other stages' results
        are not public.
    seconds
        Wall time since the run began, without compilation.
    """

    stage: str
    line: str
    message: str
    depth: int | None = None
    boxes: int = 0
    images: int = 0
    added: Keys | None = field(default=None, repr=False)
    removed: Keys | None = field(default=None, repr=False)
    reset: bool = False
    result: Any = field(default=None, repr=False)
    seconds: float = 0.0


class Clock:
    """Wall time, less the time for which any thread has paused it."""

    def __init__(self) -> None:
        self._start = self._paused_at = time.perf_counter()
        self._pauses = 0
        self._lock = threading.Lock()

    def pause(self) -> None:
        with self._lock:
            if self._pauses == 0:
                self._paused_at = time.perf_counter()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if self._pauses == 0:
                self._start += time.perf_counter() - self._paused_at

    @property
    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.perf_counter()) - self._start


class Monitor:
    """Passes a run's steps to a listener, and stops the run when it is cancelled or out of time.

    It lasts as long as the run, so it also keeps what the run's attempts have in common.
    """

    def __init__(
        self,
        on_step: Callable[[Step], None] | None = None,
        cancel: threading.Event | None = None,
        time_limit: float | None = None,
    ) -> None:
        self.on_step = on_step
        self.cancel = cancel or threading.Event()
        self.time_limit = time_limit
        self.clock = Clock()
        self._announce_to = [on_step] if on_step else []
        self._known: dict[Hashable, Any] = {}

    def check(self) -> None:
        """Raise if the run should stop. Long loops call this several times a second."""
        if self.cancel.is_set():
            raise Cancelled
        if self.time_limit is not None and self.clock.seconds > self.time_limit:
            raise OutOfTime(f"the time limit of {self.time_limit:g} s ran out; allow more time")

    @property
    def seconds_left(self) -> float:
        return (self.time_limit or math.inf) - self.clock.seconds

    @contextmanager
    def for_part_of_the_time(self, share: float) -> Iterator[None]:
        """Inside, the time limit falls when this share of the time left has passed."""
        limit = self.time_limit
        if limit is not None:
            self.time_limit = limit - (1 - share) * self.seconds_left
        try:
            yield
        finally:
            self.time_limit = limit

    def emit(self, stage: str, line: str, message: str, **details: Any) -> None:
        if self.on_step:
            self.on_step(Step(stage, line, message, seconds=self.clock.seconds, **details))

    def once(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """What `compute` returns, which is called only the first time that this run asks for the key."""
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def silent(self) -> Monitor:
        """A monitor for side work: it stops with this one, but reports nothing."""
        monitor = copy.copy(self)
        monitor.on_step = None
        return monitor

    def call_off(self) -> None:
        """Cancel the side work that has this monitor, and nothing else."""
        stopped = threading.Event()
        stopped.set()
        self.cancel = stopped

    def announce_compiling(self) -> None:
        if self._announce_to:
            message = "Compiling kernels for this kind of proof. They are then cached on disk."
            self._announce_to.pop()(Step("compiling", "", message, seconds=self.clock.seconds))
