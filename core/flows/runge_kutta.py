"""The kernel that follows a flow in floats: Dormand and Prince's method of order 8, on the formulas' tape.

A state is a point of n numbers, followed by any number of tangent vectors of n numbers each. Orbits take
their steps together, one in each lane, but each chooses its own lengths and is not affected by the others.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.compiled import inline, kernel
from core.flows.field import Floats, derivative
from core.maps.assembler import TIME
from core.maps.tape import Tape

ARRIVED, ESCAPED, UNDEFINED, TOO_LONG, WRONG_WAY, _UNDER_WAY = range(6)  # how a leg ends
STAGES, LANES = 12, 32
_STATE, _NEXT, _FIFTH, _THIRD = range(STAGES + 1, STAGES + 5)  # rows of the work, after the slopes
WORK_ROWS = _THIRD + 1
_TANGENT_TOLERANCE = 1e-7  # relative; it binds only near an equilibrium, where the point's is no guide
_NEWTON_STEPS = 8  # at most, to land on the section
_SHORTEST = 1e-13  # of the time so far; a step below this is at a singularity
FIRST_STEP = 0.05  # a wrong guess costs a few steps of each leg

# An orbit's progress. `step` is the length that suits it, and `length` that of the step now tried.
ORBIT = np.dtype(
    [(name, np.float64) for name in ("time", "duration", "began", "step", "length", "level")]
    + [(name, np.int64) for name in ("ending", "legs", "taken", "corrections")]
)


class Tableau(NamedTuple):
    """Row s of `weights` makes stage s from the earlier ones, at `nodes[s]`. Row STAGES makes the step.

    The last two rows are its differences from the embedded methods of order 5 and 3.
    """

    weights: Floats
    nodes: Floats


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


class Scratch(NamedTuple):
    """One thread's. The last axis of each is the lane."""

    registers: Floats
    work: Floats  # (WORK_ROWS, size, LANES)
    clocks: Floats  # the time, and the step's length
    orbits: NDArray[np.int64]  # which is in each lane


@inline
def _step(tape: Tape, method: Tableau, n: int, scratch: Scratch, lanes: int) -> None:
    """From the states, fill the slopes of the stages, the next states and their errors."""
    work, times, lengths = scratch.work, scratch.clocks[0], scratch.clocks[1]
    for stage in range(STAGES + 3):
        row = _NEXT + max(stage - STAGES, 0)
        for i in range(work.shape[1]):
            total = work[row, i]
            for k in range(lanes):
                total[k] = 0.0
            for earlier in range(min(stage, STAGES)):
                weight, slope = method.weights[stage, earlier], work[earlier, i]
                if weight:
                    for k in range(lanes):
                        total[k] += weight * slope[k]
            if stage <= STAGES:
                for k in range(lanes):
                    total[k] = work[_STATE, i, k] + lengths[k] * total[k]
        if stage <= STAGES:
            for k in range(lanes):
                scratch.registers[TIME, k] = times[k] + method.nodes[stage] * lengths[k]
            derivative(tape, scratch.registers, n, work[_NEXT], work[stage], lanes)


@inline
def _error(space: Space, work: Floats, k: int) -> float:
    """The step's error over its tolerance and its length, by Hairer's blend of the two estimates."""
    n, size = len(space.middle), work.shape[1]
    longest, fifth, third = 1e-300, 0.0, 0.0
    for i in range(n, size):
        longest = max(longest, abs(work[_NEXT, i, k]))
    scale = 1 / (_TANGENT_TOLERANCE * longest)
    for i in range(size):
        unit = 1 / (space.tolerance[i] + 1e-14 * abs(work[_NEXT, i, k])) if i < n else scale
        fifth, third = fifth + (work[_FIFTH, i, k] * unit) ** 2, third + (work[_THIRD, i, k] * unit) ** 2
    return fifth / math.sqrt(fifth + 0.01 * third + 1e-300)


@inline
def _next_level(leg: Leg, space: Space, x: float) -> float:
    """The copy of the section that comes next in the direction of crossing, or infinity."""
    past, period = (x - leg.level) * leg.direction, space.periods[leg.axis]
    if period > 0:
        return leg.level + leg.direction * period * (np.floor(past / period + 1e-12) + 1)
    return leg.level if past < 0 else leg.direction * math.inf


@inline
def _begin(space: Space, leg: Leg, orbit: Any, state: Floats) -> None:
    """Angles are wrapped before a leg and not after, so a leg is a lift."""
    for i in range(len(space.middle)):
        if space.periods[i] > 0:
            state[i] -= space.periods[i] * np.rint((state[i] - space.middle[i]) / space.periods[i])
    if leg.restarts:
        orbit.time, orbit.step = 0.0, FIRST_STEP
    orbit.began, orbit.length = orbit.time, min(orbit.step, orbit.duration)
    orbit.taken, orbit.corrections = 0, 0


@inline
def _judge(space: Space, leg: Leg, orbit: Any, state: Floats, work: Floats, k: int) -> int:
    """Take the step of lane k, or choose another length for it. Returns how the leg ends, if it does."""
    axis, length, end = leg.axis, orbit.length, orbit.began + orbit.duration
    if axis >= 0 and orbit.taken == 0 and work[0, axis, k] * leg.direction <= 0:
        return WRONG_WAY
    if orbit.corrections == 0:
        error = length * _error(space, work, k)
        change = 0.9 / math.sqrt(math.sqrt(math.sqrt(error + 1e-300)))
        if not error <= 1:
            orbit.step = orbit.length = length * (max(change, 0.2) if error < math.inf else 0.2)
            if orbit.step > _SHORTEST * abs(orbit.time) + 1e-200:
                return _UNDER_WAY
            return ESCAPED if error < math.inf else UNDEFINED
        orbit.step = min(max(length * min(change, 4.0), orbit.step if length < orbit.step else 0.0), 1e100)
        orbit.level = _next_level(leg, space, state[axis]) if axis >= 0 else 0.0
    gap = work[_NEXT, axis, k] - orbit.level
    crossed = axis >= 0 and (orbit.corrections > 0 or gap * leg.direction >= 0)
    if crossed:
        if abs(gap) > 0.01 * space.tolerance[axis] and orbit.corrections < _NEWTON_STEPS:
            chord = (work[_NEXT, axis, k] - state[axis]) / length  # a safer start than the tangent
            orbit.length -= gap / (work[STAGES, axis, k] if orbit.corrections else chord)
            orbit.corrections += 1
            return _UNDER_WAY
        if not abs(gap) <= 100 * space.tolerance[axis]:
            return WRONG_WAY
        work[_NEXT, axis, k] = orbit.level
    last = crossed or length >= min(end - orbit.time, orbit.duration)
    orbit.time, orbit.taken = orbit.time + length, orbit.taken + 1
    orbit.length = min(orbit.step, end - orbit.time)
    for i in range(len(state)):
        state[i] = work[_NEXT, i, k]
    for i in range(len(space.middle)):
        if space.periods[i] == 0 and not abs(state[i] - space.middle[i]) < space.far[i]:
            return ESCAPED
    if last or orbit.taken >= leg.steps:
        return ARRIVED if last or (axis < 0 and end == math.inf) else TOO_LONG
    return _UNDER_WAY


@kernel
def follow(
    tape: Tape,
    method: Tableau,
    space: Space,
    leg: Leg,
    scratch: Scratch,
    orbits: NDArray[Any],
    states: Floats,
    found: Floats,
    legs: int,
) -> None:
    """Move each state whose ending is ARRIVED, in place, until it has made this many legs in all.

    `found[m, j]` gets state m after leg j, then the field there, then the leg's time. It is left alone once
    a leg has failed.
    """
    n, size, work = len(space.middle), states.shape[1], scratch.work
    lanes = waiting = 0
    while True:
        while lanes < LANES and waiting < len(states):
            if orbits[waiting].ending == ARRIVED:
                _begin(space, leg, orbits[waiting], states[waiting])
                scratch.orbits[lanes] = waiting
                lanes += 1
            waiting += 1
        if lanes == 0:
            return
        for k in range(lanes):
            m = scratch.orbits[k]
            scratch.clocks[0, k], scratch.clocks[1, k] = orbits[m].time, orbits[m].length
            for i in range(size):
                work[_STATE, i, k] = states[m, i]
        _step(tape, method, n, scratch, lanes)
        kept = 0
        for k in range(lanes):
            m = scratch.orbits[k]
            orbit, state = orbits[m], states[m]
            orbit.ending = _judge(space, leg, orbit, state, work, k)
            if orbit.ending == ARRIVED:
                record = found[m, orbit.legs]
                for i in range(size):
                    record[i] = state[i]
                for i in range(n):
                    record[size + i] = work[STAGES, i, k]
                record[size + n] = orbit.time - orbit.began
                orbit.legs += 1
                if orbit.legs < legs:
                    _begin(space, leg, orbit, state)
                    orbit.ending = _UNDER_WAY
            if orbit.ending == _UNDER_WAY:
                scratch.orbits[kept] = m
                kept += 1
        lanes = kept
