"""Explore: choose a map, prove it chaotic, and look at the proof."""

from __future__ import annotations

import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.chooser import MapChooser
from explorer.fields import tied
from explorer.state import Visitor
from explorer.views.explore.display import LAYERS, Display
from explorer.views.explore.editor import MapEditor
from explorer.views.explore.inspector import Inspector
from explorer.views.explore.options import Options
from explorer.views.explore.picture import Picture
from explorer.views.explore.presets import preset_menu
from explorer.views.explore.prover import Prover
from explorer.views.explore.results import Results


def build(visitor: Visitor) -> pn.Row:
    display = Display(visitor)
    chooser, options = MapChooser(visitor), Options(visitor)
    picture = Picture(visitor, display)
    inspector = Inspector(visitor, picture)
    prover = Prover(visitor, display, picture)

    button = pmui.Button(size="large", css_classes=["unfolded"], **parts.WIDE)

    def label_button(*_: object) -> None:
        label, icon = (
            ("Prove", "play_arrow") if not prover.busy else ("Stop" if prover.bests else "Cancel", "stop")
        )
        button.param.update(label=label, icon=icon, variant="outlined" if prover.busy else "contained")

    def start() -> None:
        if chooser.commit() & options.commit():
            prover.prove()

    button.on_click(lambda _: prover.stop() if prover.busy else start())
    prover.param.watch(label_button, ["busy", "bests"])
    label_button()

    layers = pmui.MultiPill(
        options={label: name for name, label in LAYERS.items()},
        size="small",
        variant="filled",
        color="primary",
        sx={"gap": "0.35rem", "& .MuiChip-root": {"height": "1.65rem", "borderRadius": "1rem"}},
        **parts.WIDE,
    )
    centred = pmui.Switch(
        label="Centre on the fixed point", size="small", margin=(0, 6), sx={"fontSize": "0.9rem"}
    )

    def offer_centring(*_: object) -> None:
        centred.visible = any(visitor.map.periodic)

    visitor.param.watch(offer_centring, "map")
    offer_centring()

    controls = parts.side(
        chooser,
        button,
        options,
        MapEditor(visitor),
        parts.rule(),
        parts.heading("Layers"),
        tied(layers, display, "layers"),
        tied(centred, display, "centred"),
        preset_menu(visitor),
        folded="Map, options and layers",
    )
    results = parts.side(Results(visitor, prover, picture, inspector), width=21)
    if display.prove and visitor.proof is None:
        prover.prove(display.round)
    tree = picture.boxes.tree
    bar = parts.bar(tree.switch, tree.slider, picture.boxes.transport)
    return parts.workspace(
        controls, parts.card(picture.plot, bar, styles={"min-width": "24rem", "gap": "0.2rem"}), results
    )
