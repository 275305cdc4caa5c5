"""Bounds on entropy over a parameter: steps for intervals, dots for single values, and an estimate."""

from __future__ import annotations

from collections.abc import Iterable

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

from explorer.figures.look import Drawn, Look

Place = tuple[float, float, float]  # a bound's two ends, and its height
# By role: the width of the line, and the opacity below it. So the kinds differ in grey print too.
_STYLES = {"paper": (1.5, 0.0), "stored": (2, 0.0), "opened": (3, 0.08), "proved": (3.5, 0.22)}
_OTHER = (2, 0.0)


def staircase(places: Iterable[Place], role: str, marker: str = "circle", zero: float = 0.0) -> list[Drawn]:
    """The area below the steps, the line through them, broken where they do not meet, and single values.

    A logarithmic axis has no 0, so it gives a small height as `zero`.
    """
    positive = sorted(place for place in places if place[2])
    points: list[Place] = []
    for low, high, height in positive:
        if low == high:
            continue
        if points and points[-1][0] == low:
            points.pop()
        else:
            points.append((low, np.nan, zero))
        points += [(low, height, height), (high, height, height), (high, np.nan, zero)]
    x, y, floor = np.array(points).reshape(-1, 3).T
    singles = np.array([(low, height) for low, high, height in positive if low == high]).reshape(-1, 2)
    width, fill = _STYLES.get(role, _OTHER)
    below = (
        [
            Drawn(
                hv.Area((x, np.full_like(x, zero), floor), vdims=["y", "top"]),
                Look(role, width=0, fill=fill, order=2),
            )
        ]
        if fill and len(x)
        else []
    )
    return [
        Drawn(hv.Curve((x, y)), Look(role, width=width, order=3 + width)),
        Drawn(
            hv.Scatter(singles),
            Look(role, width=0, size=7 if marker == "circle" else 10, marker=marker, order=8),
        ),
        *below,
    ]


def estimate(at: ArrayLike, entropy: ArrayLike, uncertainty: ArrayLike, zero: float = 0.0) -> list[Drawn]:
    """A dashed curve in its band."""
    x, y, error = (np.asarray(each, np.float64) for each in (at, entropy, uncertainty))
    if not len(x):
        return []
    band = hv.Area((x, np.maximum(y - error, zero), y + error), vdims=["y", "top"])
    return [
        Drawn(band, Look("estimate", width=0, fill=0.25, order=1)),
        Drawn(hv.Curve((x, y)), Look("estimate", dashed=True, order=1)),
    ]


def gaps(at: ArrayLike, zero: float = 0.0, role: str = "bad") -> list[Drawn]:
    """Where nothing was proved."""
    x = np.asarray(at, np.float64)
    return [
        Drawn(hv.Scatter((x, np.full_like(x, zero))), Look(role, width=0, size=12, marker="diamond", order=8))
    ]
