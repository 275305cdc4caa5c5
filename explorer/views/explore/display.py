"""What Explore keeps in the URL."""

from __future__ import annotations

import param

from core.maps.definition import Map
from explorer.figures.viewport import Axes, home_axes
from explorer.state import Visitor

LAYERS = {
    "orbits": "Orbits",
    "manifolds": "Manifolds",
    "homoclinic": "Homoclinic points",
    "periodic": "Periodic orbits",
    "skeleton": "Skeleton",
    "set": "S",
    "collar": "Collar",
    "exit": "Exit set",
    "regions": "Regions",
    "windows": "Windows",
}
USUAL_LAYERS = ("orbits", "manifolds", "set", "exit", "windows")
LISTED_CYCLES = 30


class Display(param.Parameterized):
    layers = param.ListSelector(list(USUAL_LAYERS), objects=list(LAYERS))
    centred = param.Boolean(False, doc="Whether the fixed point is in the middle of the periodic axes.")
    window = param.Parameter(None, doc="(left, right, bottom, top), or None for the whole domain.")
    round = param.Integer(None, bounds=(0, None), doc="Where the replay of the growth is paused.")
    prove = param.Boolean(False, doc="Whether the link proves its request when it opens.")
    axes = param.String("", doc='The two variables on show, as in "x,z". Empty for the first two.')
    edge = param.Parameter(None, doc="The chosen edge of a proof by windows, as (source, target).")
    cycle = param.Integer(0, bounds=(0, LISTED_CYCLES), doc="Its place among the shortest, or 0 for none.")
    turn = param.Integer(None, bounds=(-180, 180), doc="Of a flow's attractor, in degrees.")
    tilt = param.Integer(None, bounds=(-90, 90))

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        visitor.link.keep(self, "layers", "centred", "prove", "round", prefix="explore")
        visitor.link.keep_window(self, "explore.window", axes=2)
        visitor.link.keep(self, "axes", "cycle", "turn", "tilt", prefix="explore")
        visitor.link.keep_as(self, "edge", "explore.edge", _read_edge)

    def axes_of(self, map: Map) -> Axes:
        """The chosen variables, if they are two of this map's."""
        chosen = [axis for name in self.axes.split(",") for axis in map.axes if map.variables[axis] == name]
        return (
            (chosen[0], chosen[1]) if len(set(chosen)) == 2 == len(chosen) < len(map.axes) else home_axes(map)
        )


def _read_edge(text: str) -> tuple[int, int] | None:
    if not text:
        return None
    source, target = map(int, text.split(","))
    return source, target
