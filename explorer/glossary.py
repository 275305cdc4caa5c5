"""The terms of assets/glossary.md, which is also the manual's page, and links to them.

An entry there is one line: `**Term.** <!-- also: other, spellings --> Its definition.` A term that is marked
`<!-- everyday -->` is too common a word to link.
"""

from __future__ import annotations

import functools
import html
import re
from dataclasses import dataclass

from markdown_it import MarkdownIt

from core.assets import ASSETS

PAGE = "glossary.html"  # beside the dashboard's page, and beside the site's
_ENTRY = re.compile(r"\*\*(.+?)\.\*\* (<!-- everyday --> )?(?:<!-- also: (.+?) --> )?(.+)")
# What is never linked: controls, titles, code, quoted names and mathematics; and tags and entities.
_MARKUP = re.compile(
    r"(<(a|button|summary|label|select|h1|code|pre|kbd|svg|math|style|script)\b.*?</\2>"
    r"|<[^>]*>|&quot;[^<]*?&quot;|&#?\w+;|\$\$.*?\$\$|\\\[.*?\\\]|\\\(.*?\\\))",
    re.DOTALL,
)


@dataclass(frozen=True)
class Term:
    name: str
    group: str
    definition: str  # Markdown
    spellings: tuple[str, ...]  # that are linked

    @property
    def anchor(self) -> str:
        return re.sub(r"[^\w -]", "", self.name.lower()).replace(" ", "-")


@functools.cache
def terms() -> tuple[Term, ...]:
    found, group = [], ""
    for line in (ASSETS / "glossary.md").read_text(encoding="utf-8").splitlines():
        if line.startswith("## "):
            group = line[3:]
        elif entry := _ENTRY.fullmatch(line):
            name, everyday, others, definition = entry.groups("")
            spellings = (*([] if everyday else [name]), *filter(None, others.split(", ")))
            found.append(Term(name, group, definition, spellings))
    return tuple(found)


@functools.cache
def _index() -> tuple[re.Pattern[str], dict[str, Term]]:
    meanings = {spelling.lower(): term for term in terms() for spelling in term.spellings}
    choices = "|".join(map(re.escape, sorted(meanings, key=len, reverse=True)))
    return re.compile(rf"(?<![\w./-])({choices})(?:e?s)?(?![\w/-]|\.\w)", re.IGNORECASE | re.ASCII), meanings


def linked(markup: str, but: Term | None = None, page: str = PAGE) -> str:
    """This HTML, in which each term's first mention links to its entry and shows it on hovering.

    The text reads as before. A name in quotation marks is a user's own, and is left alone.
    """
    (pattern, meanings), seen = _index(), {but}

    def link(match: re.Match[str]) -> str:
        if (term := meanings[match[1].lower()]) in seen:
            return match[0]
        seen.add(term)
        hint, target = html.escape(re.sub("[*`]", "", term.definition)), ' target="glossary"' * bool(page)
        return f'<a class="gloss" href="{page}#{term.anchor}"{target} title="{hint}">{match[0]}</a>'

    pieces = _MARKUP.split(markup)  # text, markup, and the name of a tag
    pieces[::3] = [pattern.sub(link, text) for text in pieces[::3]]
    del pieces[2::3]
    return "".join(pieces)


def _groups() -> dict[str, list[Term]]:
    return {term.group: [each for each in terms() if each.group == term.group] for term in terms()}


def as_html() -> str:
    """An index in alphabetical order, and then the entries in the order in which they build on each other."""
    by_name, inline = sorted(terms(), key=lambda term: term.name.lower()), MarkdownIt().renderInline
    index = " ".join(f'<a href="#{term.anchor}">{term.name}</a>' for term in by_name)
    parts = [f'<details class="index"><summary>All terms, from A to Z</summary><p>{index}</p></details>']
    for group, members in _groups().items():
        entries = (
            f'<div id="{term.anchor}"><dt>{term.name}</dt>'
            f"<dd>{linked(inline(term.definition), term, page='')}</dd></div>"
            for term in members
        )
        parts.append(f'<h2>{group}</h2><dl class="glossary">{"".join(entries)}</dl>')
    return "".join(parts)
