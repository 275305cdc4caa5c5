"""Lesson 4: isolation and index pairs, with a depth at which it fails."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import param

from core.boxes.grid import Keys
from core.boxes.tree import BoxTree, contains
from core.events import Monitor
from core.proof.result import Proof
from explorer.figures.marks import Markers
from explorer.figures.scene import AnyLayer
from explorer.lessons.demo import Demo, Pointed, Scene, Shown
from explorer.lessons.enclosures import enclose
from explorer.lessons.examples import CENTRED, SADDLE, around, boxes, homoclinic, prove, standard

if TYPE_CHECKING:
    from explorer.state import Visitor

EPSILON, DEPTH = "2", 8
ROUNDS = 18  # of growth at that ε and depth
_CLOSE = around(SADDLE, 0.18)
_COLUMNS = (-8.5, -5.5, -2.5, 0.5, 3.5, 6.5)  # and rows, of the boxes whose enclosures the site stores


class Round(NamedTuple):
    boxes: Keys
    collar: Keys
    leaks: Keys  # the collar boxes that join in the next round


class Leaks(Demo):
    round = param.Integer(3, bounds=(0, ROUNDS), label="Round")
    view: Any = param.Selector(objects={"Close-up": "close", "Whole": "whole"})
    stepped = "round"

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> list[Round]:
        grown = prove(homoclinic(EPSILON, DEPTH, budget), monitor).neighbourhood
        ends, rounds = grown.round_ends.tolist(), []
        for end, following in zip(ends, [*ends[1:], ends[-1]], strict=True):
            inner = grown.joined[:end]
            collar = BoxTree(grown.enclosure, inner).insert_onebox(inner)
            rounds.append(Round(inner, collar, grown.joined[end:following]))
        return rounds

    def show(self, rounds: list[Round]) -> Shown:
        inner, collar, leaks = rounds[self.round]
        layers = {
            "set": boxes(inner, DEPTH, "set", "S", least=1),
            "collar": boxes(collar, DEPTH, "collar", "Collar", least=1),
            "leaks": boxes(leaks, DEPTH, "added", "Collar boxes that lead back", least=1),
        }
        found = f"<b>{len(leaks):,}</b> lie on paths from S back to S, and will join it"
        found = found if len(leaks) else "<b>none</b> lies on a path from S back to S, so S is isolated"
        scene = Scene(standard(2), _CLOSE if self.view == "close" else CENTRED, layers)
        return Shown(scene, f"S has {len(inner):,} boxes. Of the {len(collar):,} in its collar, {found}.")

    def explore(self, visitor: Visitor) -> None:
        visitor.map = homoclinic(EPSILON, DEPTH).map
        visitor.open("steps", algorithm="3", depth=str(DEPTH), enclosure="box", frame=str(self.round))


class Flood(Demo):
    depth = param.Integer(7, bounds=(5, 11), label="Depth")
    progress = param.Integer(50, bounds=(0, 100), step=2, label="Rounds done, in %")
    inputs = ("depth",)
    stored = {"depth": range(6, 11), "progress": (0, 10, 20, 30, 50, 70, 100)}

    @staticmethod
    def compute(monitor: Monitor, budget: int, depth: int) -> Proof:
        return prove(homoclinic(EPSILON, depth, budget), monitor)

    def show(self, proof: Proof) -> Shown:
        joined, ends = proof.neighbourhood.joined, proof.neighbourhood.round_ends
        done = self.progress * (len(ends) - 1) // 100
        layers = {
            "set": boxes(joined[: ends[done]], self.depth, "set", f"S after round {done}", least=2),
            "later": boxes(joined[ends[done] :], self.depth, "collar", "Joins it later", least=2),
        }
        scene, share = Scene(proof.map, CENTRED, layers), proof.boxes / 4**self.depth
        if not proof.proved:
            return Shown(
                scene,
                f'<b class="bad">Depth {self.depth} fails.</b> In {len(ends) - 1} rounds the set swallows '
                f"{proof.boxes:,} boxes, {share:.0%} of the torus, and nothing is proved.",
            )
        return Shown(
            scene,
            f'<b class="good">Depth {self.depth} works.</b> The set stops at {proof.boxes:,} boxes in '
            f"{proof.regions} pieces, which prove h ≥ {proof.entropy_lower_bound:f}.",
        )

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(homoclinic(EPSILON, self.depth))


class Exits(Pointed):
    x = param.Number(0.033, bounds=(0, 1), precedence=-1)
    y = param.Number(0.014, bounds=(0, 1), precedence=-1)
    corner = -0.5
    stored = {
        ("x", "y"): [
            (0.033, 0.014),
            *((round(x / 256 % 1, 4), round(y / 256 % 1, 4)) for x in _COLUMNS for y in _COLUMNS),
        ]
    }

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> Proof:
        return prove(homoclinic(EPSILON, DEPTH, budget), monitor)

    def show(self, proof: Proof) -> Shown:
        pair = proof.index_pair
        _, box, cover, _ = enclose(pair.enclosure, (self.x, self.y))
        layers: dict[str, AnyLayer] = {
            "set": boxes(pair.neighbourhood.keys, DEPTH, "set", "S", least=1),
            "exit": boxes(pair.exit_set.keys, DEPTH, "exit", "Exit set P₀", least=1),
            "collar": boxes(pair.collar.keys, DEPTH, "collar", "Rest of the collar", least=1),
            "box": Markers(pair.enclosure.grid.centres(box), "selected", "Your box", 14, "diamond"),
            "cover": boxes(cover, DEPTH, "enclosure", "Its enclosure", order=6),
        }
        places = {
            "in S": pair.neighbourhood.keys,
            "an exit box": pair.exit_set.keys,
            "in the collar": pair.collar.keys,
        }
        place = next(
            (name for name, keys in places.items() if contains(keys, box).all()), "outside the collar"
        )
        back = contains(pair.neighbourhood.keys, cover).sum()
        aside = " No path from S reaches it, so that is no leak." if back and "collar" in place else ""
        return Shown(
            Scene(proof.map, around(SADDLE, 0.12), layers),
            f"Your box is {place}. Of its enclosure's {len(cover)} boxes, <b>{back}</b> lie in S.{aside}",
        )

    def explore(self, visitor: Visitor) -> None:
        visitor.explore(homoclinic(EPSILON, DEPTH))
