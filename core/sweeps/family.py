"""Which maps belong to the family that a sweep is about."""

from __future__ import annotations

from core.errors import InputError
from core.maps.definition import Map
from core.sweeps.intervals import contains


def same_family(first: Map, second: Map, parameter: str) -> bool:
    """Whether two maps differ in nothing but this parameter."""
    try:
        return first.with_parameters({parameter: second.parameters[parameter]}) == second
    except (KeyError, InputError):
        return False


def is_member(family: Map, found: Map, parameter: str) -> bool:
    """Whether a certificate's map is of the family, but for a domain or a section that the search chose."""
    try:
        asked = family.with_parameters({parameter: found.parameters[parameter]})
        if found.section and asked.kind == "flow" and not (asked.section or asked.period):
            asked = asked.with_section(found.section.axis, found.section.level, found.section.direction)
        return asked == found or (_may_widen(asked, found) and asked.with_domain(found.domain) == found)
    except (KeyError, InputError):
        return False


def _may_widen(asked: Map, found: Map) -> bool:
    """A circle stays as it is, since the same formulas on a longer one are another map."""
    return asked.periodic == found.periodic and all(
        old == new if periodic else contains(new, old) or not asked.domain_given
        for old, new, periodic in zip(asked.domain, found.domain, asked.periodic, strict=True)
    )
