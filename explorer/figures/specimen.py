"""One box of a proof under the microscope: its curved image, its enclosure and its region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.boxes.grid import Grid, Keys, decode, distinct
from core.maps.dynamics import images
from core.maps.geometry import nearest_image
from core.proof.result import Proof
from explorer.figures.viewport import Bounds, Floats

_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) / 2
_MAX_OUTLINED = 2000  # boxes of an enclosure


@dataclass(frozen=True, eq=False)
class Specimen:
    key: int
    index: tuple[int, int]
    depth: int
    size: Floats
    outline: Floats
    image: Floats
    enclosure: Keys
    enclosure_lines: Floats  # the sides of its boxes
    region: int  # −1 for a box of the exit set
    region_boxes: Keys
    reaches: list[int]  # the regions that the enclosure meets

    def around(self, shape: Floats, boxes: float) -> Bounds:
        """A window on a shape, with a margin of so many boxes."""
        (left, bottom), (right, top) = (
            np.nanmin(shape, 0) - boxes * self.size,
            np.nanmax(shape, 0) + boxes * self.size,
        )
        return left, right, bottom, top


def box_near(grid: Grid, sets: Sequence[Keys], point: Floats, reach: Floats) -> int | None:
    """The box at the point, from the first sorted set with one. One under `reach` may be that far off."""
    coarser = int(np.clip(np.ceil(np.log2((reach / grid.box_size).max())), 0, grid.depth))
    around = np.mgrid[-1:2, -1:2].reshape(2, -1).T * reach * (coarser > 0)
    cells = Grid(grid.map, grid.depth - coarser).cover(point + around)
    # A coarse cell's boxes are one range of keys.
    ranges = np.column_stack([cells, cells + 1]) << 2 * coarser
    for keys in sets:
        near = np.concatenate([keys[:0], *(keys[slice(*np.searchsorted(keys, ends))] for ends in ranges)])
        gaps = np.abs(nearest_image(grid.map, grid.centres(near) - point))
        distance = (np.maximum(gaps - grid.box_size / 2, 0) / reach).max(axis=1)
        if len(near) and distance.min() <= 1:
            return int(near[distance.argmin()])
    return None


def outline_and_image(grid: Grid, key: int) -> tuple[Floats, Floats]:
    """The image is in floats, at the middle of the parameters, and not wrapped."""
    square = np.concatenate([np.linspace(_CORNERS[k], _CORNERS[k + 1], 32, endpoint=False) for k in range(4)])
    outline = grid.centres([key]) + square * grid.box_size
    return outline, images(grid.map, outline)


def examine(proof: Proof, key: int, *_: Any) -> Specimen:
    pair, regions, keys = proof.index_pair, proof.index_map.regions, np.array([key])
    grid = pair.enclosure.grid
    outline, image = outline_and_image(grid, key)
    enclosure = distinct(pair.enclosure.edges(keys)[1])
    sides = (
        grid.centres(enclosure[:_MAX_OUTLINED])[:, None] + np.r_[_CORNERS, [(np.nan, np.nan)]] * grid.box_size
    )
    region, (i, j) = int(regions.of(keys)[0]), decode(keys)
    return Specimen(
        key=key,
        index=(int(i[0]), int(j[0])),
        depth=grid.depth,
        size=grid.box_size,
        outline=outline,
        image=image,
        enclosure=enclosure,
        enclosure_lines=sides.reshape(-1, 2),
        region=region,
        region_boxes=pair.neighbourhood.keys[regions.of(pair.neighbourhood.keys) == region],
        reaches=sorted(set(regions.of(enclosure).tolist()) - {-1}),
    )
