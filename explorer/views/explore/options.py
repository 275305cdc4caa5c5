"""The expert options of a proof, folded away."""

from __future__ import annotations

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from core.errors import InputError
from core.request import BEST_SECONDS, ENCLOSURES, SKELETONS, WEIGHTS
from explorer import parts
from explorer.fields import Field, choice, refused
from explorer.state import METHOD_NAMES, OPTIONS, Visitor, is_planar

_SKELETONS = {
    "homoclinic": "Homoclinic orbits",
    "connections": "Connections (Algorithm 4)",
    "periodic": "Periodic (Algorithm 5)",
    "iterated": "An iterated homoclinic point",
    "orbits": "A saddle and its loops",
    "top-down": "Top-down",
}
_NUMBERS = {
    "depth": "Depth",
    "time_limit": "Time limit (s)",
    "rounds": "Rounds of search",
    "max_period": "Max period",
    "extra_period": "Extra period",
    "action_constant": "Action constant K",
    "max_boxes": "Box budget",
}
_FOR_BOXES = ("skeleton", "depth", "enclosure", "max_boxes")
# The options that have a meaning only when another has one of some values.
_ONLY_FOR = {
    "max_period": ("skeleton", ("periodic", "orbits")),
    "extra_period": ("skeleton", ("periodic",)),
    "weights": ("skeleton", ("connections", "periodic")),
    "action_constant": ("skeleton", ("connections", "periodic")),
    "rounds": ("effort", ("best",)),
}


class Options(pn.viewable.Viewer):
    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self._visitor = visitor
        self._fields = {
            name: Field(label, partial(self._set, name), placeholder="automatic")
            for name, label in _NUMBERS.items()
        }
        self._fields["max_boxes"].widget.placeholder = f"up to {visitor.host.max_boxes:,}"
        choices: dict[str, dict[str, Any]] = {
            "effort": {"Quick": "quick", f"Best: search for {BEST_SECONDS:g} s": "best"},
            "method": METHOD_NAMES,
            "skeleton": {"Automatic": None} | {_SKELETONS.get(name, name): name for name in SKELETONS},
            "enclosure": {"Automatic": None} | {name.capitalize(): name for name in ENCLOSURES},
            "weights": {"Automatic": None} | {name.capitalize(): name for name in WEIGHTS},
        }
        self._widgets: dict[str, Any] = {name: field.widget for name, field in self._fields.items()}
        for name, options in choices.items():
            self._widgets[name] = choice(name.capitalize(), options, visitor, name)
        reset = pmui.Button(label="Make all automatic", variant="text", size="small", **parts.WIDE)
        reset.on_click(self._reset)
        self._fold: Any = parts.fold("Options", *(self._widgets[name] for name in OPTIONS), reset)
        self._follow()
        visitor.param.watch(self._follow, [*OPTIONS, "map"])

    def __panel__(self) -> pn.Column:
        return self._fold

    def commit(self) -> bool:
        """Apply what is typed, and say whether all of it is valid."""
        faults = refused(field for field in self._fields.values() if field.widget.visible)
        if faults and not self._fold[1].visible:
            self._visitor.notify(f"Under Options, {faults[0].widget.helper_text}")
        return not faults

    def _reset(self, _: Any) -> None:
        self._visitor.reset_options()
        for field in self._fields.values():
            field.set_text("")

    def _set(self, name: str, text: str) -> None:
        whole = name not in ("time_limit", "action_constant")
        low, high = self._visitor.param[name].bounds
        high = self._visitor.host.max_boxes if name == "max_boxes" else high
        try:
            value = (int if whole else float)(text.replace(",", "") if name == "max_boxes" else text)
        except ValueError:
            value = None
        if text and (value is None or not low <= value <= high):
            raise InputError(f"give a {'whole ' * whole}number from {low:,} to {high:,}, or leave it empty")
        setattr(self._visitor, name, value)

    def _follow(self, *events: Any) -> None:
        visitor, changed = self._visitor, {event.name for event in events}
        for name, field in self._fields.items():
            if name in changed or not events:
                value = getattr(visitor, name)
                field.set_text("" if value is None else f"{value:.10g}")
        for name, (other, values) in _ONLY_FOR.items():
            meaningful = getattr(visitor, other) in values
            if changed == {other} and not meaningful:
                setattr(visitor, name, None)
            self._widgets[name].visible = meaningful or getattr(visitor, name) is not None
        for name in _FOR_BOXES:
            if changed == {"method"} and visitor.method == "windows":
                setattr(visitor, name, None)
            suits = is_planar(visitor.map) and visitor.method != "windows"
            self._widgets[name].visible = suits or getattr(visitor, name) is not None
        self._widgets["method"].disabled_options = (
            []
            if is_planar(visitor.map)
            else [label for label, name in METHOD_NAMES.items() if name in ("boxes", "both")]
        )
        self._widgets["skeleton"].disabled_options = [
            _SKELETONS[name]
            for name, standard in SKELETONS.items()
            if standard and not visitor.map.offers.known_orbits
        ]
        chosen = sum(getattr(visitor, name) != visitor.param[name].default for name in OPTIONS)
        self._fold[0].label = f"Options ({chosen} chosen)" if chosen else "Options"
