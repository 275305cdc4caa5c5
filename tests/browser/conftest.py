"""A real server and a real Chromium. A console error, an outside request or a server error fails the test."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import Error, expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_MS = 120_000  # the first proof may have to compile
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",  # emulating one takes more of the processor than the server does
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
# A server's jobs give way to every other process, and so would starve beside other tests.
EAGER = "import os; os.nice = lambda increment: 0"
NO_BROWSER = (
    "No Chromium was found. Install one with `playwright install chromium` or your system's package manager, "
    "or set HORSESHOE_CHROMIUM to its path. `pytest --ignore tests/browser` runs the other tests."
)


class Server:
    def __init__(self, url, process, log, sweeps):
        self.url, self.process, self.sweeps = url, process, sweeps
        self._log, self._read = log, 0

    def new_errors(self):
        text = self._log.read_text()
        new, self._read = text[self._read :], len(text)
        return new if any(word in new for word in ("Traceback", "Error", "error")) else ""


@contextmanager
def running_server(folder, environment=(), setup="", **options):
    """A dashboard in its own process, on a free port of this machine. `setup` is code to run there first."""
    log, sweeps = folder / "server.log", folder / "sweeps"
    options = {"port": 0, "browser": False, "sweeps": str(sweeps), **options}
    command = [sys.executable, "-c", f"{setup}\nfrom explorer.server import serve; serve(**{options!r})"]
    environment = {**os.environ, "HORSESHOE_DEBUG": "1", **dict(environment)}
    with log.open("w") as errors:
        process = subprocess.Popen(
            command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, stderr=errors, text=True
        )
    try:
        url = process.stdout.readline().strip()
        assert url.startswith("http://"), log.read_text()
        yield Server(url, process, log, sweeps)
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(15)
        except subprocess.TimeoutExpired:
            process.kill()
        process.stdout.close()


@contextmanager
def running_chromium():
    names = (os.environ.get("HORSESHOE_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        except Error as error:
            if path:
                raise
            raise RuntimeError(NO_BROWSER) from error
        yield browser
        browser.close()


def open_tab(browser, url, faults, size=(1366, 768)):
    """A new visitor's page, whose console errors and outside requests are appended to `faults`."""
    touch = size[0] < 1000  # a phone or a tablet
    context = browser.new_context(
        viewport={"width": size[0], "height": size[1]}, has_touch=touch, is_mobile=touch
    )
    context.set_default_timeout(PATIENCE_MS)
    expect.set_options(timeout=PATIENCE_MS)
    page = context.new_page()

    def check(request):
        parts = urlsplit(request.url)
        if parts.scheme not in ("data", "blob") and parts.netloc != urlsplit(url).netloc:
            faults.append(f"outside request: {request.url}")

    page.on("request", check)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(f"{error.message}\n{error.stack}"))
    page.goto(url)
    page.get_by_role("tab", name="Explore").wait_for()
    page.wait_for_function("Bokeh.documents[0].is_idle")
    return page


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    strict = {"NUMBA_THREADING_LAYER": "workqueue"}  # the other layers would hide a clash of threads
    with running_server(tmp_path_factory.mktemp("server"), strict, EAGER, max_boxes=6_000_000) as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with running_chromium() as running:
        yield running


@pytest.fixture
def visit(server, browser):
    """visit("view=steps") opens a page as a new visitor, with that query."""
    pages, faults = [], []

    def open_page(query="", size=(1366, 768)):
        pages.append(open_tab(browser, f"{server.url}?{query}" if query else server.url, faults, size))
        return pages[-1]

    yield open_page
    seen = list(faults)
    for page in pages:
        page.context.close()
    errors = server.new_errors()
    assert not errors, errors
    assert not seen, seen
