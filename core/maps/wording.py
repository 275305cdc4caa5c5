"""A system as a theorem names it. Formulas are printed as they were parsed, never as they were typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from core.arithmetic.exact import Interval
from core.maps.constants import Constants
from core.maps.names import is_quotable
from core.maps.node import JUMPS, ZERO, Node, walk
from core.maps.reading import Reading
from core.maps.source import Source


def space(source: Source, reading: Reading, periodic: Sequence[bool]) -> str:
    """Where the system acts. The same formulas elsewhere have another entropy."""
    circles = [
        f"{name} mod {Constants({}).simplest(high if low is ZERO else Node('sub', (high, low)))}"
        for name, (low, high), circle in zip(source.variables, reading.ends, periodic, strict=True)
        if circle
    ]
    size = len(periodic)
    if size == 1:
        low, high = reading.ends[0]
        name = "circle" if circles else "line" if source.unbounded else f"interval [{low}, {high}]"
    else:
        name = (
            "torus" if len(circles) == size else "cylinder" if circles else "plane" if size == 2 else "space"
        )
        name = f"{size}-dimensional {name}" if size > 2 else name
    return f"{name} ({', '.join(circles)})" if circles else name


def subject(name: str, source: Source, reading: Reading, periodic: Sequence[bool]) -> str:
    """The system without its parameters. A name that could pass for part of the sentence is left out."""
    label = f' "{name}"' if name != "map" and is_quotable(name) else ""
    variables, written = source.variables, reading.written
    text = f"the {source.kind}{label} of the {space(source, reading, periodic)}, "
    if source.kind == "flow":
        text += ", ".join(f"{v}' = {written[v + chr(39)]}" for v in variables if f"{v}'" in written)
    else:
        old, new = ", ".join(variables), ", ".join(str(written[f"{v}'"]) for v in variables)
        text += f"({old}) → ({new})" if variables[1:] else f"{old} → {new}"
    if source.intermediates:
        text += " where " + ", ".join(f"{key} = {written[key]}" for key, _ in source.intermediates)
    if reading.period:
        return f"the map over one period, from t = 0 to {reading.period}, of {text}"
    if reading.section:
        axis, level, direction = reading.section
        way = "rising" if direction > 0 else "falling"
        return f"the first-return map to {variables[axis]} = {level}, with {variables[axis]} {way}, of {text}"
    return text


def conditions(parameters: Mapping[str, Interval], source: Source, reading: Reading) -> str:
    """What follows the subject: the parameters, and the set on which a map with jumps is taken."""
    values = {
        name: f"{name} in [{', '.join(value.texts)}]" if value.width else f"{name} = {value}"
        for name, value in parameters.items()
    }
    values |= {name: f"{name} = {reading.written[name]}" for name, _ in source.constants}
    text = f" with {', '.join(values[name] for name in sorted(values))}" if values else ""
    if any(node.op in JUMPS for node in walk(reading.trees)):
        text += ", on a compact invariant set that avoids its jumps,"
    return text
