"""A small picture of each system in the gallery. `python -m explorer.export.thumbnails` redraws them."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from core.assets import ASSETS
from core.files import write_atomically
from core.maps.definition import Map
from core.maps.gallery import gallery

if TYPE_CHECKING:
    from explorer.figures.figure import Figure

FOLDER = ASSETS / "gallery"  # stored, since a flow's takes a second and the gallery shows them all at once
PIXELS = 192
_INK = "#3f86c6"  # which shows on both a light page and a dark one
_MIXING = ("baker", "cat")  # their orbits fill the square evenly, so they show what becomes of stripes
_STANDARD_EPSILON = "1.2"  # islands in a sea


def thumbnail(name: str) -> bytes:
    """The stored PNG of a system, by its name in the gallery. Its background is clear."""
    return (FOLDER / f"{name}.png").read_bytes()


def drawn(name: str) -> bytes:
    from explorer.export.paper import bare

    figure = _figure(name)
    inked = [
        part._replace(look=replace(part.look, role=_INK, palette=(_INK,)))
        if part.look.role == "text" and part.look.palette != ("portrait",)
        else part
        for part in figure.parts
    ]
    return bare(replace(figure, parts=inked), PIXELS)


def _figure(name: str) -> Figure:
    import numpy as np

    from explorer.figures.attractor import STAGE, Attractor, best_view
    from explorer.figures.cobweb import Cobweb
    from explorer.figures.figure import Figure
    from explorer.figures.portrait import Portrait, density, whole_portrait
    from explorer.figures.systems import spread_evenly, system_of
    from explorer.figures.viewport import Viewport, home_axes, home_bounds

    map = Map.standard(_STANDARD_EPSILON) if name == "standard" else Map.load(name)
    pixels, axes = (PIXELS, PIXELS), home_axes(map)
    if map.section:
        layer = Attractor(map, *best_view(map))
        figure = Figure.of(Viewport(STAGE, layer.tight_bounds(), pixels), [layer])
        return replace(figure, parts=figure.parts[:1])
    view = Viewport(map, home_bounds(map, axes), pixels, axes)
    if map.dimension == 1:
        figure = Figure.of(
            view, [Portrait(), Cobweb(view.low[0] + 0.13 * np.pi / 3 * view.size[0], 24, "unstable")]
        )
        return replace(figure, parts=figure.parts[:-1])
    if name in _MIXING:
        starts = view.low + view.size * spread_evenly(200_000, 2)
        stripes = 1 + (5 * (starts[:, 0] - view.low[0]) / view.size[0]).astype(np.uint8)
        moved = density(view, system_of(map).orbits(starts, 2)[:, 1], stripes)
        return Figure([moved], [], view.bounds, None)
    if not all(map.periodic):
        points = whole_portrait(map)[0][:, :2]
        low, high = points.min(axis=0), points.max(axis=0)
        (left, bottom), (right, top) = low - 0.03 * (high - low), high + 0.03 * (high - low)
        view = replace(view, bounds=(left, right, bottom, top))
    return Figure.of(view, [Portrait()])


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for entry in gallery():
        write_atomically(FOLDER / f"{entry.name}.png", drawn(entry.name))
