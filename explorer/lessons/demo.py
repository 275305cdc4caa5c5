"""One description of a figure that a reader can change, from which both the dashboard and the site work."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
import param

from core.events import Monitor
from core.maps.definition import Map
from core.maps.geometry import Floats
from explorer.figures.figure import Figure
from explorer.figures.scene import AnyLayer
from explorer.figures.viewport import Axes, Bounds, Viewport, true_shape

if TYPE_CHECKING:
    from explorer.state import Visitor


@dataclass(frozen=True, eq=False)
class Scene:
    """Named layers of phase space. A live plot draws them again at each zoom."""

    map: Map
    bounds: Bounds
    layers: Mapping[str, AnyLayer]
    axes: Axes = (0, 1)
    bare: bool = False  # without axes
    square: bool = True  # whether the view widens until boxes are square

    def figure(self, pixels: int) -> Figure:
        view = Viewport(self.map, self.bounds, (pixels, pixels), self.axes)
        if self.square:
            view = Viewport(
                self.map, true_shape(self.bounds, view.extent, view.pixels), view.pixels, self.axes
            )
        drawn = Figure.of(view, self.layers.values())
        return Figure(drawn.parts, drawn.legend, drawn.bounds, None if self.bare else drawn.labels)


class Shown(NamedTuple):
    picture: Scene | Figure
    caption: str  # HTML

    @property
    def html(self) -> str:
        """The caption, whose lines do not break inside a relation such as h ≥ 0."""
        return re.sub(" ([=≥≈]) ", r"&nbsp;\1&nbsp;", self.caption)


@dataclass(frozen=True, eq=False)
class Targets:
    """Places to click: one near `points[k]` gives the settings `names` the values `values[k]`."""

    names: tuple[str, ...]
    points: Floats
    values: Sequence[tuple[Any, ...]] = field(repr=False)

    def nearest(self, x: float, y: float) -> dict[str, Any]:
        place = int(np.hypot(*(self.points - (x, y)).T).argmin())
        return dict(zip(self.names, self.values[place], strict=True))


class Demo(param.Parameterized):
    """Its parameters are the reader's settings. Those with a precedence have no control: a click sets them.

    `compute` may be slow, and is given the settings named in `inputs`. `show` is quick, and may use any.
    """

    inputs: ClassVar[tuple[str, ...]] = ()
    stepped: ClassVar[str] = ""  # the setting, from 0, that the arrow keys and the play button move
    # The values that the site stores, where a control has too many. Several names may go together.
    stored: ClassVar[Mapping[str | tuple[str, ...], Sequence[Any]]] = {}

    @property
    def settings(self) -> list[str]:
        return [name for name in self.param if name != "name"]

    @property
    def arguments(self) -> tuple[Any, ...]:
        return tuple(getattr(self, name) for name in self.inputs)

    @staticmethod
    def compute(monitor: Monitor, budget: int, *inputs: Any) -> Any:
        raise NotImplementedError

    def show(self, result: Any) -> Shown:
        raise NotImplementedError

    def targets(self, result: Any) -> Targets | None:
        return None

    def click(self, result: Any, x: float, y: float) -> None:
        if targets := self.targets(result):
            self.param.update(targets.nearest(x, y))

    def explore(self, visitor: Visitor) -> None:
        """Open what is on show in the dashboard's view that suits it."""
        raise NotImplementedError


class Pointed(Demo):
    """It has a point (x, y) of the torus, which a click moves anywhere, or on the site to a stored one."""

    def targets(self, result: Any) -> Targets:
        points = self.stored["x", "y"]
        return Targets(("x", "y"), (np.array(points) - self.corner) % 1 + self.corner, points)

    def click(self, result: Any, x: float, y: float) -> None:
        self.param.update(x=round(x % 1, 4), y=round(y % 1, 4))

    corner: ClassVar[float] = 0.0  # of the period on show
