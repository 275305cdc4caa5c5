"""Symbols for windows: the windows beside their graph, and the periodic orbit of any word of loops."""

from __future__ import annotations

from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.fields import Field
from explorer.figures.cobweb import Cobweb
from explorer.figures.windows import Windows
from explorer.plot.windows import FigureChart, WindowGraphChart, WindowPlot
from explorer.state import Visitor
from explorer.views.symbols import controls, wording
from explorer.views.symbols.loops import LETTERS, MAX_WORD, Loops
from explorer.views.symbols.study import Study

_HINT = '<p class="muted small">Click a window, in phase space or in the graph.</p>'
_LONGEST_LIST = 10


class LoopView(pn.viewable.Viewer):
    def __init__(self, visitor: Visitor, study: Study, loops: Loops) -> None:
        super().__init__()
        self._visitor, self.loops = visitor, loops
        self._plot = WindowPlot(visitor, file_name="windows")
        self._graph = WindowGraphChart(visitor, file_name="window-graph")
        self._counts = FigureChart(visitor, file_name="path-counts", height=150)
        self._summary, self._about, self._verdict, self._note = (
            parts.markup(disable_math=True) for _ in range(4)
        )
        self._window, self._word = Field("Window", loops.type_window), Field("Word of loops", loops.write)
        self._zoom = pmui.Button(label="Zoom to it", icon="zoom_in", variant="text", **parts.WIDE)
        self._menu = pmui.MenuButton(
            label="Add a loop to the word", variant="outlined", size="small", **parts.WIDE
        )
        self._zoom.on_click(lambda _: self._close_up())
        parts.on_choice(self._menu, lambda item: loops.write((loops.word + item["letter"])[:MAX_WORD]))
        self._plot.on_window(loops.choose)
        self._graph.on_window(loops.choose)
        choice = (
            parts.row(self._window, self._zoom),
            self._about,
            parts.rule(),
            self._word,
            self._menu,
            self._verdict,
        )
        self._layout = parts.workspace(
            parts.side(
                parts.stack(
                    self._summary, controls.other_proofs(visitor, study), parts.rule(), *choice, gap=0.65
                )
            ),
            parts.card(self._plot, styles={"min-width": "22rem", "flex": "1.15 1 0"}),
            parts.card(
                self._note,
                self._graph,
                self._counts,
                styles={"min-width": "20rem", "flex": "1 1 0", "gap": "0.4rem"},
            ),
        )
        loops.param.watch(self._show_proof, "certificate")
        loops.param.watch(self._show_graph, "sketch")
        loops.param.watch(self._show_choice, ["sketch", "window", "word", "orbit"])
        self._show_proof()
        self._show_graph()
        self._show_choice()

    def __panel__(self) -> pn.Row:
        return self._layout

    def _close_up(self) -> None:
        if self._plot.windows and self.loops.window is not None:
            self._plot.zoom(self._plot.windows.close_up(self.loops.window, self._plot.axes))

    def _show_proof(self, *_: Any) -> None:
        certificate = self.loops.certificate
        self._plot.start(certificate)
        if certificate is not None and self._plot.windows:
            self._plot.show("windows", self._plot.windows)
            rows = {
                "Entropy": f"h\u00a0≥\u00a0{certificate.entropy_lower_bound}",
                "Windows": len(certificate.windows),
                "Edges": len(certificate.edges),
            }
            self._summary.object = wording.subject(certificate.map) + parts.facts(rows)

    def _show_graph(self, *_: Any) -> None:
        drawn = self.loops.sketch
        self._graph.layout.visible = self._counts.layout.visible = drawn is not None
        if drawn is None:
            self._note.object = '<p class="muted small">Laying out the graph…</p>'
            return
        more = "" if drawn.whole else " Choose a window elsewhere to move there."
        self._note.object = (
            f'<h2 class="heading">{drawn.title}</h2><p class="muted small">An orbit follows every path. '
            f"The dots on an arrow are windows too.{more}</p>"
        )
        self._menu.items = [
            {"label": f"{letter}: {wording.spelt(cycle, 5)} ({len(cycle):,} in all)", "letter": letter}
            for letter, cycle in zip(LETTERS, drawn.cycles, strict=False)
        ]
        if self.loops.counts is not None:
            self._counts.show(self.loops.counts)

    def _show_choice(self, *_: Any) -> None:
        loops, plot = self.loops, self._plot
        certificate, window, cycle = loops.certificate, loops.window, loops.cycle
        plot.remove("chosen", "orbit")
        if certificate is None or loops.sketch is None:
            return
        self._graph.show(loops.sketch, cycle, window)
        self._window.set_text("" if window is None else str(window))
        self._word.set_text(" ".join(loops.word))
        self._zoom.disabled, self._about.object = window is None, _HINT
        if window is not None:
            plot.show(
                "chosen", Windows.of(certificate, only=[window], role="selected", label=f"Window {window}")
            )
            sources, targets = certificate.edges.T
            lists = {"Covered by": sources[targets == window], "Covers": targets[sources == window]}
            self._about.object = parts.facts(
                {name: wording.spelt(sorted(each), _LONGEST_LIST, ", ") for name, each in lists.items()}
            )
        if loops.orbit is not None and certificate.dimension == 1:
            plot.show(
                "orbit", Cobweb(points=tuple(loops.orbit[:, 0]), role="image", label="The word's orbit")
            )
        elif loops.orbit is not None:
            points = np.take(loops.orbit, [certificate.map.axes.index(axis) for axis in plot.axes], axis=1)
            plot.points("orbit", points, "cycle", "The word's orbit", size=11, marker="diamond")
        self._verdict.object = _verdict(loops.word, len(cycle), loops.sketch.centre)


def _verdict(word: str, steps: int, centre: int) -> str:
    letters = f"Each letter is a loop from window {centre} back to it, so any word is a cycle."
    if not word:
        return f'<p class="muted small">{letters} Type one, such as A B B.</p>'
    orbit = (
        "A fixed point lies in this window"
        if steps == 1
        else f"An orbit follows this word and is back after {steps:,} steps"
    )
    return (
        f'<div class="callout small good" role="status"><p><b>Proved.</b> {orbit}.</p><p>{letters}</p></div>'
    )
