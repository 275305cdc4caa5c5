"""The gallery of classic systems: a button that opens their pictures, one of which is then clicked."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from core.assets import ASSETS
from core.maps.gallery import Entry, gallery
from explorer.state import named_map

PICTURES = ASSETS / "gallery"
_GROUPS = ("Maps of the plane", "Maps of one variable, or of three", "Differential equations")


def title_of(entry: Entry) -> str:
    return f"{entry.title} {named_map(entry.name).kind}"


@functools.cache
def groups() -> list[dict[str, Any]]:
    members: dict[str, list[dict[str, str]]] = {title: [] for title in _GROUPS}
    for entry in gallery():
        map = named_map(entry.name)
        members[_GROUPS[2 if map.kind == "flow" else map.dimension != 2]].append(entry._asdict())
    return [{"title": title, "entries": entries} for title, entries in members.items()]


class Gallery(JSComponent):
    """The pictures are stored, and the browser fetches them only when the gallery is opened."""

    groups = param.List()

    _esm = (ASSETS / "dashboard" / "gallery.js").read_text(encoding="utf-8")
    _stylesheets = [(ASSETS / "dashboard" / "gallery.css").read_text(encoding="utf-8")]  # noqa: RUF012

    def __init__(self, **options: Any) -> None:
        super().__init__(groups=groups(), **options)

    def on_choice(self, callback: Callable[[str], None]) -> None:
        self.on_msg(lambda event: callback(str(event.data)))
