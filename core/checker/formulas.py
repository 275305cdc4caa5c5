"""The derivative of a formula, and its range over a box or at a point of the grid, as exact integers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

from flint import arb

from core.arithmetic.exact import Interval
from core.checker.balls import ball, between, ceil, floor, outward
from core.checker.intervals import OPERATIONS
from core.maps.formula import Node, parse

UNIT = 2**36  # results count in steps of 1/UNIT of a box, far finer than the prover's margin
AtIndices = Callable[[int, int], Any]

# The derivative of w = op(u, v). For w = u^n, p is u^(n − 1); s is the sign of u, and [−1, 1] at 0.
_RULES = {
    "add": "du + dv", "sub": "du - dv", "neg": "-du", "mul": "du*v + u*dv", "div": "(du - w*dv)/v",
    "pow": "n*p*du", "sin": "cos(u)*du", "cos": "-sin(u)*du", "exp": "w*du", "log": "du/u",
    "sqrt": "du/(2*w)", "abs": "s*du",
}  # fmt: skip
_ZERO, _ONE = Node("number", value=Fraction(0)), Node("number", value=Fraction(1))


def derivative(w: Node, variable: str) -> Node:
    """The formula for a partial derivative."""
    if not w.args:
        return _ONE if w.value == variable else _ZERO
    slopes, u, n = [derivative(arg, variable) for arg in w.args], w.args[0], int(w.value or 0)
    if all(slope is _ZERO for slope in slopes) or (w.op == "pow" and n == 0):
        return _ZERO
    parts = {
        "w": w,
        "u": u,
        "v": w.args[-1],
        "du": slopes[0],
        "dv": slopes[-1],
        "s": Node("slope_of_abs", (u,)),
    }
    parts |= {"n": Node("number", value=Fraction(n)), "p": Node("pow", (u,), n - 1)}
    return _substituted(parse(_RULES[w.op], parts), parts)


def _substituted(rule: Node, parts: Mapping[str, Node]) -> Node:
    args = tuple(_substituted(arg, parts) for arg in rule.args)
    if rule.op == "mul" and any(arg is _ZERO for arg in args):
        return _ZERO
    return Node(rule.op, args) if args else parts.get(str(rule.value), rule)


class Evaluator:
    """Evaluates formulas on (i, j) + part², in grid units, for all the given parameters."""

    def __init__(
        self, domain: tuple[Interval, Interval], size: int, parameters: Mapping[str, Interval], part: Interval
    ) -> None:
        self.domain, self.parameters, self.part = domain, parameters, part
        self.steps = [side.width / size for side in domain]
        self.known: dict[object, tuple[AtIndices, set[str]]] = {}  # equal subformulas share one function
        self.visited: dict[int, tuple[Node, tuple[AtIndices, set[str]]]] = {}

    def scaled(self, tree: Node, origin: Fraction, scale: Fraction) -> AtIndices:
        """Integer bounds on (formula − origin) × scale × UNIT, for a positive scale."""
        (function, variables), zero, factor = self._function(tree), ball(origin), ball(scale * UNIT)

        def bounds(i: int, j: int) -> tuple[int, int]:
            low, high = function(i, j)
            return floor((low - zero) * factor), ceil((high - zero) * factor)

        return _remembered(bounds, variables)

    def _function(self, node: Node) -> tuple[AtIndices, set[str]]:
        """The interval extension of a formula, and the variables in it."""
        if id(node) not in self.visited:
            args = list(map(self._function, node.args))
            variables = ({str(node.value)} & {"x", "y"}).union(*(names for _, names in args))
            functions = [function for function, _ in args]
            function = _remembered(_composed(node, *functions) if args else self._leaf(node), variables)
            key = node.op, node.value, *functions
            self.visited[id(node)] = node, self.known.setdefault(key, (function, variables))
        return self.visited[id(node)][1]

    def _leaf(self, node: Node) -> AtIndices:
        if node.value in ("x", "y"):
            axis = "xy".index(str(node.value))
            origin, step = self.domain[axis].low, self.steps[axis]
            low, high = origin + self.part.low * step, origin + self.part.high * step
            return lambda *at: between(low + at[axis] * step, high + at[axis] * step)
        if node.op == "pi":
            return lambda i, j: outward(arb.pi(), arb.pi())
        number = node.value
        value = Interval(number, number) if isinstance(number, Fraction) else self.parameters[str(number)]
        return lambda i, j: between(value.low, value.high)


def _composed(node: Node, u: AtIndices, v: AtIndices | None = None) -> AtIndices:
    operation = partial(OPERATIONS["pow"], n=node.value) if node.op == "pow" else OPERATIONS[node.op]
    return (lambda i, j: operation(u(i, j), v(i, j))) if v else lambda i, j: operation(u(i, j))


def _remembered(function: AtIndices, variables: set[str]) -> AtIndices:
    """What depends on x alone is the same all the way up a column, and likewise for y."""
    if len(variables) == 2:
        return lru_cache(maxsize=1)(function)
    cached, has_x, has_y = lru_cache(maxsize=4096)(function), "x" in variables, "y" in variables
    return lambda i, j: cached(i * has_x, j * has_y)
