"""The part of phase space on show, and where points and curves fall in it. A periodic axis repeats."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from core.maps.definition import Map
from core.maps.geometry import Floats, extent

Bounds = tuple[float, float, float, float]  # left, right, bottom, top
Axes = tuple[int, int]
MAX_PERIODS = 6  # of the domain that a viewport may span


def domain_bounds(map: Map, axes: Axes = (0, 1)) -> Bounds:
    x, y = (map.domain[axis] for axis in axes)
    return float(x.low), float(x.high), float(y.low), float(y.high)


def home_axes(map: Map) -> Axes:
    """The first two of the map's coordinates. A single one is shown against its image, as in a cobweb."""
    return map.axes[0], map.axes[:2][-1]


def home_bounds(map: Map, axes: Axes) -> Bounds:
    """The domain, turned so that the map's own centre, if it has one, is in the middle."""
    sides = np.reshape(domain_bounds(map, axes), (2, 2))
    if map.offers.centre:
        sides += (np.take(map.offers.centre(map.parameters), axes) - sides.mean(axis=1))[:, None]
    left, right, bottom, top = sides.ravel().tolist()
    return left, right, bottom, top


def axis_labels(map: Map, axes: Axes) -> tuple[str, str]:
    x, y = (map.variables[axis] for axis in axes)
    return x, f"next {y}" if axes[0] == axes[1] else y


def true_shape(bounds: Bounds, extent: Floats, pixels: tuple[int, int]) -> Bounds:
    """The least widening of the bounds at which a domain of this extent, and so each box, looks square."""
    sides = np.reshape(bounds, (2, 2))
    size, shape = sides[:, 1] - sides[:, 0], extent * pixels
    spare = (shape * (size / shape).max() - size) / 2
    left, right, bottom, top = (sides + np.outer(spare * (spare > 1e-3 * size), (-1, 1))).ravel().tolist()
    return left, right, bottom, top


@dataclass(frozen=True)
class Viewport:
    """`axes` names the two variables on show. Points and curves are in those two alone."""

    map: Map
    bounds: Bounds
    pixels: tuple[int, int]  # across and upward
    axes: Axes = (0, 1)

    @classmethod
    def whole(cls, map: Map, pixels: tuple[int, int] = (700, 700), axes: Axes = (0, 1)) -> Viewport:
        return cls(map, domain_bounds(map, axes), pixels, axes)

    @property
    def low(self) -> Floats:
        return np.array(self.bounds[::2])

    @property
    def size(self) -> Floats:
        return np.array(self.bounds[1::2]) - self.low

    @property
    def extent(self) -> Floats:
        """Of the domain."""
        return extent(self.map)[list(self.axes)]

    @property
    def periods(self) -> Floats:
        """0 for an axis that is not periodic."""
        return self.extent * [self.map.periodic[axis] for axis in self.axes]

    @property
    def share(self) -> float:
        """The part of the domain's area that is in view."""
        return float(np.prod(np.minimum(1, self.size / self.extent)))

    @property
    def magnification(self) -> float:
        """By how much lines, markers and thickened boxes grow on a large screen."""
        return max(1, self.pixels[1] / 650)

    def shortest(self, displacements: Floats) -> Floats:
        """The shortest displacements that differ from these by whole periods."""
        return displacements - self.periods * np.round(displacements / self.extent)

    def _copies(self, points: Floats, margin: Floats) -> list[Floats]:
        """Each translate of the points that may reach the view, widened by the margin."""
        first, shifts = points.copy(), []
        for axis, period in enumerate(self.periods):
            count = 1
            if period:
                start = self.low[axis] - margin[axis]
                first[:, axis] -= period * np.floor((first[:, axis] - start) / period)
                count = min(MAX_PERIODS + 2, math.ceil((self.size[axis] + 2 * margin[axis]) / period))
            shifts.append(period * np.arange(count))
        return [first + np.array([x, y]) for x in shifts[0] for y in shifts[1]]

    def place(self, points: Floats, margin: float = 0.0) -> tuple[Floats, NDArray[np.intp]]:
        """Every copy of the points in the view, widened by a fraction, and which point each one is."""
        pad = margin * self.size
        (left, bottom), (right, top) = self.low - pad, self.low + self.size + pad
        placed, which = [], []
        for copy in self._copies(points, pad):
            x, y = copy.T
            inside = np.flatnonzero((x >= left) & (x <= right) & (y >= bottom) & (y <= top))
            placed.append(copy[inside])
            which.append(inside)
        return np.concatenate(placed), np.concatenate(which)

    def trace(self, curve: Floats) -> Floats:
        """The parts of a polyline near the view, with NaN between them. It may be wrapped or lifted."""
        steps = self.shortest(np.diff(curve, axis=0))
        whole = np.isfinite(steps).all(axis=1)
        starts, steps = curve[:-1][whole], steps[whole]
        if not len(steps):
            return np.empty((0, 2))
        pad = 0.1 * self.size
        pieces = []
        for start in self._copies(starts, pad + np.abs(steps).max(axis=0)):
            end = start + steps
            near = (np.maximum(start, end) >= self.low - pad) & (
                np.minimum(start, end) <= self.low + self.size + pad
            )
            start, end = start[near.all(axis=1)], end[near.all(axis=1)]
            breaks = np.ones(len(start), bool)  # after each segment
            breaks[:-1] = (np.abs(end[:-1] - start[1:]) > 1e-4 * self.size).any(axis=1)
            rows = np.stack([start, end, np.full_like(end, np.nan)], axis=1)
            pieces.append(rows[np.column_stack([np.ones_like(breaks), breaks, breaks])])
        line = np.concatenate(pieces)
        cells = np.floor(line / self.size * self.pixels / 2)
        moves = (cells[1:] != cells[:-1]).any(axis=1)  # true next to a NaN, so that ends are kept
        return line[np.r_[True, moves] | np.r_[np.isnan(line[1:, 0]), True]] if len(line) else line

    def nearest(self, points: Floats) -> Floats:
        """The points moved together, by whole periods, so that their middle is nearest the view's."""
        offset = self.low + self.size / 2 - np.nanmean(points, axis=0)
        return points + offset - self.shortest(offset)
