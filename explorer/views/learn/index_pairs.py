"""Lesson 4: isolation and index pairs, with a depth at which it fails."""

from __future__ import annotations

from typing import NamedTuple

import param

from core.boxes.grid import Keys
from core.boxes.tree import BoxTree, contains
from core.events import Monitor
from core.proof.result import Proof
from explorer.plot.phase import PhasePlot
from explorer.views.learn.enclosures import enclose
from explorer.views.learn.figure import Figure, homoclinic, prove

EPSILON, DEPTH = "2", 8
ROUNDS = 18  # of growth at that ε and depth
_CLOSE = (-0.18, 0.18, -0.18, 0.18)


class Round(NamedTuple):
    boxes: Keys
    collar: Keys
    leaks: Keys  # the collar boxes that join in the next round


class Leaks(Figure):
    round = param.Integer(3, bounds=(0, ROUNDS), label="Round")

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> list[Round]:
        grown = prove(homoclinic(EPSILON, DEPTH, budget), monitor).neighbourhood
        ends, rounds = grown.round_ends.tolist(), []
        for end, following in zip(ends, [*ends[1:], ends[-1]], strict=True):
            boxes = grown.joined[:end]
            collar = BoxTree(grown.enclosure, boxes).insert_onebox(boxes)
            rounds.append(Round(boxes, collar, grown.joined[end:following]))
        return rounds

    def make_chart(self) -> PhasePlot:
        plot = super().make_chart()
        plot.zoom(_CLOSE, home=True)
        return plot

    def draw(self, rounds: list[Round]) -> str:
        boxes, collar, leaks = rounds[self.round]
        self.chart.boxes("set", boxes, DEPTH, "set", "S", least=1)
        self.chart.boxes("collar", collar, DEPTH, "collar", "Collar", least=1)
        self.chart.boxes("leaks", leaks, DEPTH, "added", "Collar boxes that lead back", least=1)
        found = f"<b>{len(leaks):,}</b> lie on paths from S back to S, and will join it"
        found = found if len(leaks) else "<b>none</b> lies on a path from S back to S, so S is isolated"
        return f"S has {len(boxes):,} boxes. Of the {len(collar):,} in its collar, {found}."

    def explore(self) -> None:
        self.visitor.map = homoclinic(EPSILON, DEPTH).map
        self.visitor.open("steps", algorithm="3", depth=str(DEPTH), enclosure="box", frame=str(self.round))


class Flood(Figure):
    depth = param.Integer(7, bounds=(5, 11), label="Depth")
    progress = param.Integer(50, bounds=(0, 100), step=2, label="Rounds done, in %")
    inputs = ("depth",)

    @staticmethod
    def compute(monitor: Monitor, budget: int, depth: int) -> Proof:
        return prove(homoclinic(EPSILON, depth, budget), monitor)

    def draw(self, proof: Proof) -> str:
        joined, ends = proof.neighbourhood.joined, proof.neighbourhood.round_ends
        done = self.progress * (len(ends) - 1) // 100
        self.chart.boxes("set", joined[: ends[done]], self.depth, "set", f"S after round {done}", least=2)
        self.chart.boxes("later", joined[ends[done] :], self.depth, "collar", "Joins it later", least=2)
        if not proof.proved:
            share = proof.boxes / 4**self.depth
            return (
                f'<b class="bad">Depth {self.depth} fails.</b> In {len(ends) - 1} rounds the set swallows '
                f"{proof.boxes:,} boxes, {share:.0%} of the torus, and nothing is proved."
            )
        return (
            f'<b class="good">Depth {self.depth} works.</b> The set stops at {proof.boxes:,} boxes in '
            f"{proof.regions} pieces, which prove h ≥ {proof.entropy_lower_bound:f}."
        )

    def explore(self) -> None:
        self.visitor.explore(homoclinic(EPSILON, self.depth))


class Exits(Figure):
    x = param.Number(0.033, bounds=(0, 1), precedence=-1)
    y = param.Number(0.014, bounds=(0, 1), precedence=-1)

    @staticmethod
    def compute(monitor: Monitor, budget: int) -> Proof:
        return prove(homoclinic(EPSILON, DEPTH, budget), monitor)

    def make_chart(self) -> PhasePlot:
        plot = super().make_chart()
        plot.zoom(_CLOSE, home=True)
        return self.follow_clicks(plot)

    def draw(self, proof: Proof) -> str:
        pair, plot = proof.index_pair, self.chart
        _, box, cover, _ = enclose(pair.enclosure, (self.x, self.y))
        plot.boxes("set", pair.neighbourhood.keys, DEPTH, "set", "S", least=1)
        plot.boxes("exit", pair.exit_set.keys, DEPTH, "exit", "Exit set P₀", least=1)
        plot.boxes("collar", pair.collar.keys, DEPTH, "collar", "Rest of the collar", least=1)
        plot.points(
            "box", pair.enclosure.grid.centres(box), "selected", "Your box", marker="diamond", size=14
        )
        plot.boxes("cover", cover, DEPTH, "enclosure", "Its enclosure", order=6)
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
        return (
            f"Your box is {place}. Of the {len(cover)} boxes of its enclosure, <b>{back}</b> lie in S.{aside}"
        )

    def explore(self) -> None:
        self.visitor.explore(homoclinic(EPSILON, DEPTH))


FIGURES = (Leaks, Flood, Exits)
