"""The first certificate format's layout of a map, which every version of Horseshoe reads in the same way."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from core.arithmetic.exact import Interval
from core.errors import InputError
from core.maps.constants import Constants, rational
from core.maps.descent import obstacle
from core.maps.formula import parse
from core.maps.node import Node, number, walk

if TYPE_CHECKING:
    from core.maps.definition import Map

FUNCTIONS = ("sin", "cos", "exp", "log", "sqrt", "abs")
NAME = re.compile(r"[A-Za-z_Α-Ωα-ω][A-Za-z0-9_Α-Ωα-ω]*")

_OPERATIONS = {"number", "name", "pi", "add", "sub", "mul", "div", "neg", "pow", *FUNCTIONS}
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"(?P<number>{_NUMBER})|(?P<name>{NAME.pattern})|\*\*|\S")
_TYPESET = str.maketrans("−–×·⋅", "--***")


def formulas(map: Map) -> dict[str, Any] | None:
    """The texts of x and y in format 1, if it can state this map."""
    decimals = map.ends == tuple((number(side.low), number(side.high)) for side in map.domain)
    plane = map.kind == "map" and map.variables == ("x", "y") and map.domain_given and decimals
    if not (plane and all(NAME.fullmatch(name) for name in map.parameters)):
        return None
    x, y = (_formula(*pair, map.parameters) for pair in zip(map.formulas, map.trees, strict=True))
    fits = x and y and _descends(map.trees, map.parameters, map.domain, map.periodic)
    return {"x": x, "y": y} if fits else None


def _formula(typed: str, tree: Node, parameters: Collection[str]) -> str | None:
    """A text that format 1 reads as this tree, within its limits: the typed one if that will do."""
    if all(node.op in _OPERATIONS for node in walk([tree])):
        for text in (typed, str(tree), str(tree).replace(" ", "")):
            try:
                if _is_plain(text, parameters) and parse(text, parameters) is tree:
                    return text
            except InputError:
                continue
    return None


def _descends(
    trees: Sequence[Node],
    parameters: Mapping[str, Interval],
    domain: Sequence[Interval],
    periodic: Sequence[bool],
) -> bool:
    """Whether the first format's proof of descent, which knows no constant but π, goes through."""
    constants = Constants({name: None if p.width else p.low for name, p in parameters.items()}, only_pi=True)
    periods = [
        rational(side.width) if circle else None for side, circle in zip(domain, periodic, strict=True)
    ]
    moves = [(Node("name", value=name), period) for name, period in zip("xy", periods, strict=True) if period]
    return not any(obstacle(trees, periods, *move, constants) for move in moves)


def _is_plain(text: str, parameters: Collection[str]) -> bool:
    """Whether it has only the first grammar's tokens, a sign in each product, and numbers as exponents."""
    kinds = {"**": "^", **{symbol: symbol for symbol in "+-*/^()"}, **dict.fromkeys(FUNCTIONS, "f")}
    kinds |= dict.fromkeys(("x", "y", "pi", "π", *parameters), "v")
    found = _TOKEN.finditer(text.translate(_TYPESET))
    shape = "".join("n" if token["number"] else kinds.get(token[0], "?") for token in found)
    unsigned = any(a in "nv)" and b in "nvf(" for a, b in itertools.pairwise(shape))
    return not unsigned and not re.search(r"\?|f(?!\()|\^(?![-+]?n|\([-+]?n\))", shape)
