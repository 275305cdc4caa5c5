"""What each name in a formula stands for. A name that the file defines wins over a built-in one."""

from __future__ import annotations

import difflib
import re
from dataclasses import dataclass
from functools import cached_property

from core.maps.functions import DISPUTED, FUNCTIONS
from core.maps.names import GREEK, resolve
from core.maps.node import EULER, PI, TIME, Node
from core.maps.tokens import Token

_PIECE = re.compile(f"[{''.join(GREEK)}]|[^{''.join(GREEK)}]+")
_ELSEWHERE = {
    "E": "give it a value as a parameter, or write e for Euler's number",
    **dict.fromkeys(("PI", "M_PI"), "write pi"),
    "not": "turn the comparison round, as in x >= 1",
}
_COMMON = "sin, cos, tan, exp, log, sqrt, abs, atan, tanh, min, max, mod, floor and if"


@dataclass(frozen=True)
class Scope:
    """The names that a formula may use. `y'` is the formula for the variable y."""

    variables: tuple[str, ...]
    parameters: tuple[str, ...]
    intermediates: tuple[str, ...] = ()
    has_time: bool = False

    @cached_property
    def defined(self) -> frozenset[str]:
        primed = (f"{name}'" for name in self.variables)
        return frozenset((*self.variables, *self.parameters, *self.intermediates, *primed))

    def leaf(self, name: str) -> Node | None:
        if name.startswith("."):  # from a module, so never the file's own
            return {".pi": PI, ".PI": PI, ".e": EULER, ".E": EULER}.get(name)
        if name in self.defined:
            return Node("name", value=name)
        if built_in := {"pi": PI, "π": PI, "e": EULER, "t": TIME if self.has_time else None}.get(name):
            return built_in
        respelt, stepped = resolve(name, self.defined), self.at_this_step(name)
        found = None if respelt and stepped else respelt or stepped  # x_n could be both xn and x
        return Node("name", value=found) if found else PI if name == "Pi" else None

    def at_this_step(self, name: str) -> str | None:
        """The variable of a map that a name such as x_n stands for, unless that name is itself defined."""
        stem = re.fullmatch("(.+)(?:_[nkti]|[ₙₖₜᵢ])", name)
        if not stem or self.has_time or name in self.defined:
            return None
        return resolve(stem[1], self.variables)

    def split(self, token: Token) -> list[Token]:
        """An unknown name as known ones, if its Greek letters part them: πx is π x."""
        if token.kind != "name" or token.text.isascii() or self.leaf(token.text):
            return [token]
        pieces = list(_PIECE.finditer(token.text))
        if not all(self.leaf(piece[0]) or piece[0] in FUNCTIONS for piece in pieces):
            return [token]
        return [Token("name", p[0], token.start + p.start(), token.start + p.end()) for p in pieces]

    def unknown(self, name: str, called: bool) -> tuple[str, str]:
        """The cause and the cure of a name that stands for nothing."""
        known = [*self.variables, *self.parameters, *self.intermediates, "pi", *["t"] * self.has_time]
        products = [
            f"{left}*{name[len(left) :]}"
            for left in known
            if name.startswith(left) and (name[len(left) :] in FUNCTIONS or self.leaf(name[len(left) :]))
        ]
        if name in _ELSEWHERE:
            return f"unknown name {name!r}", _ELSEWHERE[name]
        if self.has_time and (rate := re.fullmatch("d(.+?)(?:dt)?", name)) and rate[1] in self.variables:
            return f"unknown name {name!r}", f"write {rate[1]}' for the derivative"
        if (indexed := re.fullmatch("(.+)_([0-9]+)", name)) and not called:
            stem, index = indexed[1][:20], indexed[2][:20]
            return (
                f"unknown name {name[:40]!r}",
                f"use a name of the map's, or define {stem}{index} for {stem}[{index}]",
            )
        if called and (name in DISPUTED or not products):
            close = difflib.get_close_matches(name.lower(), list(FUNCTIONS), n=1, cutoff=0.75)
            cure = f"write {close[0]}" if close else f"use one such as {_COMMON}"
            return f"unknown function {name[:40]!r}", DISPUTED.get(name, cure)
        if name.endswith("'"):
            return f"unknown name {name[:40]!r}", "a prime follows only a variable that has a formula"
        if name == "t" and self.variables:
            return (
                "unknown name 't'",
                'give it a value as a parameter, or add kind = "flow" if it is the time',
            )
        guesses = products + difflib.get_close_matches(name.lower(), [*known, *FUNCTIONS], n=1, cutoff=0.7)
        cure = "give it a value as a parameter" + (f", or write {guesses[0][:60]}" if guesses else "")
        return f"unknown name {name[:40]!r}", cure
