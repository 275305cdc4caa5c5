"""The step functions of the bounds, under the curve of the estimate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.events import RangesUpdate
from bokeh.models import ColumnDataSource, FixedTicker, HoverTool, PrintfTickFormatter, Range1d
from bokeh.models.annotations.geometry import Span
from bokeh.models.annotations.labels import Label

from explorer import theme, typeset
from explorer.figures.entropy import estimate, staircase
from explorer.figures.entropy import gaps as gap_marks
from explorer.figures.look import Drawn
from explorer.plot.chart import Chart
from explorer.views.entropy.marks import ESTIMATE, KAM_THRESHOLD, KINDS, Mark, nearest
from explorer.views.entropy.model import Entropy

_REACH = (0.008, 0.025)  # of a click, as fractions of the window
_LOG_ZERO = 1e-9  # below any bound that a proof could reach
_LOG_TICKS = [float(f"{first}e{power}") for power in range(-8, 7) for first in (1, 2, 5)]
_TOOLTIP = (
    '<div style="color: #1a2230"><b>@kind</b>: @statement <span style="opacity: .7">@where</span></div>'
)


class EntropyChart:
    """With `log` both axes are logarithmic. It follows the model only while that asks for its scale."""

    def __init__(self, model: Entropy, log: bool) -> None:
        self._model, self._visitor, self._log = model, model.visitor, log
        self._zero = _LOG_ZERO if log else 0.0
        self.chart = Chart(
            model.visitor,
            "",
            "Topological entropy h",
            file_name="log-entropy" if log else "entropy",
            x_axis_type="log" if log else "linear",
            y_axis_type="log" if log else "linear",
            x_range=Range1d(),
            y_range=Range1d(),
        )
        figure = self._figure = self.chart.figure
        self._painted: list[tuple[Any, str, str]] = []  # a model, its colour property and the role
        self._drawn: dict[str, Sequence[Mark]] = {}
        self._hinted: set[Mark] = set()
        self._moved_by_hand = False
        self._top, self._was_empty = 1.0, True  # of the window, when it was last fitted

        self._kam = Span(location=KAM_THRESHOLD, dimension="height", line_dash="dotted", line_width=1.5)
        self._kam_label = Label(
            x=KAM_THRESHOLD, y=16, y_units="screen", x_offset=-5 if log else 5, text="KAM threshold ≈ 0.9716"
        )
        self._kam_label.update(
            text_font=theme.FONT, text_font_size="0.95em", text_align="right" if log else "left"
        )
        if log:
            for axis in figure.axis:
                axis.update(ticker=FixedTicker(ticks=_LOG_TICKS), formatter=PrintfTickFormatter(format="%g"))
        self._cursor = Span(dimension="height", line_alpha=0.45)
        for annotation in (self._kam, self._cursor, self._kam_label):
            figure.add_layout(annotation)
        self._painted += [
            (self._kam, "line_color", "muted"),
            (self._kam_label, "text_color", "muted"),
            (self._kam_label, "background_fill_color", "surface"),
            (self._cursor, "line_color", "selected"),
        ]

        self._hints = ColumnDataSource(_hints_of([], ""))
        strips = figure.vstrip(x0="low", x1="high", source=self._hints, fill_alpha=0, line_alpha=0)
        figure.add_tools(
            HoverTool(renderers=[strips], tooltips=_TOOLTIP, point_policy="follow_mouse", visible=False)
        )
        self.chart.on_tap(self._open_step)
        figure.on_event(RangesUpdate, self._note_window)

        self._visitor.on_theme(self._paint)
        self._redraw()
        model.param.watch(self._redraw, ["own", "samples", "over", "window", "low", "high", "log"])
        self._visitor.param.watch(self._redraw, "map", precedence=1)  # after the model has followed it

    def _paint(self) -> None:
        for model, name, role in self._painted:
            setattr(model, name, self._visitor.colour(role))

    def _redraw(self, *events: Any) -> None:
        if self._moved_by_hand or self._model.log != self._log:
            return
        model, changed = self._model, {event.name for event in events}
        marks, symbol = model.marks(), typeset.symbol(model.over)
        layers: dict[str, Sequence[Drawn]] = {}
        for kind in KINDS:
            if marks[kind] != self._drawn.get(kind, ()):
                for by_windows, marker in ((False, "circle"), (True, "diamond")):
                    places = [m.place for m in marks[kind] if m.is_windows_dot == by_windows]
                    layers[f"{kind} {marker}"] = staircase(places, kind, marker, self._zero) if places else []
        self._drawn = marks
        empty = [mark for mark in model.own.values() if not mark.place[2]]
        gaps, short = (
            [sum(mark.place[:2]) / 2 for mark in empty if mark.row.provisional == cut]
            for cut in (False, True)
        )
        x, y, error = np.array(model.estimates()).reshape(-1, 3).T
        layers["estimate"] = estimate(x, y, error, self._zero)
        self.chart.elements.show_all(layers)
        self._update_hints(symbol)

        self._figure.xaxis.axis_label = symbol
        self._kam.visible = self._kam_label.visible = model.is_standard
        value = model.family.parameters.get(model.over)
        self._cursor.location = float(value.middle) if value else None
        entries = [(ESTIMATE, "estimate", "dashed")] * bool(len(x))
        entries += [
            (KINDS[kind], kind, "box" if kind == "proved" else "line")
            for kind in reversed(KINDS)
            if marks[kind]
        ]
        dots = {mark.is_windows_dot for mark in marks["stored"] if not mark.row.interval.width}
        entries += [(f"At one {symbol}, by boxes", "stored", "circle")] * (False in dots)
        entries += [(f"At one {symbol}, by windows", "stored", "diamond")] * (True in dots)
        entries += [("Gap", "bad", "diamond")] * bool(gaps) + [("Cut short", "muted", "diamond")] * bool(
            short
        )
        self.chart.legend(entries + [(f"Chosen {symbol}", "selected", "line")] * bool(value))
        self._frame(
            x, y + error, refit=not events or bool(changed & {"window", "over", "log"}), changed=changed
        )
        floor = 1.1 * self._figure.y_range.reset_start if self._log else 0.0
        self.chart.elements.show_all(
            {
                "gaps": gap_marks(gaps, floor) if gaps else [],
                "cut short": gap_marks(short, floor, "muted") if short else [],
            }
        )

    def _update_hints(self, symbol: str) -> None:
        """A sweep only adds marks, so only those are sent."""
        shown = [mark for kind in reversed(KINDS) for mark in self._drawn[kind]]
        if not self._hinted <= set(shown):
            self._hints.data = _hints_of(shown, symbol)
        elif new := [mark for mark in shown if mark not in self._hinted]:
            self._hints.stream(_hints_of(new, symbol))
        self._hinted = set(shown)

    def _frame(self, x: Any, tops: Any, refit: bool, changed: set[str]) -> None:
        """Show the model's window. Otherwise leave the view as it is, except to make room for a new mark."""
        model, figure = self._model, self._figure
        places = np.array([mark.place for marks in self._drawn.values() for mark in marks]).reshape(-1, 3)
        known = np.concatenate([places[:, 0], places[:, 1], x])
        left, right = model.window or _whole(known, model)
        if self._log and not (model.window and left > 0):
            known = known[(known > 0) & (known <= right)]
            left, right = (known.min() / 1.2, known.max() * 1.2) if len(known) else (0.1, 10.0)
        heights = [
            *places[(places[:, 1] >= left) & (places[:, 0] <= right), 2],
            *tops[(x >= left) & (x <= right)],
        ]
        if len(x) and x[0] < right and left < x[-1]:
            heights += list(np.interp([left, right], x, tops))
        top = 1.08 * max(heights, default=0) or 1.0
        bottom = -0.02 * top
        if self._log:
            bottom, top = min((each for each in heights if each > 0), default=0.01) / 2, 1.3 * top
        if refit or (model.window is None and (left, right) != (figure.x_range.start, figure.x_range.end)):
            figure.x_range.update(start=left, end=right, reset_start=left, reset_end=right)
        elif not (changed & {"own", "samples"} and (top > 1.05 * self._top or self._was_empty)):
            return
        self._top, self._was_empty = top, not heights
        figure.y_range.update(start=bottom, end=top, reset_start=bottom, reset_end=top)

    def _note_window(self, event: Any) -> None:
        if 1e-12 * abs(event.x1) < event.x1 - event.x0 < 1e100:
            self._moved_by_hand = True
            try:
                self._model.window = (event.x0, event.x1)
            finally:
                self._moved_by_hand = False

    def _open_step(self, value: float, height: float) -> None:
        x, y = self._figure.x_range, self._figure.y_range
        scale = self._scale
        reach = _REACH[0] * (scale(x.end) - scale(x.start)), _REACH[1] * (scale(y.end) - scale(y.start))
        shown = (mark for kind in KINDS for mark in self._drawn[kind])
        if mark := nearest(shown, scale(value), scale(height), reach, scale):
            self._model.show_proof(mark)

    def _scale(self, value: float) -> float:
        return math.log(max(value, _LOG_ZERO)) if self._log else value


def _whole(xs: Any, model: Entropy) -> tuple[float, float]:
    left, right = (xs.min(), xs.max()) if len(xs) else sorted((float(model.low), float(model.high)))
    margin = (right - left) / 40 or 0.1
    return float(left - margin), float(right + margin)


def _hints_of(marks: Sequence[Mark], symbol: str) -> dict[str, Any]:
    return {
        "low": [mark.place[0] for mark in marks],
        "high": [mark.place[1] for mark in marks],
        "kind": [KINDS[mark.kind] for mark in marks],
        "statement": [mark.statement for mark in marks],
        "where": [f"for {symbol} {mark.where}" for mark in marks],
    }
