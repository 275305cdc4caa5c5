"""Exact proofs that formulas respect periods: a map descends to the torus, a field repeats, a mod is idle.

Move one subformula, such as a periodic variable, by a constant. Each subformula u must then become u + c,
for a constant c that is known exactly, or -u. Each whole formula must move by whole periods of its own
axis, or not at all. A parameter that is an interval is a symbol, so the proof holds for all of its values.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from core.maps.constants import (
    HALF_TURN,
    Constant,
    Constants,
    multiple,
    negative,
    plus,
    rational,
    symbols,
    unwieldy,
)
from core.maps.node import PI, ZERO, Node, walk

Periods = Sequence[Constant | None]  # for each formula, by what it may move

_ODD = ("sin", "tan", "asin", "atan", "sinh", "tanh", "cbrt", "sign")
_EVEN = ("cos", "cosh", "abs")
_TOTAL = ("add", "sub", "mul", "neg", "sin", "cos", "exp", "abs", "min", "max", "floor")


class _Change(NamedTuple):
    """The move turns u into -u if `flips`, and otherwise into u + `step`."""

    step: Constant
    flips: bool = False


_STILL = _Change({})


class Obstacle(NamedTuple):
    """Why the formula of an axis is not proved to respect a move: a `part` of it, or else the whole."""

    axis: int
    part: Node | None


def obstacle(
    trees: Sequence[Node], periods: Periods, moved: Node, step: Constant, constants: Constants
) -> Obstacle | None:
    """None if, whatever value `moved` has, adding `step` to it moves each tree by whole periods."""
    changes = {moved: _Change(step)}
    for axis, (tree, period) in enumerate(zip(trees, periods, strict=True)):
        for node in walk([tree]):
            if node not in changes:
                change = _change(node, [changes[arg] for arg in node.args], constants)
                if change is None or unwieldy(change.step):
                    return Obstacle(axis, node)
                changes[node] = change
        whole = changes[tree]
        if whole.flips or (whole.step and multiple(whole.step, period or {}) is None):
            return Obstacle(axis, None)
    return None


def lifts(trees: Sequence[Node], periods: Periods, constants: Constants) -> tuple[Node, ...]:
    """The same map of the torus, without each mod and floor that is proved to make no difference to it.

    mod(u, m) differs from u by a whole multiple of m, and floor(u) from 0 by a whole number. If one such step
    moves every formula by whole periods, then so does any number of them.
    """

    def divisor(node: Node) -> Constant | None:
        usable = node.op == "mod" and _is_modulus(node.args[1], periods, constants)
        return constants.value(node.args[1]) if usable else None

    def bare(tree: Node, period: Constant | None) -> Node:
        while period and (step := divisor(tree)) and multiple(step, period):
            tree = tree.args[0]
        return tree

    result = tuple(map(bare, trees, periods))
    for node in reversed(walk(result)):  # outermost first, so those to come are still in the trees
        step = rational(1) if node.op == "floor" else divisor(node)
        varies = constants.value(node) is None  # `_change` takes it that no constant moves
        if step and varies and not obstacle(result, periods, node, step, constants):
            simpler = _replaced(result, node, ZERO if node.op == "floor" else node.args[0])
            if node.op == "mod" or _needs(simpler, node.args[0]):  # or the map might gain points
                result = simpler
    return result


def _is_modulus(tree: Node, periods: Periods, constants: Constants) -> bool:
    """Whether a formula is a constant that is surely defined and not 0, given that the periods are."""
    known = [period for period in periods if period]
    defined = {0}.union(*map(symbols, known))
    factors = {0}.union(*(symbols(period) for period in known if len(period) == 1))

    def is_nonzero(part: Node) -> bool:
        value = constants.value(part) or {}
        plain = symbols(value) <= (factors if len(value) == 1 else {0})  # π is transcendental
        return bool(value) and (plain or any(multiple(value, period) for period in known))

    parts = walk([tree])
    divisors = [p.args[-1] for p in parts if p.op == "div" or (p.op == "pow" and int(p.value or 0) < 0)]
    values = map(constants.value, parts)
    return all(v is not None and symbols(v) <= defined for v in values) and all(
        map(is_nonzero, [tree, *divisors])
    )


def _replaced(trees: Sequence[Node], old: Node, new: Node) -> tuple[Node, ...]:
    """Only where `old` stood before. In mod(mod(u, m), m) the outer mod becomes the inner, and must stay."""
    after = {old: new}
    for node in walk(trees):
        if node is not old:
            args = [after[arg] for arg in node.args]
            idle = node.op == "sub" and node.args[1] is old and new is ZERO
            after[node] = args[0] if idle else Node(node.op, args, node.value)
    return tuple(after[tree] for tree in trees)


def _needs(trees: Sequence[Node], part: Node) -> bool:
    """Whether the trees hold `part`, and are undefined wherever it is. A branch may never be taken."""
    nodes, always = walk(trees), set(trees)
    for node in reversed(nodes):
        if node in always:
            always.update(node.args[:1] if node.op == "if" else node.args)
    return part in always or (part in nodes and all(map(_is_total, walk([part]))))


def _is_total(node: Node) -> bool:
    """Whether an operation is plainly defined for any arguments."""
    if node.op in ("div", "mod"):
        return node.args[1] is PI or (node.args[1].op == "number" and node.args[1] is not ZERO)
    return not node.args or node.op in _TOTAL or (node.op == "pow" and int(node.value or 0) >= 0)


def _change(node: Node, args: list[_Change], constants: Constants) -> _Change | None:
    if all(arg == _STILL for arg in args):
        return _STILL
    u, v = args[0], args[-1]
    match node.op:
        case "add" | "sub" if u.flips == v.flips:
            return _Change(plus(u.step, v.step if node.op == "add" else negative(v.step)), u.flips)
        case "neg":
            return _Change(negative(u.step), u.flips)
        case "mul" | "div" if not u.step and not v.step:
            return _Change({}, u.flips != v.flips)
        case "mul" if (factor := constants.value(node.args[1 if u.step else 0])) is not None:
            return _Change(constants.times(u.step or v.step, factor))
        case "div" if divisor := constants.value(node.args[1]):
            return _Change(constants.times(u.step, constants.power(divisor, -1)))
        case "pow" if not u.step or node.value == 1:
            return _Change(u.step, u.flips and int(node.value or 0) % 2 == 1)
        case "sin" | "cos" | "tan" if u.step and (half_turns := multiple(u.step, HALF_TURN)) is not None:
            return _Change({}, half_turns % 2 == 1 and node.op != "tan")
        case op if op in _ODD + _EVEN and u.flips:
            return _Change({}, op in _ODD)
        case "floor" if multiple(u.step, rational(1)):
            return u
        case "mod" if multiple(u.step, constants.value(node.args[1]) or {}):
            return _STILL
        case "min" | "max" if u == v and not u.flips:
            return u
        case "if" if u == _STILL and args[1] == v:
            return v
    return None
