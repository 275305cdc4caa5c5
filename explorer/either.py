"""A view with one layout for boxes and another for windows. Each is built when it is first wanted."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import panel as pn

from explorer import parts


class Either:
    def __init__(self, boxes: Callable[[], Any], windows: Callable[[], Any]) -> None:
        self._makers = boxes, windows
        self._built: dict[bool, Any] = {}
        self._layout = pn.Column(styles={"min-height": "0"}, **parts.FILL)

    def __panel__(self) -> pn.Column:
        return self._layout

    def show(self, windows: bool) -> None:
        if windows not in self._built:
            self._built[windows] = pn.panel(self._makers[windows]())
            self._layout.append(self._built[windows])
        for key, layout in self._built.items():
            layout.visible = key == windows
