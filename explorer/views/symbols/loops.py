"""The state of Symbols for a proof by windows. Its letters are the loops through one window."""

from __future__ import annotations

import re
import string
from collections.abc import Callable
from typing import Any

import param

from core.certificates.windows import WindowCertificate
from core.errors import InputError
from core.jobs.queue import Ticket
from explorer.figures.figure import Figure
from explorer.figures.paths import paths_figure
from explorer.figures.systems import closed_orbit
from explorer.figures.window_graph import Cycle, Sketch, sketch
from explorer.state import Visitor

LETTERS = string.ascii_uppercase
MAX_WORD = 12  # loops


def read_word(text: str, loops: int = len(LETTERS)) -> str:
    """Letters, in either case, with or without spaces or commas. Raises InputError."""
    word = re.sub(r"[\s,]", "", text).upper()
    if not set(word) <= set(LETTERS[:loops]):
        raise InputError(f"use the letters from A to {LETTERS[max(loops, 1) - 1]}")
    if len(word) > MAX_WORD:
        raise InputError(f"this word is too long; use at most {MAX_WORD} letters")
    return word


class Loops(param.Parameterized):
    """It follows the visitor's proof while that is by windows and the view is on show."""

    window = param.Integer(None, bounds=(0, None), doc="The chosen one.")
    around = param.Integer(None, bounds=(0, None), doc="Where the loops begin. By default the hub.")
    word = param.String("", doc="The chosen loops, in order.")

    certificate = param.ClassSelector(class_=WindowCertificate)
    sketch = param.ClassSelector(class_=Sketch)
    counts = param.ClassSelector(class_=Figure)
    orbit = param.Array(doc="The points of the word's periodic orbit, in floats.")

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self._visitor = visitor
        self._tickets: dict[str, Ticket | None] = {}
        visitor.link.keep(self, "window", "around", prefix="symbols")
        visitor.link.keep_as(self, "word", "symbols.word", read_word)
        self.param.watch(self._find_orbit, "word")
        visitor.param.watch(self._follow, ["proof", "view"])
        self._follow()

    @property
    def cycle(self) -> Cycle:
        """The windows that the word visits."""
        loops = self.sketch.cycles if self.sketch else []
        return tuple(window for letter in self.word if loops for window in loops[LETTERS.index(letter)])

    def choose(self, window: int | None) -> None:
        """A window that is not in the picture of the graph becomes its centre."""
        self.window = window
        if window is not None and self.sketch and window not in self.sketch.places:
            self.param.update(around=window, word="")
            self._lay_out()

    def type_window(self, text: str) -> None:
        """Raises InputError."""
        count = len(self.certificate.windows) if self.certificate else 0
        if text and not (text.isdecimal() and len(text) < 10 and int(text) < count):
            raise InputError(f"give a number from 0 to {count - 1}")
        self.choose(int(text) if text else None)

    def write(self, text: str) -> None:
        """Raises InputError."""
        if self.sketch:
            self.word = read_word(text, len(self.sketch.cycles))

    def _run(self, name: str, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        self._visitor.drop(self._tickets.pop(name, None))
        self._tickets[name] = self._visitor.run(None, lambda *_: work(), done, brief=True)

    def _follow(self, *_: Any) -> None:
        proof = self._visitor.proof
        new = proof.covering.certificate if proof and proof.windows else None
        if new is self.certificate or (new is not None and self._visitor.view != "symbols"):
            return
        for ticket in self._tickets.values():
            self._visitor.drop(ticket)
        foreign = (
            new is None
            or self.certificate is not None
            or max(self.window or 0, self.around or 0) >= len(new.windows)
        )
        choices = {"window": None, "around": None, "word": ""} if foreign else {}
        self.param.update(certificate=new, sketch=None, counts=None, orbit=None, **choices)
        self._lay_out()

    def _lay_out(self) -> None:
        certificate, around = self.certificate, self.around
        if certificate is None:
            return

        def work() -> tuple[Sketch, Figure]:
            drawn = sketch(certificate, around)
            return drawn, paths_figure(certificate, drawn.centre)

        self._run("sketch", work, self._laid_out)

    def _laid_out(self, found: tuple[Sketch, Figure] | None) -> None:
        if found is not None:
            letters = LETTERS[: len(found[0].cycles)]
            word = self.word if self.word and set(self.word) <= set(letters) else letters[:2]
            self.param.update(sketch=found[0], counts=found[1], word=word)
            self._find_orbit()

    def _find_orbit(self, *_: Any) -> None:
        self._visitor.drop(self._tickets.pop("orbit", None))
        certificate, cycle, self.orbit = self.certificate, list(self.cycle), None
        if certificate is not None and cycle:
            self._run(
                "orbit",
                lambda: closed_orbit(certificate.map, certificate.centres[cycle]),
                lambda points: setattr(self, "orbit", points),
            )
