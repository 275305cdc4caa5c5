"""Makes a flow ready for a proof, or says quickly why none will be found."""

from __future__ import annotations

import numpy as np

from core.errors import InputError, NothingProved
from core.events import Monitor
from core.flows.field import Floats
from core.flows.flow import Flow
from core.flows.runge_kutta import ARRIVED, ESCAPED, UNDEFINED
from core.flows.survey import STARTS, Survey, best_section, holding_domain, scattered, survey
from core.limits import MAX_FLOW_STEPS
from core.maps.definition import Map
from core.maps.dynamics import jacobians

_STIFF = 2.0  # steps this long, in units of the fastest decay, are held back by stability and not accuracy
_RETURNS, _LONGEST_CYCLE = 400, 64  # followed to see where orbits settle, and the longest period looked for
_CLOSED = 1e-6  # of the domain, within which an orbit has come back to its own point
_TRIES = 96  # points from which the map is tried
_STRETCHING = 0.01  # a Lyapunov exponent, per step of the map, below which an orbit is not called chaotic


def prepared(map: Map, monitor: Monitor | None = None) -> Map:
    """The flow with a domain and a section, chosen if it has none. It is then known to define a map.

    Raises InputError for a blow-up, a stiff equation or a section that is never met, and NothingProved if
    no section can be chosen because solutions come to rest.
    """
    monitor = monitor or Monitor()
    return monitor.once(("prepared flow", map), lambda: _prepared(map, monitor))


def _prepared(map: Map, monitor: Monitor) -> Map:
    if not map.domain_given:
        flow = Flow(map, monitor.check)
        map = map.with_domain(holding_domain(flow, _lasting_survey(flow)))
    map = with_chosen_section(map, monitor)
    flow = Flow(map, monitor.check)
    endings = flow.returns(scattered(flow.low[flow.axes], flow.high[flow.axes], _TRIES), 2).endings
    if not (endings == ARRIVED).any():
        seen = _lasting_survey(flow)
        if not len(crossings(flow, seen)):
            raise InputError(_why_no_map(flow, seen))
    return map


def with_chosen_section(map: Map, monitor: Monitor | None = None) -> Map:
    """The flow itself if it has a period or a section, and otherwise with a plane that solutions cross."""
    if map.period or map.section:
        return map
    if map.dimension < 3:
        raise NothingProved(_too_few_variables(map))
    flow = Flow(map, (monitor or Monitor()).check)
    seen = _lasting_survey(flow)
    if chosen := best_section(flow, seen):
        return map.with_section(*chosen)
    if reason := _at_rest(flow, seen):
        raise NothingProved(reason)
    if reason := _stiffness(flow, seen):
        raise InputError(reason)
    raise NothingProved(
        "the solutions do not keep crossing any plane of the domain, so no section could be chosen; "
        "give a domain that holds the attractor, or leave it out"
    )


def crossings(flow: Flow, seen: Survey) -> Floats:
    """Points of the map that the survey's solutions come to, and from which it is defined."""
    states = seen.states[seen.lasting, seen.late]
    if (axis := flow.leg.axis) >= 0:
        heights = (states[..., axis] - flow.leg.level) * flow.leg.direction
        if period := flow.periods[axis]:
            heights -= period * np.rint(heights / period)
        states = states[:, 1:][(heights[:, :-1] < 0) & (heights[:, 1:] >= 0)]
    points = states.reshape(-1, len(flow.low))[:, flow.axes]
    points = flow.returns(points[:: max(1, len(points) // STARTS)]).states[:, 0][:, flow.axes]
    return points[np.isfinite(points).all(axis=1)]


def why_no_chaos(map: Map, monitor: Monitor | None = None) -> str | None:
    """What a prepared flow's orbits do, if that explains why a search proved nothing."""
    if map.dimension + bool(map.period) < 3:
        return _too_few_variables(map)
    flow = Flow(map, (monitor or Monitor()).check)
    seen = _lasting_survey(flow)
    if reason := _at_rest(flow, seen):
        return reason
    low, high = flow.low[flow.axes], flow.high[flow.axes]
    orbits = flow.wrapped(flow.returns(crossings(flow, seen), _RETURNS).states)[..., flow.axes]
    late = orbits[np.isfinite(orbits[:, -1, 0]), _RETURNS // 2 :]
    if not len(late):
        return "the solutions stop coming back to the section; choose another, or leave it out"
    if not ((low <= late) & (late <= high)).all(axis=(1, 2)).any():
        ends = ", ".join(
            f"{v} in [{a}, {b}]" for v, (a, b) in zip(map.variables, holding_domain(flow, seen), strict=True)
        )
        return f"the solutions leave the domain; they stay within {ends}, so try that"
    gaps = np.abs(late[:, -2 : -2 - _LONGEST_CYCLE : -1] - late[:, -1:]) / (high - low)
    closed = gaps.max(axis=2) < _CLOSED
    if closed.any(axis=1).all():
        periods = " or ".join(str(k + 1) for k in sorted(set(closed.argmax(axis=1).tolist())))
        unit = "return" if map.section else "period"
        return (
            f"the solutions show no chaos: they settle on a cycle that closes after {periods} "
            f"{unit}{'s' * (periods != '1')}; try other parameters"
        )
    if _lyapunov(flow, late).max() < _STRETCHING:
        return "the solutions show no chaos: nearby ones do not part exponentially; try other parameters"
    return None


def _lyapunov(flow: Flow, orbits: Floats) -> Floats:
    """The largest exponent of each orbit, over its second half so that a shear's linear growth is small."""
    m, length, d = orbits.shape
    slopes = flow.linearise(orbits.reshape(-1, d))[1].reshape(m, length, d, d)
    vectors, total = np.ones((m, d, 1)), np.zeros(m)
    for k in range(length):
        vectors = slopes[:, k] @ vectors
        sizes = np.linalg.norm(vectors, axis=(1, 2)) + 1e-300
        vectors, total = vectors / sizes[:, None, None], total + np.log(sizes) * (k >= length // 2)
    return total / (length - length // 2)


def _lasting_survey(flow: Flow) -> Survey:
    seen = survey(flow)
    if seen.lasting.any():
        return seen
    if (seen.endings == UNDEFINED).sum() > (seen.endings == ESCAPED).sum():
        place = _place(flow, seen.last[seen.endings == UNDEFINED][0])
        raise InputError(
            f"every solution tried comes to a point where the field is undefined, such as {place}; "
            "check the formulas, or give a domain where they have values"
        )
    soonest = np.median(np.nan_to_num(seen.times[seen.endings == ESCAPED]).max(axis=1))
    raise InputError(
        f"the solutions blow up or run away: all {STARTS} that were tried from the domain escape, typically "
        f"by t = {soonest:.3g}; check the signs in the equations, or give a domain around the attractor"
    )


def _why_no_map(flow: Flow, seen: Survey) -> str:
    at_rest = _at_rest(flow, seen)
    if (stiffness := _stiffness(flow, seen)) and not (at_rest and flow.map.section):
        return stiffness
    if not flow.map.section:
        return (
            f"one period takes more than the limit of {MAX_FLOW_STEPS:,} steps of the integrator, as the "
            "solutions turn too many times in it; shorten the period"
        )
    name, values = flow.map.variables[flow.leg.axis], seen.states[seen.lasting, seen.late, flow.leg.axis]
    if at_rest:
        cause = f"they settle on an equilibrium, such as {_place(flow, seen.last[seen.lasting][0])}"
    elif values.min() < flow.leg.level < values.max():
        cause = f"they do not come back to it in that direction within {MAX_FLOW_STEPS:,} steps"
    else:
        cause = f"they keep {name} between {values.min():.3g} and {values.max():.3g}"
    return (
        f"the solutions never meet the section {name} = {flow.leg.level:.6g} again and again: {cause}; "
        "choose another, or leave `section` out to have one chosen"
    )


def _stiffness(flow: Flow, seen: Survey) -> str | None:
    states, times = seen.states[seen.lasting, -200:-1:10], seen.times[seen.lasting, -200::10]
    slopes = np.nan_to_num(
        jacobians(flow.map, states.reshape(-1, len(flow.low)), times[:, : states.shape[1]].ravel())
    )
    decay = np.median(-np.linalg.eigvals(slopes).real.min(axis=1))
    if not decay * np.median(np.diff(times, axis=1)) / 10 > _STIFF:
        return None
    return (
        f"the equation is stiff: one direction decays in a time of {1 / decay:.2g}, so a step of its map "
        f"needs more than the limit of {MAX_FLOW_STEPS:,} steps of the integrator; eliminate the fast "
        "variable, or slow it down"
    )


def _at_rest(flow: Flow, seen: Survey) -> str | None:
    if not seen.resting(flow)[seen.lasting].all():
        return None
    place = _place(flow, seen.last[seen.lasting][0])
    return (
        f"the solutions show no chaos: they settle on an equilibrium, such as {place}; try other parameters"
    )


def _too_few_variables(map: Map) -> str:
    size = "one variable" if map.dimension == 1 else "two variables and no forcing"
    return f"a flow with {size} has no chaos, as its solutions cannot cross; add a variable or a forcing"


def _place(flow: Flow, state: Floats) -> str:
    sides = zip(flow.map.variables, flow.wrapped(state), flow.high - flow.low, strict=True)
    return ", ".join(f"{name} = {_short(x, width)}" for name, x, width in sides)


def _short(x: float, width: float) -> str:
    return f"{x:.4g}" if abs(x) > _CLOSED * width else "0"
