"""A flow as the searches for windows see it, with forecasts of what the checker will find."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from core.checker.flows.integrator import TOLERANCE, scales
from core.flows.diagnosis import crossings
from core.flows.flow import Flow
from core.flows.runge_kutta import Floats
from core.flows.survey import survey
from core.maps.definition import Map
from core.windows.system import System

_WIDER = 1.3
_FLOOR = 1e-6


class FlowSystem(System):
    """For a flow that has a domain, and a period or a section. `check` may raise to cancel."""

    def __init__(self, map: Map, check: Callable[[], object] = lambda: None) -> None:
        super().__init__(map)
        self.flow = Flow(map, check)
        self._units = np.array(scales(map))[self.flow.axes]
        self.error = 30 * TOLERANCE * float((self.flow.high - self.flow.low).max())
        self.cost = 0.05

    @cached_property
    def seeds(self) -> Floats:
        """Some points of the map on each attractor. Much of a section may be crossed the other way."""
        return crossings(self.flow, survey(self.flow))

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
        m, n = centres.shape
        points = centres[:, None] + np.hstack([np.zeros((m, 1, n)), axes, -axes])
        slopes = self.linearise(points.reshape(-1, n))[1].reshape(m, 2 * n + 1, n, n)
        slopes = slopes @ axes.transpose(0, 2, 1)[:, None] / self._units[:, None]
        frames = np.linalg.qr(np.nan_to_num(slopes[:, 0]))[0]
        changes = np.abs(frames.transpose(0, 2, 1)[:, None] @ (slopes[:, 1:] - slopes[:, :1]))
        radii = _WIDER * np.maximum(changes[:, :n], changes[:, n:]).sum(axis=1)
        radii += _FLOOR * np.linalg.norm(slopes[:, 0], axis=1, keepdims=True)
        return frames * self._units[:, None], radii
