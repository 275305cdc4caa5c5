"""Carries one window through a period of the forcing, or to its first return."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import chain

from flint import arb, arb_mat

from core.certificates.windows import Window
from core.checker.balls import ONE, ZERO, Undefined, enclosing, finite, guess, less, magnitude, positive
from core.checker.calculus import constant
from core.checker.flows.field import Field
from core.checker.flows.lohner import Image, column
from core.checker.flows.section import Plane, Watch
from core.checker.flows.series import Expander
from core.checker.flows.step import Start, Step
from core.checker.verdict import Rejected
from core.checker.windows.enclosure import Enclosure, centre_and_axes
from core.limits import MAX_FLOW_STEPS, MAX_FLOW_WORK
from core.maps.definition import Map

BITS = 64  # Arb is fastest up to here, and the remainders are far larger than its rounding
TOLERANCE = 1e-11  # of one step, relative to the domain
_FINEST = 1e-17  # the same for the smallest windows
_OF_WINDOW = 1e-6  # in between, the tolerance is this much of the window's longest axis
_ACCEPTED, _AIMED = 0.85, 0.97  # the least slack with which a step is taken, and the share of it used next
_MOST_GROWTH = 1.5  # from one step to the next
_STALLED = 2.0**-12  # of the longest step so far; shorter ones are closing in on a fault
_MOST_DELAY = 0.2  # of a step, by which one orbit may run ahead of the centre or behind
_ALIKE = 8  # variables whose domains differ by less than this are measured in one unit


def scales(flow: Map) -> list[float]:
    """A unit for each variable, so that all have about the same range. Any powers of two would be sound."""
    widths = [float(side.width) for side in flow.domain]
    return [
        1.0 if w * _ALIKE > max(widths) else 2.0 ** max(-200, round(math.log2(w / max(widths))))
        for w in widths
    ]


class Integrator:
    """For one flow, at the present precision. Raises Rejected if the flow defines no map."""

    def __init__(self, flow: Map) -> None:
        self._axes, self._scales = flow.axes, scales(flow)
        self._size = max(float(side.width) for side in flow.domain)
        field = Field(flow, self._scales)
        self._expand = Expander(field)
        self.work = self._expand.size + len(self._scales) ** 3  # in proportion to the time of one step
        self.allowed = min(MAX_FLOW_STEPS, MAX_FLOW_WORK // self.work)
        self.steps = 0  # tried so far, on all windows
        if (flow.period is None) == (flow.section is None):
            raise Rejected("flow", "a flow needs either a period or a section")
        if flow.section and field.time in field.needed(field.values):
            raise Rejected("flow", "the field depends on t, so it has no return map")
        try:
            self._plane = Plane(flow, self._scales[flow.section.axis]) if flow.section else None
            self._period = enclosing(constant(flow.period, flow.parameters)) if flow.period else ONE
        except Undefined as fault:
            raise Rejected("flow", f"the period or the section has no value: {fault}") from None
        if not positive(self._period):
            raise Rejected("flow", "the period may not be positive")

    def enclose(self, window: Window, in_thirds: bool = False) -> Enclosure:
        """Raises Undefined unless the map is proved to be defined and smooth on the whole window.

        `in_thirds` takes three times as long, and leaves about a ninth of the excess in the derivative.
        """
        centre, axes = centre_and_axes(window)
        units = _diagonal([arb(self._scales[k]) for k in self._axes])
        centre, axes = units.inv() * centre, units.inv() * axes
        # An axis that is longer than the first counts for less, as the first is surely stretched.
        lengths = [math.hypot(*map(guess, axis)) for axis in axes.transpose().tolist()]
        cut = max(range(len(lengths)), key=lambda k: lengths[k] * (1 if k else 3))
        shares = [arb(3 if in_thirds and k == cut else 1) for k in range(len(lengths))]
        axes *= _diagonal([1 / share for share in shares])
        image, time = self._image(centre, axes)
        derivative = image.derivative
        for side in (-2, 2) if in_thirds else ():
            shift = axes * column([arb(side * (k == cut)) for k in range(len(lengths))])
            other, its_time = self._image(centre + shift, axes)
            turned = image.frame.inv() * other.frame * other.derivative
            hull = [*map(arb.union, derivative.entries(), turned.entries())]
            derivative, time = arb_mat(len(lengths), len(lengths), hull), time.union(its_time)
        return Enclosure(
            units * column(image.centre()), derivative * _diagonal(shares), time, units * image.frame
        )

    def _image(self, centre: arb_mat, axes: arb_mat) -> tuple[Image, arb]:
        """Of a parallelepiped under the map, with the times that its points take."""
        point, rows = centre.entries(), axes.tolist()
        longest = max(abs(guess(x)) for x in chain(*rows))
        tolerance = max(_FINEST * self._size, min(TOLERANCE * self._size, _OF_WINDOW * longest))
        if self._plane:
            point.insert(self._plane.axis, self._plane.level)
            rows.insert(self._plane.axis, [ZERO] * axes.ncols())

        start = Start(self._expand, Image.of_window(point, arb_mat(rows)), ZERO)
        pace = _Pace(start.first_length(), tolerance, self.allowed)
        if self._plane:
            image, time = _to_section(start, pace, Watch(self._plane))
        else:
            image, time = _through_period(start, pace, self._period), self._period
        self.steps += pace.tried
        if not all(map(finite, [*image.box, *image.derivative.entries(), time])):
            raise Undefined("a value is too large")
        return image, time


def _diagonal(entries: list[arb]) -> arb_mat:
    return arb_mat([[x if j == k else ZERO for j in range(len(entries))] for k, x in enumerate(entries)])


class _Pace:
    """Chooses the lengths of one window's steps. No choice that it makes could make a step unsound."""

    def __init__(self, length: float, tolerance: float, allowed: int) -> None:
        self.tried = 0
        self._length, self._tolerance, self._allowed = length, tolerance, allowed
        self._longest = length * _STALLED  # the first guess may be far too long

    def step(self, start: Start, attempt: Callable[[Start, float], Step], watch: Watch | None = None) -> Step:
        """The first of ever shorter attempts that is valid and accurate. It was given `length`."""
        fault = Undefined("the solutions may blow up, or the window is too large")
        while self._length > _STALLED * self._longest:
            if self.tried >= self._allowed:
                cause = "it may never return to the section" if watch else "the period is too long"
                raise Undefined(
                    f"an orbit needs more than the limit of {self._allowed:,} steps: {cause}, "
                    "or the equation is stiff"
                )
            self.tried += 1
            try:
                step = attempt(start, self._length)
                if (slack := step.slack(self._tolerance)) < _ACCEPTED:
                    self._length *= max(slack * _AIMED, 0.25)
                    continue
                if watch:
                    watch.admit(step)
            except Undefined as error:
                self._length, fault = self._length / 2, error
                continue
            self.length, self._longest = self._length, max(self._longest, self._length)
            self._length *= min(slack * _AIMED, _MOST_GROWTH)
            return step
        raise fault


def _through_period(start: Start, pace: _Pace, period: arb) -> Image:
    def is_last(start: Start, length: float) -> bool:
        return guess(period - start.time) <= length

    def time(start: Start, length: float) -> arb:
        return period - start.time if is_last(start, length) else arb(length)

    while True:
        step = pace.step(start, lambda start, length: Step(start, time(start, length).union(ZERO)))
        image = start.image.under(step.jet(time(start, pace.length)))
        if is_last(start, pace.length):
            return image
        start = Start(start.expand, image, start.time + pace.length)


def _to_section(start: Start, pace: _Pace, watch: Watch) -> tuple[Image, arb]:
    """The image under the return map, and the times that its points take. Each keeps a clock of its own."""
    while True:
        step = pace.step(start, lambda start, length: Step(start, arb(length).union(ZERO)), watch)
        if (arrival := watch.arrival(step, pace.length)) is not None:
            start = Start(start.expand, start.image.under(step.jet(arb(arrival))), start.time + arrival)
            jet, times = watch.landing(start)
            return start.image.under(jet), start.time + times
        delay = start.squaring(_MOST_DELAY * pace.length)
        delays = (delay * start.image.offsets)[0, 0]
        time = arb(pace.length - 1.01 * guess(magnitude(delays)) - pace.length * 1e-6)
        if not (positive(time + delays) and less(time + delays, pace.length)):
            raise Undefined("the window is too large")
        start = Start(
            start.expand, start.image.under(step.delayed_jet(time, delay)), start.time + time + delays
        )
