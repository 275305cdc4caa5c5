"""Where to look: the domain and the section, if the user gave none or orbits leave the one given."""

from __future__ import annotations

from core.estimation.domain import describe, found_domain, holding_domain
from core.search.attempts import Attempts


def complete(attempts: Attempts) -> None:
    map = attempts.request.map
    if map.kind == "flow":
        from core.flows import prepared

        if (ready := prepared(map, attempts.monitor)) != map:
            attempts.move_to(ready, "Chose what the flow's definition left open. The theorem states it.")
    elif not map.domain_given:
        found = found_domain(map, attempts.monitor)
        attempts.move_to(found, f"No domain was given. The orbits lie in {describe(found)}.")


def widen(attempts: Attempts) -> bool:
    """Move to a domain that holds the orbits which leave this one, if there are any.

    A map of one variable is stated on its interval, so chaos outside that must never count for it.
    """
    map = attempts.request.map
    if map.kind == "flow" or map.dimension == 1:
        return False
    wider = holding_domain(map, attempts.monitor)
    if wider:
        attempts.move_to(wider, f"Orbits leave the domain, so the search goes on in {describe(wider)}.")
    return wider is not None
