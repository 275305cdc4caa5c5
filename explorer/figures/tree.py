"""The box tree itself: its nested cells over phase space, and its nodes per level beside a full grid's."""

from __future__ import annotations

import math
from dataclasses import dataclass

import holoviews as hv
import numpy as np

from core.maps.geometry import Floats, corner
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.quadtree import Quadtree, cell_pixels
from explorer.figures.viewport import Viewport

_LEGIBLE = 4.5  # pixels: a level is opened once its cells are this large
_TINT = 0.035  # of each node, which adds up along a branch
_MAX_TINTED = 4000  # nodes of one level; so many are a flood, and need no pointing out


def open_level(viewport: Viewport, level: int) -> int:
    """The deepest level, down to this one, whose cells can be told apart in the view."""
    pixels = cell_pixels(viewport, 0).min() / (_LEGIBLE * viewport.magnification)
    return min(level, max(0, math.floor(math.log2(pixels))))


@dataclass(frozen=True)
class Branches:
    """Each node, cut into its four cells, on every level down to `level` that the view can show.

    The tree is as it stood after the round `until`, and cuts made after the round `since` are marked as new.
    """

    tree: Quadtree
    level: int | None = None
    until: int | None = None
    since: int | None = None

    @property
    def legend(self) -> list[Entry]:
        return [("Tree", "tree", "line")]

    def draw(self, viewport: Viewport) -> list[Drawn]:
        deepest = open_level(viewport, self.tree.depth if self.level is None else self.level)
        levels = [self._nodes(viewport, number) for number in range(deepest + 1)]
        cuts, rounds = [_sides(levels[0][0])], [np.zeros(4 * len(levels[0][1]), int)]
        for cells, born in levels[:-1]:
            cuts.append(_crosses(cells))
            rounds.append(np.tile(born, 2))
        lines = _clipped(viewport, np.concatenate(cuts))
        new = np.concatenate(rounds) > (np.inf if self.since is None else self.since)
        tinted = [cells for cells, _ in levels[1:] if len(cells) <= _MAX_TINTED]
        nodes = _clipped(viewport, np.concatenate([np.empty((0, 4)), *tinted]))
        width = round(viewport.magnification, 1)
        return [
            Drawn(hv.Rectangles(nodes), Look("set", width=0, fill=_TINT, order=0.5)),
            Drawn(hv.Segments(lines[~new]), Look("tree", width=0.8 * width, alpha=0.75, order=1.5)),
            Drawn(hv.Segments(lines[new]), Look("added", width=1.6 * width, order=1.6)),
        ]

    def _nodes(self, viewport: Viewport, number: int) -> tuple[Floats, np.ndarray]:
        """Rows (left, bottom, right, top), and their rounds."""
        columns, rows, born = self.tree.in_view(viewport, number, self.until)
        size = viewport.extent / 2**number
        low = corner(viewport.map) + np.column_stack([columns, rows]) * size
        near = ((low + size > viewport.low) & (low < viewport.low + viewport.size)).all(axis=1)
        return np.hstack([low, low + size])[near], born[near]


def _crosses(cells: Floats) -> Floats:
    left, bottom, right, top = cells.T
    x, y = (left + right) / 2, (bottom + top) / 2
    return np.concatenate([np.column_stack([x, bottom, x, top]), np.column_stack([left, y, right, y])])


def _sides(cells: Floats) -> Floats:
    return np.concatenate(
        [cells[:, side] for side in ([0, 1, 2, 1], [0, 3, 2, 3], [0, 1, 0, 3], [2, 1, 2, 3])]
    )


def _clipped(viewport: Viewport, rows: Floats) -> Floats:
    """Upright segments or rectangles, cut off just outside the view: a canvas loses a far-off end."""
    low, high = viewport.low - viewport.size / 2, viewport.low + 1.5 * viewport.size
    return np.clip(rows, np.tile(low, 2), np.tile(high, 2))


def path_from_root(viewport: Viewport, index: tuple[int, int], depth: int) -> Floats:
    """The nested cells that hold a box, from the root down, as rows (left, bottom, right, top)."""
    levels = np.arange(depth + 1)[:, None]
    size = viewport.extent / 2.0**levels
    low = corner(viewport.map) + (np.array(index) >> depth - levels) * size
    low += viewport.nearest(low[-1:]) - low[-1:]
    return np.hstack([low, low + size])


@dataclass(frozen=True)
class Ancestry:
    """One box's path from the root, as the outlines of the cells that hold it."""

    index: tuple[int, int]  # its column and row
    depth: int

    @property
    def legend(self) -> list[Entry]:
        return [("Path from the root", "image", "dashed")]

    def draw(self, viewport: Viewport) -> list[Drawn]:
        sides = _clipped(viewport, _sides(path_from_root(viewport, self.index, self.depth)[1:]))
        return [Drawn(hv.Segments(sides), Look("image", width=1.8, dashed=True, order=4))]


LEVELS_LEGEND: list[Entry] = [("Nodes", "set", "line"), ("Full grid, 4ᵏ", "muted", "dashed")]


def nodes_per_level(counts: list[int], level: int | None = None) -> list[Drawn]:
    """For a logarithmic axis: a tree's `counts` beside those of a full grid, with a dot at one level."""
    levels, nodes = np.arange(len(counts)), np.where(np.array(counts) > 0, counts, np.nan)
    chosen = [len(counts) - 1 if level is None else level]
    return [
        Drawn(hv.Curve((levels, 4.0**levels), "level", "nodes"), Look("muted", dashed=True)),
        Drawn(hv.Curve((levels, nodes), "level", "nodes"), Look("set", width=2.5)),
        Drawn(hv.Scatter((levels[chosen], nodes[chosen]), "level", "nodes"), Look("set", size=9, order=8)),
    ]
