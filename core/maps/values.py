"""The values of parameters and the ends of ranges, each a decimal or the text of a constant formula."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import Any

from core.arithmetic.exact import Interval, decimal_text
from core.errors import InputError
from core.limits import MAX_PARAMETERS
from core.maps.constants import approximate
from core.maps.formula import parse_in
from core.maps.names import check_name
from core.maps.scope import Scope

Ends = tuple[str, str]
_NUMERIC = re.compile(r"\s*[-+−]?(?:[0-9.]*(?:[0-9.][eE][-+−]?[0-9]+)?|nan|inf)\s*")
_DASHED = re.compile(r"\s*([-−]?[0-9.]+)\s*[-−–‐‑]\s*([0-9.]+)\s*")  # a range in print, or a difference
_OUTWARD_DIGITS = 12  # well inside a float's, so that an interval with formulas for ends holds them


class Parameters(Mapping[str, Interval]):
    """Validated parameters in the order of their names. They cannot change, so a Map can be hashed."""

    def __init__(self, given: object) -> None:
        if not isinstance(given, Mapping) or len(given) > MAX_PARAMETERS:
            raise InputError(f"the parameters must be a table of at most {MAX_PARAMETERS} names and values")
        names = sorted(check_name(name, "a parameter") for name in given)
        self._values = {name: read_interval(given[name], name) for name in names}

    def __getitem__(self, name: str) -> Interval:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(tuple(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


def read_interval(value: Any, what: str) -> Interval:
    try:
        return Interval.parse(value, what)
    except InputError:
        raise
    except (ValueError, RecursionError):  # too long or too deep even to print
        raise InputError(f"{what} is no ordinary number; write a decimal such as 0.5") from None


def read_ends(value: Any, what: str) -> Interval | Ends:
    """A range: an interval if both of its ends are decimals, and otherwise their two formulas."""
    ends = (
        value.split(":") if isinstance(value, str) else value if isinstance(value, list | tuple) else [value]
    )
    if isinstance(value, str) and (dashed := _DASHED.fullmatch(value)):
        low, high = dashed[1][:20], dashed[2][:20]
        raise InputError(f'{what} is ambiguous; write "{low}:{high}" for a range, or ({low}) - {high}')
    formulas = [_formula(end) for end in ends[:3]]
    if len(ends) > 2 or not any(formulas):
        return read_interval(value, what)
    texts = [text or str(read_interval([end], what)) for text, end in zip(formulas, ends, strict=True)]
    return texts[0], texts[-1]


def read_parameter(value: Any, name: str) -> Interval | str:
    """An interval, or one constant formula. An interval between two formulas is widened to decimals."""
    ends = read_ends(value, name)
    if isinstance(ends, Interval) or ends[0] == ends[1]:
        return ends if isinstance(ends, Interval) else ends[0]
    decimals = []
    for text, rounding, side in zip(ends, (ROUND_FLOOR, ROUND_CEILING), (-1, 1), strict=True):
        try:
            near = approximate(parse_in(text, Scope((), ())))
        except InputError as error:
            raise InputError(f"in the range of {name}, which may hold no other parameter, {error}") from None
        near += side * abs(near) * 10.0 ** -(_OUTWARD_DIGITS + 2)
        rounded = Context(_OUTWARD_DIGITS, rounding).create_decimal(near) if math.isfinite(near) else near
        decimals.append(str(rounded) if _formula(text) else text)
    return read_interval(decimals, name)


def _formula(value: object) -> str | None:
    """The value as a formula, unless it is meant as a decimal."""
    if isinstance(value, Fraction):
        try:
            decimal_text(value)
        except InputError:
            return str(value)
    return value if isinstance(value, str) and not _NUMERIC.fullmatch(value) else None
