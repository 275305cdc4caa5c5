"""Explore: choose a map, prove it chaotic, and look at the proof."""

from __future__ import annotations

import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.chooser import MapChooser
from explorer.state import Visitor, is_planar
from explorer.views.explore.display import Display
from explorer.views.explore.editor import MapEditor
from explorer.views.explore.layers import layer_switches
from explorer.views.explore.options import Options
from explorer.views.explore.picture import Picture
from explorer.views.explore.presets import preset_menu
from explorer.views.explore.projection import projection_picker
from explorer.views.explore.prover import Prover
from explorer.views.explore.results import Results
from explorer.views.explore.window_panels import WindowPanels


def build(visitor: Visitor) -> pn.Row:
    display = Display(visitor)
    chooser, options, editor = MapChooser(visitor), Options(visitor), MapEditor(visitor)
    picture = Picture(visitor, display)
    prover = Prover(visitor, display, picture)

    button = pmui.Button(size="large", css_classes=["unfolded"], **parts.WIDE)

    def label_button(*_: object) -> None:
        label, icon = (
            ("Prove", "play_arrow") if not prover.busy else ("Stop" if prover.bests else "Cancel", "stop")
        )
        button.param.update(label=label, icon=icon, variant="outlined" if prover.busy else "contained")

    def start() -> None:
        if chooser.commit() & editor.commit() & options.commit():
            prover.prove()

    button.on_click(lambda _: prover.stop() if prover.busy else start())
    prover.param.watch(label_button, ["busy", "bests"])
    label_button()

    tree, panels = picture.boxes.tree, WindowPanels(visitor, prover, picture)

    def offer_tree(*_: object) -> None:
        tree.switch.visible = is_planar(visitor.map) and not (visitor.proof and visitor.proof.windows)

    visitor.param.watch(offer_tree, ["map", "proof"])
    offer_tree()
    controls = parts.side(
        chooser,
        button,
        options,
        editor,
        parts.rule(),
        layer_switches(visitor, display),
        preset_menu(visitor),
        folded="Map, options and layers",
    )
    results = parts.side(Results(visitor, prover, picture, panels), width=21)
    if display.prove and visitor.proof is None:
        prover.prove(display.round)
    replays = picture.boxes.transport, picture.windows.transport
    bar = parts.bar(projection_picker(visitor, display), tree.switch, tree.slider, *replays)
    return parts.workspace(
        controls,
        parts.card(picture.layout, bar, panels.cycles, styles={"min-width": "24rem", "gap": "0.2rem"}),
        results,
    )
