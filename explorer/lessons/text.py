"""A lesson's text: Markdown in assets/lessons, with one section `## Title {page}` for each figure.

`$…$` and `$$…$$` are mathematics, and `[words]{role}` takes the colour of that role in the figure. A
quotation is the exercise: what to predict, what to try, and last the answer, which is folded away.
"""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass

from markdown_it import MarkdownIt

from core.assets import ASSETS

MATHEMATICS = re.compile(r"\\\[(.+?)\\\]|\\\((.+?)\\\)", re.DOTALL)  # in a section's HTML: shown, or inline
_DOLLARS = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$", re.DOTALL)
_COLOURED = re.compile(r"\[([^\[\]]+)\]\{(\w+)\}")
_HEADING = re.compile(r"^## (.+) \{(\S+)\}$", re.MULTILINE)
_ANSWER = re.compile(r"<p><strong>Answer\.</strong> (.+?)</p>", re.DOTALL)


@dataclass(frozen=True)
class Section:
    page: str  # its name in URLs, which never changes, wherever the section comes to stand
    title: str
    html: str
    place: str  # such as "Lesson 4 · part 2 of 4"


@dataclass(frozen=True)
class Lesson:
    title: str
    sections: tuple[Section, ...]


@functools.cache
def lessons() -> tuple[Lesson, ...]:
    paths = sorted((ASSETS / "lessons").glob("*.md"))
    return tuple(_read(path.read_text(encoding="utf-8"), number) for number, path in enumerate(paths, 1))


def sections() -> dict[str, Section]:
    """In the order of reading."""
    return {section.page: section for lesson in lessons() for section in lesson.sections}


def _read(text: str, number: int) -> Lesson:
    title, *rest = _HEADING.split(text)
    parts = list(zip(rest[::3], rest[1::3], rest[2::3], strict=True))
    found = (
        Section(page, heading, _render(body), f"Lesson {number} · part {place} of {len(parts)}")
        for place, (heading, page, body) in enumerate(parts, 1)
    )
    return Lesson(title.strip("# \n"), tuple(found))


def _render(text: str) -> str:
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:  # or Markdown would read and escape it
        formulas.append(rf"\[{match[1]}\]" if match[1] else rf"\({match[2]}\)")
        return f"@{len(formulas) - 1}@"

    page = MarkdownIt().render(_DOLLARS.sub(set_aside, text))
    page = _COLOURED.sub(r'<span class="coloured" style="--c: var(--hs-\2)">\1</span>', page)
    page = page.replace("<blockquote>", '<blockquote class="callout">')
    page = _ANSWER.sub(r"<details><summary>Answer</summary><p>\1</p></details>", page)
    # A line must not break between a formula and the punctuation after it.
    page = re.sub(r"@\d+@[.,;:?]", r'<span class="term">\g<0></span>', page)
    return re.sub(r"@(\d+)@", lambda match: formulas[int(match[1])], page)
