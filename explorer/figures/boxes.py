"""Sets of boxes and clouds of points, aggregated by Datashader and stacked into one image."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

from core.boxes.grid import Keys
from core.maps.geometry import Floats
from explorer import theme
from explorer.figures.aggregate import Codes, aggregate, scatter, thickened
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.quadtree import Quadtree, cell_frame, cell_pixels
from explorer.figures.viewport import Viewport

OUTLINED_FROM = 5  # pixels
# By role: the order of stacking, and the width in pixels of boxes too small to see. Lower layers are
# wider, so that they still show.
_STACKING = {
    "collar": (0, 7),
    "exit": (1, 6),
    "enclosure": (1.5, 6),
    "set": (2, 4),
    "regions": (2, 4),
    "rounds": (2, 4),
    "removed": (3, 4),
    "added": (3, 4),
    "skeleton": (4, 2),
}
_ON_TOP = (5, 4)


@dataclass(frozen=True, eq=False)
class Boxes:
    """A tree's leaves, or its nodes on another `level`. Boxes larger than a pixel are drawn exactly.

    Smaller ones are thickened, so that a thin set never vanishes. With `least` they are marks, never under
    that many pixels wide. The roles "regions" and "rounds" colour boxes by the tree's values, and `until`
    leaves out those of a later round.
    """

    tree: Quadtree
    role: str = "set"
    label: str | None = None
    least: int | None = None
    order: float | None = None
    level: int | None = None
    until: int | None = None

    @classmethod
    def of(
        cls,
        keys: Keys,
        depth: int,
        role: str = "set",
        label: str | None = None,
        regions: ArrayLike | None = None,
    ) -> Boxes:
        return cls(Quadtree(keys, depth, regions), role if regions is None else "regions", label)

    @property
    def height(self) -> float:
        return _STACKING.get(self.role, _ON_TOP)[0] if self.order is None else self.order

    @property
    def legend(self) -> list[Entry]:
        return [(self.label, self.role, "box")] if self.label else []

    def codes(self, viewport: Viewport) -> Codes:
        """Colour k of the role has the code 2k + 2, less one on a box's outline."""
        own = self.tree.depth if self.level is None else self.level
        # Cells under a pixel light the same pixels as their leaves would, give or take one.
        level = min(own, max(0, math.ceil(math.log2(cell_pixels(viewport, 0).max()))))
        cells = self.tree.in_view(viewport, level, self.until)
        if not len(cells.values):
            return np.zeros(viewport.pixels[::-1], np.uint8)
        low, size = cell_frame(viewport, level)
        x, y = map(_Axis.of, (cells.columns, cells.rows), low, size, viewport.pixels)
        bins = aggregate(x.places, y.places, 2 * self._shades(cells.values) + 2, (x.bins, y.bins))
        image, box = bins.codes[y.bin_of_pixel][:, x.bin_of_pixel], float(cell_pixels(viewport, own).min())
        if box >= OUTLINED_FROM:
            for lines, axis in ((image.T, x), (image, y)):
                first = np.flatnonzero(np.diff(axis.bin_of_pixel)) + 1
                lines[first] -= (lines[first] > 0) & (lines[first] % 2 == 0)
        return thickened(image, self._thickening(viewport, box))

    def _shades(self, values: np.ndarray) -> np.ndarray:
        count = len(theme.colours(self.role, False))
        if self.role == "rounds":
            return values.astype(np.int64) * count // (int(self.tree.level(self.tree.depth).values.max()) + 1)
        return values % count

    def _thickening(self, viewport: Viewport, box: float) -> int:
        if self.least is not None:
            return round(self.least * viewport.magnification - max(box, 1)) + 1
        least = _STACKING.get(self.role, _ON_TOP)[1]
        return 1 if box >= 1 else max(2, least - 2) if box >= 0.1 else round(least * viewport.magnification)


@dataclass(frozen=True)
class _Axis:
    """Where cells fall among Datashader's bins, and which bin each pixel shows."""

    places: Floats
    bins: int
    bin_of_pixel: np.ndarray

    @classmethod
    def of(cls, indices: np.ndarray, low: float, size: float, pixels: int) -> _Axis:
        """The corner is subtracted in integers, so that depth 28 loses nothing."""
        first = math.floor(low)
        if size > pixels:
            return cls((indices - first + 0.5 - (low - first)) * (pixels / size), pixels, np.arange(pixels))
        # Datashader draws a point as one bin, so here the bins are the cells themselves.
        shown = np.floor(low - first + (np.arange(pixels) + 0.5) * (size / pixels)).astype(np.intp)
        return cls(indices - first + 0.5, int(shown[-1]) + 2, shown)


@dataclass(frozen=True, eq=False)
class Dust:
    """Very many points of the plane in one colour, such as an orbit."""

    points: Floats
    role: str = "orbit"
    label: str | None = None
    least: int = 2  # pixels
    height: float = -1  # under all boxes

    @property
    def legend(self) -> list[Entry]:
        return [(self.label, self.role, "box")] if self.label else []

    def codes(self, viewport: Viewport) -> Codes:
        return thickened(scatter(viewport, self.points, 2).codes, round(self.least * viewport.magnification))


# The last picture of each layer, so that a click's orbit does not cost a pass over the boxes.
_remembered: WeakKeyDictionary[Boxes | Dust, tuple[Viewport, Codes]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Stack:
    """Layers of boxes and dust as one image of a byte a pixel, which the back end colours."""

    layers: tuple[Boxes | Dust, ...]

    @classmethod
    def of(cls, layers: Sequence[Boxes | Dust]) -> Stack:
        return cls(tuple(sorted(layers, key=lambda layer: layer.height)))

    @property
    def legend(self) -> list[Entry]:
        return [entry for layer in self.layers for entry in layer.legend]

    def draw(self, viewport: Viewport) -> list[Drawn]:
        image, taken = np.zeros(viewport.pixels[::-1], np.uint8), 0
        for layer in self.layers:
            drawn_for, own = _remembered.get(layer, (None, image))
            if drawn_for != viewport:
                own = layer.codes(viewport)
                _remembered[layer] = viewport, own
            np.add(own, taken, out=image, where=own > 0)
            taken += 2 * len(theme.colours(layer.role, False))
        look = Look(palette=tuple(layer.role for layer in self.layers), opacities=(0.5, 1), order=2)
        return [Drawn(as_image(viewport, image), look)]


def as_image(viewport: Viewport, codes: Codes) -> hv.Image:
    left, right, bottom, top = viewport.bounds
    return hv.Image(codes[::-1], bounds=(left, bottom, right, top), rtol=1)
