"""The state of the Entropy view: which family is charted, what is known of it, and the jobs under way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import param

from core.arithmetic.exact import Interval, decimal_text, exact
from core.errors import InputError
from core.estimation.table import stored_estimates
from core.events import Monitor, Step
from core.files import read_bytes
from core.jobs.queue import Ticket, Work
from core.limits import MAX_CERTIFICATE_BYTES
from core.request import METHODS, Request
from core.sweeps.bound import to_csv
from core.sweeps.family import same_family
from core.sweeps.intervals import tile
from explorer.state import Visitor, explain
from explorer.views.entropy import shelf, work
from explorer.views.entropy.marks import KINDS, Mark, Sample, shipped

MOST_INTERVALS = 2000
BEST_SECONDS = 10.0  # for each interval
_STANDARD_RANGE = {"low": "1.5", "high": "2", "step": "0.01"}


class Entropy(param.Parameterized):
    over = param.String(doc="The parameter along the axis; empty if the map has none.")
    low = param.String(_STANDARD_RANGE["low"])
    high = param.String(_STANDARD_RANGE["high"])
    step = param.String(_STANDARD_RANGE["step"])
    effort: Any = param.Selector(objects=["quick", "best"])
    method: Any = param.Selector(objects=[None, *METHODS])
    log = param.Boolean(False, doc="Whether both axes are logarithmic.")
    folder = param.String(doc="The server's folder that is open, if one is.")
    window = param.Parameter(None, doc="The ends of the axis, or None to show everything.")

    own = param.Dict(doc="The marks of the sweep or folder on show, by interval.")
    samples = param.List(doc="Estimates made on this page.")
    state: Any = param.Selector(
        objects=["idle", "opening", "opened", "refused", "running", "stopped", "finished"]
    )
    fraction = param.Number(0.0)
    place = param.Integer(0, doc="In the queue.")
    activity = param.String(doc="What the sweep is doing, or why it failed.")
    estimating = param.String(doc="How far the estimates are, while they are made.")

    def __init__(self, visitor: Visitor) -> None:
        super().__init__(over="epsilon", own={})
        self.visitor, self.family = visitor, visitor.map
        self.path: Path | None = None  # of the last sweep started here
        self._ticket: Ticket | None = None
        self._estimator: Ticket | None = None
        visitor.link.keep(self, "over", prefix="entropy")
        if self.over not in self.family.parameters:
            if self.over != "epsilon":
                visitor.notify(f"The map has no parameter {self.over[:40]!r}; the default is shown.")
            self.over = next(iter(self.family.parameters), "")
        given = visitor.link.fields()
        visitor.link.keep(self, "effort", "method", "log", "folder", prefix="entropy")
        for name, text in self._usual_range().items():
            visitor.link.keep_as(self, name, f"entropy.{name}", lambda text: decimal_text(exact(text)))
            if f"entropy.{name}" not in given:
                setattr(self, name, text)
        visitor.link.keep_window(self, "entropy.window", axes=1)
        self._link_range()
        self.param.watch(self._link_range, list(_STANDARD_RANGE), onlychanged=False)
        visitor.param.watch(self._follow_map, "map")
        self.param.watch(self._start_afresh, "over")
        if self.folder:
            self.open_folder(self.folder, self.window)

    @property
    def is_standard(self) -> bool:
        return self.family.offers.published == "standard"

    def marks(self) -> dict[str, Sequence[Mark]]:
        stored = shipped() if self.is_standard else {}
        own = [self.own[interval] for interval in sorted(self.own, key=lambda each: self.own[each].place)]
        return {kind: stored.get(kind) or [mark for mark in own if mark.kind == kind] for kind in KINDS}

    def estimates(self) -> list[Sample]:
        stored = [Sample(*row) for row in stored_estimates()] if self.is_standard else []
        return sorted({*stored, *self.samples})

    def span(self) -> Interval:
        """The range to sweep. Raises InputError."""
        return Interval.parse((self.low, self.high), "the range")

    def csv(self) -> bytes:
        """The sweep on show; without one, the stored bounds."""
        marks = self.own.values() or self.marks()["stored"]
        return to_csv(self.over, sorted((mark.row for mark in marks), key=lambda row: row.interval))

    def sweep(self) -> None:
        """Start, or resume from what the sweep's folder holds."""
        host = self.visitor.host
        try:
            span = self.span()
            if span.width > MOST_INTERVALS * exact(self.step) > 0:
                cure = "widen the step, or use `horseshoe sweep`"
                raise InputError(f"the dashboard sweeps at most {MOST_INTERVALS:,} intervals; {cure}")
            intervals = tile(span, self.step)
            first = self.family.with_parameters({self.over: intervals[0]})
            seconds = BEST_SECONDS if self.effort == "best" else None
            request = Request(first, self.effort, time_limit=seconds, method=self.method)
        except InputError as error:
            self.visitor.notify(explain(error))
            return
        path = shelf.folder_for(host.sweeps, first, self.over, span)
        if path != self.path:
            self.path = path
            self.param.update(own={}, fraction=0.0, window=_around(span))
        self.param.update(state="running", folder="", activity="")
        job = partial(work.sweep, host.sweeps, path, request, self.over, intervals)
        self._run(("sweep", path, request), job, self._swept)

    def stop(self) -> None:
        if self._ticket is not None:
            self._ticket.cancel()

    def open_folder(self, name: str, window: tuple[float, float] | None = None) -> None:
        root = self.visitor.host.sweeps
        self._open(lambda *_: shelf.open_folder(root, name), name, window)

    def open_upload(self, files: Sequence[tuple[str, bytes]]) -> None:
        shown, host = self.visitor.map, self.visitor.host
        self._open(lambda _, cancel: shelf.open_upload(files, shown, host, Monitor(cancel=cancel)), "", None)

    def estimate(self) -> None:
        """Estimate across the range, or stop doing so."""
        if self.estimating:
            self._stop_estimating()
            return
        try:
            span = self.span()
        except InputError as error:
            self.visitor.notify(explain(error))
            return
        before = self.samples

        def progress(ticket: Ticket, steps: list[Step]) -> None:
            if steps:
                self.param.update(samples=[*before, *steps[-1].result], estimating=steps[-1].message)

        def done(samples: tuple[Sample, ...] | None) -> None:
            self.param.update(samples=[*before, *samples] if samples else self.samples, estimating="")

        def failed(sentence: str) -> None:
            self.estimating = ""
            self.visitor.notify(sentence)

        self.param.update(estimating="Estimating", window=self.window if self.own else _around(span))
        self._estimator = self.visitor.run(
            ("estimates", self.family, self.over, span),
            partial(work.estimates, self.family, self.over, span),
            done,
            progress,
            failed,
        )

    def show_proof(self, mark: Mark) -> None:
        """Go to Explore with the proof behind a step."""
        visitor, row = self.visitor, mark.row
        try:
            if mark.request is not None:
                visitor.explore(mark.request, prove=bool(row.entropy_lower_bound))
            elif row.certificate is not None:
                data = mark.upload or read_bytes(row.certificate, MAX_CERTIFICATE_BYTES)
                visitor.open("explore")
                visitor.certificate = (row.certificate.name, data)
            else:
                visitor.explore(Request(self.family.with_parameters({self.over: row.interval})))
                visitor.notify("This step has no certificate here, so its interval is tried afresh.")
        except InputError:
            visitor.notify("This step's proof cannot be opened; open its folder again.")
        if mark.kind == "paper":
            visitor.notify(
                f"The paper has {mark.statement} here. Horseshoe proves the interval in its own way."
            )

    def _run(self, key: object, job: Work, on_done: Any) -> None:
        self.visitor.drop(self._ticket)
        self._ticket = self.visitor.run(key, job, on_done, self._progress, self._failed, keep=lambda _: False)

    def _progress(self, ticket: Ticket, steps: list[Step]) -> None:
        arrived = [mark for step in steps if step.stage == "sweep" for mark in step.result[0]]
        changes: dict[str, Any] = {"place": ticket.place}
        for step in steps:
            changes |= {"activity": step.message} | ({"fraction": step.result[1]} if step.result else {})
        if arrived:
            changes["own"] = self._with(arrived)
        self.param.update(changes)

    def _with(self, arrived: Iterable[Mark]) -> dict[Interval, Mark]:
        """On resuming, the folder gives back what this page has proved, which is no less fresh for that."""
        own = dict(self.own)
        for mark in arrived:
            old = own.get(mark.row.interval)
            if old is None or mark.kind == "proved" or mark.statement != old.statement:
                own[mark.row.interval] = mark
        return own

    def _swept(self, finished: bool | None) -> None:
        self.param.update(state="finished" if finished else "stopped", activity="", place=0)

    def _failed(self, sentence: str) -> None:
        state = "refused" if self.state == "opening" else "stopped"
        self.param.update(state=state, activity=sentence, folder="", place=0)

    def _open(self, job: Work, folder: str, window: tuple[float, float] | None) -> None:
        def show(opened: shelf.Opened | None) -> None:
            if opened is None:
                self._failed("The folder took too long to read.")
                return
            if not same_family(self.family, opened.map, opened.parameter):
                self.visitor.map = opened.map
            self.over = opened.parameter
            ordered = sorted(opened.marks, key=lambda mark: mark.row.entropy_lower_bound)
            own = {mark.row.interval: mark for mark in ordered}
            whole = own and _around(Interval(min(own).low, max(each.high for each in own)))
            self.param.update(own=own, state="opened", folder=folder, window=window or whole or None, place=0)
            if opened.skipped:
                why = "they are no certificates, or pass this server's limits"
                self.visitor.notify(f"Files left out, as {why}: {opened.skipped:,}.")

        self.path = None
        self.param.update(state="opening", activity="")
        self._run(None, job, show)

    def _follow_map(self, _: Any) -> None:
        old, self.family = self.family, self.visitor.map
        if self.over not in self.family.parameters and (self.over or self.family.parameters):
            self.over = next(iter(self.family.parameters), "")
        elif not same_family(old, self.family, self.over):
            self._start_afresh()

    def _start_afresh(self, *_: Any) -> None:
        if self.state == "running":
            self.visitor.notify("The sweep has stopped, since the map changed. What it proved is saved.")
        self.visitor.drop(self._ticket)
        self._stop_estimating()
        self.path = None
        self.param.update(
            own={}, samples=[], state="idle", folder="", window=None, place=0, **self._usual_range()
        )

    def _stop_estimating(self) -> None:
        self.visitor.drop(self._estimator)
        self.estimating = ""

    def _link_range(self, *_: Any) -> None:
        """The link omits the standard map's usual range, which for any other map must be spelled out."""
        for name in () if self.is_standard else _STANDARD_RANGE:
            self.visitor.link.put(f"entropy.{name}", getattr(self, name))

    def _usual_range(self) -> dict[str, str]:
        """For an unknown map, ten narrow intervals: a wide one rarely proves anything."""
        if self.is_standard or not self.over:
            return _STANDARD_RANGE
        value = self.family.parameters[self.over]
        step = value.width / 10 or Fraction(10) ** (math.floor(math.log10(abs(value.low) or 1)) - 3)
        return dict(
            zip(_STANDARD_RANGE, map(decimal_text, (value.low, value.low + 10 * step, step)), strict=True)
        )


def _around(span: Interval) -> tuple[float, float]:
    margin = max(float(span.width) / 20, 1e-9 * abs(float(span.high))) if span.width else 0.1
    return float(span.low) - margin, float(span.high) + margin
