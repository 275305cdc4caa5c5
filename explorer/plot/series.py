"""A chart of a few named lines and dots, in the colours of their roles."""

from __future__ import annotations

from typing import Any

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

from explorer.figures.look import Drawn, Entry, Look
from explorer.plot.chart import Chart
from explorer.state import Visitor


class SeriesChart(Chart):
    """Setting a series replaces the one of that name."""

    def __init__(self, visitor: Visitor, x_label: str, y_label: str, **options: Any) -> None:
        super().__init__(visitor, x_label, y_label, **options)
        self._series: dict[str, Entry] = {}

    def line(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        role: str,
        label: str = "",
        line_width: float = 2.5,
        line_dash: Any = None,
    ) -> None:
        look = Look(role, width=line_width, dashed=line_dash is not None)
        self._set(name, Drawn(hv.Curve(_columns(x, y)), look), label, "dashed" if look.dashed else "line")

    def dots(
        self, name: str, x: ArrayLike, y: ArrayLike, role: str, label: str = "", size: float = 9
    ) -> None:
        self._set(name, Drawn(hv.Scatter(_columns(x, y)), Look(role, width=0, size=size)), label, "circle")

    def _set(self, name: str, drawn: Drawn, label: str, shape: str) -> None:
        self.elements.show(name, [drawn])
        self._series[name] = label, drawn.look.role, shape
        self.legend([entry for entry in self._series.values() if entry[0]])


def _columns(x: ArrayLike, y: ArrayLike) -> np.ndarray:
    return np.column_stack([np.array(each, np.float64, ndmin=1) for each in (x, y)])
