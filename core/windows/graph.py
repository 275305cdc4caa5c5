"""A proposed graph of windows: what a search hands to the checker."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from core.certificates.windows import Window

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

SPARE_DIGITS = 8  # written below a window's least width, so that rounding moves nothing that matters


@dataclass(frozen=True, eq=False)
class WindowGraph:
    """Windows and edges that a search expects to pass. It proves nothing.

    Attributes
    ----------
    centres, axes
        Of shapes (m, n) and (m, n, n). Row k of `axes[i]` is axis k of window i, the `unstable` ones first.
    edges
        Of shape (e, 2). Row [i, j] says that window i should cover window j.
    bound
        A forecast of the entropy that the checker will accept.
    digits
        The windows in decimals, where floats are too coarse. The arrays are then only for pictures.
    """

    unstable: int
    centres: Floats = field(repr=False)
    axes: Floats = field(repr=False)
    edges: Integers = field(repr=False)
    bound: float
    digits: tuple[Window, ...] | None = field(default=None, repr=False)

    @cached_property
    def distinct(self) -> int:
        """The number of different windows. The checker encloses the map once on all the copies of one."""
        return len(self.digits or np.unique(self.centres, axis=0))

    def windows(self) -> tuple[Window, ...]:
        """The windows in decimals, each with no more of them than its size calls for."""
        if self.digits is not None:
            return self.digits
        least = np.linalg.svd(self.axes, compute_uv=False)[:, -1]
        places = SPARE_DIGITS - np.floor(np.log10(np.clip(least, 1e-30, 1))).astype(int)
        return tuple(
            Window(_decimals(centre, kept), tuple(_decimals(axis, kept) for axis in axes))
            for centre, axes, kept in zip(
                self.centres.tolist(), self.axes.tolist(), places.tolist(), strict=True
            )
        )


def _decimals(vector: list[float], places: int) -> tuple[str, ...]:
    return tuple(f"{x:.{places}f}" for x in vector)
