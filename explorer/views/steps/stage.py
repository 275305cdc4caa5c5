"""One timeline's frame in phase space."""

from __future__ import annotations

from functools import partial

import numpy as np

from core.boxes.tree import BoxTree
from core.events import Step
from core.maps.definition import Map
from core.maps.geometry import Floats, corner, extent
from explorer.figures.growth import nodes_on
from explorer.figures.quadtree import Quadtree
from explorer.figures.tree import Branches
from explorer.plot.phase import PhasePlot
from explorer.plot.tree import TreeControl
from explorer.state import Visitor
from explorer.views.steps.exhibits import PROOF_STAGES, Exhibits
from explorer.views.steps.runs import Run
from explorer.views.steps.timeline import NO_BOXES, Frame

_MAX_COLLARED = 40_000  # boxes; the collar of a larger set takes too long to find for every frame
_MAX_NUMBERED = 40  # regions
_SET_NAMES = {"connections": "Boxes", "top-down": "Kept"}
_GUESSES = ("unstable", "stable", "homoclinic", "periodic")
_BOXES = ("set", "added", "removed", "collar", "paths", "exit")
_ANATOMY = ("numbers", "generator", "image")


def middle(map: Map) -> Floats:
    """The middle of the picture. For the standard map it is the saddle, or the corners would split it."""
    if map.builtin == "standard":
        return np.array([0.5 * (map.parameters["epsilon"].middle < 0), 0])
    return corner(map) + extent(map) / 2


class Stage(PhasePlot):
    def __init__(self, visitor: Visitor, tree: TreeControl, leads: bool = True) -> None:
        """Only the stage that `leads` tells the tree's control what to count. A rival's just obeys it."""
        super().__init__(visitor, visitor.map, file_name="steps")
        self._tree, self._leads = tree, leads
        if leads:
            self.on_tap(partial(tree.pick, self))
        self._guessed: list[Step] = []
        self.start(visitor.map, keep_view=False)

    def start(self, map: Map, keep_view: bool = True) -> None:
        """Clear the picture. The view stays while only the parameters change."""
        keep_view &= map.domain == self.map.domain and bool((middle(map) == middle(self.map)).all())
        self._guessed = []
        self.clear()
        self._show_tree(None)
        self._tree.drop_pick(self)
        self.set_map(map, keep_view)
        if not keep_view:
            self.centre_on(middle(map))

    def draw(self, run: Run, side: int, number: int, generator: int) -> Frame:
        timeline = run.timelines[side]
        frame = timeline[number]
        stage = frame.step.stage
        self.remove(*_BOXES, *_ANATOMY)
        guessing = stage in ("tangle", "periodic", "connections", "failed")
        earlier = timeline.steps[: min(number + 1, 8)] if guessing else ()
        self._show_guesses([step for step in earlier if step.stage in ("tangle", "periodic")])
        if run.exhibits and stage in PROOF_STAGES:
            self._show_proof(run.exhibits, frame.step, generator)
        elif frame.depth is not None:
            self._show_changes(frame, frame.depth)
            if stage == "growth" and timeline.boxes.max() <= _MAX_COLLARED:
                boxes = np.concatenate([frame.kept, frame.added])
                collar = BoxTree(run.enclosure, boxes).insert_onebox(boxes)
                self.boxes("collar", collar, frame.depth, "collar", "Collar", least=2)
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

    def _show_changes(self, frame: Frame, depth: int) -> None:
        stage = frame.step.stage
        # Boxes too small to see are drawn larger. The changes then go underneath, as a rim.
        rim = None if depth <= 9 else 7
        self.boxes("set", frame.kept, depth, "set", _SET_NAMES.get(stage, "S"))
        self.boxes("added", frame.added, depth, "added", "Just added", least=rim, order=1.5)
        if stage != "growth":
            self.boxes("removed", frame.removed, depth, "removed", "Just removed", least=rim, order=1)
        if stage == "connections":
            paths = frame.step.result if frame.step.line in ("search", "paths") else NO_BOXES
            self.boxes("paths", paths, depth, "skeleton", "Paths", least=3)

    def _show_guesses(self, steps: list[Step]) -> None:
        """The manifolds and points found so far. They are drawn again only if they have changed."""
        if steps == self._guessed:
            return
        self._guessed = steps
        self.remove(*_GUESSES)
        for step in steps:
            if step.line == "manifolds":
                self.curve("unstable", step.result[0], "unstable", "Unstable", 1.2)
                self.curve("stable", step.result[1], "stable", "Stable", 1.2)
            elif step.line in ("homoclinic", "points"):
                self.points("homoclinic", step.result, "homoclinic", "End points", size=11)
            elif step.line == "orbits":
                self.points("periodic", step.result, "periodic", "Periodic", size=13, marker="diamond")

    def _show_proof(self, exhibits: Exhibits, step: Step, generator: int) -> None:
        pair = exhibits.proof.index_pair
        depth = pair.enclosure.grid.depth
        by_region = step.line in ("regions", "automaton", "bound")
        label, regions = ("Regions", exhibits.labels) if by_region else ("S", None)
        self.boxes("set", pair.neighbourhood.keys, depth, "set", label, regions=regions)
        self.boxes("exit", pair.exit_set.keys, depth, "exit", "Exit set")
        if step.stage != "index-pair" and len(exhibits.tops) <= _MAX_NUMBERED:
            self.points(
                "numbers", exhibits.tops, "text", size=0, texts=[str(n) for n in range(len(exhibits.tops))]
            )
        if exhibits.generators and step.line in ("generators", "matrix"):
            chosen = exhibits.generators[generator % len(exhibits.generators)]
            if step.line == "matrix":
                self.curve("image", chosen.image, "image", "Its image", 4)
            self.curve("generator", chosen.cycle, "generator", "A generator", 5)
