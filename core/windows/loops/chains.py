"""Orbits from hub to hub: from the unstable plane through one centre to the stable plane through another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from core.events import Monitor
from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import Mask, applied, inverses, lengths, orthonormal, ranges, transposed
from core.windows.system import System

NEWTON_STEPS = 9
LONGEST_STEP = 0.1  # of Newton's method, in widths of the domain
SAME = 1e-7  # the signatures of two chains that are one, in those widths


@dataclass(frozen=True, eq=False)
class Hubs:
    """Windows, whose axes are the columns of `axes`, the unstable ones first."""

    unstable: int
    centres: Floats
    axes: Floats

    @classmethod
    def joined(cls, parts: list[Hubs]) -> Hubs:
        centres, axes = (np.concatenate([getattr(p, name) for p in parts]) for name in ("centres", "axes"))
        return cls(parts[0].unstable, centres, axes)

    def __len__(self) -> int:
        return len(self.centres)

    def __getitem__(self, rows: Integers | Mask) -> Hubs:
        return Hubs(self.unstable, self.centres[rows], self.axes[rows])

    @cached_property
    def inverses(self) -> Floats:
        return inverses(self.axes)

    def depth(self, system: System, hubs: Integers, points: Floats) -> Floats:
        """How far out each point lies in its hub: 0 at the centre, and 1 on the boundary."""
        z = applied(self.inverses[hubs], system.nearest(points - self.centres[hubs]))
        return np.maximum(lengths(z[:, : self.unstable]), lengths(z[:, self.unstable :]))


@dataclass(frozen=True, eq=False)
class Chains:
    """Chain c takes `steps[c]` from hub `sources[c]` to hub `targets[c]`. All their points lie end to end.

    The first and last points of a chain are in the hubs. Each of the others will have a window of its own,
    whose axes are the columns of `axes` once they are known.
    """

    sources: Integers
    targets: Integers
    steps: Integers
    points: Floats
    axes: Floats

    @classmethod
    def guessed(cls, sources: Integers, targets: Integers, steps: Integers, points: Floats) -> Chains:
        return cls(sources, targets, steps, points, np.empty((len(points), 0, 0)))

    @classmethod
    def none(cls, n: int) -> Chains:
        empty = np.empty(0, np.int64)
        return cls(empty, empty, empty, np.empty((0, n)), np.empty((0, n, n)))

    @classmethod
    def joined(cls, parts: list[Chains]) -> Chains:
        names = ("sources", "targets", "steps", "points", "axes")
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    def __len__(self) -> int:
        return len(self.steps)

    def __getitem__(self, kept: Integers | Mask) -> Chains:
        rows = self.rows_of(kept)
        return Chains(
            self.sources[kept], self.targets[kept], self.steps[kept], self.points[rows], self.axes[rows]
        )

    @cached_property
    def last(self) -> Integers:
        return np.cumsum(self.steps + 1) - 1

    @cached_property
    def first(self) -> Integers:
        return self.last - self.steps

    def rows_of(self, kept: Integers | Mask) -> Integers:
        return ranges(self.first[kept], self.steps[kept] + 1)[0]

    def each(self, values: np.ndarray) -> np.ndarray:
        """A value for each chain, repeated for each of its points."""
        return np.repeat(values, self.steps + 1, axis=0)

    def worst(self, values: Floats) -> Floats:
        """The greatest of each chain's values, or NaN."""
        return np.maximum.reduceat(values, self.first) if len(self) else np.empty(0)

    def inner_rows(self, backward: bool = False) -> Iterator[Integers]:
        """The points between the hubs, one step further along all the chains at a time."""
        order = np.argsort(-self.steps, kind="stable")
        ends, steps = (self.last if backward else self.first)[order], -self.steps[order]
        for k in range(1, int(self.steps.max(initial=0))):
            yield ends[: np.searchsorted(steps, -k)] + (-k if backward else k)


def closed(system: System, hubs: Hubs, guesses: Chains, monitor: Monitor) -> Chains:
    """The distinct true chains near the guesses, by Newton's method.

    The first step is the hub's linear map, as that is what the covering test compares with.
    """
    linear, points = system.linearise(hubs.centres), guesses.points.copy()
    active, solved, enough = np.arange(len(guesses)), np.zeros(len(guesses), bool), 30 * system.error
    for step in range(NEWTON_STEPS):
        monitor.check()
        if not len(active):
            break
        chains = replace(guesses, points=points)[active]
        gaps, left, right = _equations(system, hubs, linear, chains)
        defined = np.isfinite(chains.worst(np.abs(gaps).sum(axis=1) + np.abs(left).sum(axis=(1, 2))))
        broken = chains.each(~defined)
        gaps[broken], left[broken] = 0, np.eye(system.dimension)
        moves = _solved(gaps, left, right, system.dimension - hubs.unstable)
        sizes = chains.worst(np.abs(moves).max(axis=1))
        points[guesses.rows_of(active)] += moves / chains.each(np.maximum(sizes / LONGEST_STEP, 1))[:, None]
        done = defined & (sizes**2 < 1e-4 * enough)  # the next step would be about the square of this one
        solved[active[done]] = True
        active = active[defined & ~done & (sizes < 10 * LONGEST_STEP / 3**step)]
    chains = replace(guesses, points=system.wrapped(points))
    ends = [(chains.sources, chains.first), (chains.targets, chains.last)]
    for hub, rows in ends:
        solved &= hubs.depth(system, hub, chains.points[rows]) < 1
    return _distinct(chains[solved])


def _equations(
    system: System, hubs: Hubs, linear: tuple[Floats, Floats], chains: Chains
) -> tuple[Floats, Floats, Floats]:
    """left[k]·δ[k] + right[k]·δ[k+1] = gaps[k]. A chain's last block has its end's, and the next's start."""
    u, points, first, last = hubs.unstable, chains.points, chains.first, chains.last
    images, left = np.zeros_like(points), np.zeros((len(points), system.dimension, system.dimension))
    inner = np.setdiff1d(np.arange(len(points)), np.r_[first, last], assume_unique=True)
    images[inner], left[inner] = system.linearise(points[inner])
    leaving = system.nearest(points[first] - hubs.centres[chains.sources])
    arriving = system.nearest(points[last] - hubs.centres[chains.targets])
    left[first] = linear[1][chains.sources]
    images[first] = linear[0][chains.sources] + applied(left[first], leaving)
    gaps = system.nearest(np.roll(points, -1, axis=0) - images)
    right = np.broadcast_to(-np.eye(system.dimension), left.shape).copy()
    normals = hubs.inverses / lengths(hubs.inverses)[..., None]
    before = np.roll(last, 1)
    right[last] = 0
    left[last, :u], right[before, u:] = normals[chains.targets, :u], normals[chains.sources, u:]
    gaps[last, :u] = -applied(left[last, :u], arriving)
    gaps[before, u:] = -applied(right[before, u:], leaving)
    return gaps, left, right


def _solved(gaps: Floats, left: Floats, right: Floats, stable: int) -> Floats:
    """With the first chain's start moved from the last rows to the first, the matrix is banded."""
    count, n = gaps.shape
    below, above = stable + n - 1, 2 * n - 1 - stable
    bands = np.zeros((count, n, 2 * below + above + 1))
    right = np.roll(right, 1, axis=0)
    for row in range(n):
        for column in range(n):
            place = below + above + stable + row - column
            bands[:, column, place], bands[:, column, place - n] = left[:, row, column], right[:, row, column]
    bands[:, :, below + above] += 1e-30  # so that one chain through a critical point cannot stop the rest
    sides = np.roll(gaps.ravel(), stable)
    *_, moves, singular = lapack.dgbsv(below, above, bands.reshape(count * n, -1).T, sides, overwrite_ab=True)
    return np.full(gaps.shape, np.nan) if singular else np.asarray(moves.reshape(count, n))


def _distinct(chains: Chains) -> Chains:
    """One of each set of chains that are the same, the shortest first."""
    if not len(chains):
        return chains
    places = np.arange(len(chains.points)) - chains.each(chains.first)
    phases = 2 * np.pi * chains.points + places[:, None] + np.arange(chains.points.shape[1])
    signatures = np.add.reduceat(np.sin(phases).sum(axis=1), chains.first)
    keys = np.stack([chains.sources, chains.targets, chains.steps])
    order = np.lexsort((signatures, *keys))
    new = np.r_[True, np.diff(keys[:, order]).any(axis=0) | (np.diff(signatures[order]) > SAME)]
    return chains[order[new]]


def frames_along(chains: Chains, jacobians: Floats, starts: Floats, ends: Floats) -> Floats:
    """Unit axes: the columns of `starts` pushed forward, then those normal to `ends` pulled backward."""
    count, n, u = len(jacobians), *starts.shape[1:]
    if u == n:
        return np.broadcast_to(np.eye(n), jacobians.shape).copy()
    unstable, normals = np.zeros((2, count, n, u)) + np.eye(n, u)
    unstable[chains.first], normals[chains.last] = (orthonormal(x, x)[0] for x in (starts, ends))
    for rows in chains.inner_rows():
        unstable[rows] = orthonormal(jacobians[rows - 1] @ unstable[rows - 1], unstable[rows])[0]
    for rows in chains.inner_rows(backward=True):
        normals[rows] = orthonormal(transposed(jacobians[rows]) @ normals[rows + 1], normals[rows])[0]
    stable = normals[:, ::-1] * [[1], [-1]] if n == 2 else np.linalg.qr(normals, "complete")[0][:, :, u:]
    return np.concatenate([unstable, stable], axis=2)
