"""The parser of formulas. It knows a fixed list of operations, and runs nothing.

A spelling that people read in two ways, such as 1/2x, is refused with both readings.
"""

from __future__ import annotations

from collections.abc import Collection

from core.limits import MAX_FORMULA_LENGTH, MAX_TREE_HEIGHT
from core.maps.cursor import SHORT, operand
from core.maps.functions import choice, joined, truth
from core.maps.node import Node, brief, walk
from core.maps.operands import CLOSERS, Operands
from core.maps.scope import Scope
from core.maps.tokens import FormulaError

__all__ = ["FormulaError", "Node", "parse", "parse_in", "walk"]

_OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div"}


def parse(text: str, names: Collection[str]) -> Node:
    """The tree of a formula in x, y and the parameters `names`."""
    return parse_in(text, Scope(("x", "y"), tuple(names)))


def parse_in(text: str, scope: Scope) -> Node:
    """The tree of a formula, exactly as written. Raises FormulaError, which points at the fault.

    Operators associate to the left, and -x^2 is -(x^2).
    """
    if len(text) > MAX_FORMULA_LENGTH:
        raise FormulaError(f"the formula has {len(text):,} characters; shorten it to {MAX_FORMULA_LENGTH}")
    if not text.strip():
        raise FormulaError("the formula is empty; write one such as 1 - 1.4*x^2 + y")
    tree = _Parser(text, scope).formula()
    if tree.height > MAX_TREE_HEIGHT:
        raise FormulaError(
            f"the formula chains over {MAX_TREE_HEIGHT} operations; group its terms in brackets"
        )
    return tree


class _Parser(Operands):
    """Recursive descent, with one method for each level of precedence, from the loosest."""

    def formula(self) -> Node:
        tree = self.conditional()
        if self.next.text in (")", "]", "}", "⌋"):
            opener = next(key for key, closer in CLOSERS.items() if closer == self.next.text)
            self.fail(self.next, f"a '{self.next.text}' has no '{opener}'", "remove it")
        if self.next.kind != "end":
            self.misplaced()
        return tree

    def conditional(self) -> Node:
        """a if c else b, or c ? a : b."""
        first, tree = self.next, self.logical()
        if self.take("?"):
            condition, then, word = self.condition(first, tree), self.logical(), ":"
        elif self.take("if"):
            condition, then, word = self.condition(self.next, self.logical()), tree, "else"
        else:
            return tree
        if not self.take(word):
            self.fail(self.next, f"'{word}' is missing", "write if(x < 0, a, b)")
        self.descend()
        tree = choice(condition, then, self.conditional())
        self.nesting -= 1
        return tree

    def logical(self) -> Node:
        first, tree, ops = self.next, self.comparison(), set()
        while word := self.take("and", "&", "or"):
            ops.add(op := "max" if word == "or" else "min")
            if len(ops) > 1:
                self.ambiguous(first, "(a and b) or c", "a and (b or c)")
            tree = joined(op, self.condition(first, tree), self.condition(self.next, self.comparison()))
        return tree

    def comparison(self) -> Node:
        left, tree = self.congruence(), None
        while sign := self.take("<", "<=", ">", ">="):
            right = self.congruence()
            link = truth(left, sign, right) if ">" in sign else truth(right, sign.replace("<", ">"), left)
            left, tree = right, joined("min", tree, link) if tree else link
        return tree or left

    def congruence(self) -> Node:
        """As in a paper, "x + y mod 1" and "x + y (mod 1)" reduce the whole sum."""
        tree = self.sum()
        if not self.at_modulus():
            return tree
        opener, bracket = self.next, self.take("(")
        self.position += 1
        tree = Node("mod", (tree, self.group() if self.next.text == "{" else self.product()))
        if bracket and not self.take(")"):
            self.fail(opener, "a '(' is never closed", "add a ')'")
        if self.next.text in ("+", "-"):
            self.ambiguous(self.next, "mod(u, v) + w", "mod(u, v + w)")
        return tree

    def sum(self) -> Node:
        tree = self.product()
        while symbol := self.take("+", "-"):
            tree = Node(_OPERATORS[symbol], (tree, self.product()))
        return tree

    def product(self) -> Node:
        tree = self.juxtaposed(self.signed())
        while symbol := self.take("*", "/", "%"):
            right = self.signed()
            if symbol == "%":
                left, right = brief(tree, SHORT), self.juxtaposed(right)
                tree = Node("mod", (tree, right))
                if (token := self.next).text in ("*", "/"):
                    self.position += 1
                    rest, modulus = token.text + operand(self.signed()), brief(right, SHORT)
                    self.ambiguous(token, f"mod({left}, {modulus}{rest})", f"mod({left}, {modulus}){rest}")
            elif symbol == "/" and self.at_factor():
                token, factor = self.next, self.signed()
                readings = Node("mul", (Node("div", (tree, right)), factor)), Node("mul", (right, factor))
                first, second = (
                    brief(readings[0], 2 * SHORT),
                    brief(Node("div", (tree, readings[1])), 2 * SHORT),
                )
                self.ambiguous(token, first, second)
            else:
                tree = self.juxtaposed(Node(_OPERATORS[symbol], (tree, right)))
        return tree

    def at_factor(self) -> bool:
        token = self.next
        if token.kind == "name" and token.text in ("if", "else", "and", "or"):
            return False
        starts = token.kind in ("number", "name") or token.text in ("(", "[", "{", "⌊", "√", r"\frac")
        return (starts or (token.text == "|" and self.closer != "|")) and not self.at_modulus()

    def juxtaposed(self, tree: Node) -> Node:
        """The tree times the factors that follow it with no sign, as in 2x(1 - x)."""
        past_bars = False
        while self.at_factor():
            last, token, loose = self.tokens[self.position - 1], self.next, self.loose
            if token.kind == "number" or (token.text == r"\frac" and last.kind == "number"):
                cure = f"write {last.text[:20]}*{token.text[:20]} for a product"
                hint = ", and a number with one point and no spaces" * (last.kind == token.kind)
                self.fail(token, "an operator is missing", cure + hint)
            if token.text == "|" and past_bars:
                self.ambiguous(token, "abs(a)*b*abs(c)", "abs(a*abs(b)*c)")
            past_bars |= last.text == "|" and token.text != "|"
            if loose and loose[0] == self.position:
                head, inner, factor = loose[1], operand(loose[2]), operand(self.signed())
                self.ambiguous(
                    token, f"{head}({brief(loose[2], SHORT)})*{factor}", f"{head}({inner}*{factor})"
                )
            tree = Node("mul", (tree, self.signed()))
        return tree
