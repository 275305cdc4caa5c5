"""A place in a formula's tokens, and the refusals that point at it."""

from __future__ import annotations

from fractions import Fraction
from typing import NoReturn

from core.arithmetic.exact import exact
from core.errors import InputError
from core.limits import MAX_NESTING
from core.maps.functions import is_truth
from core.maps.node import Node, brief
from core.maps.scope import Scope
from core.maps.tokens import Token, fault, tokenise

SHORT = 24  # characters of a subformula that a message quotes


def operand(tree: Node) -> str:
    """A subformula as a message quotes it beside an operator."""
    text = brief(tree, SHORT)
    return f"({text})" if tree.op in ("add", "sub", "mul", "div") else text


class Cursor:
    def __init__(self, text: str, scope: Scope) -> None:
        self.text, self.scope = text, scope
        self.tokens = [piece for token in tokenise(text) for piece in scope.split(token)]
        self.position = 0
        self.nesting = -1
        self.closer = ""  # of the innermost open bracket
        self.loose: tuple[int, str, Node] | None = None  # the last ^ or √ with no bracket: its end and parts

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, *symbols: str) -> str | None:
        if self.next.text not in symbols:
            return None
        self.position += 1
        return self.tokens[self.position - 1].text

    def fail(self, token: Token, cause: str, cure: str) -> NoReturn:
        raise fault(self.text, token, cause, cure)

    def ambiguous(self, token: Token, first: str, second: str) -> NoReturn:
        self.fail(token, "this is ambiguous", f"write {first} or {second}")

    def misplaced(self) -> NoReturn:
        cure = "remove it, or add brackets"
        if self.next.text == ",":
            decimal = self.tokens[self.position + 1].kind == "number"
            cure = "write decimals with a point" if decimal else "commas part only arguments, as in min(u, v)"
        self.fail(self.next, f"{self.next.text[:20]!r} is not allowed here", cure)

    def descend(self) -> None:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            self.fail(self.next, f"the nesting is over {MAX_NESTING} deep", "simplify the formula")

    def condition(self, token: Token, tree: Node) -> Node:
        if not is_truth(tree):
            self.fail(token, "a condition is missing", "compare two values, as in x < 0.5")
        return tree

    def at_modulus(self) -> bool:
        """Whether "mod 1" or "(mod 1)" comes next, and not the function mod(u, v) or a name of the file's."""
        ahead = self.tokens[self.position + (self.next.text == "(") :]
        if ahead[0].text != "mod" or "mod" in self.scope.defined:
            return ahead[0].text == r"\mod"
        depth = 0
        for token in ahead[1:]:
            depth += (token.text == "(") - (token.text == ")")
            if depth <= 0 or (depth == 1 and token.text == ","):
                return depth <= 0
        return False

    def number(self) -> Fraction:
        token = self.next
        self.position += 1
        try:
            return exact(token.text, "the number")
        except InputError as error:
            self.fail(token, *str(error).split("; ", 1))
