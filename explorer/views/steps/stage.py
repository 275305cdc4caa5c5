"""One timeline's frame in phase space."""

from __future__ import annotations

from functools import partial

import numpy as np

from core.maps.definition import Map
from explorer.figures.growth import nodes_on
from explorer.figures.quadtree import Quadtree
from explorer.figures.tree import Branches
from explorer.plot.phase import PhasePlot
from explorer.plot.tree import TreeControl
from explorer.state import Visitor
from explorer.views.steps.frames import frame_layers, middle
from explorer.views.steps.runs import Run
from explorer.views.steps.timeline import Frame

_BOXES = ("set", "added", "removed", "collar", "paths", "exit")


class Stage(PhasePlot):
    def __init__(self, visitor: Visitor, tree: TreeControl, leads: bool = True) -> None:
        """Only the stage that `leads` tells the tree's control what to count. A rival's just obeys it."""
        super().__init__(visitor, visitor.setting, file_name="steps")
        self._tree, self._leads = tree, leads
        if leads:
            self.on_tap(partial(tree.pick, self))
        self._framed: list[str] = []  # the names of the last frame's layers
        self.start(visitor.setting, keep_view=False)

    def start(self, map: Map, keep_view: bool = True) -> None:
        """Clear the picture. The view stays while only the parameters change."""
        keep_view &= (
            map.axes == self.map.axes
            and map.domain == self.map.domain
            and np.array_equal(middle(map), middle(self.map))
        )
        self.clear()
        self._show_tree(None)
        self._tree.drop_pick(self)
        self.set_map(map, keep_view)
        if not keep_view:
            self.centre_on(middle(map)[list(self.axes)])

    def draw(self, run: Run, side: int, number: int, generator: int) -> Frame:
        frame, layers = frame_layers(run, side, number, generator)
        self.remove(*self._framed, *_BOXES)
        self._framed = list(layers)
        for name, layer in layers.items():
            self.show(name, layer)
        self._show_tree(frame)
        return frame

    def _show_tree(self, frame: Frame | None) -> None:
        tree = None
        if frame is not None and frame.depth is not None and len(frame.kept) + len(frame.added):
            new = np.repeat([0, 1], [len(frame.kept), len(frame.added)])
            tree = Quadtree(np.concatenate([frame.kept, frame.added]), frame.depth, new)
        if self._leads:
            self._tree.draw(self, tree, since=0)
        elif tree and self._tree.shown:
            self.show("tree", Branches(tree, self._tree.above_leaves(tree.depth), since=0))
        else:
            self.remove("tree")
        if tree and (level := self._tree.above_leaves(tree.depth)) is not None:
            self.remove(*_BOXES)
            self.show("set", nodes_on(tree, level))
