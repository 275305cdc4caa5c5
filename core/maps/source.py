"""A system as its file spells it, and the layout that a map file and a certificate's "map" field share."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from core.arithmetic.exact import Interval, decimal_text
from core.errors import InputError
from core.limits import MAX_DIMENSION, MAX_INTERMEDIATES, MAX_PARAMETERS
from core.maps.names import check_name, resolve
from core.maps.tokens import tokenise
from core.maps.values import Ends, Parameters, read_ends, read_parameter

SETTINGS = ("name", "kind", "period", "section", "direction", "variables", "parameters", "domain")
PLACEHOLDER = Interval(Fraction(-1), Fraction(1))  # for an axis whose range is still to be found
Texts = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Source:
    """What a Map holds besides the fields of a planar map, as text.

    The variables of x'' = f are x and x'. The formula of the first is "x'", and that of the second is f.
    """

    variables: tuple[str, ...] = ("x", "y")
    further: tuple[str, ...] = ()  # the formulas after the first two
    intermediates: Texts = ()
    constants: Texts = ()  # the parameters that are formulas
    ends: tuple[tuple[str, Ends], ...] = ()  # for each variable whose range is not two decimals
    unbounded: tuple[str, ...] = ()  # the variables that were given no range
    kind: Literal["map", "flow"] = "map"
    period: str | None = None
    section: str | None = None
    direction: str | None = None


def key_of(variable: str, variables: Sequence[str]) -> str | None:
    """The key of a variable's formula in a file. None if that formula is just the next variable."""
    return None if f"{variable}'" in variables else f"{variable}'" if variable.endswith("'") else variable


def fields_of(layout: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `Map`. The parameters `given` replace the layout's own, or add to them."""
    texts, orders, is_flow = _formulas(layout)
    kind = layout.get("kind", "flow" if is_flow else "map")
    if kind not in ("map", "flow") or (is_flow and kind == "map"):
        raise InputError('kind must be "flow" for differential equations, and otherwise "map"')
    domain = layout.get("domain", {})
    if not isinstance(domain, Mapping):
        raise InputError("the domain is not a table; give a range for each variable, as in x = [-2, 2]")
    ranges = {_key(key)[0] + "'" * _key(key)[1]: side for key, side in domain.items() if key != "periodic"}
    if len(ranges) < len(domain) - ("periodic" in domain):
        raise InputError("the domain gives one variable two ranges; remove one")
    variables = _variables(layout.get("variables"), ranges, texts, orders)
    formulas = [f"{name}'" if f"{name}'" in variables else texts[name.rstrip("'")] for name in variables]
    intermediates = tuple((key, text) for key, text in texts.items() if key not in variables)
    if len(intermediates) > MAX_INTERMEDIATES:
        raise InputError(f"the map has over {MAX_INTERMEDIATES} intermediate variables; merge some")
    for name, _ in intermediates:
        if orders[name]:
            raise InputError(f"{name} has an equation but is no variable; give it a range in the domain")
    sides = {name: read_ends(side, f"the domain of {name}") for name, side in ranges.items()}
    values = _parameters(layout.get("parameters", {}), given)
    source = Source(
        variables,
        tuple(formulas[2:]),
        intermediates,
        tuple(sorted((name, value) for name, value in values.items() if isinstance(value, str))),
        tuple((name, side) for name, side in sides.items() if not isinstance(side, Interval)),
        tuple(name for name in variables if name not in sides),
        kind,
        *(_setting(layout, key) for key in ("period", "section", "direction")),
    )
    return {
        "name": layout.get("name", "map"),
        "x": formulas[0],
        "y": formulas[1] if formulas[1:] else "",
        "parameters": Parameters({k: value for k, value in values.items() if not isinstance(value, str)}),
        "domain": tuple(
            s if isinstance(s := sides.get(name), Interval) else PLACEHOLDER for name in variables
        ),
        "periodic": _periodic(domain.get("periodic", []), variables, [v for v in variables if v in sides]),
        "_source": source,
    }


def _key(key: object) -> tuple[str, int, bool]:
    """A key as a name, its number of primes, and whether it is a rate such as dx/dt or ẋ."""
    text = re.sub(r"(?<=\w)\(([nkti] ?\+ ?1)\)$", r"[\1]", str(key)[:200])  # x(n + 1)
    text = re.sub(r"(?<=['′″ẋẏżẍ])\(t\)$", "", text)
    if rate := re.fullmatch(r"d(\^?2|²)?(\w+) ?/ ?dt(?(1)\1)", text):
        return check_name(rate[2], "a variable"), 2 if rate[1] else 1, True
    try:
        tokens = tokenise(text)
    except InputError:
        tokens = []
    plain = tokens[0].text if len(tokens) == 2 and tokens[0][2:] == (0, len(text)) else text
    if len(tokens) > 2:
        raise InputError(
            f"the key {text[:40]!r} is not one name; leave a variable alone on the left, as in x or x''"
        )
    name = plain.rstrip("'")
    primes = len(plain) - len(name)
    dotted = re.search("[ẋẏżẍ\u0307\u0308]|^.d?dot", text) is not None
    return check_name(name, "a variable"), primes, primes > 1 or (primes > 0 and dotted)


def _formulas(layout: Mapping[str, Any]) -> tuple[dict[str, str], dict[str, int], bool]:
    """Each formula and its order by name, and whether their keys show a differential equation."""
    texts, orders, is_flow = {}, {}, False
    for key, text in layout.items():
        if key in SETTINGS:
            continue
        if key == "periodic" or isinstance(text, Mapping | list):
            cure = (
                "put it under [domain]"
                if key == "periodic"
                else f"its keys are formulas and {', '.join(SETTINGS)}"
            )
            raise InputError(f"the map has the unknown key {str(key)[:40]!r}; {cure}")
        name, order, is_rate = _key(key)
        if name in texts or name in (*SETTINGS, "periodic"):
            raise InputError(f"{name} is defined twice, or is a key of the file's own; rename or remove it")
        if not isinstance(text, str):
            raise InputError(
                f'the formula for {name} is not text; put it in quotes, as in {name} = "1 - x^2", '
                "or under [parameters] if it is a constant"
            )
        texts[name], orders[name], is_flow = text, order, is_flow or is_rate
    return texts, orders, is_flow


def _variables(
    listed: object, ranges: Mapping[str, Any], texts: Mapping[str, str], orders: Mapping[str, int]
) -> tuple[str, ...]:
    if listed is not None and not (
        isinstance(listed, list | tuple) and all(isinstance(v, str) for v in listed)
    ):
        raise InputError('variables must be a list of names, such as ["theta", "p"]')
    names = list(listed or ranges or [key for key in texts if orders[key] and key not in ["x", "y", "z"]])
    if not listed and not ranges:
        names = [name for name in ("x", "y", "z") if name in texts] + names
    if [name for name in names if name in ranges] != list(ranges) and sorted(names) != ["x", "y"]:
        raise InputError(
            "the list of variables and the domain disagree; give the same names in the same order"
        )
    for name in [*names, *ranges]:
        stem = name.rstrip("'")
        if stem not in texts and (resolve("periodic", [stem]) or stem[:3].lower() == "per"):
            raise InputError(f"the domain has the unknown key {name[:40]!r}; write periodic")
        if stem not in texts or stem not in names or len(name) - len(stem) >= max(orders[stem], 1):
            raise InputError(
                f"the map has no {name[:40]} formula; add it under that very key, or remove that variable"
            )
    for name in list(names):  # x'' brings the variable x', just after x unless it has a place already
        for order in range(1, min(orders.get(name, 0), MAX_DIMENSION + 1)):
            if (rate := name + "'" * order) not in names:
                names.insert(names.index(rate[:-1]) + 1, rate)
    if not 1 <= len(names) <= MAX_DIMENSION or len(set(names)) < len(names):
        raise InputError(
            f"the map must have 1 to {MAX_DIMENSION} different variables; name them in [domain] or as in "
            'variables = ["u", "v"], and put each formula under its name, as in u = "1 - u^2 + v"'
        )
    return ("x", "y") if sorted(names) == ["x", "y"] else tuple(names)


def _periodic(flags: object, variables: Sequence[str], ranged: Sequence[str]) -> object:
    """A flag for each variable, from names or from a flag for each range. `Map` judges anything else."""
    flags = [flags] if isinstance(flags, bool | str) else flags
    if isinstance(flags, list | tuple) and [type(flag) for flag in flags] == [bool] * len(ranged):
        flags = [name for name, flag in zip(ranged, flags, strict=True) if flag]
    if isinstance(flags, list | tuple) and all(flag in variables for flag in flags):
        return tuple(name in flags for name in variables)
    return flags


def _parameters(own: object, given: Mapping[str, Any]) -> dict[str, Interval | str]:
    if not isinstance(own, Mapping) or len({**own, **given}) > MAX_PARAMETERS:
        raise InputError(f"the parameters must be a table of at most {MAX_PARAMETERS} names and values")
    pairs = (*own.items(), *given.items())
    return {check_name(name, "a parameter"): read_parameter(value, name) for name, value in pairs}


def _setting(layout: Mapping[str, Any], key: str) -> str | None:
    value = layout.get(key)
    if value is not None and (isinstance(value, bool) or not isinstance(value, str | int | float | Fraction)):
        example = {"period": "2*pi", "section": "z = 27", "direction": "down"}[key]
        raise InputError(f'{key} is not text; write it as in {key} = "{example}"')
    return None if value is None else str(value)


def layout_from(equations: object, parameters: object, domain: object, periodic: object) -> dict[str, Any]:
    """The layout for the arguments of `Map.from_equations`."""
    if not isinstance(equations, Mapping) or not isinstance(domain, Mapping | None):
        raise InputError('give equations and domain by name, as in {"x": "4*x*(1 - x)"} and {"x": (0, 1)}')
    names = [_key(key)[0] for key in equations]
    if taken := [name for name in names if name in SETTINGS]:
        raise InputError(f"{taken[0]} cannot name a variable, as map files use it; rename it")
    periodic = [periodic] if isinstance(periodic, str) else periodic
    layout = {**equations, "parameters": parameters or {}, "domain": {**(domain or {}), "periodic": periodic}}
    return layout if domain else layout | {"variables": names}


def layout_of(fields: Any) -> dict[str, Any]:
    """The layout that gives back this Map."""
    source: Source = fields._source
    layout: dict[str, Any] = {"name": fields.name}
    if source.kind == "flow":
        settings = {key: getattr(source, key) for key in ("kind", "period", "section", "direction")}
        layout |= {key: value for key, value in settings.items() if value is not None}
    if source.variables != ("x", "y") or source.unbounded:  # JSON tools may reorder the domain's keys
        layout["variables"] = list(source.variables)
    layout |= dict(source.intermediates)
    for name, text in zip(source.variables, fields.formulas, strict=True):
        if key := key_of(name, source.variables):
            layout[key] = text
    layout["parameters"] = {name: list(value.texts) for name, value in fields.parameters.items()}
    layout["parameters"] |= dict(source.constants)
    ends = dict(source.ends)
    ranges = {
        name: list(ends.get(name) or map(decimal_text, (side.low, side.high)))
        for name, side in zip(source.variables, fields.domain, strict=True)
        if name not in source.unbounded
    }
    return layout | ({"domain": ranges | {"periodic": list(fields.periodic)}} if ranges else {})
