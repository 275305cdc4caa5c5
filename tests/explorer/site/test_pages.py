"""The static pages hold what the lessons compute. tests/browser/test_learn.py opens some of them."""

import re

import pytest

from core.events import Monitor
from explorer import glossary
from explorer.lessons.course import PAGES
from explorer.lessons.index_pairs import Flood
from explorer.site import algorithms, pages, recording


def test_each_frame_is_the_run_at_its_own_settings(monkeypatch):
    monkeypatch.setattr(Flood, "stored", {"depth": (7, 8), "progress": (0, 50)})
    stored = recording.record(Flood(), {})
    captions = [re.sub("<[^>]*>", "", stored.pool[row[0]])[:14] for row in stored.frames]
    assert captions == ["Depth 7 fails."] * 2 + ["Depth 8 works."] * 2
    assert len({tuple(row[2:]) for row in stored.frames}) == 4
    assert stored.first[1] == [stored.pool[place] for place in stored.frames[1]]


@pytest.mark.parametrize("name", PAGES)
def test_every_lesson_can_be_stored(name):
    demo = PAGES[name]()
    controls = recording.controls_of(demo)
    assert max(len(control.values) for control in controls) > 1
    shown = demo.show(demo.compute(Monitor(), recording.BUDGET, *demo.arguments))
    assert re.search("<img|<path", recording.Recording([], lambda: shown).still)


def test_a_long_run_keeps_its_ends_and_says_what_it_skips(monkeypatch):
    monkeypatch.setattr(algorithms, "MOST_FRAMES", 4)
    stored, note = algorithms.step_through(algorithms.EXAMPLES["top-down"])
    steps, kept = map(int, re.search(r"Of its (\d+) steps, (\d+) are kept", note).groups())
    values = stored.controls[0].values
    assert (values[0], values[-1], len(stored.frames)) == (0, steps - 1, kept) and kept < steps


@pytest.mark.parametrize("name", ["lesson-5-3.html", "algorithms.html", "gallery.html", "glossary.html"])
def test_a_page_leads_only_to_the_sites_own_files(name):
    files = pages.files()
    page = files[name]()
    targets = [each.partition("#") for each in re.findall(r'(?:href|src)="(?!data:)([^"]*)"', page)]
    assert {file or name for file, _, _ in targets} <= set(files)
    assert (
        set() < {anchor for _, _, anchor in targets if anchor} <= {term.anchor for term in glossary.terms()}
    )
    assert not re.search(r"\\[(\[]", page)
