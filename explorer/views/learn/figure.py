"""What the live figures of the lessons have in common."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import panel_material_ui as pmui
import param

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid
from core.errors import NothingProved
from core.events import Monitor, Step
from core.maps.definition import Map
from core.proof.result import Proof
from core.request import Request
from core.search.prove import run
from explorer import parts
from explorer.plot.phase import PhasePlot
from explorer.state import Visitor

SADDLE = (0.0, 0.0)
_ONE_LINE = {"& button": {"whiteSpace": "nowrap", "padding": "0.3rem 0.9rem"}}


def standard(epsilon: float) -> Map:
    """The standard map at a slider's ε."""
    return Map.standard(f"{round(epsilon, 3):g}")


def homoclinic(epsilon: str, depth: int, budget: int | None = None) -> Request:
    """The paper's recipe: four homoclinic orbits, and enclosures by rectangles."""
    return Request(
        Map.standard(epsilon), skeleton="homoclinic", depth=depth, enclosure="box", max_boxes=budget
    )


def prove(request: Request, monitor: Monitor) -> Proof:
    """A proof that has an index pair to show, whatever its bound."""
    proof = run(request, cancel=monitor.cancel)
    monitor.check()
    if not proof.has_index_pair:
        raise NothingProved(str(proof.reason))
    return proof


def enclosure_of(map: Map, depth: int, kind: str = "box") -> Enclosure:
    return Enclosure(Grid(map, depth), kind)


class Figure(param.Parameterized):
    """Its parameters are the reader's settings, and are kept in the URL. Those with a label get a control.

    `compute` runs in the job queue and touches no page. It is given the settings named in `inputs`, and
    visitors with equal ones share its result. Any other setting only draws that result again.
    """

    inputs: ClassVar[tuple[str, ...]] = ()
    chart: Any

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self.visitor = visitor
        self.settings = [name for name in self.param if name != "name"]
        self.result: Any = None
        self._caption: Any = None
        self._drawn_for: tuple[Any, ...] | None = None
        self._busy = False

    @staticmethod
    def compute(monitor: Monitor, budget: int, *inputs: Any) -> Any:
        raise NotImplementedError

    def make_chart(self) -> Any:
        """By default the standard map's torus, with its saddle in the middle."""
        plot = PhasePlot(self.visitor, standard(2), portrait=False)
        plot.centre_on(SADDLE)
        return plot

    def follow_clicks(self, plot: PhasePlot) -> PhasePlot:
        """Have a click on the torus set the figure's x and y."""

        def clicked(x: float, y: float) -> None:
            self.param.update(x=round(x % 1, 4), y=round(y % 1, 4))

        plot.on_tap(clicked)
        return plot

    def draw(self, result: Any) -> str:
        """Show a result on `chart`. Returns the caption, as HTML."""
        raise NotImplementedError

    def explore(self) -> None:
        """Open what is on show in the view that suits it."""
        raise NotImplementedError

    def build(self) -> pn.Column:
        self.chart = self.make_chart()
        self._caption = parts.markup(
            disable_math=True, css_classes=["caption"], styles={"min-height": "2.9rem"}
        )
        self.param.watch(lambda *_: self._refresh(), self.settings)
        self._refresh()
        controls = [
            _control(self.param[name]) for name in self.settings if self.param[name].precedence is None
        ]
        return parts.card(parts.row(*controls, gap=1.6), self.chart, self._caption, styles={"gap": "0.5rem"})

    def _refresh(self) -> None:
        """One job at a time: a slider that moves meanwhile is caught up with afterwards."""
        inputs, budget = tuple(getattr(self, name) for name in self.inputs), self.visitor.host.max_boxes
        if inputs == self._drawn_for:
            self._caption.object = self.draw(self.result)
        elif not self._busy:
            self._busy, compute = True, self.compute

            def work(on_step: Callable[[Step], None], cancel: threading.Event) -> Any:
                return compute(Monitor(None, cancel), budget, *inputs)

            def done(result: Any) -> None:
                if result is None:
                    return failed("The computation was stopped; change a setting to start it again.")
                self._busy, self.result, self._drawn_for = False, result, inputs
                self._refresh()

            def failed(sentence: str) -> None:
                self._busy, self._caption.object = False, f'<span class="bad">{parts.plain(sentence)}</span>'
                if inputs != tuple(getattr(self, name) for name in self.inputs):
                    self._refresh()

            def waiting(ticket: Any, steps: list[Step]) -> None:
                if ticket.place or self.result is None:
                    self._caption.object = parts.waiting(ticket.place) if ticket.place else "Computing…"

            self.visitor.run((compute, inputs), work, done, waiting, failed, brief=True)


def _control(setting: param.Parameter) -> Any:
    if isinstance(setting, param.Selector):
        return pmui.RadioButtonGroup.from_param(setting, label="", size="small", margin=0, sx=_ONE_LINE)
    slider = pmui.IntSlider if isinstance(setting, param.Integer) else pmui.FloatSlider
    return slider.from_param(setting, size="small", **parts.WIDE)
