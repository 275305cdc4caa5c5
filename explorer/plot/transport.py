"""Play, pause, step, scrub and speed, with their keys. The clock runs in the browser."""

from __future__ import annotations

import param
from panel.custom import JSComponent

from core.assets import ASSETS

SPEEDS = (0.25, 0.5, 1, 2, 4, 8)


class Transport(JSComponent):
    """Playback waits until the server has answered the last frame, so a slow link skips and never lags."""

    unit = param.String("step", doc="What a frame is called.")
    seconds = param.Number(30, doc="The longest that playback takes at 1×; a long run skips frames.")
    frame = param.Integer(0)
    last = param.Integer(0, doc="The number of the last frame.")
    shown = param.Integer(-1, doc="The frame that the server has drawn.")
    playing = param.Boolean(False)
    speed = param.Number(1)
    speeds = param.List(list(SPEEDS))
    milestones = param.List(doc="Frames at which playback lingers.")
    listening = param.Boolean(True, doc="Whether the keys work: only while the view is on show.")

    _esm = (ASSETS / "dashboard" / "transport.js").read_text(encoding="utf-8")
    _stylesheets = [(ASSETS / "dashboard" / "transport.css").read_text(encoding="utf-8")]  # noqa: RUF012
