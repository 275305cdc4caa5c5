"""The threads of the searches. Nothing here knows any mathematics."""

from __future__ import annotations

import contextvars
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from core.compiled import reporting_to
from core.errors import Cancelled
from core.events import Monitor

Checked = TypeVar("Checked")
Built = TypeVar("Built")


class SecondCore:
    """A thread for side work, which reports no steps and is called off when the `with` block ends."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor, self._aside = monitor, monitor.silent()
        self._thread = ThreadPoolExecutor(1, "horseshoe-prover")

    def __enter__(self) -> SecondCore:
        return self

    def __exit__(self, *_: object) -> None:
        self.call_off()
        self._thread.shutdown()

    def call_off(self) -> None:
        self._aside.call_off()

    def start(self, work: Callable[[Monitor], Checked]) -> Future[Checked]:
        def reported() -> Checked:
            with reporting_to(self._aside):
                return work(self._aside)

        return self._thread.submit(contextvars.copy_context().run, reported)

    def speculate(
        self, check: Callable[[Monitor], Checked | None], build: Callable[[Monitor], Built]
    ) -> tuple[Checked, Built] | None:
        """`check` and then, unless that gives None, `build`. Both run at once, betting that it will not."""
        bet = self._monitor.silent()

        def settle(monitor: Monitor) -> Checked | None:
            if (checked := check(monitor)) is None:
                bet.call_off()
            return checked

        checking = self.start(settle)
        try:
            built = build(bet)
        except Cancelled:
            self._monitor.check()  # or else the bet was lost
            return None
        checked = checking.result()
        return None if checked is None else (checked, built)
