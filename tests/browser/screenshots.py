"""Retake the pictures in docs/images: `python -m tests.browser.screenshots [name ...]`."""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.conftest import EAGER, ROOT, open_tab, running_chromium, running_server
from tests.browser.figures import button, choose, click_at, legend

HALF = "map=standard,epsilon:0.5&explore.prove=1"
TWO = "map=standard,epsilon:2"


def proved(page):
    expect(page.locator(".outcome")).to_contain_text("So the map is chaotic")
    button(page, "Last round").click()
    expect(legend(page)).to_contain_text("Exit set")


def flow(page):
    button(page, "Last window").click()
    choose(page, "Periodic orbit", "4. Period")
    expect(legend(page, "attractor")).to_contain_text("Periodic orbit")


def box(page):
    proved(page)
    click_at(page, 0.5, 0.21465)
    expect(page.get_by_text("Enclosure F(B)")).to_be_visible()


def symbols(page):
    proved(page)
    page.get_by_role("tab", name="Symbols").click()
    page.get_by_role("button", name="proved cycles").click()
    page.get_by_role("menuitem").nth(3).click()


def showing(text):
    return lambda page: expect(page.get_by_text(text).first).to_be_visible()


PICTURES = {
    "explorer": (f"{HALF}&explore.centred=1", proved),
    "box": (f"{HALF}&dark=1&explore.window=0.494,0.506,0.2125,0.2168", box),
    "flow": ("map=lorenz&explore.prove=1", flow),
    "steps": (f"view=steps&{TWO}&steps.algorithm=3&steps.frame=12", showing("Just added")),
    "entropy": ("view=entropy&entropy.log=1", showing("Stored bound")),
    "symbols": (f"{TWO}&explore.prove=1", symbols),
    "learn": ("view=learn&learn.page=4.1", showing("Lesson 4")),
}


def settle(page):
    """Wait until two pictures in a row are the same."""
    previous = None
    for _ in range(20):
        page.wait_for_timeout(1500)
        if previous == (previous := page.screenshot()):
            break
    return previous


def retake(names, folder=ROOT / "docs" / "images", size=(1440, 810), extra=""):
    folder.mkdir(exist_ok=True)
    faults = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        running_server(Path(scratch), setup=EAGER) as server,
        running_chromium() as browser,
    ):
        for name in names:
            query, prepare = PICTURES[name]
            page = open_tab(browser, f"{server.url}?{query}{extra}", faults, size)
            prepare(page)
            page.mouse.move(0, 0)
            (folder / f"{name}.png").write_bytes(settle(page))
            page.context.close()
        faults.append(server.new_errors())
    assert not any(faults), faults


if __name__ == "__main__":
    retake(sys.argv[1:] or PICTURES)
