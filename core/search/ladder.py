"""Best effort: enrich a proved set until it is about to flood, refine it by one depth, and repeat.

Each round's set goes through the rigorous half of the pipeline on a second core, while the first bets that
its bound holds and builds the next. Without a time limit the rounds are the same on every run, so their
number is a recipe for a bound.
"""

from __future__ import annotations

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

from core.compiled import reporting_to
from core.errors import Cancelled, NothingProved
from core.events import Monitor
from core.limits import MAX_DEPTH
from core.proof.pipeline import conclude
from core.search.attempts import Attempts
from core.search.rungs import Rung, finer, first_rung, richer

_PATIENCE = 25  # rounds with no gain, after which the search ends
_REFINED = 3.6  # the most that refining is expected to multiply the boxes by
_REFINING = 10  # how many times longer refining and proving take than the last proof did


class _Ladder:
    """What the rounds of one climb share. `above` runs on the first core and `prove` on the second."""

    def __init__(self, attempts: Attempts, budget: int) -> None:
        self.attempts, self.monitor, self.budget = attempts, attempts.monitor, budget
        self.first = attempts.best
        self.proving_seconds = 0.0

    def can_refine(self, rung: Rung) -> bool:
        left = (self.monitor.time_limit or math.inf) - self.monitor.clock.seconds
        return (
            self.attempts.request.depth is None
            and rung.depth < MAX_DEPTH
            and _REFINED * len(rung.growth) < self.budget
            and left > _REFINING * self.proving_seconds
        )

    def above(self, rung: Rung, number: int, monitor: Monitor) -> Rung:
        if rung.full and self.can_refine(rung):
            return finer(rung, self.budget, monitor)
        return richer(rung, self.first, number, self.budget, monitor)

    def prove(self, rung: Rung, to_hold: Decimal, monitor: Monitor, bet: Monitor) -> Decimal | None:
        """The rung's bound. If it falls short the result is None, and the bet is called off."""
        started = monitor.clock.seconds
        try:
            with reporting_to(monitor):
                proof = conclude(rung.skeleton, rung.growth.result(), monitor)
            self.proving_seconds = monitor.clock.seconds - started
            self.attempts.offer(proof, show=True)
            if proof.entropy_lower_bound >= to_hold:
                return proof.entropy_lower_bound
        except NothingProved:
            pass
        bet.call_off()
        return None

    def report(self, number: int, rung: Rung, holds: bool) -> None:
        verdict = "holds" if holds else "loses words as regions merge, and is dropped"
        message = f"Round {number}: a set of {len(rung.growth):,} boxes at depth {rung.depth} {verdict}."
        self.monitor.emit("search", "round", message, depth=rung.depth, boxes=len(rung.growth), result=number)


def climb(attempts: Attempts, budget: int, rounds: int | None, linger: bool = True) -> None:
    """Improve on the best proof so far, for this many rounds or until it is stuck.

    Without `linger` it ends when the last depth that the budget allows is full, as the rest gains little.
    """
    ladder, monitor, aside = _Ladder(attempts, budget), attempts.monitor, attempts.monitor.silent()
    kind = attempts.request.enclosure or "tight"
    trusted = pending = first_rung(ladder.first, kind, attempts.budget, monitor.silent())
    # `trusted` is the last rung whose bound held, `pending` is being proved, and `ahead` is built on it.
    bound, idle = Decimal(0), 0
    with ThreadPoolExecutor(1, "horseshoe-prover") as second_core:
        try:
            for number in itertools.count(1):
                record, bet, ahead = attempts.best, monitor.silent(), pending
                to_hold = bound if pending.depth == trusted.depth else Decimal(0)
                proving = second_core.submit(ladder.prove, pending, to_hold, aside, bet)
                last = number == rounds or len(pending.growth) > 0.95 * budget
                last |= not linger and pending.full and not ladder.can_refine(pending)
                try:
                    ahead = pending if last else ladder.above(pending, number, bet)
                except Cancelled:
                    monitor.check()
                proved = proving.result()
                ladder.report(number, pending, proved is not None)
                idle = idle + 1 if attempts.best is record else 0
                if number == rounds or idle >= _PATIENCE or (last and (proved is not None or not linger)):
                    return
                if proved is None:
                    trusted = trusted.set_back()
                    pending = ladder.above(trusted, number, monitor.silent())
                else:
                    trusted, pending, bound = pending, ahead, proved
        finally:
            aside.call_off()
