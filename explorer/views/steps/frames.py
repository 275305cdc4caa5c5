"""What a frame shows and says, with no widget in it, so that the static site can draw the same."""

from __future__ import annotations

import functools

import numpy as np

from core.boxes.grid import Keys
from core.boxes.tree import BoxTree
from core.events import Step
from core.maps.definition import Map
from core.maps.geometry import Floats, corner, extent
from explorer.figures.boxes import Boxes
from explorer.figures.marks import Curve, Markers
from explorer.figures.quadtree import Quadtree
from explorer.figures.scene import AnyLayer
from explorer.views.steps.exhibits import PROOF_STAGES, Exhibits
from explorer.views.steps.runs import Run
from explorer.views.steps.timeline import NO_BOXES, Frame

Layers = dict[str, AnyLayer]

_MAX_COLLARED = 40_000  # boxes; the collar of a larger set takes too long to find for every frame
_MAX_NUMBERED = 40  # regions
_SET_NAMES = {"connections": "Boxes", "top-down": "Kept"}


def middle(map: Map) -> Floats:
    """The middle of the picture. For the standard map it is the saddle, or the corners would split it."""
    if map.builtin == "standard":
        return np.array([0.5 * (map.parameters["epsilon"].middle < 0), 0])
    return corner(map) + extent(map) / 2


def narration(step: Step) -> tuple[str, str]:
    """A sentence in plain text, and whether it is "good", "bad" or neither."""
    if step.stage == "bound" and step.result.proved:
        return f"Theorem. {step.result}".replace("with epsilon", "with ε"), "good"
    if step.line == "isolated" and step.boxes == 4 ** (step.depth or 0):
        return "S has flooded the whole domain, which proves nothing. Try a greater depth.", "bad"
    return step.message, "bad" if step.stage in ("failed", "bound") else ""


def frame_layers(run: Run, side: int, number: int, generator: int) -> tuple[Frame, Layers]:
    """One timeline's frame, and its layers of phase space by name."""
    timeline, layers = run.timelines[side], Layers()
    frame = timeline[number]
    stage = frame.step.stage
    if stage in ("tangle", "periodic", "connections", "failed"):
        for step in timeline.steps[: min(number + 1, 8)]:
            if step.stage in ("tangle", "periodic"):
                layers |= _guesses(step)
    if run.exhibits and stage in PROOF_STAGES:
        layers |= _proof(run.exhibits, frame.step, generator)
    elif frame.depth is not None:
        layers |= _changes(frame, frame.depth)
        if stage == "growth" and timeline.boxes.max() <= _MAX_COLLARED:
            boxes = np.concatenate([frame.kept, frame.added])
            collar = BoxTree(run.enclosure, boxes).insert_onebox(boxes)
            layers["collar"] = Boxes(Quadtree(collar, frame.depth), "collar", "Collar", least=2)
    return frame, layers


def _changes(frame: Frame, depth: int) -> Layers:
    def boxes(keys: Keys, role: str, label: str, least: int | None, order: float | None = None) -> Boxes:
        return Boxes(Quadtree(keys, depth), role, label, least, order)

    # Boxes too small to see are drawn larger. The changes then go underneath, as a rim.
    stage, rim = frame.step.stage, None if depth <= 9 else 7
    layers: Layers = {
        "set": boxes(frame.kept, "set", _SET_NAMES.get(stage, "S"), None),
        "added": boxes(frame.added, "added", "Just added", rim, 1.5),
    }
    if stage != "growth":
        layers["removed"] = boxes(frame.removed, "removed", "Just removed", rim, 1)
    if stage == "connections":
        paths = frame.step.result if frame.step.line in ("search", "paths") else NO_BOXES
        layers["paths"] = boxes(paths, "skeleton", "Paths", 3)
    return layers


@functools.lru_cache(maxsize=16)
def _guesses(step: Step) -> Layers:
    """Manifolds or points. The same layers serve every later frame, so they are not drawn again."""
    if step.line == "manifolds":
        unstable, stable = (np.reshape(curve, (-1, 2)) for curve in step.result[:2])
        return {
            "unstable": Curve(unstable, "unstable", "Unstable", 1.2),
            "stable": Curve(stable, "stable", "Stable", 1.2),
        }
    if step.line in ("homoclinic", "points"):
        return {"homoclinic": Markers(np.reshape(step.result, (-1, 2)), "homoclinic", "End points", 11)}
    if step.line == "orbits":
        return {"periodic": Markers(np.reshape(step.result, (-1, 2)), "periodic", "Periodic", 13, "diamond")}
    return {}


def _proof(exhibits: Exhibits, step: Step, generator: int) -> Layers:
    pair, tops = exhibits.proof.index_pair, exhibits.tops
    depth = pair.enclosure.grid.depth
    by_region = step.line in ("regions", "automaton", "bound")
    label, regions = ("Regions", exhibits.labels) if by_region else ("S", None)
    layers: Layers = {
        "set": Boxes.of(pair.neighbourhood.keys, depth, "set", label, regions),
        "exit": Boxes.of(pair.exit_set.keys, depth, "exit", "Exit set"),
    }
    if step.stage != "index-pair" and len(tops) <= _MAX_NUMBERED:
        layers["numbers"] = Markers(tops, "text", size=0, texts=[str(n) for n in range(len(tops))])
    if exhibits.generators and step.line in ("generators", "matrix"):
        chosen = exhibits.generators[generator % len(exhibits.generators)]
        if step.line == "matrix":
            layers["image"] = Curve(chosen.image, "image", "Its image", 4)
        layers["generator"] = Curve(chosen.cycle, "generator", "A generator", 5)
    return layers
