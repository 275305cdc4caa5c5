"""Explore's windows: those that a search proposes as it goes, and those of the proof, along their orbits."""

from __future__ import annotations

from typing import Any

from core.proof.result import Proof
from explorer import parts
from explorer.figures.windows import Indices, Windows, along_orbits
from explorer.plot.phase import PhasePlot
from explorer.plot.transport import Transport
from explorer.state import Visitor
from explorer.views.explore.display import Display

REPLAY_SECONDS = 5.0


class WindowLayers:
    def __init__(self, visitor: Visitor, display: Display, plot: PhasePlot) -> None:
        self._visitor, self._display, self._plot = visitor, display, plot
        self.transport = Transport(
            unit="window", seconds=REPLAY_SECONDS, visible=False, css_classes=["rounds"], **parts.WIDE
        )
        self.proof: Proof | None = None  # the one whose windows are on show
        self.windows: Windows | None = None  # all of them, or those that are no proof yet
        self._order: Indices | None = None
        display.param.watch(self._draw, "layers")
        self.transport.param.watch(self._draw, "frame")
        visitor.param.watch(
            lambda event: setattr(self.transport, "listening", event.new == "explore"), "view"
        )

    def show_unproved(self, source: Any, label: str) -> None:
        """The windows of a search's graph, or of a certificate that was rejected."""
        self._show(None, Windows.of(source, self._visitor.setting, label=label))

    def show_proof(self, replay: bool = False) -> None:
        """Show the visitor's proof, if it is by windows. With `replay` they come one after another."""
        proof = self._visitor.proof
        if proof is None or not proof.windows:
            self._show(None, None)
        elif proof is not self.proof or replay:
            self._show(proof, Windows.of(proof.covering), replay)

    def _show(self, proof: Proof | None, windows: Windows | None, replay: bool = False) -> None:
        self.proof, self.windows, self._order = proof, windows, None
        last = proof.windows if proof else 0
        self.transport.param.update(last=last, frame=0 if replay else last, playing=replay, visible=last > 0)
        self._draw()

    def _draw(self, *_: Any) -> None:
        windows, bar, frame = self.windows, self.transport, self.transport.frame
        if windows is None or "windows" not in self._display.layers:
            return self._plot.remove("windows")
        if self.proof is not None and frame < bar.last:
            if self._order is None:
                self._order = along_orbits(self.proof.covering.certificate)
            windows = Windows.of(self.proof.covering, only=self._order[: max(frame, 1)])
        self._plot.show("windows", windows)
        return self._plot.when_drawn(lambda: setattr(bar, "shown", frame))
