"""The frames of an animation: each is a row of figures, with the same axes and legends as every other."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from core.errors import InputError
from explorer.export.panels import BoxPanels, SweepPanels, WindowPanels
from explorer.figures.boxes import Boxes
from explorer.figures.figure import Figure
from explorer.figures.growth import Growth
from explorer.figures.portrait import Portrait
from explorer.figures.tree import Branches
from explorer.figures.windows import Windows, along_orbits

Frames = Iterator[list[Figure]]
MAX_FRAMES = 30  # more steps than this are taken several at a time


def frames(panels: BoxPanels | WindowPanels | SweepPanels, animate: str | None) -> Frames:
    films: dict[str, Callable[[], Frames]]
    if isinstance(panels, BoxPanels):
        films = {"levels": lambda: _levels(panels), "rounds": lambda: _rounds(panels)}
    elif isinstance(panels, WindowPanels):
        films = {"windows": lambda: _windows(panels)}
    else:
        films = {"intervals": lambda: _intervals(panels)}
    if animate is not None and animate not in list(films):
        raise InputError(f"this result can animate its {' or its '.join(films)}; choose that")
    return films[animate or next(iter(films))]()


def _stops(first: int, last: int) -> list[int]:
    """One at a time to begin with, so that the eye learns what a step is, and then ever faster."""
    count = min(MAX_FRAMES, last - first + 1)
    hurry = np.linspace(0, 1, count) ** 3 * (last - first + 1 - count)
    return (first + np.arange(count) + np.round(hurry)).astype(int).tolist()


def _levels(panels: BoxPanels) -> Frames:
    tree = panels.tree
    for level, count in enumerate(tree.counts()):
        layers = Portrait(faint=True), Branches(tree, level), Boxes(tree, "set", "Nodes", level=level)
        title = f"Level {level}: {count:,} of {4**level:,} cells"
        yield [Figure.of(panels.view, layers, title), panels.levels(level)]


def _rounds(panels: BoxPanels) -> Frames:
    if panels.proof is None:
        raise InputError(
            "a certificate does not record its rounds; animate its levels, "
            "or in Python give horseshoe.plot the result of horseshoe.prove"
        )
    growth = Growth.of(panels.proof)
    for since, until in pairwise([0, *_stops(0, growth.rounds)]):
        title = f"Round {until} of {growth.rounds}: {growth.round_ends[until]:,} boxes"
        layers = growth.layers(until, since)
        whole = Figure.of(panels.view, [Portrait(faint=True), *layers], title)
        yield [whole, Figure.of(panels.near, layers, "Close-up")]


def _windows(panels: WindowPanels) -> Frames:
    certificate, order, legend = (
        panels.certificate,
        along_orbits(panels.certificate),
        panels.whole([panels.windows]).legend,
    )
    for count in _stops(1, len(order)):
        newest = Windows.of(certificate, only=order[count - 1 : count * (count < len(order))], role="image")
        figure = panels.whole(
            [Windows.of(certificate, only=order[:count]), newest], f"{count:,} of {len(order):,} windows"
        )
        yield [replace(figure, legend=[*legend, ("The latest", "image", "circle")])]


def _intervals(panels: SweepPanels) -> Frames:
    lows = sorted(float(row.interval.low) for row in panels.sweep.bounds)
    for count in _stops(1, len(lows)):
        yield [replace(panels.chart(lows[count - 1]), title=f"{count:,} of {len(lows):,} intervals")]
