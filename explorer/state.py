"""One visitor's state, with no user interface. Views watch it, change it and run their work through it."""

from __future__ import annotations

import functools
import json
import logging
import os
import threading
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from typing import Any

import param

from core.errors import InputError, NothingProved
from core.events import Monitor, Step
from core.jobs.queue import QueueFull, Ticket, Work
from core.limits import MAX_BOXES, MAX_DEPTH, MAX_PERIOD, MIN_DEPTH
from core.maps.builtin import PARAMETERS, examples
from core.maps.definition import Map
from core.maps.gallery import gallery
from core.proof.result import Proof
from core.request import EFFORTS, ENCLOSURES, MAX_ROUNDS, METHODS, SKELETONS, WEIGHTS, Request
from explorer import theme
from explorer.host import Host, in_background
from explorer.link import Link
from explorer.views import VIEWS

Schedule = Callable[[float, Callable[[], None]], None]  # call back on the page's thread after some seconds

DEFAULT_EPSILON = "1.2"
OPTIONS = (
    "effort",
    "method",
    "skeleton",
    "depth",
    "enclosure",
    "max_period",
    "extra_period",
    "weights",
    "action_constant",
    "time_limit",
    "rounds",
    "max_boxes",
)
METHOD_NAMES = {"Automatic": None, "Boxes": "boxes", "Windows": "windows", "Both: keep the higher": "both"}
POLL_SECONDS = 0.1
_MAX_TASKS = 8  # unfinished, of one visitor, so that nobody fills the queue alone

log = logging.getLogger("horseshoe")


@functools.cache
def named_map(name: str) -> Map:
    """A built-in map or shipped example. Unlike `Map.load`, this never takes the name for a path."""
    if name not in PARAMETERS and name not in examples():
        raise InputError(f"there is no map {name[:40]!r}")
    return Map.standard(DEFAULT_EPSILON) if name == "standard" else Map.load(name)


def name_of(map: Map) -> str | None:
    """The name of the built-in map or example that this is, at whatever parameters."""
    if map.builtin:
        return map.builtin
    for entry in gallery():
        if entry.title == map.name:
            with suppress(InputError):
                return entry.name if named_map(entry.name).with_parameters(values_of(map)) == map else None
    return None


def values_of(map: Map) -> dict[str, str]:
    """Each parameter's text, whether it is an interval or a formula such as 8/3."""
    return {name: str(value) for name, value in map.parameters.items()} | map.constants


def same_system(first: Map, second: Map) -> bool:
    """Whether two maps differ in nothing but the values of their parameters."""
    try:
        return first.with_parameters(values_of(second)) == second
    except InputError:
        return False


def is_planar(map: Map) -> bool:
    """Whether boxes can serve it."""
    return map.kind == "map" and map.dimension == 2


def is_complete(map: Map) -> bool:
    """Whether no domain or section is left to be chosen."""
    return map.domain_given and (map.kind == "map" or bool(map.period or map.section))


def _completed(map: Map, on_step: Any, cancel: threading.Event) -> Map:
    """With the domain and the section that a proof would choose."""
    if map.kind == "flow":
        from core.flows import prepared

        return prepared(map, Monitor(None, cancel))
    from core.estimation.domain import found_domain

    return found_domain(map, Monitor(None, cancel))


def _write_map(map: Map) -> str:
    """As "henon,a:1.4,b:0.3", or the whole definition of a map that has no name here."""
    name, values = name_of(map), values_of(map)
    if name is None or any("," in value for value in values.values()):
        return json.dumps(map.to_json(), separators=(",", ":"), ensure_ascii=False)
    return ",".join([name, *(f"{key}:{value}" for key, value in values.items())])


def _read_map(text: str) -> Map:
    if text.startswith("{"):
        try:
            return Map.from_json(json.loads(text, parse_float=str))
        except RecursionError:
            raise ValueError(text) from None
    name, *values = text.split(",")
    return named_map(name).with_parameters(dict(value.partition(":")[::2] for value in values))


def explain(error: BaseException) -> str:
    """An error as a sentence for a visitor. One that nobody foresaw also goes to the server's log."""
    if isinstance(error, InputError | NothingProved):
        text = str(error)
        return f"{text[:1].upper() if text[:1].isascii() else text[:1]}{text[1:]}."
    if isinstance(error, MemoryError):
        return "Memory ran out; lower the depth or the box budget."
    log.error("Internal error: %r", error, exc_info=error if os.environ.get("HORSESHOE_DEBUG") else None)
    return "Something went wrong inside Horseshoe. Reload the page, and report it if it happens again."


class Visitor(param.Parameterized):
    """The options mean what they do in `core.prove`; None leaves the choice to the search."""

    view: Any = param.Selector(objects=list(VIEWS), doc="The view on show.")
    dark = param.Boolean(False)
    map: Map = param.ClassSelector(class_=Map)  # type: ignore[assignment]
    # What pictures show: `map`, with any domain or section that was chosen for it. See `is_complete`.
    setting: Map = param.ClassSelector(class_=Map)  # type: ignore[assignment]
    proof = param.ClassSelector(class_=Proof, doc="The proof on show, always of `setting`; or None.")
    loaded = param.Boolean(False, doc="Whether the browser has drawn the page.")
    notices = param.List(doc="Plain text, oldest first.")

    effort: Any = param.Selector(objects=list(EFFORTS))
    method: Any = param.Selector(objects=[None, *METHODS])
    skeleton: Any = param.Selector(objects=[None, *SKELETONS])
    depth = param.Integer(None, bounds=(MIN_DEPTH, MAX_DEPTH))
    enclosure: Any = param.Selector(objects=[None, *ENCLOSURES])
    max_period = param.Integer(None, bounds=(1, MAX_PERIOD))
    extra_period = param.Integer(None, bounds=(1, MAX_PERIOD))
    weights: Any = param.Selector(objects=[None, *WEIGHTS])
    action_constant = param.Number(None, bounds=(0, 1_000_000))
    time_limit = param.Number(None, bounds=(1, 86_400))
    rounds = param.Integer(None, bounds=(1, MAX_ROUNDS))
    max_boxes = param.Integer(None, bounds=(1, MAX_BOXES))

    prove_requested = param.Event(doc="Explore should prove the present request.")
    certificate = param.Parameter(doc="(file name, bytes) for Explore to verify and show.")

    def __init__(
        self, host: Host, schedule: Schedule, query: Mapping[str, str] | None = None, loaded: bool = True
    ) -> None:
        super().__init__(map=named_map("standard"), loaded=loaded)
        self.host, self.closed = host, False
        self._schedule = schedule
        self._tickets: set[Ticket] = set()
        self._borrowed = False  # whether the options came with a preset, and so suit only its map
        self.link = Link(query or {}, self.notify)
        self.link.keep(self, "view", "dark", *OPTIONS)
        self.link.keep_as(self, "map", "map", _read_map, _write_map)
        self.link.drop_unknown(lambda key: key.partition(".")[0] in VIEWS)
        self._completing: Ticket | None = None
        self._settle()
        self.param.watch(self._leave_map, "map")
        self.param.watch(self._follow_proof, "proof")
        self.param.watch(lambda *_: setattr(self, "_borrowed", False), list(OPTIONS))

    def colour(self, role: str) -> str:
        return theme.colour(role, self.dark)

    def on_theme(self, paint: Callable[[], None]) -> None:
        """Call now, and whenever the theme changes."""
        paint()
        self.param.watch(lambda _: paint(), "dark")

    def notify(self, text: str) -> None:
        """Show a notice for a while. The text is never read as markup."""
        if text not in self.notices:
            self.notices = [*self.notices[-3:], text]

    @param.depends("notices", "loaded", watch=True)
    def _expire_notices(self) -> None:
        shown = self.notices

        def expire() -> None:
            if self.notices is shown:
                self.notices = []

        if shown and self.loaded:
            self.later(15, expire)

    def later(self, seconds: float, callback: Callable[[], None]) -> None:
        """Call back on the page's thread, unless the tab has closed. Any thread may call this."""
        if not self.closed:
            self._schedule(seconds, lambda: None if self.closed else callback())

    def request(self) -> Request:
        """The present map and options, within the server's budget. Raises InputError."""
        options = {name: getattr(self, name) for name in OPTIONS}
        return self.host.within_budget(Request(self.map, **options))

    def open(self, view: str, **fields: str) -> None:
        """Go to a view, with its own URL fields set: open("steps", algorithm="3") sets steps.algorithm."""
        self.link.follow({f"{view}.{name}": text for name, text in fields.items()})
        self.view = view

    def explore(self, subject: Map | Request | Proof, *, prove: bool | None = None, **fields: str) -> None:
        """Open Explore on a map, a finished proof or a request, which by default it then proves."""
        self.adopt(
            subject
            if isinstance(subject, Request)
            else Request(subject if isinstance(subject, Map) else subject.map)
        )
        self.open("explore", **{"window": "", "prove": "0"} | fields)
        if isinstance(subject, Proof):
            self.proof = subject
        if isinstance(subject, Request) if prove is None else prove:
            self.param.trigger("prove_requested")

    def adopt(self, request: Request) -> None:
        """Take a request's map and options. The options suit only that map, so they go when it changes."""
        self.map = request.map
        self.param.update({name: getattr(request, name) for name in OPTIONS})
        self._borrowed = True

    def reset_options(self) -> None:
        self.param.update({name: self.param[name].default for name in OPTIONS})

    def run(
        self,
        key: Hashable | None,
        work: Work,
        on_done: Callable[[Any], None],
        on_progress: Callable[[Ticket, list[Step]], None] | None = None,
        on_error: Callable[[str], None] | None = None,
        *,
        brief: bool = False,
        keep: Callable[[Any], bool] = lambda _: True,
    ) -> Ticket | None:
        """Queue `work(on_step, cancel)`, shared with any visitor's work of an equal key.

        The callbacks run on the page's thread: `on_progress` several times a second with the new steps, then
        `on_done` with the result (perhaps None after a cancel) or `on_error` with a sentence, by default as
        a notice. After `drop(ticket)` none of them runs. Returns None if the queue is full.
        """
        fail = on_error or self.notify
        queue = self.host.brief if brief else self.host.jobs
        try:
            if sum(not ticket.finished for ticket in self._tickets) >= _MAX_TASKS:
                raise QueueFull("this page has several jobs under way already; wait for one, or stop it")
            ticket = queue.submit(key, self.host.limited(work if brief else in_background(work)), keep)
        except QueueFull as error:
            fail(explain(error))
            return None

        def poll() -> None:
            if ticket not in self._tickets:
                return
            if not self.loaded:  # a page that is still being drawn can miss changes
                return self.later(POLL_SECONDS, poll)
            finished = ticket.finished
            if not finished:
                self.later(POLL_SECONDS, poll)
            if on_progress:
                on_progress(ticket, ticket.new_steps())
            if finished and ticket in self._tickets:
                self.drop(ticket)
                if ticket.timed_out:
                    self.notify(f"This server stops each job after {queue.time_limit:g} s.")
                fail(explain(ticket.error)) if ticket.error else on_done(ticket.result)

        self._tickets.add(ticket)
        self.later(0 if ticket.finished else POLL_SECONDS / 3, poll)
        return ticket

    def prove(
        self,
        request: Request,
        on_done: Callable[[Proof | None], None],
        on_progress: Callable[[Ticket, list[Step]], None] | None = None,
        on_error: Callable[[str], None] | None = None,
        *,
        brief: bool = False,
    ) -> Ticket | None:
        """`run` for a proof, within the server's box budget."""
        request = self.host.within_budget(request)

        def work(on_step: Callable[[Step], None], cancel: Any) -> Proof:
            from core.search.prove import run  # on the worker: the first import loads compiled code

            return run(request, on_step, cancel)

        return self.run(request, work, on_done, on_progress, on_error, brief=brief, keep=lambda p: p.proved)

    def drop(self, ticket: Ticket | None) -> None:
        """Lose interest in a job. It stops unless another visitor wants it."""
        if ticket is not None:
            self._tickets.discard(ticket)
            ticket.release()

    def close(self) -> None:
        """The tab has closed."""
        self.closed = True
        for ticket in list(self._tickets):
            self.drop(ticket)

    def _leave_map(self, event: Any) -> None:
        if self.proof is not None and self.proof.map != self.map:
            self.proof = None
        self._settle()
        old, new = ((map.builtin, is_planar(map)) for map in (event.old, event.new))
        if self._borrowed or old != new:  # options that suit one sort of system may be refused for another
            self.reset_options()

    def _follow_proof(self, _: Any) -> None:
        if self.proof is not None:
            self.settle_on(self.proof.map)

    def settle_on(self, chosen: Map) -> None:
        """Show the map on the domain or section that a search has chosen."""
        self.drop(self._completing)
        if chosen != self.setting:
            self.setting = chosen

    def _settle(self) -> None:
        self.settle_on(self.map)
        if not is_complete(self.map):
            work = functools.partial(_completed, self.map)
            self._completing = self.run(
                ("completed", self.map), work, lambda chosen: self.settle_on(chosen or self.map), brief=True
            )
