"""A first look at a map's orbits: how many stay in the domain, and how fast they part."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from core.events import Monitor
from core.maps import dynamics
from core.maps.definition import Map
from core.maps.geometry import corner, extent

Floats = NDArray[np.float64]

CHAOTIC = 0.01  # the least exponent that counts; a shear's is about 1/steps
_ORBITS, _STEPS = 200, 2000
_MEASURED = 48  # of the orbits that stay


@dataclass(frozen=True)
class Survey:
    staying: float  # the share of the orbits that never leave the domain
    exponents: tuple[float, ...]  # Lyapunov's, on the most chaotic of those; none if none stays

    @property
    def expanding(self) -> int:
        return sum(exponent > CHAOTIC for exponent in self.exponents)


def survey(map: Map, monitor: Monitor) -> Survey:
    starts = corner(map) + extent(map) * np.random.default_rng(0).random((_ORBITS, map.dimension))
    paths = dynamics.orbits(map, starts, _STEPS)
    paths = paths[np.isfinite(paths[:, -1]).all(axis=1)]
    if not len(paths):
        return Survey(0.0, ())
    spectra = lyapunov_exponents(map, paths[:_MEASURED], monitor)
    return Survey(len(paths) / _ORBITS, tuple(spectra[spectra[:, 0].argmax()].tolist()))


def lyapunov_exponents(map: Map, paths: Floats, monitor: Monitor) -> Floats:
    """A row for each orbit, from its second half. The first turns the frames and outlasts a transient."""
    count, steps, n = paths.shape
    frames, total = random_frames(count, n, n, np.random.default_rng(0)), np.zeros((count, n))
    slopes = dynamics.jacobians(map, paths.reshape(-1, n)).reshape(count, steps, n, n)
    with np.errstate(all="ignore"):
        for step in range(steps):
            if step % 200 == 0:
                monitor.check()
            frames, stretches = orthonormal(slopes[:, step] @ frames)
            total += np.log(stretches) * (2 * step >= steps)
    return np.nan_to_num(total / (steps // 2), nan=-np.inf, neginf=-np.inf)


def random_frames(count: int, n: int, k: int, random: np.random.Generator) -> Floats:
    return orthonormal(random.standard_normal((count, n, k)))[0]


def orthonormal(frames: Floats) -> tuple[Floats, Floats]:
    """Gram and Schmidt on each frame's columns, and their lengths. For small frames it is faster than QR."""
    columns: list[Floats] = []
    lengths = []
    for column in np.moveaxis(frames, 2, 0):
        for unit in columns:
            column = column - unit * np.einsum("ij,ij->i", unit, column)[:, None]
        lengths.append(np.sqrt(np.einsum("ij,ij->i", column, column)))
        columns.append(column / lengths[-1][:, None])
    return np.stack(columns, axis=2), np.stack(lengths, axis=1)
