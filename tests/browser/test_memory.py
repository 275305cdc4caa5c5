"""Closed tabs leave nothing behind on the server."""

import json
import os
import signal
import time
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.browser.conftest import open_tab, running_server
from tests.browser.figures import wait_for_image

TABS = int(os.environ.get("HORSESHOE_TABS", 20))  # the census is exact, so a few are enough
# A signal makes the server count what it holds. Its sessions end as soon as their tabs have gone.
SETUP = """
import collections, gc, json, signal, sys, explorer.server
def census(*_):
    gc.collect()
    kinds = collections.Counter(type(each).__name__ for each in gc.get_objects())
    held = {kind: kinds[kind] for kind in ("Visitor", "PhasePlot", "Document")}
    print(json.dumps({"held": held, "blocks": sys.getallocatedblocks()}), flush=True)
signal.signal(signal.SIGUSR1, census)
explorer.server.SESSION_SECONDS = 1
"""


def once_all_have_gone(server):
    """The blocks of memory that Python then holds."""
    for _ in range(60):
        server.process.send_signal(signal.SIGUSR1)
        census = json.loads(server.process.stdout.readline())
        held = census["held"]  # Panel keeps the first document, emptied, in the context of a task of its own
        if held["Visitor"] == held["PhasePlot"] == 0 and held["Document"] <= 1:
            return census["blocks"]
        time.sleep(1)
    raise AssertionError(f"closed tabs are still held: {census}")


@pytest.mark.long
def test_memory_is_level_after_tabs_have_come_and_gone(browser, tmp_path):
    """Chromium opens the first and the last. The others only ask for their pages, which builds them too."""
    fetch = build_opener(ProxyHandler({})).open

    def real_tab():
        page = open_tab(browser, server.url, [])
        wait_for_image(page, "portrait")
        page.context.close()

    with running_server(tmp_path, setup=SETUP) as server:
        real_tab()
        before = once_all_have_gone(server)
        for _ in range(TABS - 1):
            fetch(server.url).read()
        real_tab()
        after = once_all_have_gone(server)
        assert not server.new_errors()
    print(f"{before:,} blocks before {TABS} tabs, and {after:,} after")
    assert after - before < 20_000  # one page is about 30,000
