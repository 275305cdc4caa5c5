"""The pieces that every view is made of, so that all of them look alike."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from core.assets import ASSETS
from explorer import glossary

STYLE = (ASSETS / "dashboard" / "parts.css").read_text(encoding="utf-8")
WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
FILL: dict[str, Any] = {"sizing_mode": "stretch_both", "margin": 0}

NARROW = "@media (max-width: 1000px)"  # phones and upright tablets, where a view is one column that scrolls
PHONE = "@media (max-width: 600px)"
WRAPPING_BUTTONS: dict[str, Any] = {
    "& button": {"whiteSpace": "nowrap"},
    PHONE: {
        "display": "grid",
        "gridTemplateColumns": "repeat(4, 1fr)",
        "& button": {"borderRadius": 0, "margin": "0 -1px -1px 0", "border": "1px solid var(--hs-line)"},
    },
}
_LAYOUT = (ASSETS / "dashboard" / "layout.css").read_text(encoding="utf-8")
_HANDLE = (
    '<button class="handle" aria-expanded="false" onclick="this.ariaExpanded = '
    "this.getRootNode().host.getRootNode().host.toggleAttribute('open')\">{}</button>"
)
_UNCAPPED = {"max-height": "none"}  # Bokeh caps a column at its parent's height, and the rest would overlap
_CARD = {
    "background": "var(--hs-surface)",
    "border": "1px solid var(--hs-line)",
    "border-radius": "12px",
    "padding": "1rem",
    "gap": "0.85rem",
    "min-width": "0",
    "min-height": "0",
}


def plain(text: object) -> str:
    """Any text, made safe for `markup`: it is read neither as HTML nor as mathematics."""
    return html.escape(str(text)).replace("$", "&#36;").replace("\\", "&#92;")


def markup(source: str = "", **options: Any) -> pn.pane.HTML:
    r"""HTML with the classes of parts.css; \( … \) and $$ … $$ are typeset. Users' text needs `plain`.

    The glossary's terms become links on their way to the browser.
    """
    usual = {
        "stylesheets": [STYLE],
        "disable_math": False,
        "sanitize_html": True,
        "sanitize_hook": glossary.linked,
    }
    return pn.pane.HTML(source, **(WIDE | usual | options))


def prose(source: str = "", **options: Any) -> pn.pane.Markdown:
    """Our own Markdown, in which $$ … $$ is typeset. Never users' text."""
    return pn.pane.Markdown(source, stylesheets=[STYLE], **(WIDE | options))


def heading(title: str) -> pn.pane.HTML:
    return markup(f'<h2 class="heading">{plain(title)}</h2>')


def rule() -> pn.Spacer:
    return pn.Spacer(height=1, styles={"background": "var(--hs-line)"}, **WIDE)


def term(text: str, role: str) -> str:
    """HTML for a word with the swatch of its colour in the figures."""
    return f'<span class="term"><i class="key box" style="--c: var(--hs-{role})"></i>{text}</span>'


def legend(entries: Iterable[tuple[str, str, str]]) -> str:
    """HTML for labels, roles and shapes. The role "regions" stands for all the regions' colours."""
    several = ", ".join(f"var(--hs-region-{k}) {25 * k}% {25 * k + 25}%" for k in range(4))
    keys = []
    for label, role, shape in entries:
        paint = role if role.startswith("#") else f"var(--hs-{role})"
        paint = f"conic-gradient({several})" if role == "regions" else paint
        keys.append(
            f'<span class="term"><i class="key {shape}" style="--c: {paint}"></i>{plain(label)}</span>'
        )
    return f'<div class="legend">{"".join(keys)}</div>'


def facts(rows: Mapping[str, object]) -> str:
    """HTML for a table of names, which are markup, and values, which are text."""
    cells = (
        f"<dt>{name}</dt><dd>{f'{value:,}' if isinstance(value, int) else plain(value)}</dd>"
        for name, value in rows.items()
    )
    return f'<dl class="facts">{"".join(cells)}</dl>'


def waiting(place: int) -> str:
    """What to tell a visitor whose job has this place in the queue."""
    return f"Waiting in the queue: {'you are next' if place == 1 else f'place {place}'}."


def stack(*items: Any, gap: float = 0.85, **options: Any) -> pn.Column:
    """A column with even gaps, in rem. Give its items no margins."""
    return pn.Column(*items, styles={"gap": f"{gap}rem"} | _UNCAPPED, **(WIDE | options))


def row(*items: Any, gap: float = 0.6, **options: Any) -> pn.Row:
    return pn.Row(*items, styles={"gap": f"{gap}rem", "align-items": "center"}, **(WIDE | options))


def fold(title: str, *items: Any, collapsed: bool = True) -> pn.Column:
    """Expert options, folded away. The browser gets them only when they are first opened."""
    sx = {"justifyContent": "space-between", "color": "text.primary", "padding": "0.2rem 0"}
    toggle = pmui.Button(label=title, variant="text", sx=sx, **WIDE)
    body = stack(margin=(10, 0, 8, 0))

    def show(shown: bool) -> None:
        toggle.end_icon = "expand_less" if shown else "expand_more"
        body.param.update(visible=shown, objects=list(items) if shown else body.objects)

    toggle.on_click(lambda _: show(not body.visible))
    show(not collapsed)
    styles = {"border-top": "1px solid var(--hs-line)", "padding-top": "0.4rem", "margin-bottom": "-0.45rem"}
    return pn.Column(toggle, body, styles=styles | _UNCAPPED, **WIDE)


def laid_out(kind: str, *items: Any, layout: type = pn.Column, **options: Any) -> Any:
    """A container that fills its room, and follows the rules for its `kind` in layout.css."""
    options["css_classes"] = [*kind.split(), *options.get("css_classes", [])]
    options["styles"] = {"min-height": "0", "min-width": "0"} | options.get("styles", {})
    return layout(*items, stylesheets=[_LAYOUT], **(FILL | options))


def upright(*items: Any, **options: Any) -> pn.Column:
    """A column that fills its room, or on a narrow screen is as tall as its items."""
    return laid_out("hs-part", *items, **options)


def abreast(*items: Any) -> pn.Row:
    """Side by side, or on a narrow screen one above the other."""
    return laid_out("hs-part hs-abreast", *items, layout=pn.Row, styles={"gap": "1rem"})


def bar(*items: Any) -> pn.Row:
    """A row of controls under a figure, which wraps if it must."""
    return laid_out("hs-bar", *items, layout=pn.Row, **WIDE)


def card(*items: Any, kind: str = "", **options: Any) -> pn.Column:
    """A panel that fills the room it is given, unless `sizing_mode` says otherwise."""
    return laid_out(f"hs-part hs-card {kind}", *items, styles=_CARD | options.pop("styles", {}), **options)


def side(*items: Any, width: float = 19, folded: str = "") -> pn.Column:
    """A card of fixed width, in rem, that scrolls if it must. The rem grows with the screen.

    On a narrow screen it folds away under the title `folded`, but for its items of the class "unfolded".
    """
    size = f"{width}rem"
    styles = {"flex": f"0 0 {size}", "width": size, "overflow": "hidden auto", "scrollbar-width": "thin"}
    handle = [markup(_HANDLE.format(folded), css_classes=["hs-handle"], disable_math=True)] if folded else []
    kind = "hs-side hs-folded" if folded else "hs-side"
    return card(*handle, *items, kind=kind, styles=styles, sizing_mode="stretch_height")


def workspace(*columns: Any) -> pn.Row:
    """A whole view: `side`s and `card`s in a row that fills the window, or in one column."""
    styles = {"gap": "0.75rem", "padding": "0.75rem", "overflow": "auto hidden"}
    return laid_out("hs-workspace", *columns, layout=pn.Row, styles=styles)


def on_choice(menu: pmui.MenuButton, callback: Callable[[Any], Any]) -> None:
    """Call back with the item that was clicked, which the library's annotation takes for an event."""
    menu.on_click(callback)
