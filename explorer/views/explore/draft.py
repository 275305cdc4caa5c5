"""A system as it stands in the editor's fields, and where in them a fault lies. It has no widgets."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from core.errors import InputError
from core.limits import MAX_DIMENSION, MAX_MAP_FILE_BYTES
from core.maps.definition import Map
from core.maps.source import SETTINGS, key_of, layout_of
from core.maps.tokens import FormulaError
from core.maps.values import read_parameter
from explorer.state import values_of

_STATEMENT = re.compile(r"#.*|([^\s;#][^\n;#]*)")
_PRIMES = str.maketrans({"’": "'", "′": "'", "″": "''"})
# The field at fault, by the words of a message. The first that matches wins.
_CULPRITS = (
    ("formula for ", "equations"),
    ("map's name", "name"),
    ("parameter", "parameters"),
    ("section", "section"),
    ("period ", "period"),
)


class Equation(NamedTuple):
    key: str
    formula: str
    start: int  # of the key, in the whole text
    formula_start: int

    @property
    def span(self) -> tuple[int, int]:
        return self.start, self.formula_start + len(self.formula)


class Fault(InputError):
    """`field` is one of a Draft's or "range x", and `span` the characters of the equations at fault."""

    def __init__(self, message: str, field: str, span: tuple[int, int] | None = None) -> None:
        super().__init__(message)
        self.field, self.span = field, span


@dataclass(frozen=True)
class Draft:
    """`ranges` has the text for each variable that has one, and `periodic` names the angles."""

    name: str = "My map"
    kind: str = "map"
    equations: str = ""
    parameters: str = ""
    ranges: Mapping[str, str] = field(default_factory=dict)
    periodic: frozenset[str] = frozenset()
    period: str = ""
    section: str = ""
    direction: str = "up"

    @classmethod
    def of(cls, map: Map) -> Draft:
        layout = layout_of(map)
        lines = [f"{name} = {text}" for name, text in map.intermediates.items()]
        for name, text in zip(map.variables, map.formulas, strict=True):
            lines += [f"{name}' = {text}"] * (key_of(name, map.variables) is not None)
        sides = layout.get("domain", {})
        return cls(
            "My map" if map.builtin else map.name,
            map.kind,
            "\n".join(lines),
            write_parameters(values_of(map)),
            {name: " : ".join(sides[name]) for name in map.variables if name in sides},
            frozenset(name for name, circle in zip(map.variables, map.periodic, strict=True) if circle),
            layout.get("period", ""),
            layout.get("section", ""),
            layout.get("direction", "up"),
        )

    def variables(self) -> list[str] | None:
        """Those with primes on the left, if any have. Otherwise only the whole reading can tell."""
        keys = [each.key for each in read_equations(self.equations) if each.key.endswith("'")]
        names = [key.rstrip("'") + "'" * order for key in keys for order in range(key.count("'"))]
        return list(dict.fromkeys(names))[: MAX_DIMENSION + 1] or None

    def read(self) -> Map:
        """Raises a Fault."""
        equations = read_equations(self.equations)
        try:
            return Map.from_json(self._layout(equations))
        except Fault:
            raise
        except InputError as error:
            raise _placed(error, equations) from None

    def formulas_alone(self) -> Map | None:
        """What the equations mean, whatever is wrong with the fields that say where they act."""
        try:
            return Draft(
                kind=self.kind, equations=self.equations, parameters=self.parameters, period=self.period
            ).read()
        except Fault:
            return None

    def _layout(self, equations: list[Equation]) -> dict[str, Any]:
        layout: dict[str, Any] = {each.key: each.formula for each in equations}
        layout |= {"name": self.name or "My map", "parameters": read_parameters(self.parameters)}
        if self.kind == "flow":
            settings = {"period": self.period, "section": self.section}
            settings["direction"] = self.section and self.direction
            layout |= {"kind": "flow"} | {key: text for key, text in settings.items() if text}
        names = self.variables() or _unprimed_variables(layout, [each.key for each in equations])
        sides = {name: _interval(text) for name in names if (text := self.ranges.get(name, ""))}
        circles = [name for name in names if name in self.periodic]
        return layout | {"variables": names, "domain": sides | {"periodic": circles}}


def _unprimed_variables(layout: dict[str, Any], keys: list[str]) -> list[str]:
    """Those that a map file with no domain would have, such as x and y or those of dx/dt. Or else all."""
    if keys and all(key.isidentifier() and key.isascii() and key not in ("x", "y", "z") for key in keys):
        return keys
    try:
        return list(Map.from_json(layout).variables)
    except FormulaError:
        raise
    except InputError:
        return keys


def read_equations(text: str) -> list[Equation]:
    """One to a line, or with semicolons between them. Raises a Fault."""
    if len(text) > MAX_MAP_FILE_BYTES:
        raise Fault(f"the equations are over {MAX_MAP_FILE_BYTES:,} characters; shorten them", "equations")
    found: dict[str, Equation] = {}
    for match in filter(lambda match: match[1], _STATEMENT.finditer(text)):
        left, equals, right = match[1].partition("=")
        key, span = left.strip().translate(_PRIMES), match.span()
        if not (equals and key and right.strip()):
            raise Fault("this is no equation; write one to a line, as in x' = 1 - x^2", "equations", span)
        if key in found or key in SETTINGS:
            cause = "has two equations" if key in found else "is a word that map files use"
            raise Fault(f"{key[:40]} {cause}; rename or remove one", "equations", span)
        found[key] = Equation(key, right.strip(), match.start(), match.end() - len(right.lstrip()))
    if not found:
        raise Fault("there is no equation; write one for each variable, as in x' = 1 - x^2", "equations")
    return list(found.values())


def _placed(error: InputError, equations: list[Equation]) -> Fault:
    message = str(error)
    named = re.search(r"(formula for|domain of) ([^\s,;]+)", message)
    if named and named[1] == "domain of":
        return Fault(message, f"range {named[2]}")
    stem = re.escape(named[2].rstrip("'")) if named else None
    spelt = (each for each in equations if stem and re.fullmatch(rf"(d\^?[2²]?)?{stem}('*| ?/.*)", each.key))
    if not (equation := next(spelt, None)):
        return Fault(message, next((key for words, key in _CULPRITS if words in message), "equations"))
    if not isinstance(error, FormulaError):
        return Fault(message, "equations", equation.span)
    start = equation.formula_start + min(error.position, len(equation.formula) - 1)
    # The mark shows the place, so the message need not quote it.
    short = re.sub(r'^in the formula for \S+, | at character \d+ of ".*?▸.*?"(?=;)', "", message)
    return Fault(short, "equations", (start, start + error.length))


def read_parameters(text: str) -> dict[str, str]:
    """From "a = 1.4, b = [0.29, 0.31]". Raises a Fault."""
    values: dict[str, str] = {}
    for entry in filter(str.strip, re.split(r"[,;](?![^\[(]*[\])])", text[:MAX_MAP_FILE_BYTES])):
        name, equals, value = (part.strip() for part in entry.partition("="))
        if not equals:
            cure = "write a = 1.4, with a decimal point"
            raise Fault(f"the parameter {name[:40]!r} has no value; {cure}", "parameters")
        if name in values:
            raise Fault(f"the parameter {name[:40]!r} is given twice; keep one", "parameters")
        values[name] = _interval(value)
        try:
            read_parameter(values[name], name[:40])
        except InputError as error:
            raise Fault(str(error), "parameters") from None
    return values


def write_parameters(values: Mapping[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _interval(text: str) -> str:
    """As `Interval.parse` reads it, also from the brackets of a map file."""
    if text.startswith("[") and text.endswith("]"):
        text = re.sub(r",(?![^(]*\))", ":", text[1:-1]).replace('"', "")
    return ":".join(end.strip() for end in text.split(":"))
