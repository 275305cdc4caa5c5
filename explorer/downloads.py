"""The downloads of `horseshoe plot`: a choice of format, and the button that makes the file."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.fields import download_button

FORMATS = {
    "Figure, SVG": ".svg",
    "Figure, PDF": ".pdf",
    "Figure, PNG": ".png",
    "Interactive, HTML": ".html",
    "Animation, GIF": ".gif",
    "Theorem, LaTeX": ".tex",
}


class Downloads(pn.viewable.Viewer):
    """`subject` gives what `explorer.export.render` takes: a source, and its options."""

    def __init__(
        self, subject: Callable[[], tuple[Any, dict[str, Any]]], without: tuple[str, ...] = ()
    ) -> None:
        super().__init__()
        self._subject, self._stem = subject, "figure"
        formats = {label: suffix for label, suffix in FORMATS.items() if suffix not in without}
        styles = {"flex": "1.3 1 0", "min-width": "0"}
        self._format = pmui.Select(
            label="Take away", options=formats, size="small", styles=styles, **parts.WIDE
        )
        self._button = download_button("Download", self._contents, variant="outlined")
        self._format.param.watch(lambda _: self.name_files(self._stem), "value")
        # A file that is being made must keep its extension.
        self._button.param.watch(lambda event: setattr(self._format, "disabled", event.new), "disabled")
        self.layout = parts.row(self._format, self._button)

    def __panel__(self) -> pn.Row:
        return self.layout

    def name_files(self, stem: str) -> None:
        self._stem, self._button.filename = stem, stem + self._format.value

    def _contents(self) -> bytes:
        from explorer.export import render  # it loads Matplotlib

        source, options = self._subject()
        return render(source, self._format.value, **options)
