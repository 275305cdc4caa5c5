"""Typing a system of one's own. What is understood is typeset at each key, and a fault is marked."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from panel.custom import JSComponent

from core.assets import ASSETS
from core.errors import InputError
from core.maps.definition import Map
from explorer import parts, typeset
from explorer.fields import Field, download_button
from explorer.state import Visitor, explain, same_system, values_of
from explorer.views.explore.draft import Draft, Fault, read_parameters, write_parameters

_FIELDS = {
    "name": ("Name", ""),
    "parameters": ("Parameters", "Such as a = 1.4, b = 0.29:0.31, c = 8/3"),
    "period": ("Period of the forcing", "If t appears, such as 2*pi"),
    "section": ("Section", "Such as z = 27. Leave it empty to have one chosen."),
}
_ADVICE = {
    "map": "One to a line. x' is the next x, and a name with no prime is an intermediate variable.",
    "flow": "One to a line. x' is the derivative in t, and x'' the second.",
}


def file_stem(map: Map) -> str:
    return re.sub(r"[^\w]+", "-", map.name.lower()).strip("-")[:40] or "map"


class Equations(JSComponent):
    """A text area in which some characters can be marked."""

    text = param.String()
    mark = param.List(doc="The text that the mark is for, and its first and last place. Or empty.")

    _esm = (ASSETS / "dashboard" / "equations.js").read_text(encoding="utf-8")
    _stylesheets = [(ASSETS / "dashboard" / "equations.css").read_text(encoding="utf-8")]  # noqa: RUF012


class MapEditor(pn.viewable.Viewer):
    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self._visitor, self._filling = visitor, False
        self._applied = Draft()  # the fields as they stood for the visitor's map
        self._fields = {key: self._field(*texts) for key, texts in _FIELDS.items()}
        self._sides: dict[str, tuple[Field, pmui.Checkbox, pn.Row]] = {}
        self._kind = pmui.RadioButtonGroup(
            options={"Map": "map", "Differential equation": "flow"}, size="small", **parts.WIDE
        )
        self._direction = pmui.Select(
            label="Crossed", options={"Rising": "up", "Falling": "down"}, size="small", **parts.WIDE
        )
        self._equations = Equations(**parts.WIDE)
        self._verdict = parts.markup(disable_math=True, css_classes=["editor-verdict"])
        self._preview = parts.markup(css_classes=["preview"])
        self._ranges = parts.stack()
        use = pmui.Button(label="Use this system", variant="outlined", **parts.WIDE)
        use.param.watch(lambda _: self.commit(), "clicks")
        blank = pmui.Button(label="Start afresh", variant="text", size="small", **parts.WIDE)
        blank.on_click(lambda _: self._fill(Draft(kind=self._kind.value), applied=False))
        self._download = download_button(
            "Download the map file", lambda: visitor.map.to_toml().encode(), variant="text", size="small"
        )
        name, parameters, period, section = self._fields.values()
        self._fold: Any = parts.fold(
            "Your own system",
            self._kind,
            parts.stack(self._equations, self._verdict, self._preview, blank, gap=0.3),
            *(parameters, self._ranges, period, section, self._direction, name, use, self._download),
        )
        self._fill(Draft.of(visitor.map))
        visitor.param.watch(self._follow, "map")
        self._equations.param.watch(self._review, "text")
        for choice in (self._kind, self._direction):
            choice.param.watch(self._review, "value")

    def __panel__(self) -> pn.Column:
        return self._fold

    def commit(self) -> bool:
        """Apply what is typed, if it was changed, and say whether it is valid."""
        if self._draft() == self._applied:
            return True
        if (map := self._review()) is None:
            if not self._fold[1].visible:
                self._visitor.notify(
                    "What is typed under Your own system has a fault, which is marked there."
                )
            return False
        self._filling = True  # so that the text stays as it was typed
        try:
            self._visitor.map = map
        finally:
            self._filling = False
        self._applied, self._download.filename = self._draft(), f"{file_stem(map)}.toml"
        self._review()
        return True

    def _field(self, label: str, hint: str = "", **options: Any) -> Field:
        field = Field(label, None, hint, **options)
        field.widget.param.watch(self._review, "value_input")
        return field

    def _side(self, name: str) -> tuple[Field, pmui.Checkbox, pn.Row]:
        if name not in self._sides:
            field = self._field(f"Range of {name}", placeholder="automatic", styles={"min-width": "0"})
            circle = pmui.Checkbox(label="Periodic", size="small", margin=0, align="start")
            circle.param.watch(self._review, "value")
            self._sides[name] = field, circle, parts.row(field, circle, gap=0.4)
        return self._sides[name]

    def _draft(self) -> Draft:
        return Draft(
            kind=self._kind.value,
            equations=self._equations.text,
            ranges={name: field.text for name, (field, *_) in self._sides.items() if field.text},
            periodic=frozenset(name for name, (_, circle, _) in self._sides.items() if circle.value),
            direction=self._direction.value,
            **{key: field.text for key, field in self._fields.items()},
        )

    def _follow(self, event: Any) -> None:
        if self._filling:
            return
        if self._draft() == self._applied or not same_system(event.old, event.new):
            self._fill(Draft.of(event.new))
            return
        # A parameter was changed above, and the edits that are not yet applied must not be lost.
        field, changed = (
            self._fields["parameters"],
            values_of(event.new).items() - values_of(event.old).items(),
        )
        with suppress(Fault):
            field.set_text(write_parameters(read_parameters(field.text) | dict(changed)))

    def _fill(self, draft: Draft, applied: bool = True) -> None:
        self._filling = True
        try:
            self._kind.value, self._direction.value = draft.kind, draft.direction
            self._equations.text = draft.equations
            for key, field in self._fields.items():
                field.set_text(getattr(draft, key))
            for name in {*self._sides, *draft.ranges}:
                field, circle, _ = self._side(name)
                field.set_text(draft.ranges.get(name, ""))
                circle.value = name in draft.periodic
        finally:
            self._filling = False
        if applied:
            self._applied, self._download.filename = self._draft(), f"{file_stem(self._visitor.map)}.toml"
        self._review()

    def _review(self, *_: Any) -> Map | None:
        """Read the fields, and show what they mean or what is wrong."""
        if self._filling:
            return None
        draft, map, fault = self._draft(), None, None
        changed = draft != self._applied
        try:
            map = draft.read() if changed else self._visitor.map
        except Fault as error:
            fault = error
        understood = map or draft.formulas_alone()
        names = list(understood.variables) if understood else None
        with suppress(InputError):
            names = names or draft.variables()
        if names and (rows := [self._side(name)[2] for name in names]) != self._ranges.objects:
            self._ranges.objects = rows
        fields = self._fields | {f"range {name}": side[0] for name, side in self._sides.items()}
        for key, field in fields.items():
            field.complain(f"{fault}." if fault and fault.field == key else None)
        is_flow = draft.kind == "flow"
        self._fields["period"].widget.visible = self._fields["section"].widget.visible = is_flow
        self._direction.visible = is_flow and bool(draft.section)
        self._equations.mark = [draft.equations, *fault.span] if fault and fault.span else []
        self._say(draft, understood, fault if fault and fault.field not in fields else None, changed)
        return map

    def _say(self, draft: Draft, map: Map | None, fault: Fault | None, changed: bool) -> None:
        if fault:
            self._verdict.object = f'<p class="small bad" role="alert">{parts.plain(explain(fault))}</p>'
        else:
            self._verdict.object = f'<p class="small muted">{_ADVICE[draft.kind]}</p>'
        if map:
            self._preview.object = f'<div class="formulas">{typeset.formulas(map)}</div>'
        self._preview.param.update(
            visible=changed and bool(draft.equations), styles={"opacity": "1" if map else "0.35"}
        )
        self._fold[0].label = "Your own system" + " (edited)" * changed
