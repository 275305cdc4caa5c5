"""What the Steps view shows, with no user interface: its settings, the recorded run and the frame."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import param

from core.errors import InputError
from core.events import Monitor, Step
from core.jobs.queue import Ticket
from core.limits import MAX_DEPTH, MIN_DEPTH
from core.maps.definition import Map
from core.request import ENCLOSURES, Request
from explorer import parts
from explorer.figures.anatomy import MAX_GENERATORS
from explorer.plot.transport import SPEEDS
from explorer.state import Visitor, explain, is_complete, is_planar
from explorer.views.steps.runs import Run, record

ALGORITHMS = {
    "1 Isolate": "1",
    "2 Connect": "2",
    "3 Grow": "3",
    "4 Tangle": "4",
    "5 Periodic": "5",
    "Proof": "proof",
    "Top-down": "top-down",
    "Compare": "compare",
    "Windows": "windows",
}
# Each is a map and settings.
EXAMPLES: dict[str, tuple[Map, dict[str, Any]]] = {
    "The paper's depth-15 run": (Map.standard("0.5"), {"algorithm": "3", "depth": 15, "enclosure": "box"}),
    "A flood: boxes too large": (Map.standard("2"), {"algorithm": "3", "depth": 7, "enclosure": "box"}),
    "A proof with eight regions": (Map.standard("8"), {"algorithm": "proof", "depth": 7, "enclosure": "box"}),
    "Connections at ε = 2": (Map.standard("2"), {"algorithm": "2", "depth": 9}),
    "Top-down on a horseshoe": (Map.henon("6", "0.3"), {"algorithm": "top-down", "depth": 10}),
    "Windows on the Hénon attractor": (Map.henon(), {"algorithm": "windows"}),
    "Windows at ε = 0.1, beyond boxes": (Map.standard("0.1"), {"algorithm": "windows"}),
}
_RECIPE = ("algorithm", "depth", "enclosure", "period")


class Player(param.Parameterized):
    algorithm: Any = param.Selector(objects=ALGORITHMS, default="3")
    depth: Any = param.Selector(objects=[None, *range(MIN_DEPTH, MAX_DEPTH + 1)])
    enclosure: Any = param.Selector(objects=[None, *ENCLOSURES])
    period: Any = param.Selector(
        objects=[None, *range(1, 9)], doc="Algorithm 5 connects the orbits up to it."
    )
    speed: Any = param.Selector(objects=list(SPEEDS), default=1)
    generator = param.Integer(1, bounds=(1, MAX_GENERATORS))
    frame = param.Integer(None, bounds=(0, None), doc="Where playback is paused. None while it plays.")

    run = param.ClassSelector(class_=Run, doc="None while there is nothing to play.")
    status = param.Tuple(("", False), doc="Why there is no run, and whether that is a failure.")

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self.visitor = visitor
        self._ticket: Ticket | None = None
        self._wanted: Any = None  # the key of the run on show or under way
        visitor.link.keep(self, *_RECIPE, "speed", "generator", "frame", prefix="steps")
        if "steps.algorithm" not in visitor.link.fields():
            self._suit_the_system()
        self.param.watch(self._changed, list(_RECIPE))
        visitor.param.watch(self._changed, "setting")
        visitor.param.watch(self._suit_the_system, ["map", "proof"])
        visitor.param.watch(lambda _: visitor.later(0, self._record), "view")
        visitor.later(0, self._record)

    def open_example(self, title: str) -> None:
        self.visitor.map, settings = EXAMPLES[title]
        self.param.update({"enclosure": None} | settings)

    def _suit_the_system(self, *_: Any) -> None:
        """Windows, where boxes cannot serve the map or the visitor's proof is by windows."""
        proof = self.visitor.proof
        if not is_planar(self.visitor.map) or (proof is not None and proof.windows):
            self.algorithm = "windows"

    def _changed(self, *_: Any) -> None:
        self._forget()
        self.param.update(run=None, frame=None, generator=1)
        self.visitor.later(0, self._record)  # after any other settings that change with this one

    def _forget(self) -> None:
        self.visitor.drop(self._ticket)
        self._ticket = self._wanted = None

    def _record(self) -> None:
        """Only while the view is on show: a visitor who leaves gives up their place in the queue."""
        visitor, algorithm = self.visitor, self.algorithm
        if visitor.view != "steps" or algorithm == "windows":
            return self._forget() if self.run is None else None
        if not is_planar(visitor.map):
            return self._fail("Boxes serve maps of two variables. For this system, choose Windows.")
        if not is_complete(visitor.setting):
            return self._fail("This map has no domain yet. One is being sought; failing that, give it one.")
        period = self.period if algorithm == "5" else None
        try:
            request = visitor.host.within_budget(
                Request(visitor.setting, depth=self.depth, enclosure=self.enclosure, max_period=period)
            )
        except InputError as error:
            return self._fail(explain(error))
        if self._wanted == (key := ("steps", algorithm, request)):
            return None

        def work(on_step: Callable[[Step], None], cancel: threading.Event) -> Run:
            return record(algorithm, request, Monitor(on_step, cancel))

        self._wanted, self.status = key, ("Running the algorithm…", False)
        self._ticket = visitor.run(key, work, self._recorded, self._progress, self._fail)
        return None

    def _progress(self, ticket: Ticket, steps: list[Step]) -> None:
        if ticket.place:
            self.status = parts.waiting(ticket.place), False
        elif steps and steps[-1].stage == "compiling":
            self.status = steps[-1].message, False
        elif steps and steps[-1].depth:
            self.status = f"Finding a depth that works, to run the algorithm there: {steps[-1].depth}…", False

    def _recorded(self, run: Run | None) -> None:
        if run is None:
            self._fail("The run was stopped before it ended; choose a lower depth or another map.")
        else:
            self.run = run

    def _fail(self, sentence: str) -> None:
        self._wanted, self.status = None, (sentence, True)
