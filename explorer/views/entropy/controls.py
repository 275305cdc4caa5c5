"""The left-hand panel: what to sweep, and which folder to open."""

from __future__ import annotations

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from core.arithmetic.exact import decimal_text, exact
from core.errors import InputError
from explorer import parts, typeset
from explorer.chooser import MapChooser
from explorer.fields import Field, choice, refused, tied
from explorer.state import METHOD_NAMES
from explorer.views.entropy.model import BEST_SECONDS, Entropy
from explorer.views.entropy.shelf import folder_names

_MOST_UPLOADED = 100_000_000  # bytes
_BUTTONS = {"running": ("Stop", "stop"), "stopped": ("Resume", "play_arrow")}


class Controls(pn.viewable.Viewer):
    def __init__(self, model: Entropy) -> None:
        super().__init__()
        self._model, self._following = model, False
        self._chooser = MapChooser(model.visitor, formulas=False)
        self._over = pmui.Select(label="Parameter to sweep", size="small", **parts.WIDE)
        self._fields = {
            name: Field(
                label, partial(self._set, name), styles={"flex": "1 1 28%", "min-width": "0", "width": "28%"}
            )
            for name, label in (("low", "From"), ("high", "To"), ("step", "Step"))
        }
        efforts = {"Quick": "quick", f"Best: {BEST_SECONDS:g} s for each interval": "best"}
        self._effort = pmui.Select(label="Effort", options=efforts, size="small", **parts.WIDE)
        self._method = choice("Method", METHOD_NAMES, model, "method")
        self._sweep = pmui.Button(size="large", **parts.WIDE)
        self._estimate = pmui.Button(variant="text", size="small", **parts.WIDE)
        self._folders = pmui.Select(label="On the server", size="small", **parts.WIDE)
        label = "Upload a sweep's files"
        self._upload = pmui.FileInput(
            label=label,
            uploaded_label=label,
            multiple=True,
            variant="outlined",
            chunk_size=2_000_000,
            max_total_file_size=_MOST_UPLOADED,
            css_classes=["upload-sweep"],
            **parts.WIDE,
        )
        self._layout = parts.side(
            self._chooser,
            parts.rule(),
            parts.heading("Sweep a range"),
            self._over,
            pn.Row(*self._fields.values(), styles={"gap": "0.5rem"}, **parts.WIDE),
            tied(self._effort, model, "effort"),
            self._method,
            self._sweep,
            self._estimate,
            parts.rule(),
            parts.heading("Open a sweep folder"),
            self._folders,
            self._upload,
            folded="Map and sweeps",
        )
        self._follow()
        model.param.watch(self._follow, ["over", "low", "high", "step", "state", "folder", "estimating"])
        model.visitor.param.watch(self._follow, ["map", "view"], precedence=1)
        self._over.param.watch(self._choose_parameter, "value")
        self._folders.param.watch(self._choose_folder, "value")
        self._upload.param.watch(self._receive, "value")
        self._sweep.on_click(self._press)
        self._estimate.on_click(self._press_estimate)

    def __panel__(self) -> pn.Column:
        return self._layout

    def _set(self, name: str, text: str) -> None:
        try:
            value = exact(text)
        except InputError:
            raise InputError("Write a decimal") from None
        if name == "step" and value <= 0:
            raise InputError("Must be positive")
        model = self._model
        if decimal_text(value) != getattr(model, name):  # it is another sweep now, with nothing to resume
            model.param.update({name: decimal_text(value)})
            if model.state == "stopped":
                self._sweep.label = "Start sweep"

    def _commit(self) -> bool:
        return self._chooser.commit() & (not refused(self._fields.values()))

    def _press(self, _: Any) -> None:
        if self._model.state == "running":
            self._model.stop()
        elif self._commit():
            self._model.sweep()

    def _press_estimate(self, _: Any) -> None:
        if self._model.estimating or self._commit():
            self._model.estimate()

    def _choose_parameter(self, event: Any) -> None:
        if not self._following:
            self._model.over = event.new

    def _choose_folder(self, event: Any) -> None:
        if not self._following and event.new:
            self._model.open_folder(event.new)

    def _receive(self, _: Any) -> None:
        if self._upload.value:
            names, contents = self._upload.filename, self._upload.value
            files = (
                list(zip(names, contents, strict=True)) if isinstance(contents, list) else [(names, contents)]
            )
            self._upload.clear()
            self._model.open_upload(files)

    def _follow(self, *events: Any) -> None:
        model, changed = self._model, {event.name for event in events}
        running, names = model.state == "running", list(model.family.parameters)
        self._following = True
        try:
            self._over.param.update(
                options={typeset.symbol(name): name for name in names}, visible=len(names) > 1
            )
            if model.over:
                self._over.value = model.over
            if not events or changed & {"state", "folder", "view"}:
                folders = folder_names(model.visitor.host.sweeps)
                options = {
                    "Choose a folder": "",
                    **{name: name for name in folders},
                }
                self._folders.param.update(
                    options=options, value=model.folder if model.folder in folders else ""
                )
        finally:
            self._following = False
        for name, field in self._fields.items():
            if name in changed or not events:
                field.set_text(getattr(model, name))
        for widget in (
            self._over,
            self._effort,
            self._method,
            self._upload,
            *(field.widget for field in self._fields.values()),
        ):
            widget.disabled = running
        self._folders.disabled = running or len(self._folders.options) == 1
        if not events or changed & {"state", "over"}:
            label, icon = _BUTTONS.get(model.state, ("Start sweep", "play_arrow"))
            variant = "outlined" if running else "contained"
            self._sweep.param.update(label=label, icon=icon, variant=variant, disabled=not model.over)
        estimating = f"{model.estimating} (stop)" if model.estimating else "Estimate across the range"
        self._estimate.param.update(label=estimating, disabled=not model.over)
