"""Saddle fixed points of any map, and their stable and unstable manifolds as polylines. For pictures."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.boxes.grid import ranges
from core.compiled import inline, kernel
from core.maps.definition import Map
from core.maps.dynamics import FloatMap, Points, evaluate, float_map, images, jacobian, jacobians
from core.maps.geometry import corner, extent, nearest_image, wrap

_START = 1e-6  # of the domain: this near a saddle, a manifold is its tangent line to rounding
_MAX_POINTS = 50_000  # of one branch
_MAX_WORK = 500_000  # images computed for one branch


@dataclass(frozen=True)
class Saddle:
    """A fixed point with one direction that the map stretches and one that it shrinks."""

    point: tuple[float, float]
    stretch: float  # the eigenvalue outside the unit circle
    shrink: float  # the one inside it
    unstable: tuple[float, float]  # their unit eigenvectors
    stable: tuple[float, float]


@functools.lru_cache(maxsize=64)
def saddles(map: Map) -> tuple[Saddle, ...]:
    """The saddles that Newton's method finds from a lattice of starts. Those that do not flip come first."""
    low, size = corner(map), extent(map)
    ticks = (np.arange(24) + 0.37) / 24
    points = low + size * np.stack(np.meshgrid(ticks, ticks), axis=-1).reshape(-1, 2)
    with np.errstate(all="ignore"):
        for _ in range(40):
            error = nearest_image(map, images(map, points) - points)
            (a, b), (c, d) = (jacobians(map, points) - np.eye(2)).transpose(1, 2, 0)
            step = np.column_stack([d * error[:, 0] - b * error[:, 1], a * error[:, 1] - c * error[:, 0]])
            points = wrap(map, points - step / (a * d - b * c)[:, None])
        place = np.round((points - low) / size, 9)
        fixed = (np.abs(error) < 1e-11 * size).all(axis=1) & ((place >= 0) & (place <= 1)).all(axis=1)
    points = np.where((place % 1 == 0) & map.periodic, low, points)[fixed]
    first = np.unique(np.round((points - low) / size, 7), axis=0, return_index=True)[1]
    found = []
    for point, derivative in zip(points[first], jacobians(map, points[first]), strict=True):
        if not np.isfinite(derivative).all():
            continue
        values, vectors = np.linalg.eig(derivative)
        small, large = np.argsort(np.abs(values))
        if abs(values[small]) < 1 - 1e-6 and abs(values[large]) > 1 + 1e-6:
            values, vectors = values.real, vectors.real  # NumPy 2.5 gives even real ones as complex
            unstable, stable = (tuple(vectors[:, k].tolist()) for k in (large, small))
            stretch, shrink = float(values[large]), float(values[small])
            found.append(Saddle(tuple(point.tolist()), stretch, shrink, unstable, stable))
    return tuple(sorted(found, key=lambda saddle: saddle.stretch < 0))


@inline
def _preimage(f: FloatMap, to_x: float, to_y: float, x: float, y: float) -> tuple[float, float]:
    """By Newton's method from (x, y), so no formula for the inverse is needed. NaN if it does not settle."""
    for _ in range(40):
        image_x, image_y = evaluate(f, x, y, True)
        a, b, c, d = jacobian(f)
        dx = (d * (image_x - to_x) - b * (image_y - to_y)) / (a * d - b * c)
        dy = (a * (image_y - to_y) - c * (image_x - to_x)) / (a * d - b * c)
        x, y = x - dx, y - dy
        if not abs(dx) + abs(dy) > 1e-11 * (abs(x) + abs(y) + min(f.width)):
            return x, y
    return np.nan, np.nan


@kernel
def _advance(f: FloatMap, points: Points, times: int, backward: bool, shift: tuple[float, float]) -> None:
    """Move the points (x, y) by the lift less `shift`, or its inverse, so many times. A lost one is NaN."""
    for _ in range(times):
        x = y = np.nan
        for n in range(len(points)):
            if backward:  # from the last point's preimage, which is near on a curve, or else from scratch
                to_x, to_y = points[n, 0] + shift[0], points[n, 1] + shift[1]
                x, y = _preimage(f, to_x, to_y, x, y)
                if np.isnan(x + y):
                    x, y = _preimage(f, to_x, to_y, points[n, 0], points[n, 1])
            else:
                x, y = evaluate(f, points[n, 0], points[n, 1], False)
                x, y = x - shift[0], y - shift[1]
            points[n, 0], points[n, 1] = x, y


def _gaps(map: Map, curve: Points) -> NDArray[np.float64]:
    """Each segment's length in domain widths, or 0 if it is undefined or wholly to one side of the domain."""
    place = (curve - corner(map)) / extent(map)
    beside = (np.maximum(place[1:], place[:-1]) < -0.5) | (np.minimum(place[1:], place[:-1]) > 1.5)
    gaps = np.hypot(*np.diff(place, axis=0).T)
    return np.where((beside & ~np.array(map.periodic)).any(axis=1) | ~np.isfinite(gaps), 0.0, gaps)


def _branch(map: Map, saddle: Saddle, stable: bool, sign: int, length: float, spacing: float) -> Points:
    """Half of a manifold in the covering plane: the successive images of a short stretch of its tangent."""
    f, point = float_map(map), np.array(saddle.point)
    moved = images(map, point)[0] - point
    shift = tuple((moved - nearest_image(map, moved)).tolist())
    factor = 1 / saddle.shrink if stable else saddle.stretch
    stride = math.ceil(math.log(2) / math.log(abs(factor)))  # so that weak saddles do not take many rounds
    stride += factor < 0 and stride % 2  # an even number of flips keeps to one branch
    factor **= stride
    tangent = np.array(saddle.stable if stable else saddle.unstable)
    tangent *= sign * _START / np.hypot(*(tangent / extent(map))) / factor

    def at(t: NDArray[np.float64], times: int) -> Points:
        points = point + np.outer(factor**t, tangent)
        _advance(f, points, times, stable, shift)
        return points

    t, parts, room, work = np.linspace(0, 1, 33), [point[None]], _MAX_POINTS, 0
    curve = at(t, 0)
    for times in range(stride, _MAX_WORK // len(t), stride):
        _advance(f, curve, stride, stable, shift)
        work += stride * len(t)
        for _ in range(30):
            gaps = _gaps(map, curve)
            wanted = np.cumsum(np.where(gaps > spacing, 0, gaps)) < length
            cuts = np.where(wanted & (np.diff(t) > 1e-13), np.ceil(np.minimum(gaps / spacing, 4)) - 1, 0)
            counts = np.maximum(cuts, 0).astype(np.int64)
            work += times * counts.sum()
            if not counts.any() or len(t) + counts.sum() > room or work > _MAX_WORK:
                break
            where = np.repeat(np.arange(len(counts)), counts)
            nth = ranges(np.ones_like(counts), counts)
            new = t[where] + np.diff(t)[where] * nth / (counts[where] + 1)
            t, curve = np.insert(t, where + 1, new), np.insert(curve, where + 1, at(new, times), axis=0)
        gaps = _gaps(map, curve)
        drawn = np.cumsum(np.where(gaps > 2 * spacing, 0, gaps))
        parts.append(curve[: 1 + np.searchsorted(drawn, length)].copy())
        length, room = length - drawn[-1], room - len(t)
        if length <= 0 or room <= 0 or work > _MAX_WORK or not gaps.any():
            break
    return np.concatenate(parts)


def manifold(
    map: Map,
    saddle: Saddle,
    stable: bool,
    length: float = 4.0,
    spacing: float = 2e-3,
    origin: ArrayLike | None = None,
) -> Points:
    """Both branches of a saddle's stable or unstable manifold, as one polyline broken by rows of NaN.

    `length`, of each branch, and `spacing`, of its points, are in widths of the domain. Periodic axes are
    wrapped into the period that starts at `origin`, by default the domain's corner. Where the map is not
    invertible the stable manifold is only the part that Newton's method can follow, and may be empty.
    """
    if stable and abs(saddle.shrink) < 1e-9:
        return np.empty((0, 2))
    with np.errstate(all="ignore"):
        back, forth = (_branch(map, saddle, stable, sign, length, spacing) for sign in (-1, 1))
        lifted = np.concatenate([back[:0:-1], forth])
        curve = wrap(map, lifted, origin)
        place = (curve - corner(map)) / extent(map)
        within = (((place >= 0) & (place <= 1)) | map.periodic) & np.isfinite(place)
        inside = within[:, 0] & within[:, 1]
        joined = (np.hypot(*np.diff(place, axis=0).T) <= 2 * spacing) & inside[1:] & inside[:-1]
    curve = np.insert(curve, np.flatnonzero(~joined & inside[:-1]) + 1, np.nan, axis=0)
    return curve[np.insert(inside, np.flatnonzero(~joined & inside[:-1]) + 1, True)]
