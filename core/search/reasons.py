"""Why nothing was proved, told from what the orbits show."""

from __future__ import annotations

from core.estimation.domain import describe, holding_domain
from core.estimation.survey import Survey, survey
from core.search.attempts import Attempts


def survey_of(attempts: Attempts) -> Survey:
    map = attempts.request.map
    return attempts.monitor.once(("survey", map), lambda: survey(map, attempts.monitor))


def explain(attempts: Attempts) -> None:
    """Replace the last attempt's complaint where the orbits tell more, and the user chose no box options."""
    request, reason = attempts.request, attempts.best.reason
    map = request.map
    if attempts.over_budget or request.has_box_options or map.kind == "flow" or request.knows_orbits:
        return
    seen = survey_of(attempts)
    if seen.expanding:
        cures = (
            ["sweep the intervals in narrow steps"] if any(p.width for p in map.parameters.values()) else []
        )
        if request.method == "boxes":
            cures.append("use the windows method")
        cures.append("allow more time" if request.effort == "best" else "use the best effort")
        cause = str(reason).partition("; ")[0].partition(", so the map")[0]
        reason = (
            f"the orbits look chaotic (Lyapunov exponent {seen.exponents[0]:.2g}), but {cause}; "
            + ", or ".join(cures)
        )
    elif wider := holding_domain(map, attempts.monitor):
        reason = (
            "the orbits that stay in the domain show no chaos, so the map may not be chaotic there; "
            f"try other parameters, or the domain {describe(wider)}, which holds the orbits that leave"
        )
    elif seen.staying:
        reason = (
            "the orbits show no chaos, and no horseshoe was found among the saddles, so the map may not be "
            "chaotic in this domain; try other parameters"
        )
    else:
        reason = (
            "every orbit that was tried leaves the domain for good, and no horseshoe was found among the "
            "saddles, so the map may not be chaotic there; try other parameters or another domain"
        )
    attempts.give_up(reason)
