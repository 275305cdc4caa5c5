"""The search by boxes: a first proof, a short climb from it, and with best effort as many climbs as fit."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import suppress

from core.errors import NothingProved
from core.search.attempts import Attempts
from core.search.climb import climb
from core.search.quick import from_orbits, quick
from core.search.reasons import survey_of
from core.skeleton.loops import easiest_loops
from core.skeleton.returns import LONG_PERIOD, families_of_loops
from core.skeleton.shooting import PeriodicOrbit

_SHORT_CLIMB, _SHORT_ROUNDS = 150_000, 40  # boxes and rounds: a second or two
_QUICK_RESTARTS = 3  # other saddles that quick effort tries, if the first proves nothing


def first_proof(attempts: Attempts) -> None:
    """Quick effort. Whatever it proves is `attempts.best`."""
    request = attempts.request
    try:
        quick(attempts)
    except NothingProved as error:
        attempts.give_up(str(error))
    if request.skeleton or request.knows_orbits:
        return
    if attempts.best.proved:
        _short_climb(attempts)
    elif request.max_period is None and not attempts.over_budget:
        for restart in itertools.islice(_restarts(attempts), _QUICK_RESTARTS):
            if restart.best.proved:
                return _short_climb(restart)


def _short_climb(attempts: Attempts) -> None:
    """One loop proves far less than most maps hold, so even quick effort climbs a little."""
    climb(attempts, min(_SHORT_CLIMB, attempts.budget), _SHORT_ROUNDS, linger=False)


def better_proofs(attempts: Attempts) -> None:
    """Best effort, from a first proof. With a number of rounds it is one climb, and so a recipe."""
    request, first = attempts.request, attempts.best
    climb(attempts, attempts.budget, request.rounds)
    if request.rounds:
        return
    # The climb is stuck and there is time left. Other saddles, and other random orbits, may lead further.
    others = iter(()) if request.skeleton or request.knows_orbits else _restarts(attempts)
    for number in itertools.count(1):
        if not (restart := next(others, None)):
            restart = attempts.aside()
            restart.offer(attempts.best if number % 2 else first)
        if restart.best.proved:
            with suppress(NothingProved):
                climb(restart, attempts.budget, None, restart=number)
        attempts.monitor.check()


def _restarts(attempts: Attempts) -> Iterator[Attempts]:
    """Searches aside, each begun from the loops of another saddle."""
    for loops in _families(attempts):
        restart = attempts.aside(loops=loops)
        with suppress(NothingProved):
            from_orbits(restart, "orbits")
        yield restart


def _families(attempts: Attempts) -> Iterator[list[PeriodicOrbit]]:
    map, period, monitor = attempts.request.map, attempts.request.max_period, attempts.monitor
    if not (attempts.best.proved or period) and survey_of(attempts).expanding:
        with suppress(NothingProved):  # the chaos is slow, if its saddles were too long for the first search
            yield easiest_loops(map, LONG_PERIOD, monitor)
    yield from families_of_loops(map, period, monitor)
