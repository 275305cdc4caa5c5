"""The switches for the picture's layers."""

from __future__ import annotations

from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.fields import tied
from explorer.state import Visitor, is_planar
from explorer.views.explore.display import LAYERS, Display

_WITHOUT_BOXES = ("orbits", "windows")  # all that a flow has, or a map that is not of the plane


def layer_switches(visitor: Visitor, display: Display) -> pn.Column:
    """Layers that this system lacks are not offered, and keep their state for the next one."""
    pills = pmui.MultiPill(
        size="small",
        variant="filled",
        color="primary",
        sx={"gap": "0.35rem", "& .MuiChip-root": {"height": "1.65rem", "borderRadius": "1rem"}},
        **parts.WIDE,
    )
    centred = pmui.Switch(
        label="Centre on the fixed point", size="small", margin=(0, 6), sx={"fontSize": "0.9rem"}
    )
    following = False

    def follow(*_: Any) -> None:
        nonlocal following
        planar, following = is_planar(visitor.map), True
        offered = LAYERS if planar else _WITHOUT_BOXES
        try:
            chosen = [name for name in display.layers if name in offered]
            pills.param.update(options={LAYERS[name]: name for name in offered}, value=chosen)
        finally:
            following = False
        centred.visible = planar and any(visitor.map.periodic)

    def choose(event: Any) -> None:
        if not following:
            display.layers = [*event.new, *(name for name in display.layers if name not in pills.values)]

    follow()
    pills.param.watch(choose, "value")
    visitor.param.watch(follow, "map")
    display.param.watch(follow, "layers")
    return parts.stack(parts.heading("Layers"), pills, tied(centred, display, "centred"))
