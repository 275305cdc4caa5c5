"""A source of proposals that works on the second core."""

from __future__ import annotations

import queue
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from itertools import islice

from core.errors import NothingProved, OutOfTime
from core.events import Monitor
from core.processes import from_a_process
from core.search.second_core import SecondCore
from core.windows.graph import WindowGraph

Proposals = Iterator[WindowGraph | None]
Source = Callable[[Monitor], Proposals]

PATIENCE = 0.1  # seconds between looks at the monitor


def in_a_process(source: Source, monitor: Monitor) -> Proposals:
    """A thread gets little done beside the checker, which holds Python's lock. A process is slow to start."""
    return from_a_process(partial(_unwatched, source), monitor.check)


def _unwatched(source: Source) -> Proposals:
    return source(Monitor())


class Beside:
    """Proposals from the second core, which works as many rounds ahead as it is allowed."""

    def __init__(self, second: SecondCore, source: Source) -> None:
        self.ended = False
        self._found: queue.SimpleQueue[WindowGraph | None] = queue.SimpleQueue()
        self._permits: queue.SimpleQueue[float] = queue.SimpleQueue()
        self._source, self.stop = source, second.call_off
        self._work = second.start(self._run)

    def allow(self, rounds: float) -> None:
        self._permits.put(rounds)

    def _run(self, monitor: Monitor) -> None:
        proposals, allowed = self._source(monitor), 0.0
        with suppress(NothingProved), ExitStack() as stack:
            if isinstance(proposals, Generator):
                stack.callback(proposals.close)  # which ends its process, if it has one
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
                    with suppress(OutOfTime, ChildProcessError):  # the other search goes on
                        self._work.result()
                elif found or not wait:
                    break
                else:
                    monitor.check()
        return found
