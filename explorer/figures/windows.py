"""Windows over phase space: their shadows on two variables, and markers for those too small to see."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csgraph, csr_array

from core.certificates.windows import WindowCertificate
from core.maps.definition import Map
from core.maps.geometry import Floats, extent
from explorer.figures.aggregate import scatter, thickened
from explorer.figures.boxes import as_image
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.viewport import Axes, Bounds, Viewport, domain_bounds, home_bounds

Indices = NDArray[np.intp]

CORNERS = np.array([(1.0, 1.0), (-1, 1), (-1, -1), (1, -1)])
_ROUND_SIDES = 24  # of the shadow of a window that has a round face
_SEEN_FROM = 5  # pixels: a shorter window gets a marker
_NOTICED_FROM = 30  # the same for a chosen window, which must stand out
_MAX_VERTICES = 30_000  # in one picture; the smaller windows beyond that get markers too
_MAX_MARKERS = 4000  # more become an image, so that a vector file stays small
_REACH = 14  # pixels, of a click
_LEAST_VIEW = 1e-9  # of the domain: the plots cannot place anything in a smaller one


def rim(shadows: Floats, unstable: int, sides: int = _ROUND_SIDES) -> Floats:
    """The points z of a window whose images z·M go round its shadow, for each M of shape (n, 2).

    The shadow is the sum of two ellipses, so its farthest point in a direction is the sum of theirs.
    """
    count, n, _ = shadows.shape
    if (n, unstable) == (2, 1):
        return np.broadcast_to(CORNERS, (count, 4, 2))
    # Directions are even in the frame where the shadow is round, or a thin one would have only two corners.
    whitened = np.linalg.svd(shadows, full_matrices=False)[0]
    angles = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    z = np.column_stack([np.cos(angles), np.sin(angles)]) @ whitened.transpose(0, 2, 1)
    for ball in (z[..., :unstable], z[..., unstable:]):
        ball /= np.maximum(np.linalg.norm(ball, axis=2, keepdims=True), 1e-300)
    return z


def broken(outlines: Floats) -> Floats:
    """Polygons of shape (m, k, 2), each closed, as one line with NaN between them."""
    rows = np.concatenate([outlines, outlines[:, :1], np.full_like(outlines[:, :1], np.nan)], axis=1)
    return rows.reshape(-1, 2)[:-1]


@dataclass(frozen=True, eq=False)
class Windows:
    """Some windows, with centres and axes in all of the map's variables. `numbers` says which they are.

    With one variable, a window is drawn as a square on the cobweb's diagonal. `everywhere` gives each one
    both an outline and a marker, for a picture that will be zoomed and not drawn again.
    """

    map: Map
    centres: Floats
    axes: Floats
    unstable: int
    numbers: Indices
    role: str = "window"
    label: str | None = "Windows"
    everywhere: bool = False

    @classmethod
    def of(cls, source: Any, map: Map | None = None, only: ArrayLike | None = None, **look: Any) -> Windows:
        """Those of a certificate or a `Covering`, or of a search's `WindowGraph` and its map."""
        map = map or source.map
        numbers = np.arange(len(source.centres)) if only is None else np.asarray(only, np.intp).ravel()
        into = np.eye(map.dimension)[list(map.axes)]
        centres, axes = (
            np.nan_to_num(each[numbers], posinf=0, neginf=0) for each in (source.centres, source.axes)
        )
        return cls(map, centres @ into, axes @ into, source.unstable, numbers, **look)

    @property
    def legend(self) -> list[Entry]:
        if not self.label:
            return []
        small = (
            [("Too small to see", self.role, "circle")] if self.role == "window" and self._has_small else []
        )
        return [(self.label, self.role, "box"), *small]

    @property
    def _has_small(self) -> bool:
        return bool((np.abs(self.axes / extent(self.map)).sum(axis=1).max(axis=1) < 0.005).any())

    def offsets(self, axes: Axes, which: Indices) -> Floats:
        """Each of these windows' outlines about its centre, of shape (m, k, 2)."""
        shadows = self.axes[which][..., list(axes)]
        if shadows.shape[1] == 1:
            return CORNERS * np.abs(shadows)
        return rim(shadows / extent(self.map)[list(axes)], self.unstable) @ shadows

    def draw(self, viewport: Viewport) -> list[Drawn]:
        reach = np.abs(self.axes[..., list(viewport.axes)]).sum(axis=1)
        margin = float(
            np.clip((reach / viewport.size).max(initial=0), 0.01, (viewport.extent / viewport.size).max())
        )
        placed, which = viewport.place(self.centres[:, list(viewport.axes)], margin)
        near = (np.abs(placed - viewport.low - viewport.size / 2) <= 0.51 * viewport.size + reach[which]).all(
            axis=1
        )
        placed, which = placed[near], which[near]
        scale = viewport.magnification
        lengths = 2 * (reach[which] * viewport.pixels / viewport.size).max(axis=1) / scale
        sides = 4 if self.axes.shape[1] == 1 or self.axes.shape[1] == 2 > self.unstable else _ROUND_SIDES
        largest = np.argsort(-lengths, kind="stable")[: _MAX_VERTICES * (1 + 9 * self.everywhere) // sides]
        chosen = self.role != "window"
        outlined = largest if self.everywhere else largest[lengths[largest] >= _SEEN_FROM]
        small = np.delete(
            placed, largest[lengths[largest] >= (_NOTICED_FROM if chosen else _SEEN_FROM)], axis=0
        )
        outlines = placed[outlined, None] + self.offsets(viewport.axes, which[outlined])
        look = Look(self.role, width=round((2 if chosen else 0.9) * scale, 1), fill=0.35, order=6 + chosen)
        shapes = [Drawn(hv.Polygons([broken(outlines)] if len(outlines) else []), look)]
        return [
            *shapes,
            self._markers(viewport, small, 4.5 if not chosen else 11 if len(self.numbers) == 1 else 7),
        ]

    def _markers(self, viewport: Viewport, points: Floats, size: float) -> Drawn:
        size, order = round(size * viewport.magnification, 1), 7 + (self.role != "window")
        if not self.everywhere:
            cells = np.floor((points - viewport.low) / viewport.size * viewport.pixels / (size / 3))
            points = points[np.unique(cells @ (1, 1j), return_index=True)[1]]
        if len(points) <= _MAX_MARKERS or self.everywhere:
            return Drawn(hv.Points(points), Look(self.role, width=float(order > 7), size=size, order=order))
        image = thickened(scatter(viewport, points).codes, round(0.6 * size))
        return Drawn(as_image(viewport, image), Look(palette=(self.role,), order=order))

    def nearest(self, viewport: Viewport, x: float, y: float) -> int | None:
        """The window that a click means: of those that it is on or beside, that with the nearest centre."""
        scale = viewport.pixels / viewport.size
        gaps = viewport.shortest(np.array([x, y]) - self.centres[:, list(viewport.axes)]) * scale
        shadows = self.axes[..., list(viewport.axes)] * scale
        # An ellipse that holds the shadow, widened by the click's reach.
        spreads = 2 * shadows.transpose(0, 2, 1) @ shadows
        spreads += (_REACH**2 + 1e-12 * spreads.max(axis=(1, 2), keepdims=True)) * np.eye(2)
        hit = np.flatnonzero((gaps * np.linalg.solve(spreads, gaps[..., None])[..., 0]).sum(axis=1) <= 1)
        return int(self.numbers[hit[np.hypot(*gaps[hit].T).argmin()]]) if len(hit) else None

    def home(self, axes: Axes) -> Bounds:
        """The whole view. A return map may fill a sliver of its domain, so it is cut down to the windows."""
        if not self.map.section:
            return home_bounds(self.map, axes)
        centres, sides = (
            self.centres[:, list(axes)],
            np.reshape(domain_bounds(self.map, axes), (2, 2)),
        )
        reach = np.abs(self.axes[..., list(axes)]).sum(axis=1)
        low, high = (centres - reach).min(axis=0), (centres + reach).max(axis=0)
        margin = 0.15 * (high - low) + 1e-6 * np.ptp(sides, axis=1)
        cut = np.clip(np.column_stack([low - margin, high + margin]), sides[:, :1], sides[:, 1:])
        whole = np.take(self.map.periodic, axes) | (cut[:, 0] >= cut[:, 1])
        left, right, bottom, top = np.where(whole[:, None], sides, cut).ravel().tolist()
        return left, right, bottom, top

    def close_up(self, number: int, axes: Axes) -> Bounds:
        """A view of one window and its surroundings."""
        place, size = int(np.flatnonzero(self.numbers == number)[0]), extent(self.map)[list(axes)]
        share = (np.abs(self.axes[place][:, list(axes)]).sum(axis=0) / size).max()
        (x, y), (across, upward) = (
            self.centres[place, list(axes)],
            size * np.clip(3 * share, _LEAST_VIEW, 0.5),
        )
        return x - across, x + across, y - upward, y + upward


def matrix_of(certificate: WindowCertificate) -> csr_array:
    count, edges = len(certificate.windows), certificate.edges
    return csr_array((np.ones(len(edges)), tuple(edges.T)), shape=(count, count))


def hub(certificate: WindowCertificate) -> int:
    """The window where most paths meet and part. One that holds a fixed point wins a tie."""
    count, (sources, targets) = len(certificate.windows), certificate.edges.T
    degrees = np.bincount(sources, minlength=count) * np.bincount(targets, minlength=count)
    return int(np.argmax(2 * degrees + np.isin(np.arange(count), sources[sources == targets])))


def along_orbits(certificate: WindowCertificate) -> Indices:
    """Every window, in the order of a walk from the hub that follows each orbit as far as it is new."""
    walk = csgraph.depth_first_order(matrix_of(certificate), hub(certificate), return_predecessors=False)
    return np.r_[walk, np.setdiff1d(np.arange(len(certificate.windows)), walk)]
