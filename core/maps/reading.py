"""From the texts of a system to its trees: parsing, substitution, and the proofs about periods."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from core.arithmetic.exact import Interval
from core.errors import InputError
from core.limits import MAX_EXPONENT, MAX_JUMPS, MAX_OPERATIONS, MAX_TREE_HEIGHT
from core.maps.constants import Constant, Constants, approximate, as_rational
from core.maps.descent import lifts, obstacle
from core.maps.formula import FormulaError, parse_in
from core.maps.names import check_distinct, resolve
from core.maps.node import JUMPS, TIME, ZERO, Node, brief, names_in, number, rebuilt, walk
from core.maps.scope import Scope
from core.maps.source import Source, key_of
from core.maps.values import read_interval

DIRECTIONS = {"up": 1, "down": -1}


class Section(NamedTuple):
    """The plane where variable number `axis` equals `level`, crossed rising (+1) or falling (−1)."""

    axis: int
    level: Node
    direction: int


@dataclass(frozen=True)
class Reading:
    """`written` has each definition as parsed, by the name that stands for it: y' for the formula of y."""

    written: Mapping[str, Node]
    trees: tuple[Node, ...]
    ends: tuple[tuple[Node, Node], ...]
    domain: tuple[Interval, ...]
    period: Node | None
    section: Section | None
    general: bool  # whether the trees and ends would be the same for any values of the parameters
    used: tuple[str, ...]  # the names that the texts mention


class Reader:
    """Reads one system. `formulas`, `domain` and `periodic` have an entry for each variable."""

    def __init__(self, source: Source, formulas: Sequence[str], parameters: Mapping[str, Interval]) -> None:
        self.source, self.parameters = source, parameters
        self.constants = Constants({name: None if p.width else p.low for name, p in parameters.items()})
        variables, fixed = source.variables, (*parameters, *dict(source.constants))
        check_distinct((*variables, *fixed, *dict(source.intermediates)))
        scope = Scope(variables, fixed, tuple(dict(source.intermediates)), source.kind == "flow")
        self.fixed = Scope((), fixed)
        self.general = True
        self.used: list[str] = []
        self.written = {
            name: _parsed(text, self.fixed, name, "the parameter") for name, text in source.constants
        }
        for name, tree in self.written.items():
            if not names_in([tree]) and math.isnan(approximate(tree)):
                raise InputError(f"{name} is {brief(tree)}, which is undefined or too large; correct it")
        self.written |= {name: _parsed(text, scope, name) for name, text in source.intermediates}
        for name, text in zip(variables, formulas, strict=True):
            if key := key_of(name, variables):
                self.written[f"{name}'"] = _parsed(text, scope, key)
        self.meanings = self._substituted()
        self.trees = tuple(
            self.meanings.get(f"{name}'", Node("name", value=f"{name}'")) for name in variables
        )

    def _substituted(self) -> dict[str, Node]:
        uses = {
            name: [n for n in names_in([tree]) if n in self.written] for name, tree in self.written.items()
        }
        for name, _ in self.source.intermediates:
            if not any(name in used for used in uses.values()):
                raise InputError(
                    f"the formula for {name} is never used; correct its name, remove it, "
                    "or give it a range in the domain if it is a variable"
                )
        self.meanings = {}
        try:
            for name in graphlib.TopologicalSorter(uses).static_order():
                self.meanings[name] = self._meaning(self.written[name])
        except graphlib.CycleError as error:
            circle = " → ".join(error.args[1])[:100]
            raise InputError(
                f"the formulas are defined in a circle, {circle}; write one of them out"
            ) from None
        nodes = walk(self.meanings.values())
        if len(nodes) > MAX_OPERATIONS or sum(node.op in JUMPS for node in nodes) > MAX_JUMPS:
            raise InputError(
                f"the formulas have over {MAX_OPERATIONS} operations or {MAX_JUMPS} jumps; simplify them"
            )
        return self.meanings

    def _meaning(self, tree: Node) -> Node:
        def change(node: Node) -> Node:
            if node.height > MAX_TREE_HEIGHT:
                raise InputError(
                    f"the formulas chain over {MAX_TREE_HEIGHT} operations in all; simplify them"
                )
            if node.op == "rpow" and self._is_whole(node.args[1]):  # then the base may be negative
                self.general &= not names_in(node.args[1:])
                return Node("pow", node.args[:1], int(as_rational(self.constants.value(node.args[1])) or 0))
            return self.meanings.get(str(node.value), node) if node.op == "name" else node

        self.used += names_in([tree])
        return rebuilt([tree], change)[0]

    def _is_whole(self, exponent: Node) -> bool:
        size = as_rational(self.constants.value(exponent))
        if size is None or size.denominator != 1 or abs(size) > MAX_EXPONENT:
            return False
        return all(as_rational(self.constants.value(part)) is not None for part in walk([exponent]))

    def constant(self, text: str, key: str, role: str) -> Node:
        """A formula of numbers alone, in which each parameter is replaced by its value."""
        tree = self._meaning(_parsed(text, self.fixed, key, role))
        for name in names_in([tree]):
            if self.parameters[name].width:
                raise InputError(
                    f"{role} {key} depends on {name}, which is an interval; give {name} one value"
                )
            self.general = False
        (tree,) = rebuilt(
            [tree], lambda n: number(self.parameters[str(n.value)].low) if n.op == "name" else n
        )
        if math.isnan(approximate(tree)):
            raise InputError(f"{role} {key} is {brief(tree)}, which is undefined or too large; correct it")
        return self.constants.simplest(tree)

    def read(self, domain: Sequence[Interval], periodic: Sequence[bool]) -> Reading:
        source, formulas = self.source, dict(self.source.ends)
        ends = tuple(
            (self.constant(texts[0], name, "the domain of"), self.constant(texts[1], name, "the domain of"))
            if (texts := formulas.get(name))
            else (number(side.low), number(side.high))
            for name, side in zip(source.variables, domain, strict=True)
        )
        near = tuple(map(_range, ends, source.variables))
        widths = [
            (high if low is ZERO else Node("sub", (high, low))) if circle else None
            for (low, high), circle in zip(ends, periodic, strict=True)
        ]
        periods = [self.constants.value(w) if w and source.kind == "map" else None for w in widths]
        trees = lifts(self.trees, periods, self.constants)
        if trees != self.trees:
            self.general &= trees == lifts(self.trees, periods, Constants(dict.fromkeys(self.parameters)))
        for name, width in zip(source.variables, widths, strict=True):
            if width:
                self._check_period(trees, periods, Node("name", value=name), width)
        period, section = self._clock(trees)
        return Reading(self.written, trees, ends, near, period, section, self.general, tuple(self.used))

    def _check_period(
        self, trees: Sequence[Node], periods: Sequence[Constant | None], moved: Node, width: Node
    ) -> None:
        step = self.constants.value(width) or {}
        found = obstacle(trees, periods, moved, step, self.constants)
        if found is None:
            return
        name, length = self.source.variables[found.axis], str(self.constants.simplest(width))
        wanted = "move by whole periods" if periods[found.axis] else "keep its value"
        cause = (
            f"{brief(found.part)} may not repeat"
            if found.part
            else f"{brief(trees[found.axis])} must {wanted}"
        )
        claim = "descend to the circle" if self.source.kind == "map" else f"be periodic in {moved}"
        wave = (
            f"sin({moved})"
            if length == "2*pi"
            else f"sin(2*pi*{moved}/{length if width.height < 1 else 'period'})".replace("/1)", ")")
        )
        cure = f"use terms like {wave}, or make {moved} not periodic"
        if moved is TIME:
            cure = 'give the forcing\'s exact period, as in period = "2*pi/omega" for cos(omega*t)'
        raise InputError(
            f"the formula for {key_of(name, self.source.variables) or name} is not proved to {claim}: "
            f"{cause} when {moved} moves by its period {length[:40]}; {cure}"
        )

    def _clock(self, trees: Sequence[Node]) -> tuple[Node | None, Section | None]:
        """What makes a flow a map: the period of its forcing, or its section."""
        source = self.source
        if source.kind == "map":
            if (source.period, source.section, source.direction) != (None, None, None):
                raise InputError(
                    'only a flow has a period, section or direction; add kind = "flow", or remove it'
                )
            return None, None
        if source.section is None and source.direction is not None:
            raise InputError('a direction needs a section; add one, as in section = "z = 27"')
        forced = TIME in walk(trees)
        if source.section is not None:
            if forced or source.period is not None:
                cause = "depends on t" if forced else "has a period"
                raise InputError(
                    f"a flow that {cause} can have no section; give the period of its forcing alone"
                )
            return None, self._section(source.section, source.direction or "up")
        if source.period is None:
            if forced:
                raise InputError(
                    'the equations depend on t; give the period of the forcing, as in period = "2*pi"'
                )
            return None, None
        period = self.constant(source.period, "period", "the flow's")
        if not approximate(period) > 0:
            raise InputError(
                f'the period is {brief(period)}, which is not positive; write one such as "2*pi"'
            )
        self._check_period(trees, [None] * len(trees), TIME, period)
        return period, None

    def _section(self, text: str, direction: str) -> Section:
        left, equals, level = text.replace("==", "=").partition("=")
        variables = self.source.variables
        name = resolve(left.strip(), variables)
        if not equals or name is None or len(variables) < 2:
            raise InputError(
                'a section sets one of two or more variables to a constant; write it as "z = 27"'
            )
        if direction not in DIRECTIONS:
            raise InputError(f'the direction is {direction[:40]!r}; write "up" or "down"')
        level = " " * (len(text) - len(level)) + level  # so that a fault's position is that in the whole text
        return Section(
            variables.index(name), self.constant(level, "section", "the flow's"), DIRECTIONS[direction]
        )


def _range(ends: tuple[Node, Node], name: str) -> Interval:
    """The range itself if its ends are decimals, and otherwise the nearest floats."""
    texts = [
        str(end) if (end.args[0] if end.op == "neg" else end).op == "number" else approximate(end)
        for end in ends
    ]
    side = read_interval(texts, f"the domain of {name}")
    if not side.width:
        raise InputError(f"the domain of {name} has zero width; give two ends, such as [-2, 2]")
    return side


def _parsed(text: object, scope: Scope, key: str, role: str = "the formula for") -> Node:
    if not isinstance(text, str):
        raise InputError(f'the formula for {key} is not text; put it in quotes, as in {key} = "1 - x^2"')
    try:
        return parse_in(text, scope)
    except FormulaError as error:
        error.args, error.key = (f"in {role} {key}, {error}",), key
        raise
