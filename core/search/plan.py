"""The choice of method, and what to change when nothing is proved."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from core.errors import NothingProved, OutOfTime
from core.proof.result import Proof
from core.request import BEST_SECONDS
from core.search import setting
from core.search.attempts import Attempts
from core.search.boxes import better_proofs, first_proof
from core.search.compile_ahead import compiling_ahead
from core.search.quick import fits_in_boxes
from core.search.reasons import explain, survey_of

if TYPE_CHECKING:
    from core.windows.covering import Covering

_BOXES_SHARE = 0.25  # of the time left, where windows follow: they gain for longer than boxes do


def search(attempts: Attempts) -> None:
    """Do all that the request asks. The result is `attempts.best`."""
    setting.complete(attempts)
    request = attempts.request
    if request.method == "windows" or not request.map_suits_boxes:
        _by_windows(attempts)
        if not attempts.best.proved and setting.widen(attempts):
            _by_windows(attempts)
    elif request.method == "boxes" or (request.method is None and request.has_box_options):
        _first_by_boxes(attempts)
        _better_by_boxes(attempts)
    elif not fits_in_boxes(attempts):
        _by_windows(attempts)
    else:
        _first_by_boxes(attempts)
        if request.method == "both":
            _by_both(attempts)
        elif not attempts.best.proved:
            if _windows_may_do_better(attempts):
                _by_windows(attempts)
        elif request.effort == "best" and not request.rounds and _expands_area(attempts):
            _by_both(attempts, keep_boxes=True)
        else:
            _better_by_boxes(attempts)
    if not attempts.best.proved:
        explain(attempts)


def _first_by_boxes(attempts: Attempts) -> None:
    with compiling_ahead():
        first_proof(attempts)
    if not (attempts.best.proved or attempts.request.has_box_options) and setting.widen(attempts):
        first_proof(attempts)


def _better_by_boxes(attempts: Attempts, share: float = 1.0) -> None:
    request = attempts.request
    if request.effort == "best" and attempts.best.proved and not request.is_single:
        _start_clock(attempts)
        with suppress(OutOfTime), attempts.monitor.for_part_of_the_time(share):
            better_proofs(attempts)


def _by_windows(attempts: Attempts) -> None:
    from core.search.windows import search_windows  # most proofs need none of its libraries

    def offer(covering: Covering) -> None:
        attempts.offer(Proof.from_covering(covering))

    request = attempts.request
    _start_clock(attempts)
    try:
        search_windows(request.map, attempts.monitor, offer, effort=request.effort, rounds=request.rounds)
    except NothingProved as error:
        attempts.offer(Proof(request.map, reason=str(error), method="windows"))


def _by_both(attempts: Attempts, keep_boxes: bool = False) -> None:
    """With `keep_boxes` the caller may expect boxes, so their sizes and objects stay in the result."""
    _better_by_boxes(attempts, _BOXES_SHARE)
    if keep_boxes:
        attempts.beaten = attempts.best
    _by_windows(attempts)


def _windows_may_do_better(attempts: Attempts) -> bool:
    """Not if the user's own budget stopped the boxes. Nor for a wide interval: windows hold narrower ones."""
    request = attempts.request
    if request.max_boxes and attempts.over_budget:
        return False
    return not request.knows_orbits or attempts.over_budget


def _expands_area(attempts: Attempts) -> bool:
    """Boxes see one expanding direction, and so only a small part of such chaos."""
    return not attempts.request.knows_orbits and survey_of(attempts).expanding == 2


def _start_clock(attempts: Attempts) -> None:
    """The default limit begins only now, so that it never cuts quick effort short."""
    request = attempts.request
    if request.effort == "best" and not (request.time_limit or request.rounds):
        attempts.monitor.time_limit = BEST_SECONDS
