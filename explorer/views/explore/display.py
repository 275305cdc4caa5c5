"""What Explore keeps in the URL."""

from __future__ import annotations

import param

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
}
USUAL_LAYERS = ("orbits", "manifolds", "set", "exit")


class Display(param.Parameterized):
    layers = param.ListSelector(list(USUAL_LAYERS), objects=list(LAYERS))
    centred = param.Boolean(False, doc="Whether the fixed point is in the middle of the periodic axes.")
    window = param.Parameter(None, doc="(left, right, bottom, top), or None for the whole domain.")
    round = param.Integer(None, bounds=(0, None), doc="Where the replay of the growth is paused.")
    prove = param.Boolean(False, doc="Whether the link proves its request when it opens.")

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        visitor.link.keep(self, "layers", "centred", "prove", "round", prefix="explore")
        visitor.link.keep_window(self, "explore.window", axes=2)
