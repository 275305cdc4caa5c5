"""A flow in plain floats, at the middle of its parameters. For guesses and pictures, never for proofs."""

from __future__ import annotations

import functools
import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.errors import InputError
from core.flows.field import Floats
from core.flows.runge_kutta import (
    FIRST_STEP,
    LANES,
    ORBIT,
    STAGES,
    WORK_ROWS,
    Leg,
    Scratch,
    Space,
    Tableau,
    follow,
)
from core.limits import MAX_FLOW_STEPS
from core.maps.constants import approximate
from core.maps.definition import Map
from core.maps.dynamics import float_tape
from core.resources import cores

TOLERANCE = 5e-12  # of one step, relative to the domain
_FAR = 1e5  # widths of the domain, beyond which an orbit has escaped
_LEGS_PER_CALL = 4096  # so that a call of the kernel takes a tenth of a second, and can be cancelled
_LEGS_PER_THREAD = 128  # fewer are not worth a thread
_TIMED = Leg(-1, 0.0, 0.0, MAX_FLOW_STEPS, False)


class Legs(NamedTuple):
    """Where m orbits are after each of k legs. All is NaN from an orbit's first failure on."""

    states: Floats  # (m, k, size), not wrapped
    velocities: Floats  # (m, k, n)
    times: Floats  # (m, k), of each leg
    endings: NDArray[np.int64]  # (m,), a constant of runge_kutta
    last: Floats  # (m, size), where each orbit stopped


@functools.cache
def _tableau() -> Tableau:
    from scipy.integrate import DOP853

    weights = np.vstack([DOP853.A[:STAGES, :STAGES], DOP853.B, DOP853.E5[:STAGES], DOP853.E3[:STAGES]])
    return Tableau(weights, np.append(DOP853.C[:STAGES], 1.0))


class Flow:
    """The solutions of a differential equation, and its map: the flow over a period, or the first return.

    A *point* has the map's coordinates, which lack a section's own variable, and a *state* has all the
    variables. `check` is called several times a second, and may raise to cancel.
    """

    def __init__(self, map: Map, check: Callable[[], object] = lambda: None) -> None:
        if map.kind != "flow":
            raise InputError('this is a map and not a flow; a differential equation has kind = "flow"')
        self.map, self._check = map, check
        self._tape, self._registers = float_tape(map)
        self.axes = list(map.axes)
        self.low, self.high = np.array([[float(side.low), float(side.high)] for side in map.domain]).T
        width = self.high - self.low
        self.periods = np.where(map.periodic, width, 0.0)
        self._space = Space(self.low + width / 2, self.periods, TOLERANCE * width, _FAR * width)
        self.duration = approximate(map.period) if map.period else math.inf  # of one step of the map
        self._leg: Leg | None = None
        if map.section:
            axis, level = map.section.axis, approximate(map.section.level)
            self._leg = Leg(axis, level, float(map.section.direction), MAX_FLOW_STEPS, True)
        elif map.period:
            self._leg = Leg(-1, 0.0, 0.0, MAX_FLOW_STEPS, True)

    @property
    def leg(self) -> Leg:
        if self._leg is None:
            raise InputError("this flow has no section yet; give it one with Map.with_section")
        return self._leg

    def states(self, points: ArrayLike) -> Floats:
        """The points with the section's variable put in."""
        given = np.array(points, dtype=np.float64).reshape(-1, len(self.axes))
        return np.insert(given, self.leg.axis, self.leg.level, axis=1) if self.leg.axis >= 0 else given

    def wrapped(self, states: Floats) -> Floats:
        turns = np.floor((states - self.low) / np.where(self.periods > 0, self.periods, np.inf))
        return states - self.periods * turns

    def returns(self, points: ArrayLike, count: int = 1) -> Legs:
        """`count` steps of the map from each point."""
        return self.follow(self.states(points), self.leg, count, self.duration)

    def linearise(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """The map's images under a lift, and its Jacobians."""
        states, n, d = self.states(points), len(self.low), len(self.axes)
        tangents = np.tile(np.eye(n)[self.axes].ravel(), (len(states), 1))
        legs = self.follow(np.hstack([states, tangents]), self.leg, 1, self.duration)
        jacobians = legs.states[:, 0, n:].reshape(-1, d, n).transpose(0, 2, 1)
        if (axis := self.leg.axis) >= 0:  # along the field onto the section
            velocity = legs.velocities[:, 0, :, None]
            with np.errstate(all="ignore"):
                jacobians = jacobians - velocity * (jacobians[:, [axis]] / velocity[:, [axis]])
        return self.lifted(states, legs.states[:, 0, :n])[:, self.axes], jacobians[:, self.axes]

    def lifted(self, starts: Floats, ends: Floats) -> Floats:
        """The ends of a first leg, given back the whole turns that were taken from its starts."""
        periods = np.where(self.periods > 0, self.periods, np.inf)
        return ends + self.periods * np.rint((starts - self._space.middle) / periods)

    def trajectories(
        self, states: ArrayLike, duration: ArrayLike, samples: int, time: ArrayLike = 0.0
    ) -> Floats:
        """Each solution from t = `time`, at even times over `duration`, of shape (m, samples, n), wrapped."""
        starts, spans = np.array(states, dtype=np.float64).reshape(-1, len(self.low)), np.asarray(duration)
        if not (((spans > 0) & (spans < math.inf)).all() and samples >= 2):
            raise InputError("a trajectory needs a positive duration and at least 2 samples")
        later = self.follow(starts, _TIMED, samples - 1, spans / (samples - 1), time).states
        return self.wrapped(np.hstack([starts[:, None], later]))

    def curve(self, points: ArrayLike, samples: int = 200) -> Floats:
        """The solution through successive points of an orbit of the map, such as a cycle, of shape (k, n).

        It starts afresh from each point, so errors do not grow, and has `samples` states for each.
        """
        times = self.returns(points).times[:, 0]
        arcs = self.trajectories(self.states(points)[times > 0], times[times > 0], samples)
        return arcs.reshape(-1, len(self.low))

    def stages(self, points: Floats, times: Floats, count: int) -> tuple[Floats, Floats]:
        """The flow's Jacobian over `count` equal parts of each time, and the field at their ends."""
        n, spans = len(self.low), np.repeat(times / count, count)
        states = self.trajectories(self.states(points), times, count + 1)[:, :-1].reshape(-1, n)
        starts = np.hstack([states, np.tile(np.eye(n).ravel(), (len(states), 1))])
        legs = self.follow(starts, _TIMED, 1, spans, spans * np.tile(np.arange(count), len(points)))
        jacobians = legs.states[:, 0, n:].reshape(-1, count, n, n).swapaxes(2, 3)
        return jacobians, legs.velocities.reshape(-1, count, n)

    def steps(self, states: Floats, count: int) -> Legs:
        """The integrator's own steps, which follow a flow at its own pace whatever its unit of time."""
        return self.follow(states, _TIMED._replace(steps=1), count, math.inf)

    def follow(
        self, starts: Floats, leg: Leg, count: int, duration: ArrayLike, time: ArrayLike = 0.0
    ) -> Legs:
        """The result does not depend on how the work is shared among the cores."""
        (m, size), n = starts.shape, len(self.low)
        states, orbits = np.array(starts, order="C"), np.zeros(m, ORBIT)
        orbits["time"], orbits["duration"], orbits["step"] = time, duration, FIRST_STEP
        found = np.full((m, count, size + n + 1), np.nan)
        per_call = _LEGS_PER_CALL * (1 if leg.restarts else 16)
        threads = max(1, min(cores(), m // LANES, m * count // _LEGS_PER_THREAD))
        rows = max(1, min(-(-m // threads), max(LANES, per_call // max(count, 1))))
        stopped = threading.Event()

        def run(first: int) -> None:
            part, stride = slice(first, first + rows), max(1, per_call // rows)
            registers, work = (
                np.repeat(self._registers[:, None], LANES, 1),
                np.empty((WORK_ROWS, size, LANES)),
            )
            scratch = Scratch(registers, work, np.empty((2, LANES)), np.empty(LANES, np.int64))
            given = self._tape, _tableau(), self._space, leg, scratch, orbits[part], states[part], found[part]
            for done in range(0, count, stride):
                if not stopped.is_set():
                    self._check()
                    follow(*given, min(count, done + stride))

        # The monitor hears of compiling only on the calling thread.
        if threads == 1 or not follow.signatures:  # type: ignore[attr-defined]
            for first in range(0, m, rows):
                run(first)
        else:
            with ThreadPoolExecutor(threads) as pool:
                try:
                    list(pool.map(run, range(0, m, rows)))
                finally:
                    stopped.set()
        return Legs(found[..., :size], found[..., size:-1], found[..., -1], orbits["ending"], states)
