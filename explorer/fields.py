"""Widgets tied to a visitor's state."""

from __future__ import annotations

import asyncio
import io
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from core.errors import InputError
from explorer import parts


def tied(widget: Any, owner: param.Parameterized, name: str) -> Any:
    """The widget, with its value and the owner's parameter following each other."""
    widget.value = getattr(owner, name)
    widget.param.watch(lambda event: setattr(owner, name, event.new), "value")
    owner.param.watch(lambda event: setattr(widget, "value", event.new), name)
    return widget


def choice(label: str, options: Mapping[str, Any], owner: param.Parameterized, name: str) -> pmui.Select:
    """A select tied to a parameter. Its own value is the option's label, as it would show None as a blank."""
    select = pmui.Select(label=label, options=list(options), size="small", **parts.WIDE)

    def follow(*_: Any) -> None:
        select.value = next(text for text, value in options.items() if value == getattr(owner, name))

    follow()
    select.param.watch(lambda event: setattr(owner, name, options[event.new]), "value")
    owner.param.watch(follow, name)
    return select


def download_button(label: str, contents: Callable[[], bytes], **options: Any) -> pmui.FileDownload:
    """A button that saves a file, made off the page's thread. Set its `filename`."""

    async def make() -> io.BytesIO:
        button.data = None  # the browser saves only what has changed, so the same file twice would be lost
        button.disabled = True  # an animation takes seconds
        try:
            return io.BytesIO(await asyncio.to_thread(contents))
        finally:
            button.disabled = False

    button = pmui.FileDownload(callback=make, label=label, **(parts.WIDE | options))
    return button


class Field(pn.viewable.Viewer):
    """A text field that passes its text to `apply`, and shows beside itself why that refused it.

    With no `apply`, its owner reads the text and does the complaining.
    """

    def __init__(
        self, label: str, apply: Callable[[str], None] | None, hint: str = "", **options: Any
    ) -> None:
        super().__init__()
        self._apply, self._hint = apply, hint
        sx = {"& .MuiFormHelperText-root": {"margin": "3px 2px 0", "lineHeight": 1.35}}
        self.widget = pmui.TextInput(
            label=label, helper_text=hint, size="small", sx=sx, **(parts.WIDE | options)
        )
        if apply:
            self.widget.param.watch(lambda event: self.commit(event.new), "value")
        self._showing = False

    def __panel__(self) -> pmui.TextInput:
        return self.widget

    @property
    def text(self) -> str:
        """What is in the field, whether or not it has been entered."""
        return (self.widget.value_input or "").strip()

    def set_text(self, text: str) -> None:
        self._showing = True
        try:
            self.widget.param.update(value=text, value_input=text)
        finally:
            self._showing = False
        self.complain(None)

    def complain(self, cause: str | None) -> None:
        self.widget.param.update(error_state=cause is not None, helper_text=cause or self._hint)

    def commit(self, text: str | None = None) -> bool:
        """Apply the text, and say whether it was accepted."""
        try:
            if self._apply and not self._showing:
                self._apply(self.text if text is None else text.strip())
        except InputError as error:
            self.complain(f"{error}.")
            return False
        self.complain(None)
        return True


def refused(fields: Iterable[Field]) -> list[Field]:
    """Apply what is typed in each field, and return those that refuse it. Each shows its own fault."""
    typed = [(field, field.text) for field in fields]  # first, as applying one may rewrite another
    return [field for field, text in typed if not field.commit(text)]
