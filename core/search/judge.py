"""Which proposed graphs of windows the checker sees, and when."""

from __future__ import annotations

import math
from collections.abc import Callable

from core.errors import NothingProved
from core.events import Monitor
from core.resources import cores
from core.windows import narration
from core.windows.covering import Covering
from core.windows.graph import WindowGraph
from core.windows.system import System

GAIN = 1.0002  # over the best bound, without which a proposal is not worth checking
BEHIND = 0.9  # of splitting's bound, under which loops are not worth going on with
REPORTING = 1.0  # seconds between reports of the checker's progress


class Judge:
    """The proposals that wait for the checker, and the best that it has accepted."""

    def __init__(self, system: System, monitor: Monitor, offer: Callable[[Covering], None]) -> None:
        self.system, self.monitor, self._offer = system, monitor, offer
        self.best: Covering | None = None
        self.cause = self.refusal = ""
        self._waiting: list[WindowGraph] = []
        self._forecasts = {False: 0.0, True: 0.0}  # the highest by loops, and by splitting
        self._pace = system.cost / (min(2, cores()) if system.map.kind == "flow" else 1)  # seconds a window

    def hear(self, proposals: list[WindowGraph | None], split: bool = False) -> None:
        for graph in filter(None, proposals):
            if split:
                narration.say_split(self.monitor, graph)
            self._forecasts[split] = max(self._forecasts[split], graph.bound)
            self._waiting.append(graph)
        least = GAIN * float(self.best.entropy_lower_bound) if self.best else 0.0
        self._waiting = sorted(
            (graph for graph in self._waiting if graph.bound > least), key=lambda g: g.bound
        )

    @property
    def loops_are_behind(self) -> bool:
        return self.best is not None and self._forecasts[False] < BEHIND * self._forecasts[True]

    @property
    def seconds_needed(self) -> float:
        """To check the best proposal."""
        return self._pace * self._waiting[-1].distinct if self._waiting else 0.0

    def check(self, within: float = math.inf) -> None:
        """The best proposal that there is time for, and the next while that may beat what was accepted."""
        deadline = self.monitor.clock.seconds + within
        while self._waiting:
            late = self.monitor.clock.seconds + self.seconds_needed > deadline
            graph = self._waiting.pop()
            if not (late and self._waiting):
                self._examine(graph)
                self.hear([])

    def _examine(self, graph: WindowGraph) -> None:
        monitor = self.monitor
        began = reported = monitor.clock.seconds

        def progress(step: str, fraction: float) -> None:
            nonlocal reported
            monitor.check()
            if step == "windows" and monitor.clock.seconds > reported + REPORTING:
                reported = monitor.clock.seconds
                narration.say_checking(monitor, graph, fraction)

        narration.say_checking(monitor, graph)
        try:
            found = Covering.from_proposal(self.system.map, graph, progress)
        except NothingProved as error:
            self.refusal = f"the checker refused the windows that were found, as {error}".partition("; ")[0]
            monitor.emit(narration.STAGE, "failed", f"The checker refuses these windows: {error}.")
            return
        if (seconds := monitor.clock.seconds - began) > REPORTING:  # shorter times are mostly overhead
            self._pace = seconds / graph.distinct
        if self.best is None or found.entropy_lower_bound > self.best.entropy_lower_bound:
            self.best = found
            try:
                narration.say_accepted(monitor, found)
            finally:  # a listener may interrupt, and the proof must not be lost
                self._offer(found)
