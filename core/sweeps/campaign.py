"""The bookkeeping of a sweep: what is left to prove, and what to do with each outcome. It runs nothing."""

from __future__ import annotations

import dataclasses
import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from core.arithmetic.exact import Interval, Number, decimal_text, exact
from core.errors import InputError
from core.request import Request
from core.sweeps.bound import Bound
from core.sweeps.folder import Folder
from core.sweeps.intervals import halves
from core.sweeps.outcome import Check, Outcome
from core.sweeps.result import Sweep

DEFAULT_PARTS = 16  # an interval is halved down to this fraction of its width, unless told otherwise
MAX_PARTS = 4096


class Campaign:
    """Take intervals from `pending`, prove `request_for` each, and `settle` it, which may add its halves.

    With `check`, every interval whose certificate was found in the folder is pending too. While it is in
    `checking`, its `task_for` is a check, and the outcome goes to `judge`.
    """

    def __init__(
        self,
        folder: Folder,
        request: Request,
        intervals: Sequence[Interval],
        min_width: Number | None = None,
        check: bool = False,
    ) -> None:
        self.folder, self._request, self._check = folder, request, check
        self.pending: deque[Interval] = deque()
        self.checking: set[Interval] = set()
        self._beyond_checking: set[Interval] = set()
        self._search = " ".join(
            f"{field.name}={value:g}" if isinstance(value, float) else f"{field.name}={value}"
            for field in dataclasses.fields(request)
            if field.name != "map" and (value := getattr(request, field.name)) is not None
        )
        self._settled: dict[Interval, Bound] = {}
        self._open: dict[Interval, tuple[Fraction, Fraction]] = {}  # narrowest part, and share of the work
        self._write_after = 0.0
        self.fraction_done = Fraction(0)
        least, wanted = read_min_width(min_width, intervals), dict.fromkeys(intervals)
        for interval in wanted:
            self._plan(interval, least or interval.width / DEFAULT_PARTS, Fraction(1, len(wanted)))
        # New work comes first, so that a series of short runs gets to the end.
        self.pending = deque(sorted(self.pending, key=self._can_wait))
        for interval in sorted(folder.proved):  # those not asked for are in bounds.csv all the same
            self._plan_check(interval)

    def request_for(self, interval: Interval) -> Request:
        return replace(
            self._request, map=self._request.map.with_parameters({self.folder.parameter: interval})
        )

    def task_for(self, interval: Interval) -> Request | Check:
        return self.folder.check_for(interval) if interval in self.checking else self.request_for(interval)

    def settle(self, interval: Interval, outcome: Outcome) -> Bound | None:
        """Save an outcome. Returns what the interval now has, or None if it is to be tried in halves.

        Halves need less memory and time, so they are tried after a lack of either. The next run goes back
        to the whole.
        """
        narrowest, share = self._open[interval]
        hopeless = outcome.accident or outcome.shortage == "cancelled" or not _can_halve(interval, narrowest)
        last = hopeless and not self.folder.is_split(interval)
        self.folder.record(interval, self._search, outcome, last)
        del self._open[interval]
        if last or interval in self.folder.proved:
            self._close(interval, share)
        else:
            self._plan_next(halves(interval), narrowest, share / 2)
        if (now := time.monotonic()) >= self._write_after:
            self.folder.write_bounds()
            self._write_after = now + 50 * (time.monotonic() - now)  # a long table is rewritten less often
        return self._settled.get(interval)

    def judge(self, interval: Interval, verdict: Outcome) -> str | None:
        """Act on the outcome of a check. Returns what to tell the user, unless the claim was accepted."""
        path, notice = self.folder.proved[interval].certificate, None
        assert path
        if verdict.verified:
            self.folder.accept(interval)
        elif verdict.final:
            notice = f"{path.name} is set aside as {self.folder.reject(interval).name}, as {verdict.reason}."
        else:
            self._beyond_checking.add(interval)
            notice = f"{path.name} could not be checked: {verdict.reason}."
        self.checking.remove(interval)
        if interval in self._open:
            self._plan_next([interval], *self._open.pop(interval))
        else:
            self._plan_check(interval)
        return notice

    def state(self) -> Sweep:
        waiting = filter(self._is_done, self.checking & self._open.keys())
        rows = self._settled | {interval: self.folder.proved[interval] for interval in waiting}
        bounds = tuple(rows[interval] for interval in sorted(rows))
        return Sweep(self._request.map, self.folder.parameter, self.folder.path, bounds, not self._open)

    @property
    def to_prove(self) -> int:
        """How many intervals wait for a search, and not merely for a check."""
        return sum(not self._is_done(interval) for interval in self._open)

    def _is_done(self, interval: Interval) -> bool:
        return bool(self.folder.result_of(interval, self._search))

    def _can_wait(self, interval: Interval) -> tuple[bool, bool]:
        return self._is_done(interval), self.folder.was_cut_short(interval)

    def _plan_next(self, intervals: Sequence[Interval], narrowest: Fraction, share: Fraction) -> None:
        """Plan at the front of the queue, so that the range fills in order."""
        waiting = len(self.pending)
        for interval in intervals:
            self._plan(interval, narrowest, share)
        self.pending.rotate(len(self.pending) - waiting)

    def _plan(self, interval: Interval, narrowest: Fraction, share: Fraction) -> None:
        """Queue an interval, or follow what the folder already knows of it."""
        if interval in self._open or interval in self._settled:  # asked for, and also half of another
            self.fraction_done += share
            return
        folder = self.folder
        result = folder.result_of(interval, self._search)
        split = folder.is_split(interval) and not folder.was_cut_short(interval)
        if self._plan_check(interval):
            self._open[interval] = narrowest, share
        elif split or (result is False and _can_halve(interval, narrowest)):
            for half in halves(interval):
                self._plan(half, narrowest, share / 2)
        elif result or (result is False and interval in folder.gaps):
            self._close(interval, share)
        else:
            self._open[interval] = narrowest, share
            self.pending.append(interval)

    def _plan_check(self, interval: Interval) -> bool:
        """Queue a check if the interval has a claim that needs one. Returns whether one is under way."""
        row = self.folder.proved.get(interval)
        queued_or_given_up = interval in self.checking or interval in self._beyond_checking
        if self._check and row and row.unchecked and not queued_or_given_up:
            self.checking.add(interval)
            self.pending.append(interval)
        return interval in self.checking

    def _close(self, interval: Interval, share: Fraction) -> None:
        self._settled[interval] = self.folder.proved.get(interval) or self.folder.gaps[interval]
        self.fraction_done += share


def read_min_width(min_width: Number | None, intervals: Sequence[Interval]) -> Fraction | None:
    if min_width is None:
        return None
    width, finest = exact(min_width, "the least width"), max(each.width for each in intervals) / MAX_PARTS
    if width <= 0 or width < finest:
        cure = (
            f"give at least {decimal_text(finest)}, or use narrower intervals"
            if finest
            else "make it positive"
        )
        raise InputError(f"the least width is {decimal_text(width)}; {cure}")
    return width


def _can_halve(interval: Interval, narrowest: Fraction) -> bool:
    return interval.width >= 2 * narrowest > 0
