"""Explore: choose a map, prove it chaotic, and look at the proof."""

from __future__ import annotations

import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.chooser import MapChooser
from explorer.fields import tied
from explorer.state import Visitor, is_planar
from explorer.views.explore.display import LAYERS, LAYERS_WITHOUT_BOXES, Display
from explorer.views.explore.editor import MapEditor
from explorer.views.explore.options import Options
from explorer.views.explore.picture import Picture
from explorer.views.explore.presets import preset_menu
from explorer.views.explore.projection import projection_picker
from explorer.views.explore.prover import Prover
from explorer.views.explore.results import Results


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

    tree = picture.boxes.tree

    def offer_layers(*_: object) -> None:
        planar = is_planar(visitor.map)
        centred.visible = planar and any(visitor.map.periodic)
        layers.disabled_options = (
            [] if planar else [name for name in LAYERS if name not in LAYERS_WITHOUT_BOXES]
        )
        tree.switch.visible = planar

    visitor.param.watch(offer_layers, "map")
    offer_layers()

    controls = parts.side(
        chooser,
        button,
        options,
        editor,
        parts.rule(),
        parts.heading("Layers"),
        tied(layers, display, "layers"),
        tied(centred, display, "centred"),
        preset_menu(visitor),
        folded="Map, options and layers",
    )
    results = parts.side(Results(visitor, prover, picture), width=21)
    if display.prove and visitor.proof is None:
        prover.prove(display.round)
    replays = picture.boxes.transport, picture.windows.transport
    bar = parts.bar(projection_picker(visitor, display), tree.switch, tree.slider, *replays)
    return parts.workspace(
        controls, parts.card(picture.layout, bar, styles={"min-width": "24rem", "gap": "0.2rem"}), results
    )
