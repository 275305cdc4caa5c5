import re

import pytest
from playwright.sync_api import expect

from explorer.lessons.index_pairs import Flood
from explorer.lessons.text import MATHEMATICS, sections
from explorer.site import pages

# What each page's figure says once it has been computed.
CAPTIONS = [
    "The kick changes the speed",
    "points of the orbit",
    "stay together",
    "λ = 3.186",
    "across the patch once",
    "With 53 bits",
    "of the 256 boxes enclose",
    "The point p lies in a box of S",
    "will join it",
    "Depth 7 fails",
    "Your box is an exit box",
    "runs from exit to exit",
    "an orbit can go on to",
    "as the word says",
    "h ≥ 1.2105416017413",
    "are discarded",
    "At depth 11",
    "Top-down would need 1,073,741,824",
    "The checker accepts",
    "Arrow 1 of",
    "One walk proves only",
    "Return 1.",
    "the dots of 5 returns",
    "per unit of time",
]


def test_every_page_computes_its_figure_and_typesets_its_text(visit):
    page = visit("view=learn")
    for number, (section, caption) in enumerate(zip(sections().values(), CAPTIONS, strict=True)):
        if number:
            page.get_by_role("button", name="Next").click()
        expect(page.locator(".caption")).to_contain_text(caption)
        expect(page.locator(".legend .term").first).to_be_visible()  # it comes with the picture
        expect(page.locator(".lesson")).not_to_contain_text("\\")
        assert bool(page.locator(".lesson mjx-container").count()) == bool(MATHEMATICS.search(section.html))
        assert not page.locator(".lesson [data-mjx-error]").count()
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    with page.expect_popup() as opened:
        page.locator(".lesson").get_by_role("link", name="return map").click()
    expect(opened.value.locator(":target")).to_contain_text("next crosses in the same direction")


@pytest.mark.long
def test_a_reader_tries_things_and_the_link_keeps_them(visit):
    page = visit("view=learn&learn.page=4.2&learn.4.2.depth=6&learn.1.1.epsilon=99")
    expect(page).not_to_have_url(re.compile("epsilon"))
    caption = page.locator(".caption")
    expect(caption).to_contain_text("Depth 6 fails")
    for outcome in ("Depth 7 fails", "Depth 8 works"):
        page.get_by_role("slider").first.press("ArrowRight")
        expect(caption).to_contain_text(outcome)
    expect(page).to_have_url(re.compile(r"learn\.4\.2\.depth=8"))

    page.get_by_text("The standard map, from order to chaos").click()
    expect(caption).to_contain_text("Step 1.")
    page.locator(".lesson h1").click()
    page.keyboard.press("ArrowRight")
    expect(caption).to_contain_text("Step 2.")
    page.locator(".phase-space .bk-events").click()
    expect(page).to_have_url(re.compile(r"learn\.1\.step\.x=0\.[45]"))

    page.get_by_text("Isolation and index pairs").click()
    expect(caption).to_contain_text("The point p")
    page.get_by_role("button", name="Next").click()
    expect(caption).to_contain_text("will join it")
    page.get_by_role("button", name="Next").click()
    expect(caption).to_contain_text("Depth 8 works")
    page.get_by_role("slider").first.press("ArrowRight")
    expect(caption).to_contain_text("Depth 9 works")

    page.get_by_text("From homology to symbols").click()
    page.get_by_role("button", name="Its image").click()
    expect(caption).to_contain_text("is stretched across regions 0, 1, 3, 5 and 6")
    page.get_by_role("button", name="Open in the explorer").click()
    expect(page.locator(".theorem")).to_contain_text("1.2105416017413")


def test_static_pages_work_from_a_folder_on_a_phone(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(Flood, "stored", {"depth": (7, 8), "progress": (50,)})
    files, faults = pages.files(), []
    for name in ("site.css", "site.js", "glossary.html", "lesson-4-leak.html", "lesson-4-2.html"):
        (tmp_path / name).write_text(files[name](), encoding="utf-8")
    with browser.new_context(viewport={"width": 390, "height": 844}, has_touch=True, offline=True) as phone:
        page = phone.new_page()
        page.on("pageerror", faults.append)
        page.on("requestfailed", faults.append)
        page.goto((tmp_path / "lesson-4-leak.html").as_uri())
        caption = page.locator(".caption")
        expect(page.locator(".stored")).to_contain_text("Stored run")
        page.get_by_role("button", name="Step forward").tap()
        expect(caption).to_contain_text("out of S")
        page.keyboard.press("ArrowRight")
        expect(caption).to_contain_text("That is a leak")
        expect(page.locator(".frame")).to_contain_text("f(f(p))")
        assert page.evaluate("document.documentElement.scrollWidth") == 390

        page.goto((tmp_path / "lesson-4-2.html").as_uri() + "#depth=8")
        expect(caption).to_contain_text("Depth 8 works")
        page.get_by_role("slider", name="Depth").press("ArrowLeft")
        expect(caption).to_contain_text("Depth 7 fails")
        page.get_by_text("Answer").tap()
        expect(page.get_by_text("Depth 8 is the first to work")).to_be_visible()
    assert not faults
