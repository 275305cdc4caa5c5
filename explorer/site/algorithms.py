"""The paper's algorithms step by step: real runs, drawn and narrated as in the dashboard's Steps view."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from core.events import Monitor
from core.maps.definition import Map
from core.maps.geometry import extent
from core.request import Request
from explorer import parts
from explorer.figures.portrait import Portrait
from explorer.lessons.demo import Scene, Shown
from explorer.site.recording import BUDGET, Control, Recording
from explorer.views.steps import runs
from explorer.views.steps.counts import counts
from explorer.views.steps.frames import frame_layers, middle, narration
from explorer.views.steps.listings import LISTINGS, listings_for

MOST_FRAMES = 48  # of one run; a longer one skips some of the steps that repeat


@dataclass(frozen=True)
class Example:
    algorithm: str
    about: str
    map: Map
    depth: int
    period: int | None = None

    @property
    def title(self) -> str:
        return LISTINGS[self.algorithm].title


EXAMPLES = {
    "1": Example("1", "the standard map at ε = 2", Map.standard("2"), 8),
    "2": Example("2", "the standard map at ε = 2", Map.standard("2"), 7),
    "3": Example("3", "the standard map at ε = 0.5, as in the paper", Map.standard("0.5"), 15),
    "4": Example("4", "the standard map at ε = 2", Map.standard("2"), 8),
    "5": Example("5", "the standard map at ε = 2, with P = 2", Map.standard("2"), 9, 2),
    "proof": Example("proof", "the standard map at ε = 8", Map.standard("8"), 7),
    "top-down": Example("top-down", "the Hénon map at a = 6 and b = 0.3", Map.henon("6", "0.3"), 9),
}


def step_through(example: Example) -> tuple[Recording, str]:
    """The run, and a sentence that says what it is."""
    map, algorithm = example.map, example.algorithm
    request = Request(map, depth=example.depth, enclosure="box", max_period=example.period, max_boxes=BUDGET)
    run = runs.record(algorithm, request, Monitor())
    (left, bottom), (right, top) = middle(map) - extent(map) / 2, middle(map) + extent(map) / 2

    def show(number: int) -> Shown:
        frame, layers = frame_layers(run, 0, int(run.positions[number, 0]), 0)
        sentence, mood = narration(frame.step)
        listings = (
            f'<h3 class="heading">{listing.title}</h3>{listing.html(frame.step)}'
            for listing in listings_for(algorithm, frame.step)
        )
        return Shown(
            Scene(map, (left, right, bottom, top), {"portrait": Portrait(faint=True), **layers}),
            f'<div class="callout sentence {mood}"><p>{parts.plain(sentence)}</p></div>'
            f"{''.join(listings)}{counts(run, number, frame)}",
        )

    kept = _kept(run)
    recording = Recording([Control("step", "step", "Step", kept, [str(n) for n in kept])], show)
    skipped = f" Of its {len(run):,} steps, {len(kept)} are kept here." if len(kept) < len(run) else ""
    return recording, f"It is of {example.about}, at depth {example.depth}.{skipped}"


def _kept(run: runs.Run) -> list[int]:
    """The first two steps of each kind and the last, and others evenly between."""
    if len(run) <= MOST_FRAMES:
        return list(range(len(run)))
    steps = [run.timelines[0].steps[n] for n in run.positions[:, 0]]
    kinds = np.array([f"{step.stage}/{step.line}" for step in steps])
    each = [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]
    needed = {int(n) for found in each for n in (*found[:2], found[-1])}
    spread = np.linspace(0, len(run) - 1, max(2, MOST_FRAMES - len(needed))).round().astype(int)
    return sorted(needed | set(spread.tolist()))
