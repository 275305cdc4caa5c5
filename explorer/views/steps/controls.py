"""What the layouts for boxes and for windows have in common."""

from __future__ import annotations

import re

import panel as pn
import panel_material_ui as pmui

from core.assets import ASSETS
from explorer import parts
from explorer.views.steps.player import EXAMPLES, Player

_STYLES = [parts.STYLE, (ASSETS / "steps" / "listing.css").read_text(encoding="utf-8")]
_NINE_BUTTONS = {
    **parts.WRAPPING_BUTTONS,
    "& button": {"whiteSpace": "nowrap", "paddingInline": "0.3rem"},
    parts.PHONE: {**parts.WRAPPING_BUTTONS[parts.PHONE], "gridTemplateColumns": "repeat(3, 1fr)"},
}


def text_pane(name: str) -> pn.pane.HTML:
    return parts.markup(stylesheets=_STYLES, disable_math=True, css_classes=[name])


def callout(sentence: str, mood: str = "") -> str:
    """HTML for any text, with the names of sets in italics."""
    text = re.sub(r"\b[SIF]\b", r"<var>\g<0></var>", parts.plain(sentence))
    return f'<div class="callout sentence {mood}" role="status"><p>{text}</p></div>'


def algorithm_buttons(player: Player) -> pmui.RadioButtonGroup:
    return pmui.RadioButtonGroup.from_param(
        player.param.algorithm, label="", size="small", sx=_NINE_BUTTONS, **parts.WIDE
    )


def examples_menu(player: Player) -> pmui.MenuButton:
    items = [{"label": title} for title in EXAMPLES]
    menu = pmui.MenuButton(label="Examples", items=items, variant="outlined", **parts.WIDE)
    parts.on_choice(menu, lambda item: player.open_example(item["label"]))
    return menu
