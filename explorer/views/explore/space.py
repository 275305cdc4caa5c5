"""A flow's attractor beside its return map. Dragging turns it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import panel_material_ui as pmui
from bokeh.events import Pan, PanEnd

from core.events import Monitor
from core.jobs.queue import Ticket
from core.maps.definition import Map
from core.maps.geometry import Floats
from explorer import parts
from explorer.figures.attractor import STAGE, Attractor, best_view
from explorer.figures.portrait import whole_portrait
from explorer.plot.phase import PhasePlot
from explorer.state import Visitor, is_complete
from explorer.views.explore.display import Display

_DEGREES_PER_PIXEL = 0.5


def _survey(map: Map, on_step: Any, cancel: threading.Event) -> tuple[tuple[float, float], Floats]:
    """The best view, and the crossings of the section.

    It names what is wrong with a stiff or exploding equation, before anything tries to draw it.
    """
    from core.flows import prepared

    prepared(map, Monitor(None, cancel))
    return best_view(map), whole_portrait(map)[0]


class Space:
    def __init__(self, visitor: Visitor, display: Display, on_survey: Callable[[], None]) -> None:
        self.crossings: Floats | None = None
        self._on_survey = on_survey
        self._visitor, self._display = visitor, display
        self._best: tuple[float, float] | None = None  # the view to start from, once the flow is surveyed
        self._cycle: Floats | None = None
        self._job: Ticket | None = None
        self._following = False
        self._sliders = {
            name: pmui.FloatSlider(
                label=name.capitalize(),
                start=-most,
                end=most,
                step=1,
                show_value=False,
                size="small",
                styles={"min-width": "0"},
                **parts.WIDE,
            )
            for name, most in (("turn", 180), ("tilt", 90))
        }
        self._note = parts.markup(disable_math=True, css_classes=["space-note"])
        self.layout = parts.upright(self._note, self._plot, parts.row(*self._sliders.values(), gap=0))
        self.layout.styles = self.layout.styles | {"flex": "1 1 0", "gap": "0.3rem"}
        for name, slider in self._sliders.items():
            slider.param.watch(partial(self._slid, name), "value")
        display.param.watch(self._follow, ["turn", "tilt"])

    def show(self, map: Map | None) -> None:
        self._visitor.drop(self._job)
        self._best = self._cycle = self.crossings = None
        self._plot.clear()
        self.layout.visible = map is not None
        self._say("Following the solutions…")
        if map is not None and is_complete(map):
            work, failed = partial(_survey, map), partial(self._say, mood="bad")
            self._job = self._visitor.run(("survey", map), work, self._surveyed, None, failed, brief=True)

    def show_orbit(self, points: Floats | None) -> None:
        self._cycle = points
        self._follow()

    @cached_property
    def _plot(self) -> PhasePlot:
        plot = PhasePlot(self._visitor, STAGE, portrait=False, file_name="attractor")
        figure = plot.figure
        figure.axis.visible, figure.outline_line_width = False, 0
        plot.fill_height(True)
        figure.toolbar.active_drag, figure.styles = None, {"touch-action": "none"}
        figure.on_event(Pan, lambda event: self._dragged(event, ended=False))
        figure.on_event(PanEnd, lambda event: self._dragged(event, ended=True))
        self._dragged_to: tuple[float, float] | None = None
        return plot

    @property
    def _angles(self) -> tuple[float, float]:
        turn, tilt = self._best or (0.0, 0.0)
        display = self._display
        return turn if display.turn is None else display.turn, tilt if display.tilt is None else display.tilt

    def _say(self, text: str, mood: str = "muted") -> None:
        self._note.object = f'<b>The flow</b> <span class="small {mood}">{parts.plain(text)}</span>'

    def _surveyed(self, survey: tuple[tuple[float, float], Floats] | None) -> None:
        self._best, self.crossings = survey or (None, None)
        self._on_survey()
        self._say("Drag to turn it." if survey else "Its solutions took too long to follow.")
        self._follow()

    def _dragged(self, event: Any, ended: bool) -> None:
        """Only the end of a drag goes in the URL: browsers limit how often it may change."""
        if self._plot.figure.toolbar.active_drag is not None:
            return
        if not ended:
            turn, tilt = np.add(self._angles, _DEGREES_PER_PIXEL * np.array([event.delta_x, event.delta_y]))
            self._dragged_to = round((turn + 180) % 360 - 180), round(np.clip(tilt, -90, 90))
            self._draw(*self._dragged_to)
        elif self._dragged_to:
            (turn, tilt), self._dragged_to = self._dragged_to, None
            self._display.param.update(turn=turn, tilt=tilt)

    def _slid(self, name: str, event: Any) -> None:
        if not self._following:
            setattr(self._display, name, round(event.new))

    def _follow(self, *_: Any) -> None:
        self._following = True
        try:
            for slider, angle in zip(self._sliders.values(), self._angles, strict=True):
                slider.value = angle
        finally:
            self._following = False
        self._draw(*self._angles)

    def _draw(self, turn: float, tilt: float) -> None:
        if self._best is not None:
            self._plot.show("attractor", Attractor(self._visitor.setting, turn, tilt, self._cycle))
