"""Choosing the visitor's map and its parameters. Any view may hold one of these."""

from __future__ import annotations

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from core.maps.definition import Map
from core.maps.gallery import gallery
from explorer import parts, typeset
from explorer.fields import Field, refused
from explorer.gallery import Gallery, title_of
from explorer.state import Visitor, name_of, named_map, same_system, values_of

_OWN = "own"
_SLIDER = (0.0, 4.0)


class MapChooser(pn.viewable.Viewer):
    def __init__(self, visitor: Visitor, *, formulas: bool = True) -> None:
        super().__init__()
        self._visitor = visitor
        self._own: Map | None = None  # the last map that has no name here
        self._titles = {title_of(entry): entry.name for entry in gallery()}
        pictures = Gallery(margin=0)
        pictures.on_choice(lambda name: setattr(visitor, "map", named_map(name)))
        self._select = pmui.Select(label="Map", options=dict(self._titles), size="small", **parts.WIDE)
        self._formulas = parts.markup(visible=formulas)
        self._fields: dict[str, Field] = {}
        self._grid = pn.FlexBox(gap="0.85rem 0.6rem", **parts.WIDE)
        self._slider = pmui.FloatSlider(
            start=_SLIDER[0],
            end=_SLIDER[1],
            step=0.01,
            show_value=False,
            size="small",
            sizing_mode="stretch_width",
            margin=(-10, 0, -14, 0),
        )
        self._layout = parts.stack(
            parts.row(self._select, pictures), self._formulas, self._grid, self._slider, margin=(4, 0, 0, 0)
        )
        self._following = False
        self._follow()
        visitor.param.watch(self._follow, "map")
        self._select.param.watch(self._choose, "value")
        self._slider.param.watch(self._slide, "value")

    def __panel__(self) -> pn.Column:
        return self._layout

    def commit(self) -> bool:
        """Apply what is typed, and say whether all of it is valid."""
        return not refused(self._fields.values())

    def _choose(self, event: Any) -> None:
        if not self._following:
            self._visitor.map = self._own if self._own and event.new == _OWN else named_map(event.new)

    def _slide(self, event: Any) -> None:
        if not self._following and "epsilon" in self._fields:
            self._set("epsilon", f"{event.new:.2f}")

    def _set(self, name: str, text: str) -> None:
        if name in values_of(self._visitor.map):
            changed = self._visitor.map.with_parameters({name: text})
            if changed != self._visitor.map:
                self._visitor.map = changed

    def _follow(self, event: Any = None) -> None:
        map, name = self._visitor.map, name_of(self._visitor.map)
        self._following = True
        try:
            if name is None:
                self._own = map
                self._select.options = {**self._titles, f"Your map: {map.name}": _OWN}
            self._select.value = name or _OWN
            self._slider.visible = name == "standard"
            if name == "standard":
                epsilon = float(map.parameters["epsilon"].middle)
                self._slider.value = min(max(epsilon, _SLIDER[0]), _SLIDER[1])
        finally:
            self._following = False
        self._formulas.object = f'<div class="formulas">{typeset.formulas(map)}</div>'
        values = values_of(map)
        before = values_of(event.old) if event is not None and same_system(event.old, map) else {}
        if self._fields.keys() != values.keys():
            self._make_fields(list(values))
            before = {}
        for key, value in values.items():
            if before.get(key) != value:  # leave alone what is being typed
                self._fields[key].set_text(value)

    def _make_fields(self, names: list[str]) -> None:
        hint = "A number, or an interval such as 0.7:0.701" if len(names) == 1 else ""
        self._fields = {
            name: Field(
                typeset.symbol(name),
                partial(self._set, name),
                hint,
                styles={"flex": "1 1 40%", "min-width": "0", "width": "40%"},
            )
            for name in names
        }
        self._grid.objects = [field.widget for field in self._fields.values()]
