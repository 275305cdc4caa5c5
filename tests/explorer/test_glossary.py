import re

import pytest

from core.assets import ASSETS
from explorer import glossary


def links(markup):
    return re.findall(r'href="glossary.html#([^"]+)"[^>]*>([^<]+)</a>', glossary.linked(markup))


def test_every_entry_is_read_and_each_spelling_has_one_meaning():
    terms, text = glossary.terms(), (ASSETS / "glossary.md").read_text(encoding="utf-8")
    assert len({term.anchor for term in terms}) == text.count("\n**")
    assert not any("<!--" in term.definition for term in terms)
    spellings = [spelling.lower() for term in terms for spelling in term.spellings]
    assert len(spellings) == len(set(spellings))
    page = glossary.as_html()
    assert set(re.findall(r'href="#([^"]+)"', page)) == set(re.findall(r'id="([^"]+)"', page))


def test_a_term_is_linked_once_by_its_longest_spelling():
    assert links("<p>Skeletons, the collar, an exit set, o(S), a box and the collar again.</p>") == [
        ("skeleton", "Skeletons"),
        ("collar", "collar"),
        ("exit-set", "exit set"),
        ("os", "o(S)"),
    ]
    assert links("the entropy per unit of time") == [("entropy-per-unit-of-time", "entropy per unit of time")]


@pytest.mark.parametrize(
    "markup",
    [
        '<i class="collar" title="a leak"></i>',
        "<code>--skeleton collar</code>",
        '<a href="x">collar</a>',
        r"\(\text{collar}\)",
        "the map &quot;my collar&quot;",
        "runs/collar.json and collarbone",
    ],
)
def test_tags_code_mathematics_and_names_are_left_alone(markup):
    assert glossary.linked(markup) == markup
