"""The parser's tighter half: what stands between two operators, such as -x², |y| or sin(2x)."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from fractions import Fraction

from core.limits import MAX_EXPONENT, MAX_FORMULA_LENGTH
from core.maps.cursor import Cursor, operand
from core.maps.functions import FUNCTIONS, OTHER_ARGUMENTS, choice
from core.maps.node import EULER, Node
from core.maps.tokens import Token

CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|", "⌊": "⌋"}


class Operands(Cursor, ABC):
    @abstractmethod
    def conditional(self) -> Node:
        """A whole formula, such as brackets hold."""

    def signed(self) -> Node:
        self.descend()
        if sign := self.take("+", "-"):
            tree = Node("neg", (self.signed(),)) if sign == "-" else self.signed()
        else:
            tree = self.power(self.atom())
        self.nesting -= 1
        return tree

    def power(self, base: Node) -> Node:
        token = self.next
        exponent = self.exponent()
        if exponent is None:
            return base
        if self.next.text == "^" or self.next.kind == "raised":
            self.fail(self.next, "a power of a power is ambiguous", "add brackets: (x^2)^3 or x^(2^3)")
        last = self.tokens[self.position - 1]
        apart = self.next.start > last.end or self.next.text == "("
        settled = last.kind == "number" and apart and base is not EULER and base.op != "number"
        if last.kind in ("number", "name") and not settled:  # x^2 y is plain, but x^2y and e^-a x are not
            self.loose = self.position, "exp" if base is EULER else operand(base) + "^", exponent
        return self.raised(token, base, exponent)

    def exponent(self) -> Node | None:
        if self.next.kind == "raised":
            sign, tree = self.next.text[0], Node("number", value=abs(self.number()))
        elif self.take("^"):
            sign = self.take("+", "-") or ""
            texts = [token.text for token in self.tokens[self.position : self.position + 4]]
            whole = texts[:1] == ["("] and ")" in texts[2:]  # as in x^(-2), which is not counted as nesting
            self.nesting -= 2 * whole
            tree = self.group() if self.next.text == "{" else self.atom()
            self.nesting += 2 * whole
        else:
            return None
        return Node("neg", (tree,)) if sign == "-" else tree

    def raised(self, token: Token, base: Node, exponent: Node) -> Node:
        size = (exponent.args[0] if exponent.op == "neg" else exponent).value
        if not isinstance(size, Fraction) or size.denominator != 1:
            return Node("exp", (exponent,)) if base is EULER else Node("rpow", (base, exponent))
        if size > MAX_EXPONENT:
            self.fail(
                token, "the exponent is too large", f"keep it between -{MAX_EXPONENT} and {MAX_EXPONENT}"
            )
        return Node("pow", (base,), -int(size) if exponent.op == "neg" else int(size))

    def group(self) -> Node:
        return self.bracketed(1)[0]

    def bracketed(self, most: int) -> list[Node]:
        """The formulas between the next bracket and its partner."""
        opener, outer = self.next, self.closer
        self.position += 1
        self.closer = CLOSERS[opener.text]
        trees = [self.conditional()]
        while len(trees) < most and self.take(","):
            trees.append(self.conditional())
        if opener.text == "|" and trees[0].op == "if":
            self.fail(
                opener, "a '|' before a condition is ambiguous", "write or between conditions, or abs(u)"
            )
        if self.next.text == ",":
            self.misplaced()
        if not self.take(self.closer):
            self.fail(opener, f"a '{opener.text}' is never closed", f"add a '{self.closer}'")
        self.closer = outer
        return trees

    def atom(self) -> Node:
        token, start = self.next, self.position
        if token.kind == "number":
            return Node("number", value=self.number())
        if token.kind == "name":
            return self.named()
        if token.text in CLOSERS:
            tree = self.group()
            inside = [other.text for other in self.tokens[start : self.position]]
            if token.text == "{" or (token.text == "[" and "(" not in inside):
                self.ambiguous(token, "round brackets", "mod(u, 1)" if token.text == "{" else "floor(u)")
            return {"|": Node("abs", (tree,)), "⌊": Node("floor", (tree,))}.get(token.text, tree)
        if self.take(r"\frac"):
            parts = [self.group() for _ in range(2) if self.next.text == "{"]
            if len(parts) < 2:
                self.fail(token, r"\frac lacks its braces", r"write \frac{a}{b}")
            return Node("div", parts)
        if self.take("√"):
            self.descend()
            tree = self.atom()
            self.nesting -= 1
            if self.tokens[self.position - 1].kind != "symbol":
                if self.next.text == "^" or self.next.kind == "raised":
                    self.ambiguous(token, "sqrt(u)^n", "sqrt(u^n)")
                self.loose = self.position, "sqrt", tree
            return Node("sqrt", (tree,))
        cure = (
            "write abs(u) for bars inside bars"
            if self.closer == "|"
            else "put a number, a name or a bracket there"
        )
        if token.text == "/" and self.tokens[start - 1].text == "/":
            self.ambiguous(token, "floor(u/v)", "u/v")
        self.fail(token, "a value is missing", cure)

    def named(self) -> Node:
        token = self.next
        self.position += 1
        name, called = token.text.removeprefix("."), self.next.text == "("
        if name in FUNCTIONS and token.text not in self.scope.defined:
            return self.call(token, name)
        leaf = self.scope.leaf(token.text)
        if leaf is None:
            self.fail(token, *self.scope.unknown(name, called or self.next.text == "["))
        self.check_subscript(token)
        if self.next.text == "[" and self.next.start == token.end and leaf.value in self.scope.variables:
            self.fail(
                self.next, "an index is not allowed", "give each variable a name of its own, such as x1"
            )
        if called and str(leaf.value).rstrip("'") in self.scope.variables and (timed := self.at_time(leaf)):
            return timed
        if called and not self.at_modulus():
            inside = self.tokens[self.position + 1 :]
            lone = inside[0].kind == "number" and inside[1].text == ")"
            if lone or name in FUNCTIONS or name in self.scope.intermediates:
                cause = f"{name}(…) is ambiguous, as {name} is a value and not a function or a list"
                self.fail(self.next, cause, f"write {name}*(…) for a product, or else {name} alone")
        return leaf

    def check_subscript(self, token: Token) -> None:
        """Text copied from print loses the braces of x_{n+1}."""
        rest = re.match(r"[-+−][0-9]+(?![\w.])", self.text[token.end :])
        if rest and self.text[token.end - 2] == "_" and (name := self.scope.at_this_step(token.text)):
            self.ambiguous(token, f"{name} {rest[0][0]} {rest[0][1:20]}", f"{name}' for the next value")

    def at_time(self, variable: Node) -> Node | None:
        """A variable with its time in the brackets that come next, as in x(n), y(n + 1) and x(t)."""
        inside = "".join(token.text for token in self.tokens[self.position : self.position + 5])
        found = re.match(r"\(([nkti])(?:([-+])([0-9.]+))?\)", inside)
        name, token = str(variable.value), self.next
        if not found:
            return None
        if found[1] in self.scope.defined or (self.scope.has_time and found[1] != "t"):
            self.ambiguous(token, f"{name}*{found[0][:20]} for a product", f"{name} alone")
        if found[2] and (found[0][2:] != "+1)" or self.scope.has_time or name not in self.scope.variables):
            cure = f"write {name}*{found[0][:20]} for a product; there are no delays"
            self.fail(token, f"{name} at another time is not allowed", cure)
        self.position += 5 if found[2] else 3
        return Node("name", value=f"{name}'") if found[2] else variable

    def call(self, token: Token, name: str) -> Node:
        (counts, build), exponent = FUNCTIONS[name], None
        if self.next.text == "^" or self.next.kind == "raised":  # sin²(x)
            self.descend()
            exponent = self.exponent()
            self.nesting -= 1
            if exponent is None or exponent.op != "number":
                self.ambiguous(token, f"({name}(x))^n", "an inverse function, such as asin(x)")
        if name == "sqrt" and re.match(r"\s*\[\w+\]\s*\{", self.text[token.end :]):
            self.fail(self.next, "a root with an index is not allowed", "write cbrt(u) or u^(1/n)")
        if self.next.text not in ("(", "[", "{"):
            self.fail(self.next, f"{name} has no brackets", f"write {name}(x)")
        first, args = self.tokens[self.position + 1], self.bracketed(MAX_FORMULA_LENGTH)
        if len(args) not in counts:
            wanted = " to ".join(map(str, sorted({counts[0], counts[-1]})))
            cause = f"{name} takes {wanted} argument{'s' * (wanted != '1')}, and has {len(args)}"
            cure = OTHER_ARGUMENTS.get(name, "write decimals with a point, and commas between arguments")
            self.fail(token, cause, cure)
        if build is choice:
            self.condition(first, args[0])
        tree = self.raised(token, *args) if name in ("pow", "power") else build(*args)
        return self.raised(token, tree, exponent) if exponent else tree
