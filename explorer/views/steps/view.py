"""The layout of the Steps view, and the drawing of each frame."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import panel as pn
import panel_material_ui as pmui

from core.events import Step
from explorer import parts
from explorer.chooser import MapChooser
from explorer.plot.transport import Transport
from explorer.plot.tree import TreeControl
from explorer.state import Visitor
from explorer.views.steps.controls import algorithm_buttons, callout, examples_menu, text_pane
from explorer.views.steps.counts import RIVALS, Curve, counts
from explorer.views.steps.detail import Detail
from explorer.views.steps.frames import narration
from explorer.views.steps.listings import listings_for, typeset
from explorer.views.steps.player import Player
from explorer.views.steps.runs import Run
from explorer.views.steps.stage import Stage
from explorer.views.steps.timeline import Frame

_TERMS = """<p class="small muted">`F` sends a box to the boxes that enclose its <i>image</i>. A <i>path</i>
follows `F` from box to box.</p><p class="small muted"><kbd>Space</kbd> plays, <kbd>←</kbd> <kbd>→</kbd> step,
ten at a time with <kbd>Shift</kbd>, and <kbd>−</kbd> <kbd>+</kbd> change the speed.</p>"""
_RACE = """<p class="small">Both aim at the same depth on one clock: the number of images
computed. Bottom-up is Algorithm 3.</p>"""


def _select(setting: Any, label: str) -> pmui.Select:
    choices = {"Automatic" if choice is None else str(choice): choice for choice in setting.objects}
    return pmui.Select.from_param(setting, label=label, options=choices, size="small", **parts.WIDE)


class _Side:
    """A phase-space plot with a sentence under it, and a title when it has a rival."""

    def __init__(self, stage: Stage) -> None:
        self.title, self.stage, self.sentence = text_pane("rival"), stage, text_pane("narration")
        styles = {"gap": "0.4rem", "min-width": "0", "min-height": "0", "flex": "1 1 0"}
        self.layout = parts.upright(self.title, self.stage, self.sentence, styles=styles)

    def say(self, sentence: str, mood: str = "") -> None:
        self.sentence.object = callout(sentence, mood)


class Steps(pn.viewable.Viewer):
    def __init__(self, visitor: Visitor, player: Player | None = None) -> None:
        super().__init__()
        self.visitor, self.player = visitor, player or Player(visitor)
        settings = self.player.param
        self._transport = Transport(speed=self.player.speed, **parts.WIDE)
        self._tree = TreeControl(visitor, "steps")
        self._counts, self._listing = text_pane("counts"), text_pane("pseudocode")
        self._main = _Side(Stage(visitor, self._tree))
        self._growth = Curve(visitor, "count")
        self._race_slot = parts.upright(visible=False)
        self._notes = text_pane("notes")
        chooser = pmui.IntSlider.from_param(settings.generator, label="Generator", size="small", **parts.WIDE)
        self._detail = Detail(visitor, chooser)
        self._period = _select(settings.period, "Greatest period P")
        self._sides = parts.abreast(self._main.layout)
        self._explanation = parts.side(self._listing, self._growth, self._detail, width=25)
        options = parts.fold(
            "Options",
            _select(settings.depth, "Depth"),
            _select(settings.enclosure, "Enclosure"),
            self._period,
        )
        controls = MapChooser(visitor, formulas=False), examples_menu(self.player), options
        tree = parts.row(self._tree.switch, self._tree.slider), self._tree.summary
        self._layout = parts.workspace(
            parts.side(
                *controls,
                parts.rule(),
                self._counts,
                *tree,
                self._notes,
                self._race_slot,
                width=18,
                folded="Map, options and tree",
            ),
            parts.card(
                algorithm_buttons(self.player),
                self._sides,
                self._transport,
                styles={"gap": "0.5rem", "min-width": "38rem"},
            ),
            self._explanation,
        )
        self.player.param.watch(self._start, ["run", "status", "algorithm"])
        self._tree.param.watch(self._draw, ["shown", "level"])
        self.player.param.watch(self._seek, "frame")
        self.player.param.watch(self._draw, "generator")
        self.player.param.watch(lambda event: setattr(self._transport, "speed", event.new), "speed")
        self._transport.param.watch(lambda event: setattr(self.player, "speed", event.new), "speed")
        self._transport.param.watch(self._moved, ["frame", "playing"])
        visitor.param.watch(self._listen, "view")
        self._start()

    def __panel__(self) -> pn.Row:
        return self._layout

    @cached_property
    def _rival(self) -> _Side:
        side = _Side(Stage(self.visitor, self._tree, leads=False))
        self._sides.append(side.layout)
        return side

    @cached_property
    def _race(self) -> Curve:
        curve = Curve(self.visitor, "images computed")
        curve.figure.toolbar_location = "above"
        self._race_slot.objects = [curve]
        return curve

    @property
    def _curve(self) -> Curve:
        return self._race if self.player.algorithm == "compare" else self._growth

    @property
    def _shown(self) -> list[_Side]:
        return [self._main, self._rival] if self.player.algorithm == "compare" else [self._main]

    def _listen(self, *_: Any) -> None:
        self._transport.listening = self.visitor.view == "steps" and self.player.algorithm != "windows"

    def _start(self, *_: Any) -> None:
        """A new run, or a change in why there is none."""
        player, run, sides = self.player, self.player.run, self._shown
        self._listen()
        self._period.visible = player.algorithm == "5"
        self._explanation.visible = len(sides) == 1
        for layout in self._sides.objects[1:]:
            layout.visible = len(sides) > 1
        for side in sides:
            side.stage.start(self.visitor.setting)
            side.title.object = ""
        self._counts.object = ""
        self._race_slot.visible = run is not None and len(sides) > 1
        self._notes.object = typeset(_RACE if len(sides) > 1 else _TERMS)
        if run:
            self._curve.start(run)
        last, paused_at = len(run) - 1 if run else 0, player.frame
        if run and paused_at is not None and paused_at > last:
            self.visitor.notify(
                f"The link's step {paused_at:,} is past the end of this run; the last is shown."
            )
        self._transport.param.update(
            last=last,
            frame=min(paused_at or 0, last),
            playing=bool(last) and paused_at is None,
            milestones=run.milestones() if run else [],
        )
        if run is None:
            for side in sides:
                side.say(player.status[0], "bad" * player.status[1])
            self._explain(None)
        self._draw()

    def _seek(self, _: Any) -> None:
        """The frame was set from elsewhere, such as a lesson."""
        if self.player.run and self.player.frame is not None:
            self._transport.param.update(frame=min(self.player.frame, self._transport.last), playing=False)

    def _moved(self, *_: Any) -> None:
        """Only a paused frame goes in the URL: browsers limit how often it may change."""
        if self.player.run:
            self.player.frame = None if self._transport.playing else self._transport.frame
            self._draw()

    def _draw(self, *_: Any) -> None:
        run, number = self.player.run, self._transport.frame
        if run is None or not 0 <= number < len(run):
            return
        frames = [self._draw_side(run, index, int(at)) for index, at in enumerate(run.positions[number])]
        if len(frames) == 1:
            self._counts.object = counts(run, number, frames[0])
        self._curve.draw(number)
        self._explain(frames[0].step)
        self._transport.shown = number

    def _draw_side(self, run: Run, index: int, position: int) -> Frame:
        side, timeline = self._shown[index], run.timelines[index]
        frame = side.stage.draw(run, index, position, self.player.generator - 1)
        side.say(*narration(frame.step))
        if len(run.timelines) > 1:
            guessed = 0 if index else run.skeleton_images
            spent = f"; its skeleton took {guessed:,} more images" if guessed else ""
            size = f"{timeline.boxes[position]:,} boxes at depth {frame.depth or '–'}"
            size += ": the whole domain" if timeline.boxes[position] == 4 ** (frame.depth or 0) else ""
            side.title.object = (
                f"<h2>{list(RIVALS)[index]}: {timeline.images[position]:,} images</h2>"
                f'<span class="muted">{size}{spent}</span>'
            )
        return frame

    def _explain(self, step: Step | None) -> None:
        if self.player.algorithm == "compare":
            return
        own, *called = listings_for(self.player.algorithm, step)
        self._listing.object = (
            f'<h2>{own.title}</h2><p class="small muted">{own.aim}</p>{own.html(step)}'
            + "".join(f'<h3 class="heading">{listing.title}</h3>{listing.html(step)}' for listing in called)
        )
        exhibits = self.player.run.exhibits if self.player.run else None
        detailed = self._detail.draw(exhibits, step, self.player.generator - 1)
        self._growth.layout.visible = step is not None and not detailed
