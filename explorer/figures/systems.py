"""Any system as pictures need it: a map in floats. For a flow that is its period map or return map."""

from __future__ import annotations

import functools

import numpy as np

from core.maps.definition import Map
from core.maps.geometry import Floats
from core.windows.system import MapSystem, System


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
