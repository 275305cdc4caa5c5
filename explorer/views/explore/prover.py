"""The state of Explore's one long job: a proof, or the check of a certificate. It has no widgets."""

from __future__ import annotations

import time
from functools import partial
from typing import Any

import numpy as np
import param

from core.certificates import Certificate
from core.errors import InputError
from core.events import Step
from core.jobs.queue import Ticket
from core.proof.result import Proof
from explorer.figures.growth import Growth
from explorer.plot.phase import Keys
from explorer.state import OPTIONS, Visitor, explain
from explorer.views.explore.box_layers import BoxLayers
from explorer.views.explore.checking import Checked, check_file, check_proof
from explorer.views.explore.display import Display
from explorer.views.explore.picture import Picture

_GLIMPSE_SECONDS = 0.5  # a growth that ends sooner would only flicker
_WATCHED_SECONDS = 2.0  # a growth seen live for this long is not played again
_PROPOSALS = ("hub", "loop", "split")  # the lines of the search for windows that carry a graph
_BOXES_PER_SECOND = 5e6  # of building trees, so that a large set leaves the processor to its proof


class _LiveSet:
    """The set that a job is growing, from its steps."""

    def __init__(self, first: Step) -> None:
        self.depth, self.since, self.boxes = first.depth, time.monotonic(), 0
        self.rounds: list[Keys] = []
        self._drawn = 0  # rounds
        self._next_drawing = self.since + _GLIMPSE_SECONDS

    def draw(self, layers: BoxLayers) -> None:
        due = len(self.rounds) > self._drawn and time.monotonic() >= self._next_drawing
        if due and self.depth is not None and not layers.building:
            ends = np.cumsum([len(added) for added in self.rounds])
            layers.show_set(Growth(np.concatenate(self.rounds), ends, self.depth), max(self._drawn - 1, 0))
            self._drawn = len(self.rounds)
            self._next_drawing = time.monotonic() + self.boxes / _BOXES_PER_SECOND


class Prover(param.Parameterized):
    busy: Any = param.Selector(objects=[None, "proving", "checking"])
    place = param.Integer(0, doc="In the queue.")
    step = param.ClassSelector(class_=Step, doc="The latest.")
    seconds = param.Number(0.0)
    bests = param.List(doc="(seconds, bound) for each better bound of this search.")
    failure = param.String("", doc="Why the last job gave nothing, as a sentence.")
    checked = param.ClassSelector(class_=Checked)

    def __init__(self, visitor: Visitor, display: Display, picture: Picture) -> None:
        super().__init__()
        self._visitor, self._display, self._picture = visitor, display, picture
        self._ticket: Ticket | None = None
        self._live: _LiveSet | None = None
        self._watched: set[int] = set()  # the sizes of the sets that were seen growing
        self._started: float | None = None
        self._publishing = False
        visitor.param.watch(lambda _: display.param.update(edge=None, cycle=0), "map")
        visitor.param.watch(lambda *_: None if self._publishing else self._reset(), ["map", "proof"])
        visitor.param.watch(lambda *_: setattr(display, "prove", False), list(OPTIONS))
        visitor.param.watch(lambda _: self.prove(), "prove_requested")
        visitor.param.watch(self._open_certificate, "certificate")

    def prove(self, paused_at: int | None = None) -> None:
        """A link may ask for the replay to be paused at some round."""
        self._reset()
        self._display.round = paused_at
        self._publish(None)
        try:
            request = self._visitor.request()
        except InputError as error:
            self.failure = explain(error)
            return
        self._display.prove, self.busy = True, "proving"
        self._ticket = self._visitor.prove(request, self._proved, self._progress, self._failed)

    def check(self) -> None:
        """Have the independent checker go over the proof on show."""
        if self._visitor.proof is not None and not self.busy:
            self._check(partial(check_proof, self._visitor.proof))

    def stop(self) -> None:
        if self._ticket is not None:
            self._ticket.cancel()

    def _reset(self) -> None:
        self._visitor.drop(self._ticket)
        self._ticket = self._live = self._started = None
        self._watched, self._display.prove, self._display.round = set(), False, None
        self._picture.show_proof()
        self.param.update(busy=None, place=0, step=None, seconds=0.0, bests=[], failure="", checked=None)

    def _publish(self, proof: Proof | None, **more: Any) -> None:
        self._publishing = True
        try:
            self._visitor.param.update(proof=proof, **more)
        finally:
            self._publishing = False

    def _progress(self, ticket: Ticket, steps: list[Step]) -> None:
        for step in steps:
            if step.stage == "setting":
                self._visitor.settle_on(step.result)
            self._follow_growth(step)
        best, bests = ticket.best, self.bests
        if best is not None and not ticket.finished and best is not self._visitor.proof:
            self._publish(best)
        found = [step.result for step in steps if step.stage == "best"] + [best] * (best is not None)
        for proof in found:
            if not bests or proof.entropy_lower_bound > bests[-1][1]:
                bests = [*bests, (proof.seconds, proof.entropy_lower_bound)]
        if self._live and not ticket.finished:
            self._live.draw(self._picture.boxes)
        if not ticket.finished:
            self._follow_windows(steps)
        if steps:
            self._started = time.monotonic() - steps[-1].seconds
        latest = steps[-1] if steps else self.step
        running = self._started is not None and not (latest and latest.stage == "compiling")
        seconds = time.monotonic() - (self._started or 0) if running else 0.0
        self.param.update(place=ticket.place, step=latest, seconds=seconds, bests=bests)

    def _follow_windows(self, steps: list[Step]) -> None:
        """The latest proposal stands in for the best proof, until the checker has judged it."""
        for step in reversed(steps):
            if step.stage == "windows" and step.line in _PROPOSALS:
                self._picture.boxes.hide()
                self._picture.windows.show_unproved(step.result, "Windows, not yet checked")
                return
            if step.stage == "best" or (step.stage == "windows" and step.line in ("bound", "failed")):
                if self._visitor.proof is not None:
                    self._picture.show_proof()
                return

    def _follow_growth(self, step: Step) -> None:
        if step.stage == "growth" and step.reset:
            self._live = _LiveSet(step)
        if self._live is None:
            return
        if step.stage == "growth" and step.added is not None:
            self._live.rounds.append(step.added)
            self._live.boxes = step.boxes
        elif step.line == "isolated" and time.monotonic() - self._live.since > _WATCHED_SECONDS:
            self._watched.add(step.boxes)
        elif step.stage in ("failed", "bound", "best"):
            self._live = None
            if self._visitor.proof is not None:
                self._picture.show_proof()

    def _proved(self, proof: Proof | None) -> None:
        was_shown = self._visitor.proof is not None and self.seconds > _WATCHED_SECONDS
        self._publish(proof if proof and (proof.proved or proof.has_index_pair) else None)
        if proof and proof.proved:
            self._end()
            self._picture.show_proof(replay=not was_shown and proof.boxes not in self._watched)
        else:
            self._failed(explain(InputError(proof.reason if proof else "the work was cancelled")))

    def _failed(self, sentence: str) -> None:
        self._display.prove = False
        self._picture.show_proof()
        self._end(failure=sentence)

    def _end(self, **outcome: Any) -> None:
        self._ticket = self._live = None
        self.param.update(**{"busy": None, "place": 0, "step": None} | outcome)

    def _open_certificate(self, event: Any) -> None:
        if event.new is not None:
            (name, data), self._visitor.certificate = event.new, None
            self._reset()
            self._check(partial(check_file, name, data, self._visitor.host))

    def _check(self, work: Any) -> None:
        def refused(sentence: str) -> None:
            self._end()
            self._visitor.notify(sentence)

        self._started = None
        self.param.update(busy="checking", seconds=0.0)
        self._ticket = self._visitor.run(None, work, self._judged, self._progress, refused)

    def _judged(self, checked: Checked | None) -> None:
        if checked is not None and checked.file is not None:
            certificate = checked.certificate
            self._publish(checked.proof, map=certificate.map)
            self._visitor.settle_on(certificate.map)
            self._display.window = None
            if checked.proof is None and not isinstance(certificate, Certificate):
                self._picture.windows.show_unproved(certificate, "Windows, rejected")
            elif checked.proof is None and isinstance(certificate, Certificate) and checked.boxes is not None:
                self._picture.boxes.show_set(Growth.at_once(checked.boxes, certificate.depth))
        self._end(checked=checked)
