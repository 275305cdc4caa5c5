"""Choosing which two variables the portrait shows."""

from __future__ import annotations

from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.state import Visitor
from explorer.views.explore.display import Display


def projection_picker(visitor: Visitor, display: Display) -> pn.Row:
    """Hidden unless the map has three coordinates or more."""
    selects = [pmui.Select(label=label, size="small", width=100, margin=0) for label in ("Across", "Upward")]
    layout = parts.row(*selects, sizing_mode="fixed", margin=(8, 0, 0, 0))
    following = False

    def follow(*_: Any) -> None:
        nonlocal following
        map = visitor.setting
        layout.visible, following = len(map.axes) > 2, True
        try:
            for select, axis in zip(selects, display.axes_of(map), strict=True) if layout.visible else ():
                select.param.update(options=[map.variables[k] for k in map.axes], value=map.variables[axis])
        finally:
            following = False

    def choose(event: Any) -> None:
        if not following:  # choosing the other's variable swaps the two
            names = (
                event.old if each is not event.obj and each.value == event.new else each.value
                for each in selects
            )
            display.axes = ",".join(names)

    for select in selects:
        select.param.watch(choose, "value")
    visitor.param.watch(follow, "setting")
    display.param.watch(follow, "axes")
    follow()
    return layout
