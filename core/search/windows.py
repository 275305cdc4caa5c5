"""The search for windows: which method runs when, and which proposals the checker sees.

Nothing here knows any mathematics. Loops run on this thread, with the checker, and splitting beside them.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count, islice

from core.errors import NothingProved, OutOfTime
from core.events import Monitor
from core.limits import MAX_FLOW_WINDOWS
from core.maps.definition import Map
from core.request import BEST_SECONDS
from core.resources import cores
from core.search.beside import Beside, Proposals, Source, in_a_process
from core.search.judge import Judge
from core.search.second_core import SecondCore
from core.windows.covering import Covering
from core.windows.loops import search as loops
from core.windows.separatrix import search as separatrix
from core.windows.splitting import search as splitting
from core.windows.system import MapSystem, System

QUICK_ROUNDS = {"map": 4, "flow": 2}
MOST_QUICK_ROUNDS = 8  # while nothing is proved
QUICK_SECONDS = 3.0  # of the checker's time, for the largest graph of quick effort
QUICK_WINDOWS = 400  # which it may have however slow they are to check
FAIR_TRIAL = 4  # rounds, after which loops stop if they are far behind splitting
CHECKING_SHARE = 0.3  # of best effort's time, for the largest graph
MOST_CHECKING = 150.0  # processor seconds, so that whoever verifies the certificate need not wait long
MOST_WINDOWS = 300_000  # which the checker holds in about 1 GB


def search_windows(
    map: Map, monitor: Monitor, offer: Callable[[Covering], None], *, effort: str, rounds: int | None
) -> None:
    """Call `offer` with each better proof that the checker accepts. Raises NothingProved if there is none.

    With quick effort, or `rounds`, the result depends on no clock.
    """
    system, timed = _system(map, monitor), effort == "best" and not rounds
    budget = _budget(system, effort, monitor.seconds_left if timed else BEST_SECONDS)
    judge = Judge(system, monitor, offer)
    with SecondCore(monitor) as second:
        beside = Beside(second, _splitting(system, budget, timed))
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


def _splitting(system: System, budget: int, timed: bool) -> Source:
    if separatrix.alone(system.map):
        return lambda monitor: iter(())
    source = partial(splitting.proposals, system, budget)
    apart = timed and cores() > 1 and system.map.kind != "flow"  # a flow's own kernels use both cores
    return partial(in_a_process, source) if apart else source


def _own_proposals(judge: Judge, budget: int, monitor: Monitor) -> Proposals:
    map = judge.system.map
    sources = [separatrix.proposals(map, budget, monitor)] if separatrix.suits(map) else []
    if not separatrix.alone(map):
        sources.append(loops.proposals(judge.system, budget, monitor))
    for source in sources:
        try:
            yield from source
        except NothingProved as error:
            judge.cause = str(error)


def _in_rounds(judge: Judge, beside: Beside, budget: int, rounds: int | None) -> None:
    own = _own_proposals(judge, budget, judge.monitor)
    quick = QUICK_ROUNDS[judge.system.map.kind]
    for number in range(rounds or MOST_QUICK_ROUNDS):
        if not rounds and number >= quick and judge.best:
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
        if number + 1 >= FAIR_TRIAL and judge.loops_are_behind:
            own = iter(())
    judge.check()


def _against_the_clock(judge: Judge, beside: Beside, budget: int) -> None:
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
            if number + 1 >= FAIR_TRIAL and judge.loops_are_behind:
                own = iter(())
            if monitor.time_limit is not None:
                searching.time_limit = monitor.time_limit - 1.3 * judge.seconds_needed
    judge.hear(beside.take(monitor, wait=False), split=True)
    beside.stop()
    judge.check(within=monitor.seconds_left)
    monitor.check()


def _reason(map: Map, judge: Judge, monitor: Monitor) -> str:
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
