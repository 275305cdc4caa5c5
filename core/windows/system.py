"""What the searches for windows see of a map or a flow: floats, in batches."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from core.maps import dynamics, ranges
from core.maps.definition import Map
from core.windows.graph import Floats

ROUNDING = 2.0**-50  # of one step in floats, relative to the size of the domain's numbers
_WINDOW_SECONDS, _OPERATION_SECONDS, _ENTRY_SECONDS = 5e-5, 6e-6, 2.5e-5  # the checker's, as measured


class System(ABC):
    """One step of a map, or one period or return of a flow, at the middle of the parameters.

    Points have shape (m, n), in the windows' coordinates. NaN means undefined, or escaped.

    Attributes
    ----------
    low, high, periods
        The domain, and each axis's period, or 0 if it has none.
    error
        How far a computed image may lie from the true one, in each coordinate.
    cost
        The processor seconds that the checker spends on one window and its edges. It is a forecast from the
        formulas and never a measurement, so that a search repeats exactly.
    """

    error: float
    cost: float

    def __init__(self, map: Map) -> None:
        axes = list(map.axes)
        self.map, self.dimension = map, len(axes)
        self.low = np.array([float(map.domain[k].low) for k in axes])
        self.high = np.array([float(map.domain[k].high) for k in axes])
        self.periods = np.where([map.periodic[k] for k in axes], self.high - self.low, 0.0)

    @abstractmethod
    def linearise(self, points: Floats) -> tuple[Floats, Floats]:
        """The images under a lift, not wrapped, and the Jacobians, of shape (m, n, n)."""

    @abstractmethod
    def orbits(self, starts: Floats, length: int) -> Floats:
        """Of shape (m, length, n), from the starts themselves, wrapped. NaN once outside the domain."""

    @abstractmethod
    def spread(self, centres: Floats, axes: Floats) -> Floats:
        """How far the checker's enclosure of Df·A over each window may reach from Df(centre)·A.

        Row k of `axes[i]` is an axis, and so column k of A. The result has the shape of A, (m, n, n).
        """

    def images(self, points: Floats) -> Floats:
        return self.linearise(points)[0]

    def framed_spread(self, centres: Floats, axes: Floats) -> tuple[Floats, Floats]:
        """Q and radii, where the enclosure of Df·A is Df(centre)·A + Q·[±radii]. A flow's is far tighter."""
        return np.broadcast_to(np.eye(self.dimension), axes.shape), self.spread(centres, axes)

    def doubt(self, centres: Floats, axes: Floats, unstable: int) -> tuple[Floats, Floats]:
        """`framed_spread`, which may be tighter for knowing that the windows are products of two balls."""
        return self.framed_spread(centres, axes)

    def blur(self, points: Floats) -> Floats:
        """How far the checker's enclosure of each image may reach from `images`, for all parameters."""
        return np.full(points.shape, self.error)

    def nearest(self, offsets: Floats) -> Floats:
        """Differences of points, each moved by whole periods to be as short as it can."""
        if not self.periods.any():
            return offsets
        return offsets - self.periods * np.rint(offsets / np.where(self.periods > 0, self.periods, np.inf))

    def wrapped(self, points: Floats) -> Floats:
        middle = (self.low + self.high) / 2
        return np.where(self.periods > 0, middle + self.nearest(points - middle), points)


class MapSystem(System):
    """Its forecasts come from interval arithmetic in floats, which is what the checker does in Arb."""

    def __init__(self, map: Map) -> None:
        super().__init__(map)
        self.error = ROUNDING * float(np.abs([self.low, self.high]).max())
        operations = len(dynamics.float_tape(map)[0].code)
        self.cost = _WINDOW_SECONDS + _OPERATION_SECONDS * operations + _ENTRY_SECONDS * self.dimension**2
        self._exact = not any(interval.width for interval in map.parameters.values())

    def images(self, points: Floats) -> Floats:
        return dynamics.images(self.map, points)

    def linearise(self, points: Floats) -> tuple[Floats, Floats]:
        return dynamics.linearise(self.map, points)

    def orbits(self, starts: Floats, length: int) -> Floats:
        return dynamics.orbits(self.map, starts, length)

    def spread(self, centres: Floats, axes: Floats) -> Floats:
        return self._spread(centres, axes, np.abs(axes).sum(axis=1))

    def doubt(self, centres: Floats, axes: Floats, unstable: int) -> tuple[Floats, Floats]:
        reach = np.linalg.norm(axes[:, :unstable], axis=1) + np.linalg.norm(axes[:, unstable:], axis=1)
        return np.broadcast_to(np.eye(self.dimension), axes.shape), self._spread(centres, axes, reach)

    def blur(self, points: Floats) -> Floats:
        if self._exact:
            return super().blur(points)
        ends = ranges.enclose(self.map, points, points)[0]
        return self.error + _farthest(ends, self.images(points))

    def _spread(self, centres: Floats, axes: Floats, reach: Floats) -> Floats:
        ends = ranges.enclose(self.map, centres - reach, centres + reach)[1]
        return _farthest(ends, dynamics.jacobians(self.map, centres)) @ np.abs(axes).transpose(0, 2, 1)


def _farthest(ends: Floats, middles: Floats) -> Floats:
    return np.maximum(ends[..., 1] - middles, middles - ends[..., 0])
