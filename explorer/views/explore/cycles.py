"""Choosing a cycle of windows, to see the periodic orbit that is proved to follow it."""

from __future__ import annotations

import itertools
from typing import Any

import panel as pn
import panel_material_ui as pmui

from core.jobs.queue import Ticket
from core.windows.covering import Covering
from core.windows.periodic import EnclosedOrbit
from explorer import parts
from explorer.state import Visitor
from explorer.views.explore.display import LISTED_CYCLES
from explorer.views.explore.picture import Picture

Cycle = tuple[int, ...]
_DIGITS = 6  # by which the enclosure is tightened: more than a picture shows, and quick for a flow too
_SPELT = 5  # windows of a cycle, in its label


class Cycles:
    def __init__(self, visitor: Visitor, picture: Picture) -> None:
        self._visitor, self._picture, self._display = visitor, picture, picture.display
        self._covering: Covering | None = None
        self._cycles: list[Cycle] = []
        self._job: Ticket | None = None
        self._select = pmui.Select(
            label="Periodic orbit of a cycle", size="small", css_classes=["cycles"], **parts.WIDE
        )
        self._text = parts.markup(disable_math=True, css_classes=["cycle", "rounds"])
        self._layout = parts.bar(self._select, self._text)
        self._layout.margin = 8, 0, 0, 0
        self._select.param.watch(self._choose, "value")
        self._display.param.watch(self._follow, "cycle")

    def __panel__(self) -> pn.Row:
        return self._layout

    def show(self, covering: Covering | None) -> None:
        self._covering = covering
        self._list([])
        if covering is not None:
            self._job = self._visitor.run(
                None,
                lambda *_: list(itertools.islice(covering.cycles(), LISTED_CYCLES)),
                self._list,
                brief=True,
            )

    def _list(self, cycles: list[Cycle] | None) -> None:
        self._cycles = []  # so that the select's own changes are not taken for a choice
        options = {"None": 0} | {_label(n, cycle): n for n, cycle in enumerate(cycles or [], 1)}
        self._select.param.update(options=options, value=0, disabled=not cycles)
        self._cycles = cycles or []
        self._follow()

    def _choose(self, event: Any) -> None:
        if self._cycles:
            self._display.cycle = event.new

    def _follow(self, *_: Any) -> None:
        covering, number = self._covering, self._display.cycle
        self._visitor.drop(self._job)
        self._picture.show_orbit(None)
        chosen = covering is not None and 0 < number <= len(self._cycles)
        self._text.param.update(object='<p class="small muted">Enclosing the orbit…</p>', visible=chosen)
        if covering is not None and chosen:
            self._select.value, cycle = number, self._cycles[number - 1]
            self._job = self._visitor.run(
                None,
                lambda *_: covering.periodic_orbit(cycle, _DIGITS),
                self._found,
                None,
                self._failed,
                brief=True,
            )

    def _found(self, orbit: EnclosedOrbit | None) -> None:
        if orbit is not None:
            self._picture.show_orbit(orbit.points)
            self._text.object = f'<p class="small" role="status">{_describe(orbit)}</p>'

    def _failed(self, sentence: str) -> None:
        self._text.object = f'<p class="small bad">{parts.plain(sentence)}</p>'


def _label(number: int, cycle: Cycle) -> str:
    return (
        f"{number}. Period {len(cycle):,}: {' '.join(map(str, cycle[:_SPELT]))}{' …' * (len(cycle) > _SPELT)}"
    )


def _describe(orbit: EnclosedOrbit) -> str:
    start = ", ".join(f"{x:.6g}" for x in orbit.points[0]).replace("-", "−")
    # Twice the radius is printed, so that rounding it down cannot make the claim false.
    reach = f"{2 * orbit.radii.max():.0e}".replace("-", "−")
    lap = f" One lap takes a time of about {sum(orbit.time) / 2:.5g}." if orbit.time else ""
    return (
        f"<b class='good'>Proved.</b> A periodic orbit follows this cycle, from about ({start}). "
        f"Each of its points is enclosed to within {reach}.{lap}"
    )
