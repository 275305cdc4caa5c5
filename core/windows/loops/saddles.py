"""One hub round an unstable periodic orbit, and its homoclinic loops.

This needs no hub of any size to speak of. A loop that is cut nearer to the saddle is longer, but its windows
are smaller, so however sharply the manifolds bend, some hub is small enough.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.events import Monitor
from core.windows.graph import Floats
from core.windows.loops.chains import Chains, Hubs, closed
from core.windows.loops.network import pruned
from core.windows.loops.population import Population
from core.windows.loops.rescaled import Rescaled
from core.windows.loops.shooting import guesses
from core.windows.loops.sizes import sized
from core.windows.splitting.algebra import applied, lengths

CLOSINGS = 16  # of each period, that are given to Newton's method
NEWTON_STEPS = 12
NEUTRAL = 1e-3  # a multiplier this near 1 in size is of no use
WIDEST = 0.05  # radius of the hub in which loops are first found
NARROWEST = 1e-8
SHRINKING = 2.0  # from one radius of the hub to the next
LADDER = 3  # radii that are tried at once
INSIDE = 0.7  # of the hub, within which a loop begins and ends
MOST_LAPS = 400


@dataclass(frozen=True, eq=False)
class Saddle:
    """The columns of `axes` are real eigenvectors at the first point, and `lap` is one lap in those axes."""

    points: Floats
    axes: Floats
    lap: Floats
    unstable: int

    def hubs(self, radii: Floats) -> Hubs:
        return Hubs(self.unstable, np.tile(self.points[0], (len(radii), 1)), radii[:, None, None] * self.axes)


def saddles(
    system: Rescaled,
    population: Population | None,
    periods: range,
    random: np.random.Generator,
    monitor: Monitor,
) -> Iterator[Saddle]:
    """The shortest first. Guesses are lines that nearly close, and for the shortest also random points."""
    for period in periods:
        monitor.check()
        starts = [np.empty((0, period, system.dimension))]
        if population is not None and len(population.points) > period * population.size:
            ends = np.arange(period * population.size, len(population.points))
            lines = population.lines(ends, period + 1)
            gaps = lengths(system.nearest(population.points[ends] - population.points[lines[:, 0]]))
            starts.append(population.points[lines[np.argsort(gaps, kind="stable")[: 4 * CLOSINGS : 4], :-1]])
        if period <= 2:
            starts.append(random.uniform(system.low, system.high, (2 * CLOSINGS, period, system.dimension)))
        known = np.empty((0, system.dimension))
        for orbit in _periodic(system, np.concatenate(starts)):
            others = lengths(system.nearest(np.concatenate([known, orbit[1:]]) - orbit[0]))
            if not (others < 1e-6).any():
                known = np.concatenate([known, orbit])
                if saddle := _saddle(system, orbit):
                    yield saddle


def _periodic(system: Rescaled, orbits: Floats) -> Floats:
    """Those that Newton's method closes within the domain."""
    _, period, n = orbits.shape
    for _ in range(NEWTON_STEPS):
        images, jacobians = system.linearise(orbits.reshape(-1, n))
        gaps = system.nearest(images.reshape(orbits.shape) - np.roll(orbits, -1, axis=1))
        blocks = np.einsum("kl,mkij->mkilj", np.eye(period), jacobians.reshape(-1, period, n, n))
        matrices = np.roll(np.eye(period * n), n, axis=1) - blocks.reshape(-1, period * n, period * n)
        usable = np.isfinite(np.linalg.slogdet(matrices)[1] + gaps.sum(axis=(1, 2)))
        moves = np.linalg.solve(matrices[usable], gaps[usable].reshape(-1, period * n, 1))
        orbits, sizes = orbits[usable], np.abs(moves).max(axis=(1, 2), keepdims=True)
        orbits = system.wrapped(orbits + (moves / np.maximum(sizes / 0.2, 1)).reshape(orbits.shape))
    inside = system.holds(orbits.reshape(-1, n), NARROWEST).reshape(-1, period).all(axis=1)
    return orbits[inside & (sizes.ravel() < 1e-10 + 100 * system.error)]


def _saddle(system: Rescaled, orbit: Floats) -> Saddle | None:
    """From the orbit's point with the most room, unless the orbit attracts or is near to neutral."""
    room = np.where(system.periods > 0, 1, np.minimum(orbit - system.low, system.high - orbit)).min(axis=1)
    orbit, monodromy = np.roll(orbit, -room.argmax(), axis=0), np.eye(system.dimension)
    for jacobian in system.linearise(orbit)[1]:
        monodromy = jacobian @ monodromy
    if not np.isfinite(monodromy).all():
        return None
    values, vectors = np.linalg.eig(monodromy)
    columns = []
    for k in np.argsort(-np.abs(values), kind="stable"):
        vector = vectors[:, k] * np.exp(-0.5j * np.angle(vectors[:, k] @ vectors[:, k]))  # Re ⊥ Im
        columns += [] if values[k].imag < 0 else [vector.real, vector.imag][: 1 + (values[k].imag > 0)]
    axes, unstable = np.array(columns).T, int((np.abs(values) > 1).sum())
    if not unstable or np.abs(np.abs(values) - 1).min() < NEUTRAL or np.linalg.cond(axes) > 1e6:
        return None
    return Saddle(orbit, axes, np.linalg.solve(axes, monodromy @ axes), unstable)


def homoclinic(
    system: Rescaled, saddle: Saddle, size: int, count: int, random: np.random.Generator, monitor: Monitor
) -> Chains:
    """About `count` of the shortest loops, each from and to the rim of the widest hub."""
    hub, period = saddle.hubs(np.array([WIDEST])), len(saddle.points)
    found = [Chains.none(system.dimension)]
    waiting: list[Chains] = []

    def settle() -> None:
        loops = closed(system, hub, Chains.joined(waiting), monitor)
        home = np.zeros(len(loops), np.int64)
        ends = (loops.first + period, loops.last - period)
        found.append(loops[np.min([hub.depth(system, home, loops.points[k]) for k in ends], axis=0) > INSIDE])
        waiting.clear()

    for guessed in guesses(system, hub, size, False, random, monitor):
        if len(guessed) and guessed.steps[0] > period:
            waiting.append(guessed[np.arange(0, len(guessed), 1 + len(guessed) // (8 * count))])
        if sum(map(len, waiting)) > 2 * count:
            settle()
            if sum(map(len, found)) >= count:
                break
    if waiting:
        settle()
    loops = Chains.joined(found[1:] or found)
    return loops[np.arange(min(len(loops), count))]


@dataclass(frozen=True, eq=False)
class Home:
    """A saddle, the radius of its hub, and the chains from that hub back to it, with their entropy."""

    saddle: Saddle
    radius: float
    chains: Chains
    entropy: float

    @property
    def hub(self) -> Hubs:
        return self.saddle.hubs(np.array([self.radius]))


def best_home(system: Rescaled, saddle: Saddle, loops: Chains, monitor: Monitor) -> Home | None:
    """Ever smaller hubs are tried until the entropy falls."""
    radii = WIDEST / SHRINKING ** np.arange(math.ceil(math.log(WIDEST / NARROWEST, SHRINKING)))
    best = None
    for start in range(0, len(radii), LADDER):
        found = best_of(system, saddle, loops, radii[start : start + LADDER], monitor)
        if found and (best is None or found.entropy > best.entropy):
            best = found
        if best and best.radius > radii[start : start + LADDER][-1]:
            break
    return best


def best_of(system: Rescaled, saddle: Saddle, loops: Chains, radii: Floats, monitor: Monitor) -> Home | None:
    """The one of these radii that gives the most entropy, if any gives some."""
    hubs = saddle.hubs(radii)
    padded = [_padded(system, saddle, loops, hubs, k) for k in range(len(hubs))]
    chains, passed = sized(system, hubs, closed(system, hubs, Chains.joined(padded), monitor), monitor)
    homes = []
    for k, radius in enumerate(radii.tolist()):
        own, h = pruned(chains[passed & (chains.sources == k)], math.inf)
        homes.append(Home(saddle, radius, replace(own, sources=own.sources - k, targets=own.targets - k), h))
    return max((home for home in homes if home.entropy), key=lambda home: home.entropy, default=None)


def _padded(system: Rescaled, saddle: Saddle, loops: Chains, hubs: Hubs, hub: int) -> Chains:
    """The saddle itself, and the loops with as many laps of it at each end as bring them into this hub."""
    u, period = saddle.unstable, len(saddle.points)
    laps, back = [], np.linalg.inv(saddle.lap[:u, :u])
    for rows, part, lap in ((loops.first, slice(u), back), (loops.last, slice(u, None), saddle.lap[u:, u:])):
        z = applied(hubs.inverses[hub], system.nearest(loops.points[rows] - saddle.points[0]))[:, part]
        laps.append(np.zeros(len(loops), np.int64))
        while (outside := lengths(z) > INSIDE).any() and laps[-1].max() < MOST_LAPS:
            z, laps[-1] = z @ lap.T, laps[-1] + outside
    before, steps = np.r_[0, laps[0] * period], np.r_[period, loops.steps + (laps[0] + laps[1]) * period]
    padded = Chains.guessed(steps * 0 + hub, steps * 0 + hub, steps, np.empty((steps.sum() + len(steps), 0)))
    times = np.arange(len(padded.points)) - padded.each(padded.first + before)
    own = padded.each(np.r_[0, loops.steps])
    points = saddle.points[np.where(times > own, times - own, times) % period]
    points[(times >= 0) & (times <= own) & (own > 0)] = loops.points
    return Chains.guessed(padded.sources, padded.targets, steps, points)
