"""One edge of a proof by windows: a window's image across the next, in that window's own coordinates."""

from __future__ import annotations

import math
from collections.abc import Callable

import holoviews as hv
import numpy as np

from core.certificates.windows import WindowCertificate
from core.maps.geometry import Floats
from core.windows.local import local_map, true_images
from explorer.figures.figure import Figure
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.systems import system_of
from explorer.figures.viewport import Axes
from explorer.figures.windows import CORNERS, broken, hub, rim

Local = Callable[[Floats], Floats]  # from the source's own coordinates to the target's

_SAMPLES = 64  # round an outline
_CANDIDATES = 300  # edges, among which one is chosen to show
_WIDEST = 4.0  # half-widths of the target; a longer image runs off the picture
_CIRCLE = np.exp(2j * np.pi * np.arange(_SAMPLES) / _SAMPLES).view(np.float64).reshape(-1, 2)


def planes(certificate: WindowCertificate) -> dict[str, Axes]:
    """The pairs of a window's coordinates that are worth a look, by name. The first shows most."""
    n, u = certificate.dimension, certificate.unstable
    pairs = [(0, k) for k in range(1, n)] or [(0, 0)]
    return {f"{_name(a, n, u)} and {_name(b, n, u)}": (a, b) for a, b in pairs}


def _name(axis: int, n: int, u: int) -> str:
    if axis < u:
        return f"unstable {axis + 1}" if u > 1 else "unstable"
    return f"stable {axis - u + 1}" if n - u > 1 else "stable"


def telling_edge(certificate: WindowCertificate) -> tuple[int, int]:
    """An edge that is easy to read, whose image is about twice as long as its target and not a mere line."""
    edges, u = certificate.edges[:: 1 + len(certificate.edges) // _CANDIDATES], certificate.unstable
    at_hub = certificate.edges[(certificate.edges == hub(certificate)).any(axis=1)]
    edges = np.concatenate([edges, at_hub[:_CANDIDATES]])
    sources, targets = (np.nan_to_num(certificate.axes[ends], posinf=0, neginf=0).mT for ends in edges.T)
    with np.errstate(all="ignore"):
        derivatives = system_of(certificate.map).linearise(certificate.centres[edges[:, 0]])[1]
        slopes = np.linalg.pinv(targets) @ derivatives @ sources
        stretch, width = (
            np.abs(part).max(axis=(1, 2), initial=0) for part in (slopes[:, :u, :u], slopes[:, u:, u:])
        )
        faults = (
            np.abs(np.log(stretch / 2)) + np.abs(width - 0.3) + (width > 0.9) + (edges[:, 0] == edges[:, 1])
        )
    source, target = edges[np.nan_to_num(faults, nan=np.inf).argmin()].tolist()
    return source, target


def edge_figure(
    certificate: WindowCertificate, source: int, target: int, plane: Axes | None = None
) -> Figure:
    """Right however small the windows are. Raises NothingProved if the edge is not proved to cover.

    A flow's image is drawn by the derivative at the centre, which the checker has enclosed.
    """
    local, n, u = local_map(certificate, source, target), certificate.dimension, certificate.unstable

    def image(z: Floats) -> Floats:
        if certificate.map.kind == "flow":
            return local.offset + z @ local.slopes.T
        return local.offset + true_images(certificate, source, target, z)

    title = f"Window {source} covers {'itself' if source == target else f'window {target}'}"
    if n == 1:
        return _on_a_line(image, source, target, title)
    shown = list(plane or (0, 1))
    together = (shown[0] < u) == (shown[1] < u)  # in one ball, whose shadow is a disc
    outline = _round_the_square() if (n, u) == (2, 1) else rim(local.slopes[shown].T[None], u, _SAMPLES)[0]
    strip = image(outline)[:, shown]
    parts = [
        Drawn(hv.Polygons([_CIRCLE if together else CORNERS]), Look("window", width=2, fill=0.14, order=3)),
        Drawn(hv.Polygons([strip]), Look("image", width=1.5, fill=0.2 if together else 0.45, order=4)),
        Drawn(hv.Points([local.offset[shown]]), Look("fixed", size=7, order=8)),
    ]
    legend: list[Entry] = [
        (f"Window {target}", "window", "box"),
        (f"Image of window {source}", "image", "box"),
    ]
    if exits := _exits(local.slopes[shown], u, together and shown[0] < u):
        lines = broken(np.array([image(side)[:, shown] for side in exits]))
        parts.append(Drawn(hv.Curve(lines), Look("exit", width=5, order=5)))
        if u == 1:  # a thin image has sides too short to see
            ends = image(np.outer([-1.0, 1.0], np.eye(n)[0]))
            parts.append(Drawn(hv.Points(ends[:, shown]), Look("exit", size=7, marker="square", order=7)))
        legend.append(("Image of its exit sides", "exit", "line"))
    across, upward = np.clip(1.15 * np.nanmax(np.abs(strip), axis=0, initial=0), 1.5, _WIDEST)
    if together:
        across = upward = max(across, upward)
    x, y = (_name(axis, n, u).replace("stable", "stable coordinate") for axis in shown)
    if u == 1:  # a thrifty proof stretches by so little that the eye cannot tell
        stretch = abs(local.slopes[0, 0])
        x += f", stretched ×{stretch:.{max(3, 2 - math.floor(math.log10(max(stretch - 1, 1e-9))))}g}"
    legend.append(("Image of its centre", "fixed", "circle"))
    return Figure(parts, legend, (-across, across, -upward, upward), (x, y), title)


def _round_the_square() -> Floats:
    sides = zip(CORNERS, np.roll(CORNERS, -1, axis=0), strict=True)
    return np.concatenate([np.linspace(a, b, _SAMPLES // 4, endpoint=False) for a, b in sides])


def _exits(slopes: Floats, u: int, all_unstable: bool) -> list[Floats]:
    """Outlines on the exit set |z[:u]| = 1. A view that would show it on top of the target has none."""
    n = slopes.shape[1]
    if u == 1:
        face = rim(slopes[:, 1:].T[None], n - 1, 16)[0] if n > 2 else np.array([[-1.0], [0], [1], [0]])
        return [np.column_stack([np.full(len(face), end), face]) for end in (-1.0, 1.0)]
    if all_unstable:
        return [np.pad(rim(slopes[:, :u].T[None], u, _SAMPLES)[0], ((0, 0), (0, n - u)))]
    return []


def _on_a_line(image: Local, source: int, target: int, title: str) -> Figure:
    """The graph of the map over the source, which runs from below the target to above it."""
    z = np.linspace(-1, 1, _SAMPLES)[:, None]
    graph = np.hstack([z, image(z)])
    parts = [
        Drawn(hv.Polygons([CORNERS]), Look("window", width=2, fill=0.14, order=3)),
        Drawn(hv.Curve(graph), Look("image", width=3, order=4)),
        Drawn(hv.Points(graph[[0, -1]]), Look("exit", size=9, marker="square", order=7)),
    ]
    legend: list[Entry] = [
        ("The two windows", "window", "box"),
        ("The map", "image", "line"),
        ("Images of the ends", "exit", "box"),
    ]
    upward = float(np.clip(1.15 * np.nanmax(np.abs(graph[:, 1])), 1.5, _WIDEST))
    labels = f"place in window {source}", f"place of its image in window {target}"
    return Figure(parts, legend, (-1.5, 1.5, -upward, upward), labels, title)
