"""The classic systems that come with Horseshoe, with a line about each and its source."""

from __future__ import annotations

import functools
from typing import NamedTuple

from core.maps.builtin import examples
from core.maps.mapfile import read_toml


class Entry(NamedTuple):
    name: str  # for `Map.load` and --map
    title: str
    description: str
    credit: str


_BUILT_IN = (
    Entry(
        "standard",
        "Standard",
        "A rotor that is kicked once a turn: the model of chaos without friction.",
        "B. V. Chirikov, Physics Reports 52 (1979) 263",
    ),
    Entry(
        "henon",
        "Hénon",
        "Stretch, fold and squeeze the plane, and a strange attractor is left.",
        "M. Hénon, Communications in Mathematical Physics 50 (1976) 69",
    ),
)


@functools.cache
def gallery() -> tuple[Entry, ...]:
    """The built-in maps, then the files. Each file opens with two comments: what it is, and its source."""
    entries = list(_BUILT_IN)
    for name, path in examples().items():
        text = path.read_text(encoding="utf-8")
        description, credit = (line.removeprefix("# ") for line in text.splitlines()[:2])
        entries.append(Entry(name, read_toml(text)["name"], description, credit.removeprefix("Source: ")))
    return tuple(entries)
