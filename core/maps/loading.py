"""The ways to a Map: from a name, a file or a certificate's field, or from another Map."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from core.arithmetic.exact import IntervalLike
from core.errors import InputError
from core.files import PathLike, read_bytes
from core.limits import MAX_MAP_FILE_BYTES
from core.maps.builtin import HENON_DEFAULTS, PARAMETERS, builtin_fields, check_known, examples
from core.maps.names import resolve
from core.maps.node import names_in
from core.maps.source import fields_of, layout_of
from core.maps.values import Parameters

if TYPE_CHECKING:
    from core.maps.definition import Map

Given = Mapping[str, IntervalLike]


def check_shape(map: Map) -> None:
    """Refuse fields that are of the wrong kind or number, before any is read."""
    if map.builtin is not None and (map.builtin not in list(PARAMETERS) or map.name != map.builtin):
        raise InputError("a built-in map is named standard or henon; use Map.from_formulas for any other")
    if not isinstance(map.domain, list | tuple) or len(map.domain) != map.dimension:
        raise InputError("the domain must be a range for each variable, such as [(-2, 2), (-1, 1)]")
    flags = map.periodic
    if not isinstance(flags, list | tuple) or [type(flag) for flag in flags] != [bool] * map.dimension:
        raise InputError("periodic must be true or false for each axis, such as [true, false]")
    if any(flag for flag, name in zip(flags, map.variables, strict=True) if name in map.unbounded):
        raise InputError('a periodic variable needs its range; give it in the domain, as in [0, "2*pi"]')


def built_in(cls: type[Map], name: Any, parameters: Given) -> Map:
    values = Parameters(parameters)
    return cls(name=name, parameters=values, builtin=name, **builtin_fields(name, values))


def load(cls: type[Map], source: PathLike, given: Given) -> Map:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"a {type(source).__name__} is no map; give a name or a file, or use Map.from_formulas"
        )
    if isinstance(source, str) and source in PARAMETERS:
        return built_in(cls, source, {**HENON_DEFAULTS, **given} if source == "henon" else given)
    if isinstance(source, str) and source in examples():
        source = examples()[source]
    if not os.path.exists(source):
        names = ", ".join([*PARAMETERS, *examples()])
        raise InputError(f"there is no map or file {str(source)!r}; give a TOML file or one of {names}")
    data = read_bytes(source, MAX_MAP_FILE_BYTES)
    try:
        return cls.from_toml(data, given)
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise


def from_layout(cls: type[Map], layout: Mapping[str, Any], given: Given) -> Map:
    own = list(layout["parameters"]) if isinstance(layout.get("parameters"), Mapping) else []
    given = {resolve(str(name), own) or name: value for name, value in given.items()}
    loaded = cls(**fields_of(layout, given))
    check_known(
        given, tuple(dict.fromkeys([*own, *(name for name in loaded._reading.used if name in given)]))
    )
    return loaded if loaded.domain_given else _on_circles(loaded)


def from_json(cls: type[Map], layout: object) -> Map:
    if not isinstance(layout, Mapping):
        raise InputError('the map is not an object; give it a "name" and "parameters"')
    name = layout.get("name")
    if layout.keys() <= {"name", "parameters"}:
        if name in list(PARAMETERS):
            return built_in(cls, name, layout.get("parameters", {}))
        known = " or ".join(PARAMETERS)
        raise InputError(f"the map {str(name)[:40]!r} is not built in; name {known}, or give its formulas")
    loaded = from_layout(cls, layout, {})
    if name == "henon" and tuple(loaded.parameters) == PARAMETERS["henon"]:
        henon = cls.henon(**loaded.parameters)
        if replace(henon, builtin=None) == loaded:
            return henon
    return loaded


def with_parameters(map: Map, parameters: Given) -> Map:
    own = (*map.parameters, *map.constants)
    given = {resolve(str(name), own) or name: value for name, value in parameters.items()}
    check_known(given, own)
    if map.builtin:
        return built_in(type(map), map.builtin, {**map.parameters, **given})
    return type(map)(**fields_of(layout_of(map), given))


def with_domain(map: Map, domain: Sequence[IntervalLike]) -> Map:
    if len(domain) != map.dimension:
        raise InputError(f"the domain must have a range for each of {', '.join(map.variables)}")
    rows = zip(map.variables, domain, map.domain, map.periodic, strict=True)
    changed = {v: new for v, new, old, circle in rows if not circle and (new != old or v in map.unbounded)}
    return _with_ranges(map, changed) if changed else map


def _on_circles(map: Map) -> Map:
    """A variable that has no range, and whose formula is mod(…, m), has the range [0, m], as a circle."""
    ranges = {
        name: ["0", str(tree.args[1])]
        for name in map.unbounded
        if map.kind == "map"
        and (tree := map.written[f"{name}'"]).op == "mod"
        and set(names_in(tree.args[1:])) <= {*map.parameters, *map.constants}
    }
    for circles in (list(ranges), []) if ranges else ():  # intervals, if the map does not descend
        try:
            return _with_ranges(map, ranges, circles)
        except InputError:
            continue
    return map


def _with_ranges(map: Map, ranges: Mapping[str, Any], circles: Sequence[str] = ()) -> Map:
    layout = layout_of(map)
    sides = {**layout.get("domain", {}), **ranges}
    layout["domain"] = {name: sides[name] for name in map.variables if name in sides}
    flags = zip(map.variables, map.periodic, strict=True)
    layout["domain"]["periodic"] = [flag or name in circles for name, flag in flags]
    return type(map)(**fields_of(layout, {}))
