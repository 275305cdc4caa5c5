"""A formula as a graph of operations, in which equal subformulas are one object, and its plain text."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import Any, NoReturn
from weakref import WeakValueDictionary

from core.arithmetic.exact import decimal_text

JUMPS = ("sign", "floor", "mod", "if", "atan2")
KINKS = ("abs", "min", "max")
_LONGEST_TEXT = 20_000  # characters; with its intermediates written out, a formula can be exponentially long

Value = Fraction | str | int | None


class Node:
    """One operation of a formula. Equal nodes are identical, so hashing and comparing take one step.

    `op` is one of:
    - a leaf: "number" (a Fraction `value`), "name" (a str `value`), "pi", "time";
    - "add", "sub", "mul", "div", "neg", "pow" (an int `value`), "rpow" (u^v for u > 0, or u ≥ 0 and v > 0);
    - "sin", "cos", "tan", "atan", "asin", "acos", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "cbrt",
      "abs", "sign", "floor"; "atan2" of (y, x), "min", "max", and "mod", which is u − v·floor(u/v);
    - "if" of (g, a, b), with `value` ">" or ">=": a where g > 0 (or g ≥ 0), and b elsewhere.

    `height` counts the operations in its longest chain.
    """

    __slots__ = ("__weakref__", "args", "height", "op", "value")
    op: str
    args: tuple[Node, ...]
    value: Value
    height: int

    def __new__(cls, op: str, args: Iterable[Node] = (), value: Value = None) -> Node:
        args = tuple(args)
        value = Fraction(value) if op == "number" and isinstance(value, int) else value
        with _making:
            node = _made.get((op, args, value))
            if node is None:
                node = _made[op, args, value] = object.__new__(cls)
                height = max((arg.height + 1 for arg in args), default=0)
                for field, content in (("op", op), ("args", args), ("value", value), ("height", height)):
                    object.__setattr__(node, field, content)
        return node

    def __setattr__(self, field: str, content: object) -> NoReturn:
        raise AttributeError("a Node is shared, and cannot change")

    def __reduce__(self) -> tuple[type[Node], tuple[Any, ...]]:
        return Node, (self.op, self.args, self.value)

    def __str__(self) -> str:
        """A formula that parses to this node. One that is far too long to parse is cut short."""
        return brief(self, _LONGEST_TEXT)

    def __repr__(self) -> str:
        return f"<Node {brief(self, 200)}>"


_made: WeakValueDictionary[tuple[str, tuple[Node, ...], Value], Node] = WeakValueDictionary()
_making = threading.RLock()
ZERO, ONE, TWO = (Node("number", value=n) for n in range(3))
PI, TIME, EULER = Node("pi"), Node("time"), Node("exp", (ONE,))


def number(value: Fraction | int) -> Node:
    """A decimal as the parser would read it: a negative one is the negation of its size."""
    size = Node("number", value=abs(Fraction(value)))
    return Node("neg", (size,)) if value < 0 else size


def walk(trees: Iterable[Node]) -> list[Node]:
    """Each distinct node once, after its arguments, from left to right."""
    done: dict[Node, None] = {}
    stack = [(tree, False) for tree in reversed(list(trees))]
    while stack:
        node, ready = stack.pop()
        if ready:
            done[node] = None
        elif node not in done:
            stack += [(node, True), *((arg, False) for arg in reversed(node.args))]
    return list(done)


def rebuilt(trees: Iterable[Node], change: Callable[[Node], Node]) -> tuple[Node, ...]:
    """The trees with `change` applied to each node, after it has been applied to the node's arguments."""
    trees = tuple(trees)
    new: dict[Node, Node] = {}
    for node in walk(trees):
        new[node] = change(Node(node.op, (new[arg] for arg in node.args), node.value))
    return tuple(new[tree] for tree in trees)


def names_in(trees: Iterable[Node]) -> list[str]:
    return [str(node.value) for node in walk(trees) if node.op == "name"]


def comparison(node: Node) -> tuple[Node, str, Node]:
    """The condition of an "if" as two sides and the sign between them, with a lone number on the right."""
    guard, sign = node.args[0], str(node.value)
    if guard.op != "sub" or guard.args[1] is ZERO:
        return guard, sign, ZERO
    larger, smaller = guard.args
    return (smaller, sign.replace(">", "<"), larger) if larger.op == "number" else (larger, sign, smaller)


def brief(node: Node, length: int = 60) -> str:
    """The node's text, cut to this length."""
    text = ""
    for piece in _pieces(node):
        text += piece
        if len(text) > length:
            return text[: length - 1] + "…"
    return text


_BINDING = {"add": 1, "sub": 1, "mul": 2, "div": 2, "neg": 3, "pow": 4, "rpow": 4}
_SYMBOLS = {"add": " + ", "sub": " - ", "mul": "*", "div": "/"}
_ATOM = 5  # binds tighter than any operator


def _pieces(node: Node, binding: int = 0) -> Iterator[str]:
    own = _BINDING.get(node.op, _ATOM)
    parts: list[str | tuple[Node, int]]
    if isinstance(node.value, Fraction):
        parts = [decimal_text(node.value)]
    elif not node.args:
        parts = ["t" if node is TIME else str(node.value or "pi")]
    elif node.op in _SYMBOLS:
        parts = [(node.args[0], own), _SYMBOLS[node.op], (node.args[1], own + 1)]
    elif node.op == "neg":
        parts = ["-", (node.args[0], own)]
    elif node.op in ("pow", "rpow"):
        parts = [(node.args[0], _ATOM), "^", str(node.value) if node.op == "pow" else (node.args[1], _ATOM)]
    elif node.op == "if":
        left, sign, right = comparison(node)
        parts = [
            "if(",
            (left, 0),
            f" {sign} ",
            (right, 0),
            ", ",
            (node.args[1], 0),
            ", ",
            (node.args[2], 0),
            ")",
        ]
    else:
        parts = [f"{node.op}(", (node.args[0], 0)]
        parts += [", ", (node.args[1], 0), ")"] if node.args[1:] else [")"]
    for part in ["(", *parts, ")"] if own < binding else parts:
        yield from (part,) if isinstance(part, str) else _pieces(*part)
