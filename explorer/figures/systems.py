"""Any system as pictures need it: a map in floats. For a flow that is its period map or return map."""

from __future__ import annotations

import functools

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from core.maps.definition import Map
from core.maps.geometry import Floats
from core.windows.system import MapSystem, System

_NEWTON_STEPS = 6  # from within a window, where the map is nearly linear


@functools.lru_cache(maxsize=8)
def system_of(map: Map) -> System:
    """A flow needs its section or period, as `core.flows.prepared` gives."""
    if map.kind == "flow":
        from core.flows import FlowSystem

        return FlowSystem(map)
    return MapSystem(map)


def spread_evenly(count: int, dimension: int) -> Floats:
    """Points of the unit cube, by the powers of a number that generalises the golden ratio."""
    ratio = np.roots([1, *[0] * (dimension - 1), -1, -1]).real.max()
    return (0.5 + np.arange(1, count + 1)[:, None] / ratio ** np.arange(1, dimension + 1)) % 1


def closed_orbit(map: Map, guesses: Floats) -> Floats | None:
    """The periodic orbit near the centres of a cycle of windows, by Newton's method. For pictures only."""
    system, points = system_of(map), guesses
    onward = sparse.eye_array(len(points), k=1) + sparse.eye_array(len(points), k=1 - len(points))
    for _ in range(_NEWTON_STEPS):
        images, slopes = system.linearise(points)
        misses = system.nearest(images - np.roll(points, -1, axis=0))
        if not (np.isfinite(misses).all() and np.isfinite(slopes).all()):
            return None
        if (np.abs(misses) < 1e-8 * (system.high - system.low)).all():
            return system.wrapped(points)
        matrix = sparse.block_diag(slopes) - sparse.kron(onward, np.eye(system.dimension))
        try:
            points = points - splu(matrix.tocsc()).solve(misses.ravel()).reshape(points.shape)
        except RuntimeError:  # singular, so not hyperbolic
            return None
    return None
