"""How fast the dashboard starts, answers while 5 million boxes grow, and serves a class.

It is the section `dashboard` of `python -m tests.benchmarks`, and also runs against an earlier commit.
"""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.conftest import open_tab, running_chromium, running_server
from tests.browser.figures import click_at, script, wait_for_image

LARGE = "map=standard,epsilon:0.3&skeleton=homoclinic&depth=20&enclosure=tight"
VISITORS, SAMPLES, STARTS = 20, 15, 3

# The browser times each answer itself: from the event, to the frame in which the new image is painted.
_ARM = script("""
window.answered = new Promise((resolve) => {
    let start
    window.addEventListener(argument, (event) => start = event.timeStamp, {once: true, capture: true})
    const state = () => JSON.stringify([figure.x_range.start, layer("start")?.data_source.data.x[0]])
    const drawn = (name) => layer(name).data_source.data.x[0] === figure.x_range.start
    const before = state()
    const look = () => {
        if (start && state() !== before && drawn("portrait") && drawn("boxes"))
            requestAnimationFrame(() => resolve(performance.now() - start))
        else setTimeout(look, 2)
    }
    look()
})""")


def _timed(page, event, act):
    page.evaluate(_ARM, event)
    act()
    return page.evaluate("window.answered") / 1000


def _while_growing(browser, url, faults, samples):
    """Only answers that come while the proof is still running count, so it is run as often as that takes."""
    clicks, zooms = [], []
    for attempt in range(20):
        # A different budget makes it a different request, which the server cannot answer from its store.
        page = open_tab(browser, f"{url}?{LARGE}&max_boxes={6_000_000 + attempt}", faults)
        wait_for_image(page, "portrait")
        page.get_by_role("button", name="Prove").click()
        wait_for_image(page, "boxes")
        turn = 0
        while page.locator(".progress").is_visible():
            turn += 1
            page.wait_for_timeout(500)  # a visitor's pace, at which two clicks are no double click
            click = _timed(page, "pointerup", lambda p=page, n=turn: click_at(p, 0.45 + n / 300, 0.5))
            zoom = _timed(page, "wheel", lambda p=page, n=turn: p.mouse.wheel(0, -120 if n % 2 else 120))
            if page.locator(".progress").is_visible():
                clicks.append(click)
                zooms.append(zoom)
        expect(page.locator(".outcome")).to_contain_text("Theorem")
        page.context.close()
        if len(clicks) >= samples:
            break
    return statistics.median(clicks), statistics.median(zooms)


def _class(browser, url, faults, visitors):
    pages = [open_tab(browser, f"{url}?map=standard,epsilon:2", faults) for _ in range(visitors)]
    start = time.perf_counter()
    for page in pages:
        page.get_by_role("button", name="Prove").dispatch_event("click")
    for page in pages:
        expect(page.locator(".outcome")).to_contain_text("So the map is chaotic")
    return time.perf_counter() - start


def _first_portrait(browser, folder, faults):
    start = time.perf_counter()
    with running_server(folder) as server:
        page = open_tab(browser, server.url, faults)
        wait_for_image(page, "portrait")
        seconds = time.perf_counter() - start
        page.context.close()
    return seconds


def measure(small=False):
    visitors, samples, starts = (3, 2, 1) if small else (VISITORS, SAMPLES, STARTS)
    faults = []
    with tempfile.TemporaryDirectory() as folder, running_chromium() as browser:
        with running_server(Path(folder)) as server:  # so that every kernel is compiled
            page = open_tab(browser, f"{server.url}?map=standard,epsilon:2&explore.prove=1", faults)
            expect(page.locator(".phase-space .legend")).to_contain_text("Exit set")
            page.context.close()
        first_portrait = min(_first_portrait(browser, Path(folder), faults) for _ in range(starts))
        with running_server(Path(folder), max_boxes=7_000_000) as server:
            click, zoom = _while_growing(browser, server.url, faults, samples)
            whole_class = _class(browser, server.url, faults, visitors)
            assert not faults and not server.new_errors(), faults
    return {
        "server start to first portrait": first_portrait,
        "click answered while 5 million boxes grow (median)": click,
        "zoom redrawn while 5 million boxes grow (median)": zoom,
        f"{visitors} visitors press Prove at ε = 2, until all have the theorem": whole_class,
    }
