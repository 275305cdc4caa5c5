"""The climb: enrich a proved set until it is about to flood, refine it by one depth, and repeat.

Each round's set, a *rung*, goes through the rigorous half of the pipeline. If its bound is lower than the
last, its regions have merged, and the climb steps back. Without a time limit the rounds are the same on
every run, so their number is a recipe for a bound.
"""

from __future__ import annotations

import itertools
from decimal import Decimal
from functools import partial

from core.errors import NothingProved
from core.events import Monitor
from core.limits import MAX_DEPTH
from core.proof.pipeline import conclude
from core.search.attempts import Attempts
from core.search.rungs import Rung, finer, first_rung, richer
from core.search.second_core import SecondCore

_PATIENCE = 25  # rounds with no gain, after which the climb ends
_REFINED = 3.6  # the most that refining is expected to multiply the boxes by
_REFINING = 10  # how many times longer refining and proving take than the last proof did
_NEARLY_FULL = 0.95  # of the budget; a round that starts above it has no room to gain
_SEEDS_PER_CLIMB = 1000  # so that each restart follows other random orbits


class _Climb:
    """The two moves of a climb, and what they share."""

    def __init__(self, attempts: Attempts, budget: int, restart: int) -> None:
        self.attempts, self.budget, self.restart = attempts, budget, restart
        self.first = attempts.best
        self.proving_seconds = 0.0

    def can_refine(self, rung: Rung) -> bool:
        return (
            self.attempts.request.depth is None
            and rung.depth < MAX_DEPTH
            and _REFINED * len(rung.growth) < self.budget
            and self.attempts.monitor.seconds_left > _REFINING * self.proving_seconds
        )

    def above(self, rung: Rung, number: int, monitor: Monitor) -> Rung:
        if rung.full and self.can_refine(rung):
            return finer(rung, self.budget, monitor)
        random_seed = number + _SEEDS_PER_CLIMB * self.restart
        return richer(rung, self.first, self.attempts.loops, random_seed, self.budget, monitor)

    def prove(self, rung: Rung, to_hold: Decimal, monitor: Monitor) -> Decimal | None:
        """The rung's bound, or None if it falls short."""
        started = monitor.clock.seconds
        try:
            proof = conclude(rung.skeleton, rung.growth.result(), monitor)
        except NothingProved:
            return None
        self.proving_seconds = monitor.clock.seconds - started
        self.attempts.offer(proof, show=True)
        return proof.entropy_lower_bound if proof.entropy_lower_bound >= to_hold else None

    def report(self, number: int, rung: Rung, holds: bool) -> None:
        verdict = "holds" if holds else "loses words as regions merge, and is dropped"
        message = f"Round {number}: a set of {len(rung.growth):,} boxes at depth {rung.depth} {verdict}."
        self.attempts.announce(
            "search", "round", message, depth=rung.depth, boxes=len(rung.growth), result=number
        )


def climb(attempts: Attempts, budget: int, rounds: int | None, linger: bool = True, restart: int = 0) -> None:
    """Improve on the best proof so far, for this many rounds or until it is stuck.

    Without `linger` it ends when the last depth that the budget allows is full, as the rest gains little.
    """
    moves, monitor = _Climb(attempts, budget, restart), attempts.monitor
    kind = attempts.request.enclosure or "tight"
    trusted = rung = first_rung(moves.first, kind, attempts.budget, monitor.silent())
    bound, idle = Decimal(0), 0  # the trusted rung's bound, and the rounds since the last gain
    with SecondCore(monitor) as second_core:
        for number in itertools.count(1):
            record = attempts.best
            last = number == rounds or len(rung.growth) > _NEARLY_FULL * budget
            last |= not linger and rung.full and not moves.can_refine(rung)
            held = second_core.speculate(
                partial(moves.prove, rung, bound if rung.depth == trusted.depth else Decimal(0)),
                partial(_stay, rung) if last else partial(moves.above, rung, number),
            )
            moves.report(number, rung, held is not None)
            idle = idle + 1 if attempts.best is record else 0
            if number == rounds or idle >= _PATIENCE or (last and (held or not linger)):
                return
            if held:
                trusted, (bound, rung) = rung, held
            else:
                trusted = trusted.set_back()
                rung = moves.above(trusted, number, monitor.silent())


def _stay(rung: Rung, monitor: Monitor) -> Rung:
    return rung
