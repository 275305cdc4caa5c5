"""What the covering test needs to know of the map on one window."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import arb, arb_mat

from core.certificates.windows import Window
from core.checker.balls import ZERO, Undefined, enclosing, magnitude
from core.checker.calculus import Calculus
from core.checker.verdict import Progress
from core.maps.definition import Map


class Frame(NamedTuple):
    """The window {centre + axes·z}, and its `reach`. Having `inverse` proves the axes independent."""

    centre: arb_mat
    axes: arb_mat
    inverse: arb_mat
    extent: list[arb]


class Enclosure(NamedTuple):
    """Making one proves that f is defined and Lipschitz on the whole window, for all parameters.

    `image` is a column that holds f(centre), on one continuous lift. `derivative` holds Df(x)·A for every x
    in the window, where column k of A is axis k. For a flow, `time` holds the time taken from every such x.
    With a `frame` Q, it is Q·derivative that holds them: a flow's doubt lies along its image, not the axes.
    """

    image: arb_mat
    derivative: arb_mat
    time: arb | None = None
    frame: arb_mat | None = None

    def seen_by(self, rows: arb_mat) -> arb_mat:
        """Holds rows·Df(x)·A. The wide factor comes last, so that it is widened only once."""
        return (rows if self.frame is None else rows * self.frame) * self.derivative


def centre_and_axes(window: Window) -> tuple[arb_mat, arb_mat]:
    """The column c and the matrix A, in balls at the present precision."""
    axes = arb_mat([[*map(arb, axis)] for axis in window.axes])
    return arb_mat([[arb(x)] for x in window.centre]), axes.transpose()


def length(vector: Sequence[arb]) -> arb:
    """A ball whose upper end is at or above the Euclidean length."""
    if len(vector) == 1:
        return abs(vector[0])
    return sum((size * size for size in map(magnitude, vector)), ZERO).sqrt()


def reach(axes: arb_mat, u: int) -> list[arb]:
    """How far a window may extend from its centre along each coordinate, from above."""
    return [magnitude(length(row[:u]) + length(row[u:])) for row in axes.tolist()]


def map_enclosures(f: Map, frames: Sequence[Frame], progress: Progress) -> Iterator[Enclosure | Undefined]:
    """For each window, from the derivative's range on the least box that holds it."""
    calculus = Calculus(f)
    for done, (centre, axes, _, extent) in enumerate(frames):
        progress("windows", done / len(frames))
        point = centre.entries()
        try:
            rows = calculus.jacobian([(x - r, x + r) for x, r in zip(point, extent, strict=True)])
            image = calculus.values([(x, x) for x in point])
        except Undefined as fault:
            yield fault
        else:
            derivative = arb_mat([[*map(enclosing, row)] for row in rows]) * axes
            yield Enclosure(arb_mat([[enclosing(ends)] for ends in image]), derivative)
