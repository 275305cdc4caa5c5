"""A figure at every one of its stored settings, and the markup that plays them back."""

from __future__ import annotations

import html
import itertools
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import param

from core.events import Monitor
from explorer import glossary, parts
from explorer.figures.figure import Figure
from explorer.lessons.demo import Demo, Scene, Shown, Targets
from explorer.site import drawing

BUDGET = 1_000_000  # boxes; no stored run comes near it
_STEPPER = (
    '<div class="stepper"><button data-by="-1" aria-label="Step back">‹</button>'
    '<button class="play" aria-label="Play"></button><button data-by="1" aria-label="Step forward">›</button>'
    "{slider}<output></output></div>"
)


@dataclass(frozen=True)
class Control:
    """Its `kind` is "slider", "choice", "step", or "point" for places that a click chooses among."""

    name: str
    kind: str
    label: str
    values: Sequence[Any]
    texts: Sequence[str]
    start: int = 0

    @property
    def html(self) -> str:
        label = html.escape(self.label)
        slider = (
            f'<input type="range" aria-label="{label}" max="{len(self.values) - 1}" value="{self.start}">'
        )
        if self.kind == "step":
            inner = _STEPPER.format(slider=slider)
        elif self.kind == "slider":
            inner = f"<label>{label}: <output></output>{slider}</label>"
        elif self.kind == "point":
            inner = '<button data-by="1">Another point</button>'
        else:
            inner = "".join(
                f'<button value="{k}">{html.escape(text)}</button>' for k, text in enumerate(self.texts)
            )
        return f'<div class="control {self.kind}" data-name="{self.name}">{inner}</div>'


class Recording:
    """A frame is a row of places in `pool`: its caption, its legend, and then its layers."""

    def __init__(self, controls: Sequence[Control], show: Callable[..., Shown]) -> None:
        self.controls, self.frames = controls, list[list[int]]()
        self.spots: list[list[float]] = []
        self.tapped = 0  # the control that a click moves
        places: dict[str, int] = {}
        for chosen in itertools.product(*(range(len(control.values)) for control in controls)):
            shown = show(*(each.values[k] for each, k in zip(controls, chosen, strict=True)))
            figure = (
                shown.picture.figure(drawing.PIXELS) if isinstance(shown.picture, Scene) else shown.picture
            )
            pieces = [shown.html, parts.legend(figure.legend)]
            pieces = [*map(glossary.linked, pieces), *drawing.layers(figure)]
            self.frames.append([places.setdefault(piece, len(places)) for piece in pieces])
            if list(chosen) == [control.start for control in controls]:
                self.first: tuple[Figure, list[str]] = figure, pieces
        self.pool = list(places)

    def follow_clicks(self, targets: Targets) -> None:
        self.tapped = [control.name for control in self.controls].index("-".join(targets.names))
        values, places = (
            list(self.controls[self.tapped].values),
            drawing.shares(self.first[0], targets.points),
        )
        chosen = [values.index(value if value[1:] else value[0]) for value in targets.values]
        self.spots = np.column_stack([places.round(3), chosen]).tolist()

    @property
    def still(self) -> str:
        """The first frame's picture, which needs no script."""
        figure, (_, legend, *layers) = self.first
        return (
            f'<div class="keys">{legend}</div><div class="stage{" bare" * (figure.labels is None)}">'
            f'<div class="frame" role="img" aria-label="The figure" style="--shape: {figure.shape:g}">'
            f"{''.join(layers)}</div></div>"
        )

    def html(self, note: str) -> str:
        steppers, others = (
            [c.html for c in self.controls if (c.kind == "step") == is_] for is_ in (True, False)
        )
        controls = [{"name": each.name, "texts": each.texts, "start": each.start} for each in self.controls]
        data = {
            "controls": controls,
            "frames": self.frames,
            "pool": self.pool,
            "spots": self.spots,
            "tapped": self.tapped,
        }
        stored = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("</", r"<\/")
        return (
            f'<figure class="card"><div class="controls">{"".join(others)}</div>{self.still}'
            f'{"".join(steppers)}<figcaption><div class="caption" aria-live="polite">{self.first[1][0]}</div>'
            f'<p class="stored"><b>Stored run.</b> {note}</p></figcaption>'
            f'<script type="application/json">{stored}</script></figure>'
        )


def record(demo: Demo, results: dict[Any, Any]) -> Recording:
    """`results` keeps what has been computed, since several figures may show one proof."""
    controls = sorted(controls_of(demo), key=lambda control: control.name.split("-")[0] not in demo.inputs)

    def result() -> Any:
        if (key := (demo.compute, demo.arguments)) not in results:
            results[key] = demo.compute(Monitor(), BUDGET, *demo.arguments)
        return results[key]

    def show(*values: Any) -> Shown:
        for control, value in zip(controls, values, strict=True):
            names = control.name.split("-")
            demo.param.update(dict(zip(names, value if names[1:] else [value], strict=True)))
        return demo.show(result())

    targets, recording = demo.targets(result()), Recording(controls, show)
    if targets:
        recording.follow_clicks(targets)
    return recording


def controls_of(demo: Demo) -> list[Control]:
    controls = []
    for names in (key for key in demo.stored if isinstance(key, tuple)):
        points = list(demo.stored[names])
        start = points.index(tuple(getattr(demo, name) for name in names))
        controls.append(Control("-".join(names), "point", "", points, [*map(str, range(len(points)))], start))
    for name in demo.settings:
        setting: Any = demo.param[name]
        if isinstance(setting, param.Selector):
            kind, values, texts = "choice", list(setting.objects), list(setting.get_range())
        elif setting.precedence is None:
            values = list(demo.stored.get(name) or _every_value(setting))
            kind, texts = "step" if name == demo.stepped else "slider", [f"{value:g}" for value in values]
        else:
            continue
        controls.append(Control(name, kind, setting.label, values, texts, values.index(setting.default)))
    return controls


def _every_value(setting: Any) -> list[float]:
    (low, high), step = setting.bounds, setting.step or 1
    return [round(low + k * step, 9) for k in range(round((high - low) / step) + 1)]
