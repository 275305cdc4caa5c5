"""The phase portrait: some hundred thousand points of orbits, aggregated by Datashader."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import holoviews as hv
import numpy as np
from numpy.typing import NDArray

from core.maps.definition import Map
from core.maps.geometry import Floats
from core.windows.system import System
from explorer import theme
from explorer.figures.aggregate import scatter, thickened
from explorer.figures.boxes import as_image
from explorer.figures.cobweb import graph_and_diagonal
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.systems import spread_evenly, system_of
from explorer.figures.viewport import Viewport

Hues = NDArray[np.uint8]
_OPACITIES = (0.44, 0.66, 0.85, 1.0)  # of a pixel with one, two, three or more points
_FINEST = 900_000  # pixels; on a larger screen, single ones are too fine to see
_CLOSE_UP = 0.3  # the share of the domain under which a view gets orbits of its own
_FLOW_THRIFT = 12  # a flow's map costs hundreds of times more than a formula, so it gets fewer points


@dataclass(frozen=True)
class Portrait:
    """Orbits of the viewport's map, or of a flow's return map, seen along its two axes.

    With one variable it is the map's graph. A `faint` one stands back, behind a proof seen from afar.
    """

    faint: bool = False

    @property
    def legend(self) -> list[Entry]:
        return []

    def draw(self, viewport: Viewport) -> list[Drawn]:
        if viewport.axes[0] == viewport.axes[1]:
            return graph_and_diagonal(viewport)
        across, upward = viewport.pixels
        if across * upward > _FINEST:
            viewport = replace(viewport, pixels=(across // 2, upward // 2))
        alpha = 0.55 if self.faint and viewport.share > 0.1 else 1.0
        return [
            Drawn(_image(viewport), Look(palette=("portrait",), opacities=_OPACITIES, alpha=alpha, order=0))
        ]


def density(viewport: Viewport, points: Floats, hues: Hues | int = 0) -> Drawn:
    """Any points of the plane in the portrait's colours, darker where they crowd."""
    return Drawn(_shaded(viewport, points, hues), Look(palette=("portrait",), opacities=_OPACITIES, order=0))


def _shaded(viewport: Viewport, points: Floats, hues: Hues | int) -> hv.Image:
    counts, codes = scatter(viewport, points, hues + 1)
    # Single pixels of a sparse picture would be lost on a projector.
    shades, sparse = len(_OPACITIES), counts.sum() < counts.size // 20
    shade = np.uint8(shades - 1) if sparse else np.minimum(counts, shades).astype(np.uint8)
    image = (shades * (codes - 1) + shade) * (codes > 0)
    return as_image(viewport, thickened(image, round(2 * viewport.magnification) if sparse else 1))


@functools.lru_cache(maxsize=16)
def _image(viewport: Viewport) -> hv.Image:
    """Orbits over the whole domain and, in a close-up of a plane, longer ones that start inside it."""
    map, share = viewport.map, viewport.share
    points, hues = whole_portrait(map)
    shown = [map.axes.index(axis) for axis in viewport.axes]
    if share < _CLOSE_UP and map.kind == "map" and map.dimension == 2:
        starts = (viewport.low + viewport.size * spread_evenly(48, 2))[:, shown]
        more = _orbits_from(system_of(map), starts, min(15_000, int(600 / share)))
        points, hues = np.concatenate([points, more[0]]), np.concatenate([hues, more[1]])
    return _shaded(viewport, points[:, shown], hues)


@functools.lru_cache(maxsize=8)
def whole_portrait(map: Map) -> tuple[Floats, Hues]:
    """Points of orbits in the map's coordinates, which lack a section's variable, and their hues."""
    system, thrift = system_of(map), _FLOW_THRIFT if map.kind == "flow" else 1

    def starts(count: int) -> Floats:
        return system.low + (system.high - system.low) * spread_evenly(count // thrift, system.dimension)

    points, hues = _orbits_from(system, starts(170), 1400)
    if len(points) < 1000:  # nearly all escape: those that linger trace the chaotic saddle
        points, hues = _orbits_from(system, starts(150_000 // thrift), 8)
    return points, hues


def _orbits_from(system: System, starts: Floats, length: int) -> tuple[Floats, Hues]:
    """The points of orbits, and their hues. Escaping orbits are dropped, unless nothing else is found."""
    paths = system.orbits(starts, length)[:, min(30, length // 2) :]  # past any fall onto an attractor
    alive = np.isfinite(paths[:, :, 0])
    if alive[:, -1].any():
        alive &= alive[:, -1:]
    hues = np.broadcast_to(_hues(system, paths)[:, None], alive.shape)
    return paths[alive], hues[alive]


def _hues(system: System, paths: Floats) -> Hues:
    """Hue 0 for the orbits that wander over an area, so that the chaotic sea is one colour."""
    cells = np.floor((paths[:, :1200] - system.low) / (system.high - system.low) * 64)
    cells = np.sort(np.nan_to_num(cells[..., 0] * 64 + cells[..., -1]), axis=1)
    wanders = ((np.diff(cells, axis=1) != 0).sum(axis=1) > 220) | (system.map.kind == "flow")
    others = len(theme.colours("portrait", False)) - 1
    return np.where(wanders, 0, 1 + np.arange(len(paths)) % others).astype(np.uint8)
