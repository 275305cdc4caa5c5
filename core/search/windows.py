"""The search for windows: which method runs when, and which proposals the checker sees.

Nothing here knows any mathematics. Loops run on this thread, with the checker, and splitting beside them.
"""

from __future__ import annotations

import copy
import math
import queue
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count, islice

from core.errors import NothingProved, OutOfTime
from core.events import Monitor
from core.limits import MAX_FLOW_WINDOWS
from core.maps.definition import Map
from core.request import BEST_SECONDS
from core.resources import cores
from core.search.second_core import SecondCore
from core.windows import narration
from core.windows.covering import Covering
from core.windows.graph import WindowGraph
from core.windows.loops import search as loops
from core.windows.separatrix import search as separatrix
from core.windows.splitting import search as splitting
from core.windows.system import MapSystem, System

Proposals = Iterator[WindowGraph | None]

QUICK_ROUNDS = 4  # and as many more, while nothing is proved
QUICK_SECONDS, QUICK_WINDOWS = (
    3.0,
    400,
)  # the checker's work in quick effort: the more of the two
CHECKING_SHARE = 0.3  # of best effort's time, for the largest graph
MOST_CHECKING = 150.0  # processor seconds, so that whoever verifies the certificate need not wait long
MOST_WINDOWS = 300_000  # which the checker holds in about 1 GB
GAIN = 1.0002  # over the best bound, without which a proposal is not worth checking
BEHIND = 0.9  # of splitting's bound, under which loops leave the processor to it after quick effort's rounds
PATIENCE = 0.1  # seconds between looks at the monitor
REPORTING = 1.0  # seconds between reports of the checker's progress


def search_windows(
    map: Map, monitor: Monitor, offer: Callable[[Covering], None], *, effort: str, rounds: int | None
) -> None:
    """Call `offer` with each better proof that the checker accepts. Raises NothingProved if there is none.

    With quick effort, or `rounds`, the result depends on no clock.
    """
    system, timed = _system(map, monitor), effort == "best" and not rounds
    budget = _budget(system, effort, monitor.seconds_left if timed else BEST_SECONDS)
    judge = _Judge(system, monitor, offer)
    with SecondCore(monitor) as second:
        thin = separatrix.alone(map)
        beside = _Beside(
            second, (lambda _: iter(())) if thin else partial(splitting.proposals, system, budget)
        )
        if timed:
            _against_the_clock(judge, beside, budget)
        else:
            _in_rounds(judge, beside, budget, rounds)
    if judge.best is None:
        raise NothingProved(_reason(map, judge, monitor))


def _system(map: Map, monitor: Monitor) -> System:
    if map.kind == "flow":
        from core.flows import FlowSystem

        return FlowSystem(map, monitor.check)
    system = MapSystem(map)
    if separatrix.suits(map):
        system.cost = separatrix.COST
    return system


def _budget(system: System, effort: str, seconds: float) -> int:
    """The most windows that a graph may have."""
    quick = max(QUICK_WINDOWS, int(QUICK_SECONDS / system.cost))
    if effort == "quick":
        return quick
    flow = system.map.kind == "flow"  # which is checked on two cores
    windows = min(MOST_CHECKING, CHECKING_SHARE * seconds * (1 + flow)) / system.cost
    return int(min(max(windows, QUICK_WINDOWS / 2), MAX_FLOW_WINDOWS if flow else MOST_WINDOWS))


def _own_proposals(judge: _Judge, budget: int, monitor: Monitor) -> Proposals:
    map = judge.system.map
    sources = [separatrix.proposals(map, budget, monitor)] if separatrix.suits(map) else []
    for source in (
        sources if separatrix.alone(map) else [*sources, loops.proposals(judge.system, budget, monitor)]
    ):
        try:
            yield from source
        except NothingProved as error:
            judge.cause = str(error)


def _in_rounds(judge: _Judge, beside: _Beside, budget: int, rounds: int | None) -> None:
    own = _own_proposals(judge, budget, judge.monitor)
    for number in range(rounds or 2 * QUICK_ROUNDS):
        if not rounds and number >= QUICK_ROUNDS and judge.best:
            break
        beside.allow(1)
        mine = list(islice(own, 1))
        judge.hear(mine)
        if judge.best is None:
            judge.check()
        theirs = beside.take(judge.monitor, wait=True)
        judge.hear(theirs, split=True)
        if rounds or judge.best is None:
            judge.check()
        if not mine and not theirs:
            break
        if number + 1 >= QUICK_ROUNDS and judge.loops_are_behind:
            own = iter(())
    judge.check()


def _against_the_clock(judge: _Judge, beside: _Beside, budget: int) -> None:
    """The search stops in time for its last check, and checks on the way for at most half of the time."""
    monitor, clock = judge.monitor, judge.monitor.clock
    searching = copy.copy(monitor)
    own, checked = _own_proposals(judge, budget, searching), clock.seconds
    beside.allow(math.inf)
    with suppress(OutOfTime):
        for number in count():
            mine = list(islice(own, 1))
            judge.hear(mine)
            judge.hear(beside.take(searching, wait=not mine), split=True)
            if not mine and beside.ended:
                break
            if judge.best is None or clock.seconds - checked > judge.seconds_needed:
                judge.check()
                checked = clock.seconds
            if number + 1 >= QUICK_ROUNDS and judge.loops_are_behind:
                own = iter(())
            if monitor.time_limit is not None:
                searching.time_limit = monitor.time_limit - 1.3 * judge.seconds_needed
    judge.hear(beside.take(monitor, wait=False), split=True)
    beside.stop()
    judge.check(within=monitor.seconds_left)
    monitor.check()


def _reason(map: Map, judge: _Judge, monitor: Monitor) -> str:
    if map.kind == "flow":
        from core.flows import why_no_chaos

        if reason := why_no_chaos(map, monitor):
            return reason
    cause = judge.refusal or judge.cause or "no windows were found that cover one another"
    if "; " in cause:
        return cause
    if any(interval.width for interval in map.parameters.values()):
        return f"{cause}; windows hold only narrow intervals, so narrow them, or give single values"
    return f"{cause}; try other parameters, or the best effort with more time"


class _Beside:
    """Proposals from the second core, which works as many rounds ahead as it is allowed."""

    def __init__(self, second: SecondCore, source: Callable[[Monitor], Proposals]) -> None:
        self.ended = False
        self._found: queue.SimpleQueue[WindowGraph | None] = queue.SimpleQueue()
        self._permits: queue.SimpleQueue[float] = queue.SimpleQueue()
        self._source, self.stop = source, second.call_off
        self._work = second.start(self._run)

    def allow(self, rounds: float) -> None:
        self._permits.put(rounds)

    def _run(self, monitor: Monitor) -> None:
        proposals, allowed = self._source(monitor), 0.0
        with suppress(NothingProved):
            while True:
                while allowed < 1:
                    monitor.check()
                    with suppress(queue.Empty):
                        allowed += self._permits.get(timeout=PATIENCE)
                if not (found := list(islice(proposals, 1))):
                    return
                self._found.put(found[0])
                allowed -= 1

    def take(self, monitor: Monitor, wait: bool) -> list[WindowGraph | None]:
        """The rounds that have ended since the last call. With `wait`, one at least, if any is to come."""
        found: list[WindowGraph | None] = []
        while not self.ended:
            over = self._work.done()
            try:
                found.append(self._found.get(block=wait and not found and not over, timeout=PATIENCE))
            except queue.Empty:
                if over:
                    self.ended = True
                    with suppress(OutOfTime):
                        self._work.result()
                elif found or not wait:
                    break
                else:
                    monitor.check()
        return found


class _Judge:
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
