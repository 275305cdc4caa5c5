"""The state of the Symbols view, and its jobs. It has no widgets."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import param

from core.errors import InputError
from core.events import Monitor, Step
from core.jobs.queue import Ticket
from core.proof.result import Proof
from core.request import Request
from explorer import parts
from explorer.state import Visitor, explain
from explorer.views.symbols import analysis
from explorer.views.symbols.analysis import Findings, Judgement, Sketch, Symbols


class Study(param.Parameterized):
    """It follows the visitor's proof while the view is on show."""

    region = param.Integer(None, bounds=(0, None), doc="The chosen one.")
    cycle = param.ClassSelector(default=(), class_=tuple, doc="The chosen word of regions.")
    show: Any = param.Selector(objects=["both", "graph", "matrix"])
    spelling = param.Boolean(False, doc="Whether a click adds its region to the cycle.")
    of = param.String("", doc="Names the set whose regions are meant, so that a link can find it again.")

    proving = param.Boolean(False)
    status = param.String("", doc="What is under way, or why it failed.")
    symbols = param.ClassSelector(class_=Symbols)
    sketch = param.ClassSelector(class_=Sketch)
    findings = param.ClassSelector(class_=Findings)
    judgement = param.ClassSelector(class_=Judgement)

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self._visitor = visitor
        self._tickets: dict[str, Ticket | None] = {}
        self._proof: Proof | None = None
        visitor.link.keep(self, "of", "region", "show", prefix="symbols")
        visitor.link.keep_as(self, "cycle", "symbols.cycle", analysis.read_word)
        self._from_link = bool(self.of)
        self.param.watch(self._judge, "cycle")
        self.param.watch(lambda event: setattr(self, "cycle", () if event.new else self.cycle), "spelling")
        self.param.watch(self._draw_near_region, "region")
        visitor.param.watch(lambda _: self.stop(), "map")
        visitor.param.watch(self._follow, ["proof", "view"])
        visitor.param.watch(self._open, "loaded")
        self._open()

    def _open(self, *_: Any) -> None:
        """Not before the page is drawn: the browser can miss a change of layout that comes while it loads."""
        if self._visitor.loaded:
            if self.of and self._visitor.proof is None:
                self.prove()
            self._follow()

    def prove(self, request: Request | None = None) -> None:
        """Prove an example, which becomes the visitor's request, or by default the present one."""
        visitor = self._visitor
        if request:
            visitor.adopt(request)
            visitor.proof = None
        self._drop("proof")
        try:
            request = visitor.request()
        except InputError as error:
            self._stopped(explain(error))
            return
        self.param.update(proving=True, status="Starting the proof.")
        self._tickets["proof"] = visitor.prove(request, self._proved, self._progress, self._stopped)

    def stop(self) -> None:
        self._drop("proof")
        self._stopped("")

    def click(self, region: int) -> None:
        if self.spelling:
            self.param.update(region=region, cycle=(*self.cycle, region)[: analysis.MAX_LENGTH])
        else:
            self.region = None if region == self.region else region

    def choose(self, text: str) -> None:
        """Choose the region in this text, or none. Raises InputError."""
        word = analysis.read_word(text, self.symbols.proof.regions) if self.symbols else ()
        if len(word) > 1:
            raise InputError("give one region")
        self.region = word[0] if word else None

    def write(self, text: str) -> None:
        """Choose the cycle in this text. Raises InputError."""
        if self.symbols:
            self.cycle = analysis.read_word(text, self.symbols.proof.regions)

    def _progress(self, ticket: Ticket, steps: list[Step]) -> None:
        if ticket.place:
            self.status = parts.waiting(ticket.place)
        elif steps:
            self.status = steps[-1].message

    def _proved(self, proof: Proof | None) -> None:
        if proof and (proof.windows or proof.has_index_pair):
            self._visitor.proof, self.proving = proof, False
        else:
            self._stopped(
                explain(InputError(f"nothing was proved: {proof.reason if proof else 'it was stopped'}"))
            )

    def _stopped(self, why: str) -> None:
        self._from_link = False
        self.param.update(proving=False, status=why)
        if self._visitor.proof is None:
            self.param.update(of="", region=None, cycle=())

    def _drop(self, *names: str) -> None:
        for name in names:
            self._visitor.drop(self._tickets.pop(name, None))

    def _run(self, name: str, work: Callable[[Monitor], Any], done: Callable[[Any], None]) -> None:
        def finish(result: Any) -> None:
            if result is not None:
                done(result)

        self._drop(name)
        self._tickets[name] = self._visitor.run(
            None, lambda _, cancel: work(Monitor(None, cancel)), finish, brief=True
        )

    def _follow(self, *_: Any) -> None:
        proof = self._visitor.proof
        if proof is not self._proof:
            self._proof = None
            self._drop("symbols", "sketch", "findings", "judgement")
            self.param.update(symbols=None, sketch=None, findings=None, judgement=None, status="")
            if proof is None and not self._from_link:
                self.param.update(of="", region=None, cycle=())
        if proof is not None and proof.windows:  # which `Loops` studies
            self._from_link = False
            self.param.update(of="windows", region=None, cycle=())
            return
        if (
            proof is self._proof
            or proof is None
            or not proof.has_index_pair
            or self._visitor.view != "symbols"
        ):
            return
        self._proof, self.status = proof, "Reading the symbols off the proof."
        self._run("symbols", lambda _: analysis.symbols_of(proof), self._arrived)

    def _arrived(self, symbols: Symbols) -> None:
        proof, choice = symbols.proof, {}
        name = f"{proof.depth}-{proof.boxes}-{proof.regions}"
        if name != self.of or max(self.region or 0, *self.cycle, 0) >= proof.regions:
            choice = {"region": None, "cycle": ()}
            if self._from_link:
                self._visitor.notify(
                    "The link's region and cycle do not belong to this proof, and are left out."
                )
        self._from_link = False
        self.param.update(symbols=symbols, of=name, status="", **choice)
        self._draw_near_region()
        self._judge()
        self._run("findings", lambda monitor: analysis.findings(symbols, monitor), self._found)

    def _found(self, findings: Findings) -> None:
        self.findings = findings
        if not self.cycle and not self.spelling and self.region is None:
            self.cycle = next((word for word in findings.cycles if len(word) > 2), ())

    def _draw_near_region(self, *_: Any) -> None:
        symbols, region, drawn = self.symbols, self.region, self.sketch
        if symbols and (
            drawn is None or (len(drawn.nodes) < len(symbols.regions) and region in symbols.regions)
        ):
            self._run(
                "sketch", lambda _: analysis.sketch(symbols, region), lambda new: setattr(self, "sketch", new)
            )

    def _judge(self, *_: Any) -> None:
        self._drop("judgement")
        self.judgement = None
        symbols, word = self.symbols, self.cycle
        if symbols and word:
            self._run(
                "judgement",
                lambda monitor: analysis.judge(symbols, word, monitor),
                lambda new: setattr(self, "judgement", new),
            )
