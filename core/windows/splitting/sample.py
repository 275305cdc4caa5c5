"""True orbits, spread about as the measure of maximal entropy is.

A walk backwards through a cloud, to any point whose image is near, is an orbit but for small jumps.
Newton's method then finds the orbit that shadows it.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError, solveh_banded
from scipy.ndimage import maximum_filter1d
from scipy.spatial import KDTree

from core.events import Monitor
from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import Mask, applied, lengths, orthonormal, transposed
from core.windows.splitting.cloud import Cloud, inside
from core.windows.system import System

NEIGHBOURS = 6  # images from which each step of a walk chooses
LENGTH = 320  # of one stretch of orbit
SETTLING = 12  # steps at each end of a stretch, in which its frames have not yet converged
BATCH = 100  # stretches that are shadowed together, between two looks at the monitor
PASSES = 20  # of Newton's method. After the first few, only the neighbourhoods of folds are still at work
PATIENCE = 3  # passes in which a gap must halve, or else the walk has no shadow there and is cut
REACH = 24  # steps on each side of an open gap that move to close it
CLOSED = 1e-6  # gap, as a share of the cloud's width, that is as good as none


@dataclass(frozen=True, eq=False)
class Sample:
    """Stretches of orbits, end to end. Where `linked[t]`, point t + 1 is the image of point t.

    The columns of `frames` span the unstable directions, and those of `normals` are
    normal to the stable ones.
    """

    points: Floats
    jacobians: Floats
    frames: Floats
    normals: Floats
    linked: Mask

    @staticmethod
    def joined(parts: list[Sample]) -> Sample:
        return Sample(*(np.concatenate([getattr(p, field.name) for p in parts]) for field in fields(Sample)))


def sampled(system: System, cloud: Cloud, size: int, random: np.random.Generator, monitor: Monitor) -> Sample:
    """About `size` points of true orbits that follow walks through the cloud."""
    tree, count = KDTree(cloud.images), -(-size // LENGTH)
    before = np.empty((len(cloud.points), NEIGHBOURS), dtype=np.int64)
    for start in range(0, len(before), BATCH * LENGTH):
        monitor.check()
        chunk = slice(start, start + BATCH * LENGTH)
        before[chunk] = tree.query(cloud.points[chunk], NEIGHBOURS)[1]
    walks = np.empty((count, LENGTH), dtype=np.int64)
    walks[:, -1] = random.integers(len(before), size=count)
    for t in range(LENGTH - 1, 0, -1):
        walks[:, t - 1] = before[walks[:, t], random.integers(NEIGHBOURS, size=count)]
    return shadowed(system, cloud.points, cloud.frames, cloud.frames, walks, monitor)


def shadowed(
    system: System, points: Floats, frames: Floats, normals: Floats, walks: Integers, monitor: Monitor
) -> Sample:
    """The orbits that shadow walks among the points, whose frames and normals are first guesses."""
    width, parts = float(np.ptp(points, axis=0).max()), []
    for start in range(0, len(walks), BATCH):
        rows = walks[start : start + BATCH]
        parts.append(_framed(*_shadows(system, points[rows], width, monitor), frames[rows], normals[rows]))
    return Sample.joined(parts)


def trimmed(stretches: NDArray[Any]) -> NDArray[Any]:
    """The stretches end to end, without the steps in which their frames have not settled."""
    return stretches[:, SETTLING // 2 : -SETTLING].reshape(-1, *stretches.shape[2:])


def _shadows(system: System, walks: Floats, width: float, monitor: Monitor) -> tuple[Floats, Floats, Mask]:
    """The orbits near the walks, their Jacobians, and the links that hold. All keep the walks' shape."""
    count, _, n = walks.shape
    points, linked = walks.reshape(-1, n), np.arange(1, count * LENGTH + 1) % LENGTH != 0
    images, jacobians = np.zeros_like(points), np.zeros((len(points), n, n))
    rows, closed = np.arange(len(points)), CLOSED + 10 * system.error / width
    history = [np.full(len(points), np.inf)] * PATIENCE
    for number in range(PASSES + 1):
        monitor.check()
        images[rows], jacobians[rows] = system.linearise(points[rows])
        lost = rows[~np.isfinite(images[rows].sum(axis=1) + jacobians[rows].sum(axis=(1, 2)))]
        jacobians[lost], linked[lost] = 0, False
        gaps = system.nearest(np.roll(points, -1, axis=0) - images)
        sizes = np.where(linked, lengths(gaps), 0) / width
        nearby = maximum_filter1d(sizes, REACH)
        linked &= (sizes < nearby) | (sizes < history.pop(0) / 2) | (sizes < closed)
        history.append(nearby)
        rows = np.flatnonzero(maximum_filter1d(linked & (sizes > closed), 2 * REACH + 1))
        if number == PASSES or not len(rows):
            break
        inner = linked[rows] & (np.diff(rows, append=-1) == 1)
        # Damping by the gap keeps a step at a fold within the gap's root, where any shadow must be.
        points[rows] += _least_step(jacobians[rows], gaps[rows], inner, nearby[rows])
    within = inside(system, points)
    linked &= (sizes < closed) & within & np.roll(within, -1)
    shape = (count, LENGTH)
    return system.wrapped(points).reshape(walks.shape), jacobians.reshape(*shape, n, n), linked.reshape(shape)


def _least_step(jacobians: Floats, gaps: Floats, linked: Mask, damping: Floats) -> Floats:
    """The shortest change of all points that closes the linearised gaps: a banded least-squares problem."""
    count, n = gaps.shape
    jacobians = jacobians * linked[:, None, None]
    diagonal = jacobians @ transposed(jacobians) + (1 + damping[:, None, None]) * np.eye(n)
    below = -np.roll(jacobians, -1, axis=0) * linked[:, None, None]
    bands = np.zeros((2 * n, count, n))
    for row in range(n):
        for column in range(n):
            bands[n + row - column, :, column] = below[:, row, column]
            if row >= column:
                bands[row - column, :, column] = diagonal[:, row, column]
    bands[0] *= 1 + 1e-12  # or rounding can make the matrix indefinite where the map is very steep
    right = np.where(linked[:, None], gaps, 0).ravel()
    try:
        pulls = solveh_banded(bands.reshape(2 * n, -1), right, lower=True, check_finite=False)
    except LinAlgError:
        return np.zeros_like(gaps)
    pulls = pulls.reshape(count, n)
    return applied(transposed(jacobians), pulls) - np.roll(pulls, 1, axis=0)


def _framed(points: Floats, jacobians: Floats, linked: Mask, frames: Floats, normals: Floats) -> Sample:
    for t in range(1, LENGTH if frames.shape[2] > frames.shape[3] else 0):
        frames[:, t] = orthonormal(jacobians[:, t - 1] @ frames[:, t - 1], frames[:, t])[0]
        back = LENGTH - 1 - t
        normals[:, back] = orthonormal(
            transposed(jacobians[:, back]) @ normals[:, back + 1], normals[:, back]
        )[0]
    linked[:, -SETTLING - 1] = False
    return Sample(*map(trimmed, (points, jacobians, frames, normals, linked)))
