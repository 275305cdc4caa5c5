"""Explore's boxes: a set as it grows, the replay of its rounds, its tree, and the finished proof."""

from __future__ import annotations

from functools import partial
from typing import Any

from core.jobs.queue import Ticket
from core.proof.result import Proof
from explorer import parts
from explorer.figures.boxes import Boxes
from explorer.figures.growth import Growth, nodes_on
from explorer.figures.quadtree import Quadtree
from explorer.plot.phase import PhasePlot
from explorer.plot.transport import Transport
from explorer.plot.tree import TreeControl
from explorer.state import Visitor
from explorer.views.explore.display import Display

REPLAY_SECONDS = 8.0
_SORTED_AT_ONCE = 300_000  # boxes; the tree of a larger set is built by a job, and shown when it is ready
_NAMES = ("collar", "exit", "set", "added", "skeleton")


def _built(growth: Growth, *_: Any) -> Growth:
    growth.tree.counts()
    return growth


def _details(proof: Proof, *_: Any) -> dict[str, Boxes]:
    inner, labels = proof.neighbourhood, proof.index_map.regions.labels
    return {
        "collar": Boxes.of(proof.index_pair.collar.keys, inner.depth, "collar", "Collar"),
        "regions": Boxes.of(inner.keys, inner.depth, label=f"{proof.regions:,} regions of S", regions=labels),
    }


class BoxLayers:
    def __init__(self, visitor: Visitor, display: Display, plot: PhasePlot) -> None:
        self._visitor, self._display, self._plot = visitor, display, plot
        self.tree = TreeControl(visitor, "explore")
        self.transport = Transport(
            unit="round", seconds=REPLAY_SECONDS, visible=False, css_classes=["rounds"], **parts.WIDE
        )
        self.proof: Proof | None = None  # the one whose boxes are on show
        self._growth: Growth | None = None
        self._since: int | None = None  # of a set that is growing: the last round that is not new
        self._frame = 0  # the round that was drawn last
        self._made: dict[str, Boxes] = {}  # the proof's layers, kept so that they are not drawn again
        self._jobs: dict[str, Ticket | None] = {}
        self._replay_next = False
        display.param.watch(self._draw, "layers")
        self.tree.param.watch(self._draw, ["shown", "level"])
        self.tree.param.watch(lambda _: self.tree.drop_pick(plot), "level")
        self.transport.param.watch(self._moved, ["frame", "playing"])
        visitor.param.watch(
            lambda event: setattr(self.transport, "listening", event.new == "explore"), "view"
        )

    @property
    def building(self) -> bool:
        return "tree" in self._jobs

    def show_set(self, growth: Growth, since: int | None = None) -> None:
        """Show a set that is no proof yet, with the rounds after `since` as new."""
        self._when_built(growth, None, since)

    def show_proof(self, replay: bool = False) -> None:
        """Show the visitor's proof, if it is by boxes. With `replay`, play the real rounds of its growth."""
        proof = self._visitor.proof
        self._replay_next = replay
        if proof is None or proof.method != "boxes" or not proof.has_index_pair:
            self.hide()
        else:
            self._when_built(Growth.of(proof), proof, None)

    def hide(self) -> None:
        self._visitor.drop(self._jobs.pop("tree", None))
        self._show(None, None, None)

    def _when_built(self, growth: Growth, proof: Proof | None, since: int | None) -> None:
        def built(result: Growth | None) -> None:
            self._jobs.pop("tree", None)
            self._show(proof, result, since)

        self._visitor.drop(self._jobs.pop("tree", None))
        if len(growth.joined) <= _SORTED_AT_ONCE or growth is self._growth:
            self._show(proof, growth, since)
        elif ticket := self._visitor.run(None, partial(_built, growth), built, brief=True):
            self._jobs["tree"] = ticket

    def _show(self, proof: Proof | None, growth: Growth | None, since: int | None) -> None:
        changed = proof is not self.proof
        if changed:
            self._visitor.drop(self._jobs.pop("details", None))
            self._made = {}
        if changed or growth is None:
            self.tree.drop_pick(self._plot)
        self.proof, self._growth, self._since = proof, growth, since
        last = growth.rounds if growth and proof else 0
        paused_at = self._display.round if proof else None
        if changed or self._replay_next:
            playing = self._replay_next and last > 1 and paused_at is None
            self._frame = 0 if playing else last if paused_at is None else min(paused_at, last)
            self.transport.param.update(last=last, frame=self._frame, playing=playing, visible=last > 0)
        self._replay_next = False
        self._draw()

    def _moved(self, *_: Any) -> None:
        """Only a paused round goes in the URL: browsers limit how often it may change."""
        bar = self.transport
        if self.proof is not None:
            self._display.round = None if bar.playing or bar.frame >= bar.last else bar.frame
            self._draw()

    def _draw(self, *_: Any) -> None:
        plot, growth, bar = self._plot, self._growth, self.transport
        plot.remove(*_NAMES)
        if growth is None:
            return self.tree.draw(plot, None)
        until, since, frame = growth.rounds, self._since, bar.frame
        if self.proof is not None and frame < bar.last:
            until, since = frame, self._frame if bar.playing and self._frame < frame else max(frame - 1, 0)
        self._frame = frame
        self.tree.draw(plot, growth.tree, until, since)
        if (level := self.tree.above_leaves(growth.depth)) is not None:
            plot.show("set", nodes_on(growth.tree, level, until))
        elif since is not None:
            for name, layer in zip(("set", "added"), growth.layers(until, since), strict=True):
                plot.show(name, layer)
        elif self.proof is None:
            plot.show("set", Boxes(growth.tree, "set", "S"))
        else:
            self._draw_proof(self.proof, growth.tree)
        return plot.when_drawn(lambda: setattr(bar, "shown", frame))

    def _draw_proof(self, proof: Proof, tree: Quadtree) -> None:
        layers, made = set(self._display.layers), self._made
        if not made:
            made["set"] = Boxes(tree, "set", "S")
            made["exit"] = Boxes.of(proof.index_pair.exit_set.keys, tree.depth, "exit", "Exit set")
            if len(seed := proof.skeleton_boxes.keys):
                made["skeleton"] = Boxes(Quadtree(seed, tree.depth), "skeleton", "Skeleton", least=3)
        if {"collar", "regions"} & layers and "details" not in self._jobs:
            self._jobs["details"] = self._visitor.run(None, partial(_details, proof), self._found, brief=True)
        for name, layer in made.items():  # the regions come last, and take the place of S
            if name in layers:
                self._plot.show("set" if name == "regions" else name, layer)

    def _found(self, details: dict[str, Boxes] | None) -> None:
        self._made |= details or {}
        self._draw()
