"""Symbols: a proof's transition graph and matrix, linked to its regions, and the orbits of its cycles."""

from __future__ import annotations

import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.either import Either
from explorer.fields import tied
from explorer.state import Visitor
from explorer.views.symbols import controls, wording
from explorer.views.symbols.charts import RegionPlot, TransitionGraph, TransitionMatrix
from explorer.views.symbols.loop_view import LoopView
from explorer.views.symbols.loops import Loops
from explorer.views.symbols.study import Study


def build(visitor: Visitor) -> Either:
    study, loops = Study(visitor), Loops(visitor)
    layout = Either(lambda: _for_boxes(visitor, study), lambda: LoopView(visitor, study, loops))

    def arrange(*_: object) -> None:
        if visitor.view == "symbols":
            layout.show(visitor.proof is not None and bool(visitor.proof.windows))

    arrange()
    visitor.param.watch(arrange, ["proof", "view"])
    return layout


def _for_boxes(visitor: Visitor, study: Study) -> pn.Row:
    """It is also where a visitor with no proof begins."""
    plot = RegionPlot(visitor, study)
    graph, matrix = TransitionGraph(visitor, study).layout, TransitionMatrix(visitor, study).layout
    start, panel = (
        controls.start_panel(visitor, study),
        controls.study_panel(visitor, study, plot.zoom_to_region),
    )
    choices = {"Graph and matrix": "both", "Graph": "graph", "Matrix": "matrix"}
    switch = tied(pmui.RadioButtonGroup(options=choices, size="small", **parts.WIDE), study, "show")
    note, half = parts.markup(disable_math=True), {"min-width": "20rem", "flex": "1 1 0", "gap": "0.4rem"}
    pictures = parts.card(switch, note, graph, matrix, styles=half)
    welcome = parts.card(
        parts.markup(wording.INTRODUCTION),
        *controls.example_buttons(study),
        styles=half | {"overflow": "hidden auto", "gap": "0.6rem"},
    )

    def arrange(*_: object) -> None:
        ready = study.symbols is not None
        start.visible = welcome.visible = not ready
        panel.visible = pictures.visible = ready
        graph.visible, matrix.visible = study.show != "matrix", study.show != "graph"
        note.object = wording.about_graph(study.symbols, study.sketch) if study.symbols else ""

    arrange()
    study.param.watch(arrange, ["symbols", "sketch", "show"])
    phase = parts.card(plot, styles={"min-width": "22rem", "flex": "1.15 1 0"})
    return parts.workspace(parts.side(start, panel), phase, pictures, welcome)
