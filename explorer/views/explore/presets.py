"""The paper's figures, and the field's usual benchmarks. Each is computed when it is chosen."""

from __future__ import annotations

from typing import Any

import panel_material_ui as pmui

from core.maps.definition import Map
from core.request import Request
from explorer import parts
from explorer.state import Visitor
from explorer.views.explore.display import USUAL_LAYERS

_HALF = Request(Map.standard("0.5"), skeleton="homoclinic", depth=15, enclosure="box")
_TWO = Map.standard("2")
_WITH_REGIONS = {"layers": "orbits,set,exit,regions", "centred": "1"}

# A map to look at or a request to prove, with the fields of Explore's link.
PRESETS: dict[str, tuple[Map | Request, dict[str, str]]] = {
    "Orbits at ε = 3/4": (Map.standard("0.75"), {"layers": "orbits"}),
    "The manifolds cross at x = 1/2": (_TWO, {"layers": "manifolds,homoclinic"}),
    "ε = 1/2: the manifolds seem to overlap": (_HALF.map, {"layers": "orbits,manifolds", "centred": "1"}),
    "ε = 1/2: the theorem at depth 15": (_HALF, {"centred": "1"}),
    "ε = 1/2: the sheared region at x = 1/2": (_HALF, {"window": "0.462,0.538,0.203,0.2255"}),
    "ε in [0.7, 0.701]: a row of the table": (
        Request(Map.standard("0.7:0.701"), skeleton="homoclinic", depth=13, enclosure="box"),
        _WITH_REGIONS,
    ),
    "ε = 2: connections up to period 2": (
        Request(_TWO, skeleton="periodic", max_period=2, depth=9, enclosure="box"),
        _WITH_REGIONS,
    ),
    "ε = 2: with periods 3 and 4 added": (
        Request(_TWO, skeleton="periodic", max_period=2, extra_period=4, depth=8, enclosure="tight"),
        _WITH_REGIONS,
    ),
    "Hénon: a full horseshoe": (Request(Map.henon("6", "0.3")), {}),
    "Hénon: the strange attractor": (Request(Map.henon()), {"layers": "orbits,set,exit"}),
    "Windows at ε = 0.1, where boxes cannot go": (
        Request(Map.standard("0.1"), method="windows"),
        {"centred": "1"},
    ),
}


def open_preset(visitor: Visitor, title: str) -> None:
    subject, fields = PRESETS[title]
    visitor.explore(subject, prove=None, **{"layers": ",".join(USUAL_LAYERS), "centred": "0"} | fields)


def preset_menu(visitor: Visitor) -> pmui.MenuButton:
    menu = pmui.MenuButton(
        label="Presets: the paper's figures",
        items=[{"label": title} for title in PRESETS],
        variant="outlined",
        icon="auto_stories",
        **parts.WIDE,
    )

    def choose(item: Any) -> None:
        open_preset(visitor, item["label"])

    menu.on_click(choose)
    return menu
