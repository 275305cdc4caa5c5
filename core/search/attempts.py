"""The attempts of one search, and the best of them so far."""

from __future__ import annotations

import threading
from dataclasses import replace

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid
from core.errors import NothingProved
from core.events import Monitor
from core.proof.pipeline import attempt
from core.proof.result import Proof
from core.request import Request
from core.skeleton.catalogue import guess


class Attempts:
    """`best` is the highest proof so far, or the latest failure. Two threads may offer proofs at once."""

    def __init__(self, request: Request, monitor: Monitor) -> None:
        self.request, self.monitor, self.budget = request, monitor, request.budget
        self.best = Proof(request.map, reason="nothing was tried")
        self._lock = threading.Lock()

    def run(self, skeleton: str, depth: int, kind: str, budget: int) -> Proof | NothingProved:
        """One pass through the pipeline: its proof, whose bound may be 0, or why it found no index pair."""
        enclosure = Enclosure(Grid(self.request.map, depth), kind)
        try:
            seed = guess(skeleton, self.request, enclosure, self.monitor)
            proof = attempt(enclosure, seed, min(budget, self.budget), self.monitor)
        except NothingProved as error:
            self.monitor.emit("failed", "failed", f"No proof with {kind} enclosures: {error}.", depth=depth)
            self.offer(
                Proof(self.request.map, reason=str(error), depth=depth, enclosure=kind, skeleton=skeleton)
            )
            return error.with_traceback(None)  # a traceback would keep the whole set in memory
        self.offer(proof)
        return proof

    def offer(self, proof: Proof, show: bool = False) -> None:
        """Keep a proof if it beats the best. Until something is proved, keep the latest failure.

        With `show`, its set is reported too, as one that was grown in silence.
        """
        with self._lock:
            if self.best.proved and proof.entropy_lower_bound <= self.best.entropy_lower_bound:
                return
            self.best = proof
            if proof.proved and show:
                boxes, message = proof._require_stages().pair.boxes, "The search has found a richer set."
                details = {"depth": proof.depth, "boxes": len(boxes), "added": boxes, "reset": True}
                self.monitor.emit("growth", "seed", message, **details)
            if proof.proved:
                message = f"The best bound so far is h ≥ {proof.entropy_lower_bound:f}."
                self.monitor.emit("best", "best", message, depth=proof.depth, boxes=proof.boxes, result=proof)

    def give_up(self, reason: str) -> None:
        """Say why the search ended, unless it has a proof."""
        with self._lock:
            if not self.best.proved:
                self.best = replace(self.best, reason=reason)
