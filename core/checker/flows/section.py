"""The first return to a section: that it is the first, that it is transversal, and its derivatives."""

from __future__ import annotations

from flint import arb, arb_mat

from core.checker.balls import (
    ONE,
    ZERO,
    Undefined,
    ball,
    enclosing,
    guess,
    inside,
    integers,
    magnitude,
    negative,
    positive,
)
from core.checker.calculus import constant
from core.checker.flows.lohner import Jet
from core.checker.flows.step import Start, Step, delayed_second
from core.maps.definition import Map

_GRAZING = "an orbit may touch the section without crossing it, or leave it in the wrong direction"
_BISECTIONS = 30  # for the time at which the centre arrives, which is only a guess
_MARGINS = (1.25, 2, 4)  # of the time that a set takes to cross, over its estimate, in the order tried


class Plane:
    """A section, in the units of the integrator. On a periodic axis it has a copy for each whole number."""

    def __init__(self, flow: Map, scale: float) -> None:
        assert flow.section
        self.axis, self.direction = flow.section.axis, flow.section.direction
        self.level = enclosing(constant(flow.section.level, flow.parameters)) / scale
        low, high = (enclosing(constant(end, flow.parameters)) for end in flow.ends[self.axis])
        self._period = (high - low) / scale if flow.periodic[self.axis] else None

    def copy(self, number: int) -> arb:
        return self.level if self._period is None else self.level + ball(number) * self._period

    def height(self, x: arb, number: int) -> arb:
        """How far past a copy this value of the section's variable is, in the direction of crossing."""
        return (x - self.copy(number)) * self.direction

    def met(self, box: list[arb]) -> range:
        """The copies that a box may meet."""
        offset = box[self.axis] - self.level
        if self._period is not None:
            return integers(offset / self._period, offset / self._period)
        return range(0 if positive(offset) or negative(offset) else 1)


class Watch:
    """Follows a set from the section, step by step, and proves that no orbit returns unseen.

    While a step's tube meets the section, all its orbits must rise or all must fall. Falling ones do not
    count. A run of rising steps at one copy lets each orbit cross it at most once: at time 0 if the run is
    the first, and otherwise only if the run starts below. That crossing is the return.
    """

    def __init__(self, plane: Plane) -> None:
        self._plane = plane
        self._leaving = True
        self.arriving: int | None = None  # the copy that some orbits may have crossed already

    def admit(self, step: Step) -> None:
        """Take note of the next step, or raise Undefined and change nothing."""
        plane = self._plane
        met, speed = plane.met(step.tube), step.velocity[plane.axis] * plane.direction
        start, arriving = step.start.image.box[plane.axis], self.arriving
        if arriving is not None and negative(plane.height(start, arriving)):
            arriving = None  # none has crossed after all
        rising = positive(speed) and met.stop - met.start == 1
        if arriving is not None:
            if not (rising and met.start == arriving):
                raise Undefined(_GRAZING)
        elif not met or (negative(speed) and not self._leaving):
            self._leaving = False
        elif not rising:
            raise Undefined(_GRAZING)
        elif not (self._leaving and met.start == 0):
            if negative(plane.height(start, met.start)):
                arriving = met.start
            elif not positive(plane.height(start, met.start)):
                raise Undefined(_GRAZING)
            self._leaving = False
        self.arriving = arriving

    def arrival(self, step: Step, length: float) -> float | None:
        """About when in the step just admitted the set's point returns, if it does."""
        if self.arriving is None:
            return None
        plane, low, high = self._plane, 0.0, length
        orbit = step.start.orbit[plane.axis] - plane.copy(self.arriving)
        if guess(orbit(arb(high))) * plane.direction < 0:
            return None
        for _ in range(_BISECTIONS):
            half = (low + high) / 2
            low, high = (half, high) if guess(orbit(arb(half))) * plane.direction < 0 else (low, half)
        return high

    def landing(self, start: Start) -> tuple[Jet, arb]:
        """The map that slides a set across the section onto it, along the flow, and the times taken."""
        plane, copy = self._plane, self.arriving
        assert copy is not None
        a = plane.axis
        gap = start.image.box[a] - plane.copy(copy)
        for margin in _MARGINS:
            span = arb(0, 1) * (magnitude(gap / start.on_box.velocity()[a]) * margin + 2.0**-60)
            step = Step(start, span)
            times = -gap / step.velocity[a]
            if positive(step.velocity[a] * plane.direction) and inside(times, span):
                break
        else:
            raise Undefined(_GRAZING)

        time = -(start.image.point[a] - plane.copy(copy)) / step.velocity[a]
        point = step.point(time)
        first = _projection(start.velocity_at(point), a) * step.first(time)

        # With s(x) the time of landing, differentiate φ(s(x), x) twice. The projection removes f·D²s.
        box = step.box(times)
        box[a] = plane.copy(copy)
        there = start.expand(box, ZERO, (1, 1, 0))
        velocity, (flow_first, flow_second) = there.velocity(), step.derivatives(times)
        delay = arb_mat([flow_first.tolist()[a]]) / -velocity[a]
        second = _projection(velocity, a) * delayed_second(there, flow_first, flow_second, delay)
        return Jet(point[:a] + point[a + 1 :], first, second), times


def _projection(velocity: list[arb], axis: int) -> arb_mat:
    """Along the velocity onto the section, in the section's coordinates."""
    n = len(velocity)
    return arb_mat(
        [
            [-velocity[i] / velocity[axis] if j == axis else ONE if j == i else ZERO for j in range(n)]
            for i in range(n)
            if i != axis
        ]
    )
