"""Changes reach the page in the order in which they were made, and those made together arrive together.

A message names a Bokeh model in full only the first time, and by its id afterwards. Bokeh makes a message
at each change but sends it when the callback ends, while Panel sends at once, or from a queue of its own if
the socket is busy. So a later message could overtake the one that introduced its model, or be left in that
queue. Here both post to one outbox, which is written whole at the next turn of the event loop.

No public interface orders the two: `Document.hold` and `pn.io.hold` gather the changes of one callback, but
Panel still picks the path for them. This file, and with it the caps on Bokeh and Panel, can go when
tests/browser/test_wire.py passes without `keep_order`.
"""

from __future__ import annotations

import asyncio
import json
from contextlib import suppress
from typing import Any
from weakref import WeakKeyDictionary

import panel.io.document
from bokeh.protocol.message import Message
from bokeh.server.connection import ServerConnection
from bokeh.server.views.ws import WSHandler
from tornado.websocket import WebSocketClosedError, WebSocketHandler

_outboxes: WeakKeyDictionary[WSHandler, tuple[list[Message[Any]], asyncio.Task[None]]] = WeakKeyDictionary()


def keep_order() -> None:
    WSHandler.send_message = _post  # type: ignore[method-assign, assignment]
    panel.io.document.dispatch_tornado = _post_for_panel  # type: ignore[assignment]


def _post(socket: WSHandler, message: Message[Any]) -> asyncio.Future[None]:
    """The result waits until the message has left, so that a slow link holds back its own page's work."""
    if socket not in _outboxes:
        _outboxes[socket] = [], asyncio.ensure_future(_write(socket))
    messages, written = _outboxes[socket]
    if messages and messages[-1].msgtype == message.msgtype == "PATCH-DOC":  # the page then paints once
        messages[-1].content["events"] += message.content["events"]
        messages[-1].add_buffers(*message.buffers)
    else:
        messages.append(message)
    return asyncio.shield(written)


def _post_for_panel(
    connection: ServerConnection, events: list[Any] | None = None, msg: Message[Any] | None = None
) -> list[asyncio.Future[None]]:
    if msg is None and events:
        msg = connection.protocol.create("PATCH-DOC", events)
    return [_post(connection._socket, msg)] if msg else []


async def _write(socket: WSHandler) -> None:
    frames: list[str | bytes] = []
    for message in _outboxes.pop(socket)[0]:
        frames += [message.header_json, message.metadata_json, message.content_json]
        for buffer in message.buffers:
            frames += [json.dumps(buffer.ref), buffer.to_bytes()]
    written = []
    with suppress(WebSocketClosedError):
        for frame in frames:
            written.append(WebSocketHandler.write_message(socket, frame, binary=isinstance(frame, bytes)))
    await asyncio.gather(*written, return_exceptions=True)
