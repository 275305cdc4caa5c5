"""Entropy: the proved bounds over a parameter, beside the paper's and an estimate of the truth."""

from __future__ import annotations

from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.fields import tied
from explorer.state import Visitor
from explorer.views.entropy.chart import EntropyChart
from explorer.views.entropy.controls import Controls
from explorer.views.entropy.model import Entropy
from explorer.views.entropy.readout import Readout

# The ends of the axis, and whether it is logarithmic.
_WINDOWS: dict[str, dict[str, Any]] = {
    "Everything": {"window": None},
    "The paper's range": {"window": (0.65, 2.05), "log": False},
    "Below the threshold": {"window": (0.2, 1.05), "log": False},
    "Small ε": {"window": (0.007, 1.1), "log": True},
}


def build(visitor: Visitor) -> pn.Row:
    model = Entropy(visitor)
    charts: dict[bool, EntropyChart] = {}  # a figure keeps the scales that it was made with
    place = parts.upright()

    def show_chart(*_: object) -> None:
        if model.log not in charts:
            charts[model.log] = EntropyChart(model, model.log)
            place.append(charts[model.log].chart.layout)
        for log, each in charts.items():
            each.chart.layout.visible = log == model.log

    model.param.watch(show_chart, "log")
    show_chart()
    buttons = [pmui.Button(label=label, variant="text", size="small", margin=0) for label in _WINDOWS]
    for button in buttons:
        button.param.watch(lambda event: model.param.update(_WINDOWS[event.obj.label]), "clicks")

    def offer_windows(*_: object) -> None:
        for button in buttons[1:]:
            button.visible = model.is_standard

    visitor.param.watch(offer_windows, "map", precedence=1)
    offer_windows()
    zooms = parts.bar(
        tied(pmui.Switch(label="Log scale", size="small", margin=(0, 6)), model, "log"), *buttons
    )
    middle = parts.card(
        place, zooms, styles={"min-width": "24rem", "gap": "0.3rem", "padding-bottom": "0.5rem"}
    )
    return parts.workspace(Controls(model), middle, Readout(model))
