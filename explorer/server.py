"""Starting and stopping the dashboard's web server."""

from __future__ import annotations

import errno
import functools
import gc
import ipaddress
import logging
import socket
import sys
import threading
import traceback
import webbrowser
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.limits import MAX_BOXES

DEFAULT_PORT = 5006
SESSION_SECONDS = 10  # for which a page is kept with no tab connected to it


def serve(
    port: int | None = None,
    address: str = "127.0.0.1",
    browser: bool = True,
    max_boxes: int | None = None,
    sweeps: Path | None = None,
) -> None:
    """Serve the dashboard until Ctrl-C. Its URL is the first line of standard output.

    With no `port` it takes the default, or a free one if that is busy. No visitor's set may pass `max_boxes`.
    Visitors open and write sweeps only under the folder `sweeps`, by default ./sweeps. Raises InputError.
    """
    if max_boxes is not None and not 1 <= max_boxes <= MAX_BOXES:
        raise InputError(f"max boxes is {max_boxes}; give a whole number from 1 to {MAX_BOXES:,}")
    if sweeps is not None and Path(sweeps).exists() and not Path(sweeps).is_dir():
        raise InputError(f"{sweeps} is not a folder; give a folder for the sweeps")
    listener = _listen(address, port)
    bound, port = listener.getsockname()[:2]
    shared, everywhere = not ipaddress.ip_address(bound).is_loopback, address in ("0.0.0.0", "::")
    name = socket.gethostname() if everywhere else f"[{address}]" if ":" in address else address
    url = f"http://{name}:{port}/"
    # The browser starts during the slow imports, and its request waits at the socket.
    print(url, flush=True)
    audience = "Anyone who can reach this machine can use it. " if shared else ""
    print(f"The dashboard is running. {audience}Press Ctrl-C to stop it.", file=sys.stderr, flush=True)
    if browser:
        own = f"http://localhost:{port}/" if everywhere else url
        threading.Thread(target=webbrowser.open, args=(own,), daemon=True).start()
    with listener:
        _run(listener, name, shared, max_boxes, sweeps)


def _run(
    listener: socket.socket, name: str, shared: bool, max_boxes: int | None, sweeps: Path | None
) -> None:
    gc.disable()  # the imports make many objects and no garbage
    import bokeh.server.server
    import panel as pn
    from bokeh.server.views.ws import WSHandler
    from panel.io.server import get_server
    from tornado.web import RequestHandler
    from tornado.websocket import WebSocketHandler

    from explorer import glossary
    from explorer.gallery import PICTURES
    from explorer.host import Host
    from explorer.shell import STATIC, open_page
    from explorer.site.layout import glossary_page
    from explorer.wire import keep_order

    gc.freeze()
    gc.enable()
    keep_order()
    sys.setswitchinterval(0.001)  # a click should not wait its turn behind a job's thread
    scripts = {name: f"assets/{name}.js" for name in ("page", "mends")}
    pn.extension("mathjax", respect_explicit_sizing=True, js_files=scripts)
    for chatty in ("bokeh", "tornado.access", "panel"):
        logging.getLogger(chatty).setLevel(logging.ERROR)
    for receiver in ("bokeh.server.protocol_handler", "tornado.application"):
        logging.getLogger(receiver).addFilter(_has_its_session)
    if shared:
        # A class reaches the server by names that it cannot know, so accept its own pages under any name.
        WSHandler.check_origin = WebSocketHandler.check_origin  # type: ignore[method-assign]
    host, port = Host.for_server(shared, max_boxes, sweeps), listener.getsockname()[1]
    bokeh.server.server.bind_sockets = lambda *_: ([listener], port)  # type: ignore[assignment]

    def page() -> Any:
        server.io_loop.add_callback(_warm_up)
        return open_page(host)

    class Glossary(RequestHandler):
        def get(self) -> None:
            self.write(glossary_page(alone=True))

    server = get_server(
        {"/": page},
        port=port,
        websocket_origin=[
            f"{known}:{port}" for known in ("localhost", "127.0.0.1", name) if ":" not in known
        ],
        title="Horseshoe",
        location=False,
        extra_patterns=[(f"/{glossary.PAGE}", Glossary)],
        static_dirs={"assets": str(STATIC), "gallery": str(PICTURES)},
        check_unused_sessions_milliseconds=1000,
        unused_session_lifetime_milliseconds=1000 * SESSION_SECONDS,
        session_token_expiration=3600,
        websocket_compression_level=1 if shared else None,  # images are mostly empty
    )
    server.io_loop.asyncio_loop.set_exception_handler(_unless_a_tab_closed)  # type: ignore[attr-defined]
    server.start()
    try:
        server.io_loop.start()
    finally:
        host.close()


def _listen(address: str, port: int | None) -> socket.socket:
    if port is not None and not 0 <= port <= 65535:
        raise InputError(f"the port is {port}; give a number from 1 to 65535")
    try:
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        listener = socket.create_server((address, DEFAULT_PORT if port is None else port), family=family)
    except (OSError, UnicodeError, TypeError) as error:
        if getattr(error, "errno", None) not in (errno.EADDRINUSE, errno.EACCES):
            raise InputError(
                f"cannot listen on {address[:60]!r}; give an address of this machine, such as 127.0.0.1"
            ) from None
        if port is None:
            return _listen(address, 0)
        raise InputError(f"port {port} is busy or reserved; choose another, or leave it out") from None
    listener.setblocking(False)
    return listener


def _unless_a_tab_closed(loop: Any, context: dict[str, Any]) -> None:
    """Report a background error. A message that was on its way to a tab that has just closed is none."""
    from tornado.websocket import WebSocketClosedError

    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _has_its_session(record: logging.LogRecord) -> bool:
    """A closed tab's last messages may outlive its session. Bokeh asserts that they do not."""
    error = record.exc_info and record.exc_info[1]
    if not isinstance(error, AssertionError):
        return True
    return traceback.extract_tb(error.__traceback__)[-1].name != "session"


@functools.cache
def _warm_up() -> None:
    """Once the first page has left, load the kernels of its portrait while the browser draws it."""
    from explorer.figures.scene import warm_up
    from explorer.plot.elements import bokeh_renderer
    from explorer.state import named_map

    def load() -> None:
        gc.disable()  # as during the other imports
        try:
            bokeh_renderer()
            warm_up(named_map("standard"))
        finally:
            gc.enable()

    threading.Thread(target=load, daemon=True).start()
