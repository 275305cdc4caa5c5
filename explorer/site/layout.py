"""What goes round every page: its head, its menu and its styles."""

from __future__ import annotations

import base64
import html
from string import Template

from core.assets import ASSETS
from explorer import glossary, theme

MENU = {
    "index.html": "Lessons",
    "algorithms.html": "Algorithms",
    "gallery.html": "Gallery",
    "entropy.html": "Entropy",
    glossary.PAGE: "Glossary",
}
_SHEETS = ("dashboard/parts.css", "steps/listing.css", "lessons/lesson.css", "site/site.css")


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


def style() -> str:
    """The dashboard's own rules for text, and then the site's."""
    colours = "".join(f"{name}: {value};" for name, value in theme.css_variables(False).items())
    return "\n".join([f":root {{{colours}}}", *map(_asset, _SHEETS)])


def script() -> str:
    return _asset("site/site.js")


def page(title: str, body: str, section: str | None) -> str:
    """`section` is the item of the menu to light. With None the page has no menu, and needs no other file."""
    links = (
        f'<a href="{name}"{" aria-current=page" * (name == section)}>{text}</a>'
        for name, text in MENU.items()
    )
    files = '<link rel="stylesheet" href="site.css"><script defer src="site.js"></script>'
    return Template(_asset("site/page.html")).substitute(
        title=html.escape(title),
        logo=f"data:image/svg+xml;base64,{base64.b64encode(_asset('dashboard/logo.svg').encode()).decode()}",
        head=files if section else f"<style>{style()}</style>",
        menu="".join(links) if section else "",
        body=body,
    )


def glossary_page(alone: bool = False) -> str:
    body = f'<article class="card narrow"><h1>Glossary</h1>{glossary.as_html()}</article>'
    return page("Glossary", body, None if alone else glossary.PAGE)
