"""Datashader's part: any number of points, gathered into the bins of an image.

Datashader compiles each reduction once in a process, so every picture shares one. It is imported by the
first drawing, off the page's thread. `Canvas.points` enters no parallel kernel, so threads may draw at once
under any of numba's threading layers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from core.maps.geometry import Floats
from explorer.figures.viewport import Viewport

Codes = NDArray[np.uint8]  # an image, with its lowest row first; 0 is empty


class Bins(NamedTuple):
    counts: NDArray[np.uint32]
    codes: Codes  # the greatest in each bin


def aggregate(x: Floats, y: Floats, codes: ArrayLike, shape: tuple[int, int]) -> Bins:
    """Points in units of bins, with a code from 1 for each or for all. `shape` is (across, upward)."""
    import datashader as ds

    across, upward = shape
    columns = {"x": x, "y": y, "code": np.broadcast_to(codes, x.shape)}
    table = pd.DataFrame({name: np.array(each, np.float32) for name, each in columns.items()}, copy=False)
    canvas = ds.Canvas(across, upward, (0.0, float(across)), (0.0, float(upward)))
    bins = canvas.points(table, "x", "y", ds.summary(counts=ds.count(), codes=ds.max("code")))
    return Bins(bins["counts"].to_numpy(), np.fmax(bins["codes"].to_numpy(), 0).astype(np.uint8))


def scatter(viewport: Viewport, points: Floats, codes: ArrayLike = 1) -> Bins:
    """Points of the plane, and their copies along its periodic axes, in the viewport's pixels."""
    placed, which = viewport.place(points)
    x, y = ((placed - viewport.low) * (viewport.pixels / viewport.size)).T  # float32 holds only the offset
    return aggregate(x, y, np.broadcast_to(codes, len(points))[which], viewport.pixels)


def thickened(image: Codes, pixels: int) -> Codes:
    """Datashader's own `spread` would take seconds to compile."""
    from scipy import ndimage

    return ndimage.maximum_filter(image, pixels, mode="constant") if pixels > 1 else image
