"""Several visitors on one server."""

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import EAGER, open_tab, running_server
from tests.browser.figures import button, pixel, ranges, wait_for_image, wait_until

# One worker, and a stand-in for the search that ends only when it is stopped, so that nothing here is a race.
ONE_SLOW_WORKER = """
import core.search.prove, explorer.host
from core.jobs.queue import JobQueue
real = core.search.prove.run
def run(request, on_step, cancel):
    if request.depth == 28:
        cancel.wait()
    return real(request, on_step, cancel)
core.search.prove.run = run
explorer.host.Host.for_server = lambda *options: explorer.host.Host(jobs=JobQueue(workers=1))
"""


def test_a_visitor_waits_in_the_queue_until_a_closed_tab_frees_its_job(browser, tmp_path):
    faults = []
    with running_server(tmp_path, setup=EAGER + ONE_SLOW_WORKER) as server:
        first = open_tab(browser, f"{server.url}?depth=28&explore.prove=1", faults)
        second = open_tab(browser, f"{server.url}?map=standard,epsilon:2&explore.prove=1", faults)
        expect(second.locator(".progress")).to_contain_text("you are next")
        second.get_by_role("button", name="Cancel").click()
        expect(second.locator(".outcome")).to_contain_text("cancelled")
        second.get_by_role("button", name="Prove").click()
        expect(second.locator(".progress")).to_contain_text("you are next")
        expect(first.get_by_label("ε", exact=True)).to_have_value("1.2")
        first.context.close()
        expect(second.locator(".outcome")).to_contain_text("So the map is chaotic")
        assert not faults and not server.new_errors()
        second.context.close()
    assert server.process.returncode == 0


@pytest.mark.long
def test_two_visitors_prove_and_zoom_at_once(visit):
    """The server runs under numba's workqueue layer, which aborts if two threads enter parallel kernels."""
    pages = [visit(f"map=standard,epsilon:{e}&effort=best&time_limit=600&explore.prove=1") for e in (2, 2.5)]
    for page in pages:
        wait_for_image(page, "boxes")
        page.mouse.move(*pixel(page, "phase-space", 0.05, 0.05))
    for _ in range(3):
        before = [ranges(page)[0] for page in pages]
        for page in pages:
            page.mouse.wheel(0, -100)
        for page, start in zip(pages, before, strict=True):
            wait_until(page, "figure.x_range.start !== argument", start)
            wait_for_image(page, "portrait")
    for page in pages:
        expect(page.locator(".outcome")).to_contain_text("The search for a better bound goes on")
        button(page, "Stop").click()
        expect(page.locator(".outcome")).to_contain_text("So the map is chaotic")
