"""The parser of formulas. It knows a fixed list of operations, and runs nothing.

A spelling that people read in two ways, such as 1/2x, is refused with both readings.
"""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from typing import NoReturn

from core.arithmetic.exact import exact
from core.errors import InputError
from core.limits import MAX_EXPONENT, MAX_FORMULA_LENGTH, MAX_NESTING, MAX_TREE_HEIGHT
from core.maps.functions import FUNCTIONS, choice, is_truth, joined, truth
from core.maps.node import EULER, TIME, Node, brief, walk
from core.maps.scope import Scope
from core.maps.tokens import FormulaError, Token, fault, tokenise

__all__ = ["FormulaError", "Node", "parse", "parse_in", "walk"]

_OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div"}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|", "⌊": "⌋"}
_SHORT = 24  # characters of a subformula that a message quotes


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


class _Parser:
    """Recursive descent, with one method for each level of precedence, from the loosest."""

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

    def formula(self) -> Node:
        tree = self.conditional()
        if self.next.text in (")", "]", "}", "⌋"):
            opener = next(key for key, closer in _CLOSERS.items() if closer == self.next.text)
            self.fail(self.next, f"a '{self.next.text}' has no '{opener}'", "remove it")
        if self.next.kind != "end":
            self.misplaced()
        return tree

    def misplaced(self) -> NoReturn:
        cure = "write decimals with a point" if self.next.text == "," else "remove it, or add brackets"
        self.fail(self.next, f"{self.next.text[:20]!r} is not allowed here", cure)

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

    def condition(self, token: Token, tree: Node) -> Node:
        if not is_truth(tree):
            self.fail(token, "a condition is missing", "compare two values, as in x < 0.5")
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
                left, right = brief(tree, _SHORT), self.juxtaposed(right)
                tree = Node("mod", (tree, right))
                if (token := self.next).text in ("*", "/"):
                    self.position += 1
                    rest, modulus = token.text + brief(self.signed(), _SHORT), brief(right, _SHORT)
                    self.ambiguous(token, f"mod({left}, {modulus}{rest})", f"mod({left}, {modulus}){rest}")
            elif symbol == "/" and self.at_factor():
                token, factor = self.next, self.signed()
                readings = Node("mul", (Node("div", (tree, right)), factor)), Node("mul", (right, factor))
                first, second = (
                    brief(readings[0], 2 * _SHORT),
                    brief(Node("div", (tree, readings[1])), 2 * _SHORT),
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
                self.fail(
                    token, "an operator is missing", f"write {last.text[:20]}*{token.text[:20]} for a product"
                )
            if token.text == "|" and past_bars:
                self.ambiguous(token, "abs(a)*b*abs(c)", "abs(a*abs(b)*c)")
            past_bars |= last.text == "|" and token.text != "|"
            if loose and loose[0] == self.position:
                head, inner, factor = loose[1], brief(loose[2], _SHORT), brief(self.signed(), _SHORT)
                self.ambiguous(token, f"{head}({inner})*{factor}", f"{head}({inner}*{factor})")
            tree = Node("mul", (tree, self.signed()))
        return tree

    def descend(self) -> None:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            self.fail(self.next, f"the nesting is over {MAX_NESTING} deep", "simplify the formula")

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
            self.loose = self.position, brief(base, _SHORT) + "^", exponent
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

    def number(self) -> Fraction:
        token = self.next
        self.position += 1
        try:
            return exact(token.text, "the number")
        except InputError as error:
            self.fail(token, *str(error).split("; ", 1))

    def group(self) -> Node:
        return self.bracketed(1)[0]

    def bracketed(self, most: int) -> list[Node]:
        """The formulas between the next bracket and its partner."""
        opener, outer = self.next, self.closer
        self.position += 1
        self.closer = _CLOSERS[opener.text]
        trees = [self.conditional()]
        while len(trees) < most and self.take(","):
            trees.append(self.conditional())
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
        if token.text in _CLOSERS:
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
                self.loose = self.position, "sqrt", tree
            return Node("sqrt", (tree,))
        cure = (
            "write abs(u) for bars inside bars"
            if self.closer == "|"
            else "put a number, a name or a bracket there"
        )
        self.fail(token, "a value is missing", cure)

    def named(self) -> Node:
        token = self.next
        self.position += 1
        name, called = token.text.removeprefix("."), self.next.text == "("
        if name in FUNCTIONS and token.text not in self.scope.defined:
            return self.call(token, name)
        leaf = self.scope.leaf(token.text)
        if leaf is None:
            self.fail(token, *self.scope.unknown(name, called))
        if self.next.text == "[" and self.next.start == token.end and leaf.value in self.scope.variables:
            self.fail(
                self.next, "an index is not allowed", "give each variable a name of its own, such as x1"
            )
        if called and not self.at_modulus():
            inside = self.tokens[self.position + 1 :]
            lone = inside[0].kind == "number" and inside[1].text == ")"
            timed = self.scope.leaf(inside[0].text) is TIME and leaf.value in self.scope.variables
            if lone or timed or name in FUNCTIONS or name in self.scope.intermediates:
                cause = f"{name}(…) is ambiguous, as {name} is a value and not a function or a list"
                self.fail(self.next, cause, f"write {name}*(…) for a product, or else {name} alone")
        return leaf

    def call(self, token: Token, name: str) -> Node:
        (counts, build), exponent = FUNCTIONS[name], None
        if self.next.text == "^" or self.next.kind == "raised":  # sin²(x)
            self.descend()
            exponent = self.exponent()
            self.nesting -= 1
            if exponent is None or exponent.op != "number":
                self.ambiguous(token, f"({name}(x))^n", "an inverse function, such as asin(x)")
        if self.next.text not in ("(", "{"):
            self.fail(self.next, f"{name} has no brackets", f"write {name}(x)")
        first, args = self.tokens[self.position + 1], self.bracketed(MAX_FORMULA_LENGTH)
        if len(args) not in counts:
            wanted = " to ".join(map(str, sorted({counts[0], counts[-1]})))
            cause = f"{name} takes {wanted} argument{'s' * (wanted != '1')}, and has {len(args)}"
            self.fail(token, cause, "write decimals with a point, and commas between arguments")
        if build is choice:
            self.condition(first, args[0])
        tree = self.raised(token, *args) if name in ("pow", "power") else build(*args)
        return self.raised(token, tree, exponent) if exponent else tree
