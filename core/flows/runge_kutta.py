"""The kernel that follows a flow in floats: Dormand and Prince's method of order 8, on the formulas' tape.

A state is a point of n numbers, followed by any number of tangent vectors of n numbers each.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.compiled import inline, kernel
from core.flows.field import FloatField, derivative

Floats = NDArray[np.float64]

ARRIVED, ESCAPED, UNDEFINED, TOO_LONG, WRONG_WAY = range(5)  # how a leg ends
STAGES = 12
WORK_ROWS = STAGES + 3  # the stages, the slope at the end, and two states
_TRIAL, _NEXT = STAGES + 1, STAGES + 2
_TANGENT_TOLERANCE = 1e-7  # relative; it binds only near an equilibrium, where the point's error is no guide
_NEWTON_STEPS = 8  # at most, to land on the section
_SHORTEST = 1e-13  # of the time so far; a step below this is at a singularity


class Tableau(NamedTuple):
    """Row s of `weights` makes stage s from the earlier ones, at `nodes[s]`. The last row makes the step."""

    weights: Floats
    nodes: Floats
    errors: Floats  # two rows, the differences from the embedded methods of order 5 and 3


class Leg(NamedTuple):
    """Where one leg of an orbit ends: on the section, after `steps`, or when its time is up."""

    axis: int  # of the section, or −1
    level: float
    direction: float
    steps: int
    restarts: bool  # whether each leg starts at t = 0


class Space(NamedTuple):
    """One entry for each variable."""

    middle: Floats
    periods: Floats  # 0 if it has none
    tolerance: Floats  # of one step
    far: Floats  # an orbit this far from the middle has escaped


@inline
def _step(f: FloatField, method: Tableau, t: float, h: float, state: Floats, work: Floats) -> None:
    """From the slope in row 0 of `work`, fill the other stages, the next state and its slope."""
    for stage in range(1, STAGES + 1):
        row = _NEXT if stage == STAGES else _TRIAL
        for i in range(len(state)):
            total = 0.0
            for earlier in range(stage):
                total += method.weights[stage, earlier] * work[earlier, i]
            work[row, i] = state[i] + h * total
        derivative(f, t + method.nodes[stage] * h, work, row, stage)


@inline
def _error(method: Tableau, space: Space, h: float, work: Floats) -> float:
    """The last step's error over its tolerance, by Hairer's blend of the two estimates."""
    n, size = len(space.middle), work.shape[1]
    longest, fifth, third = 1e-300, 0.0, 0.0
    for i in range(n, size):
        longest = max(longest, abs(work[_NEXT, i]))
    for i in range(size):
        a = b = 0.0
        for stage in range(STAGES + 1):
            a += method.errors[0, stage] * work[stage, i]
            b += method.errors[1, stage] * work[stage, i]
        tolerance = (
            space.tolerance[i] + 1e-14 * abs(work[_NEXT, i]) if i < n else _TANGENT_TOLERANCE * longest
        )
        fifth, third = fifth + (a / tolerance) ** 2, third + (b / tolerance) ** 2
    return h * fifth / math.sqrt(fifth + 0.01 * third + 1e-300)


@inline
def _next_level(leg: Leg, space: Space, x: float) -> float:
    """The copy of the section that comes next in the direction of crossing, or infinity."""
    past, period = (x - leg.level) * leg.direction, space.periods[leg.axis]
    if period > 0:
        return leg.level + leg.direction * period * (np.floor(past / period + 1e-12) + 1)
    return leg.level if past < 0 else leg.direction * math.inf


@inline
def _travel(
    f: FloatField, method: Tableau, space: Space, leg: Leg, clock: Floats, state: Floats, work: Floats
) -> int:
    """Move the state over one leg. `clock` has the time, the next step, the first, and the duration."""
    t, h, end, taken = clock[0], clock[1], clock[0] + clock[3], 0
    for i in range(len(state)):
        work[_NEXT, i] = state[i]
    derivative(f, t, work, _NEXT, 0)
    if leg.axis >= 0 and work[0, leg.axis] * leg.direction <= 0:
        return WRONG_WAY
    level, corrections, length = 0.0, 0, min(h, end - t)
    while True:
        _step(f, method, t, length, state, work)
        if corrections == 0:
            error = _error(method, space, length, work)
            change = 0.9 / math.sqrt(math.sqrt(math.sqrt(error + 1e-300)))
            if not error <= 1:
                h = length = length * (max(change, 0.2) if error < math.inf else 0.2)
                if h <= _SHORTEST * abs(t) + 1e-200:
                    return ESCAPED if error < math.inf else UNDEFINED
                continue
            h = max(length * min(change, 4.0), h if length < h else 0.0)
            level = _next_level(leg, space, state[leg.axis]) if leg.axis >= 0 else 0.0
        crossed = leg.axis >= 0 and (corrections > 0 or (work[_NEXT, leg.axis] - level) * leg.direction >= 0)
        if crossed:
            gap = work[_NEXT, leg.axis] - level
            if abs(gap) > 0.01 * space.tolerance[leg.axis] and corrections < _NEWTON_STEPS:
                if corrections == 0:  # the chord is a safer start than the tangent
                    length *= (level - state[leg.axis]) / (work[_NEXT, leg.axis] - state[leg.axis])
                else:
                    length -= gap / work[STAGES, leg.axis]
                corrections += 1
                continue
            if not abs(gap) <= 100 * space.tolerance[leg.axis]:
                return WRONG_WAY
            work[_NEXT, leg.axis] = leg.level if space.periods[leg.axis] == 0 else level
        last = crossed or length >= end - t
        t, taken = t + length, taken + 1
        for i in range(len(state)):
            state[i], work[0, i] = work[_NEXT, i], work[STAGES, i]
        clock[0], clock[1] = t, min(h, 1e100)
        for i in range(len(space.middle)):
            if space.periods[i] == 0 and not abs(state[i] - space.middle[i]) < space.far[i]:
                return ESCAPED
        if last or taken >= leg.steps:
            return ARRIVED if last or (leg.axis < 0 and end == math.inf) else TOO_LONG
        length = min(clock[1], end - t)


@kernel
def follow(
    f: FloatField,
    method: Tableau,
    space: Space,
    leg: Leg,
    states: Floats,
    clocks: Floats,
    endings: NDArray[np.int64],
    work: Floats,
    found: Floats,
) -> None:
    """Move each state whose ending is ARRIVED over more legs, in place.

    `found[m, k]` gets state m after leg k, then the field there, then the leg's time. It is left alone once
    a leg has failed. Angles are wrapped before a leg and not after, so a leg is a lift.
    """
    n, size = len(space.middle), states.shape[1]
    for m in range(len(states)):
        state, clock = states[m], clocks[m]
        for k in range(found.shape[1]):
            if endings[m] != ARRIVED:
                break
            for i in range(n):
                if space.periods[i] > 0:
                    state[i] -= space.periods[i] * np.rint((state[i] - space.middle[i]) / space.periods[i])
            if leg.restarts:
                clock[0], clock[1] = 0.0, clock[2]
            began = clock[0]
            endings[m] = _travel(f, method, space, leg, clock, state, work)
            if endings[m] == ARRIVED:
                for i in range(size):
                    found[m, k, i] = state[i]
                for i in range(n):
                    found[m, k, size + i] = work[0, i]
                found[m, k, size + n] = clock[0] - began
