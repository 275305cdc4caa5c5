"""The attempts of one search, and the best of them so far."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid
from core.errors import NothingProved, OutOfBoxes
from core.events import Monitor
from core.limits import MAX_BOXES
from core.maps.definition import Map
from core.proof.pipeline import attempt
from core.proof.result import Proof, Shortage
from core.request import Request
from core.skeleton.catalogue import guess, loop_skeleton
from core.skeleton.loops import easiest_of
from core.skeleton.shooting import PeriodicOrbit


class Attempts:
    """`best` is the highest proof so far, or the latest failure. Two threads may offer proofs at once.

    Attributes
    ----------
    loops
        In a restart, the loops of one saddle: it begins from the easiest, and climbs through the rest.
    shortage
        What, other than mathematics, has cut an attempt short.
    over_budget
        Whether the box budget has, so that a larger one might prove more.
    beaten
        The best proof by boxes, where windows then took over unasked.
    """

    def __init__(self, request: Request, monitor: Monitor, parent: Attempts | None = None) -> None:
        self.request, self.monitor, self.budget = request, monitor, request.budget
        self.best = Proof(request.map, reason="nothing was tried")
        self.loops: Sequence[PeriodicOrbit] = ()
        self.shortage: Shortage | None = None
        self.over_budget = False
        self.beaten: Proof | None = None
        self._parent, self._lock = parent, threading.Lock()

    def aside(self, monitor: Monitor | None = None, loops: Sequence[PeriodicOrbit] = ()) -> Attempts:
        """A search with a best of its own, which reports only the proofs that beat this one's."""
        side = Attempts(self.request, monitor or self.monitor.silent(), self)
        side.budget, side.loops = self.budget, loops
        return side

    def move_to(self, map: Map, message: str) -> None:
        """Go on with another domain or section for the same formulas."""
        self.request, self.best = replace(self.request, map=map), replace(self.best, map=map)
        self.monitor.emit("setting", "setting", message, result=map)

    def run(self, skeleton: str, depth: int, kind: str, budget: int) -> Proof | NothingProved:
        """One pass through the pipeline: its proof, whose bound may be 0, or why it found no index pair."""
        enclosure = Enclosure(Grid(self.request.map, depth), kind)
        try:
            if self.loops:
                seed = loop_skeleton(easiest_of(self.loops), enclosure.grid)
            else:
                seed = guess(skeleton, self.request, enclosure, self.monitor)
            proof = attempt(enclosure, seed, min(budget, self.budget), self.monitor)
        except NothingProved as error:
            if isinstance(error, OutOfBoxes) and budget >= self.budget:
                self.note_budget()
            self.monitor.emit("failed", "failed", f"No proof with {kind} enclosures: {error}.", depth=depth)
            self.offer(
                Proof(self.request.map, reason=str(error), depth=depth, enclosure=kind, skeleton=skeleton)
            )
            return error.with_traceback(None)  # a traceback would keep the whole set in memory
        self.offer(proof)
        return proof

    def note_budget(self) -> None:
        """The box budget was too small. Where it followed the free memory, that is a shortage."""
        self.over_budget = self.budget < MAX_BOXES
        if self.over_budget and self.request.max_boxes is None:
            self.shortage = "memory"

    def offer(self, proof: Proof, show: bool = False) -> None:
        """Keep a proof if it beats the best. Until something is proved, keep the latest failure.

        With `show`, its set of boxes is reported too, as one that was grown in silence.
        """
        with self._lock:
            if self.best.proved and proof.entropy_lower_bound <= self.best.entropy_lower_bound:
                return
            self.best = proof
            if not proof.proved:
                return
            if self._parent:
                return self._parent.offer(proof, show=True)
            if show and proof.method == "boxes":
                boxes, message = proof.neighbourhood.keys, "The search has found a richer set."
                details = {"depth": proof.depth, "boxes": len(boxes), "added": boxes, "reset": True}
                self.monitor.emit("growth", "seed", message, **details)
            message = f"The best bound so far is h ≥ {proof.entropy_lower_bound:f}."
            self.monitor.emit("best", "best", message, depth=proof.depth, boxes=proof.boxes, result=proof)

    def announce(self, stage: str, line: str, message: str, **details: Any) -> None:
        """Report a step that the user should see, even from a search aside."""
        if self._parent:
            self._parent.announce(stage, line, message, **details)
        else:
            self.monitor.emit(stage, line, message, **details)

    def give_up(self, reason: str) -> None:
        """Say why the search ended, unless it has a proof."""
        with self._lock:
            if not self.best.proved:
                self.best = replace(self.best, reason=reason)
