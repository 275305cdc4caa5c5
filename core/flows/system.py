"""A flow as the searches for windows see it, with forecasts of what the checker will find."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from core.flows import forecast
from core.flows.diagnosis import crossings
from core.flows.field import Floats
from core.flows.flow import Flow
from core.flows.survey import STARTS, scattered, survey
from core.maps.definition import Map
from core.windows.system import System

_ERROR = 3e-10  # of one step of the map in floats, relative to the domain


class FlowSystem(System):
    """For a flow that has a domain, and a period or a section. `check` may raise to cancel."""

    def __init__(self, map: Map, check: Callable[[], object] = lambda: None) -> None:
        super().__init__(map)
        self.flow = Flow(map, check)
        self._check, self._units = check, forecast.units(self.flow)[self.flow.axes]
        self.error = _ERROR * float((self.high - self.low).max())

    @property
    def cost(self) -> float:  # type: ignore[override]
        return self._habits.seconds

    @cached_property
    def _habits(self) -> forecast.Habits:
        with np.errstate(all="ignore"):
            return forecast.habits(self.flow, self.seeds, self._check)

    @cached_property
    def seeds(self) -> Floats:
        """Some points of the map on each attractor. Much of a section may be crossed the other way."""
        found = crossings(self.flow, survey(self.flow))
        return found if len(found) else scattered(self.low, self.high, STARTS)

    def images(self, points: Floats) -> Floats:
        states = self.flow.states(points)
        return self.flow.lifted(states, self.flow.returns(points).states[:, 0])[:, self.flow.axes]

    def linearise(self, points: Floats) -> tuple[Floats, Floats]:
        return self.flow.linearise(points)

    def times(self, points: Floats) -> Floats:
        """How long one step of the map takes from each point."""
        return self.flow.returns(points).times[:, 0]

    def orbits(self, starts: Floats, length: int) -> Floats:
        later = self.flow.returns(starts, length - 1).states[..., self.flow.axes]
        orbits = self.wrapped(np.hstack([np.reshape(starts, (-1, 1, self.dimension)), later]))
        inside = ((self.low <= orbits) & (orbits <= self.high) | (self.periods > 0)).all(axis=2)
        orbits[~np.logical_and.accumulate(inside, axis=1)] = np.nan
        return orbits

    def spread(self, centres: Floats, axes: Floats) -> Floats:
        frames, radii = self.framed_spread(centres, axes)
        return np.abs(frames) @ radii

    def framed_spread(self, centres: Floats, axes: Floats) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            shape = forecast.shape(self.flow, centres, axes)
            return shape.frames * self._units[:, None], forecast.radii(shape, self._habits)

    def blur(self, points: Floats) -> Floats:
        return np.broadcast_to(self._habits.error * self._units, points.shape)
