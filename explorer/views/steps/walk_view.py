"""Steps for windows: the walk through a proof, with one edge, the graph or the count beside it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import panel as pn

from core.errors import NothingProved
from core.events import Monitor, Step
from core.jobs.queue import Ticket
from core.proof.result import Proof
from core.request import Request
from explorer import parts
from explorer.chooser import MapChooser
from explorer.figures.windows import Windows
from explorer.plot.transport import Transport
from explorer.plot.windows import FigureChart, WindowGraphChart, WindowPlot
from explorer.state import Visitor, explain
from explorer.views.steps.controls import algorithm_buttons, callout, examples_menu, text_pane
from explorer.views.steps.listings import LISTINGS
from explorer.views.steps.player import Player
from explorer.views.steps.walk import Moment, Walk, walk_through

_ROLES = ("image", "selected")  # of the marked windows, in order
_TERMS = """<p class="small muted">One window <i>covers</i> another if its image runs across it from side to
side, and stays thin. That is an <i>edge</i> of the graph.</p><p class="small muted"><kbd>Space</kbd> plays,
and <kbd>←</kbd> <kbd>→</kbd> step. Click a window to zoom to it.</p>"""


class WalkView(pn.viewable.Viewer):
    """It takes the visitor's proof if that is by windows, and otherwise makes one of its own."""

    def __init__(self, visitor: Visitor, player: Player) -> None:
        super().__init__()
        self.visitor, self.player = visitor, player
        self.walk: Walk | None = None
        self._wanted: Proof | Request | None = None  # what is on show, or under way
        self._ticket: Ticket | None = None
        self.transport = Transport(speed=player.speed, **parts.WIDE)
        self._plot = WindowPlot(visitor, file_name="walk")
        self._figure, self._graph = (
            FigureChart(visitor, file_name="walk-figure"),
            WindowGraphChart(visitor, file_name="walk-graph"),
        )
        self.sentence, self._listing, self._facts, terms = map(
            text_pane, ("narration", "pseudocode", "counts", "notes")
        )
        self._title, terms.object = parts.markup(disable_math=True), _TERMS
        controls = (
            MapChooser(visitor, formulas=False),
            examples_menu(player),
            parts.rule(),
            self._facts,
            terms,
        )
        middle = algorithm_buttons(player), self._plot, self.sentence, self.transport
        self.layout = parts.workspace(
            parts.side(*controls, width=18, folded="Map and counts"),
            parts.card(*middle, styles={"gap": "0.5rem", "min-width": "38rem"}),
            parts.card(
                self._title,
                self._figure,
                self._graph,
                self._listing,
                styles={"flex": "0 0 25rem", "gap": "0.4rem"},
            ),
        )
        self._plot.on_window(self._zoom)
        self.transport.param.watch(self._moved, ["frame", "playing"])
        self.transport.param.watch(lambda event: setattr(player, "speed", event.new), "speed")
        player.param.watch(self._seek, "frame")
        player.param.watch(self._follow, "algorithm")
        visitor.param.watch(lambda *_: visitor.later(0, self._follow), ["map", "proof", "view"])
        self._follow()

    def __panel__(self) -> pn.Row:
        return self.layout

    def _follow(self, *_: Any) -> None:
        """Only while it is on show: a visitor who leaves gives up their place in the queue."""
        visitor, proof = self.visitor, self.visitor.proof
        self.transport.listening = visitor.view == "steps" and self.player.algorithm == "windows"
        if not self.transport.listening:
            self.transport.playing = False
            if self.walk is None:
                visitor.drop(self._ticket)
                self._wanted = None
            return
        wanted = proof if proof and proof.proved and proof.windows else Request(visitor.map, method="windows")
        if wanted == self._wanted:
            return
        visitor.drop(self._ticket)
        self._wanted = wanted
        self._start(None)
        self._say("Looking for windows…")
        if isinstance(wanted, Proof):
            self._proved(wanted)
        else:
            self._ticket = visitor.prove(wanted, self._proved, self._progress, self._failed)

    def _progress(self, ticket: Ticket, steps: list[Step]) -> None:
        if ticket.place or steps:
            self._say(
                parts.waiting(ticket.place) if ticket.place else f"Looking for windows. {steps[-1].message}"
            )

    def _proved(self, proof: Proof | None) -> None:
        if proof is None or not proof.proved:
            self._failed(
                explain(NothingProved(f"nothing was proved: {proof.reason if proof else 'it was stopped'}"))
            )
            return

        def work(on_step: Callable[[Step], None], cancel: threading.Event) -> Walk:
            return walk_through(proof, Monitor(None, cancel))

        self._ticket = self.visitor.run(("walk", proof), work, self._start, None, self._failed, brief=True)

    def _failed(self, sentence: str) -> None:
        self._wanted = None
        self._say(sentence, "bad")

    def _say(self, sentence: str, mood: str = "") -> None:
        self.sentence.object = callout(sentence, mood)

    def _start(self, walk: Walk | None) -> None:
        paused_at, last = self.player.frame, len(walk.moments) - 1 if walk else 0
        self.walk = None  # so that the transport's own changes are not taken for the visitor's
        self._plot.start(walk.proof.covering.certificate if walk else None)
        self.transport.param.update(
            last=last,
            frame=min(paused_at or 0, last),
            playing=False,  # each frame is a sentence to read
            milestones=list(range(last + 1)),
        )
        self.walk = walk
        if walk is None:
            self._facts.object = ""
            self._explain(None)
        self._draw()

    def _seek(self, _: Any) -> None:
        if self.walk and self.transport.listening and self.player.frame is not None:
            self.transport.param.update(frame=min(self.player.frame, self.transport.last), playing=False)

    def _moved(self, *_: Any) -> None:
        """Only a paused frame goes in the URL: browsers limit how often it may change."""
        if self.walk and self.transport.listening:
            self.player.frame = None if self.transport.playing else self.transport.frame
            self._draw()

    def _zoom(self, window: int | None) -> None:
        if window is not None and self._plot.windows:
            self._plot.zoom(self._plot.windows.close_up(window, self._plot.axes))

    def _draw(self) -> None:
        walk, number, plot = self.walk, self.transport.frame, self._plot
        if walk is None or not 0 <= number < len(walk.moments):
            return
        moment, covering = walk.moments[number], walk.proof.covering
        plot.remove(*_ROLES)
        plot.show("windows", Windows.of(covering, only=moment.shown))
        for role, window in zip(_ROLES, moment.marked, strict=False):
            plot.show(role, Windows.of(covering, only=[window], role=role, label=f"Window {window}"))
        if moment.line in ("loop", "loops"):
            plot.show("image", Windows.of(covering, only=moment.cycle, role="image", label="This loop"))
        self._say(moment.sentence, "good" if moment.line == "bound" else "")
        shown = f"{len(moment.shown):,} of {len(covering):,}"
        self._facts.object = parts.facts({"Windows": shown, "Unstable directions": covering.unstable})
        self._explain(moment)
        self.transport.shown = number

    def _explain(self, moment: Moment | None) -> None:
        listing, figure = LISTINGS["windows"], moment.figure if moment else None
        self._listing.object = f"<h2>{listing.title}</h2>{listing.html(moment.step if moment else None)}"
        self._figure.layout.visible, self._graph.layout.visible = bool(figure), bool(moment and not figure)
        title = ""
        if figure:
            self._figure.show(figure)
            title = figure.title
        elif moment and self.walk:
            self._graph.show(
                self.walk.sketch, moment.cycle, moment.marked[0] if moment.line == "hub" else None
            )
            title = self.walk.sketch.title
        self._title.object = f'<h2 class="heading">{title}</h2>'
