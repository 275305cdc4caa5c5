"""A walk through a proof by windows: one edge, then one loop, then all of them. It has no widgets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.certificates.windows import WindowCertificate
from core.events import Monitor, Step
from core.proof.result import Proof
from explorer.figures.edge import edge_figure
from explorer.figures.figure import Figure
from explorer.figures.paths import paths_figure
from explorer.figures.systems import system_of
from explorer.figures.window_graph import Cycle, Sketch, sketch, steps_of
from explorer.figures.windows import along_orbits

_SINGLE_EDGES = 8  # of the first loop; a longer one is then taken in strides
_SINGLE_LOOPS = 3  # after it


@dataclass(frozen=True, eq=False)
class Moment:
    """One frame. Beside the portrait stands the `figure`, or with none the graph, where `cycle` is lit."""

    line: str
    sentence: str
    shown: Sequence[int]
    marked: tuple[int, ...] = ()
    figure: Figure | None = None
    cycle: Cycle = ()

    @property
    def step(self) -> Step:
        return Step("windows", self.line, self.sentence)


@dataclass(frozen=True, eq=False)
class Walk:
    proof: Proof
    sketch: Sketch
    moments: list[Moment]


def walk_through(proof: Proof, monitor: Monitor) -> Walk:
    """Every window, edge and count on show is the accepted certificate's own."""
    certificate = proof.covering.certificate
    drawn, moments = sketch(certificate), []
    for moment in _moments(proof, certificate, drawn):
        monitor.check()
        moments.append(moment)
    return Walk(proof, drawn, moments)


def _moments(proof: Proof, certificate: WindowCertificate, drawn: Sketch) -> Iterator[Moment]:
    hub, everything = drawn.centre, along_orbits(certificate).tolist()
    first = next(cycle for cycle in drawn.cycles if len(cycle) > 1)
    at_hub = Moment("hub", _about_a_window(certificate, hub), [hub], (hub,))
    yield at_hub
    if (hub,) in drawn.cycles:
        sentence = "The map stretches the hub across itself, and keeps it thin. So a fixed point lies in it."
        yield replace(at_hub, line="cover", sentence=sentence, figure=edge_figure(certificate, hub, hub))
    yield from _round_the_loop(certificate, first)
    shown = list(first)
    for cycle in [cycle for cycle in drawn.cycles if cycle not in (first, (hub,))][:_SINGLE_LOOPS]:
        shown = list(dict.fromkeys([*shown, *cycle]))
        sentence = f"Another loop leaves the hub and is back after {len(cycle):,} steps."
        yield Moment("loops", f"{sentence} At the hub, an orbit may take any loop next.", shown, cycle=cycle)
    sentence = (
        f"In all there are {proof.windows:,} windows. The checker proves each of their {proof.edges:,} edges "
        "in interval arithmetic, so an orbit follows every path of the graph."
    )
    yield Moment("edges", sentence, everything)
    yield _parting(certificate, first, next(cycle for cycle in drawn.cycles if cycle != first), everything)
    counts = paths_figure(certificate, hub)
    sentence = (
        "So there are as many separate orbits as paths. Their number grows exponentially with the length."
    )
    yield Moment("count", sentence, everything, figure=counts)
    yield Moment("bound", f"Theorem. {proof}".replace("with epsilon", "with ε"), everything, figure=counts)


def _about_a_window(certificate: WindowCertificate, hub: int) -> str:
    u, n = certificate.unstable, certificate.dimension
    what = "interval" if n == 1 else "box with axes of its own"
    ways = "it" if u == n else "it along one axis" if u == 1 else f"it along {u} of its axes"
    return (
        f"A window is a small {what}. The map stretches {ways}. Window {hub}, where paths meet, is the hub."
    )


def _round_the_loop(certificate: WindowCertificate, loop: Cycle) -> Iterator[Moment]:
    edges, count = steps_of(loop), len(loop)
    strides = np.linspace(min(3, count - 1), count - 1, _SINGLE_EDGES - 3).round().astype(int).tolist()
    places = range(count) if count <= _SINGLE_EDGES else sorted({0, 1, 2, *strides})
    for place in places:
        source, target = edges[place]
        sentence = f"Step {place + 1:,} of {count:,}: the image of window {source} runs right across " + (
            f"window {target}. So some of its points land there, whatever they must do next."
            if place + 1 < count
            else "the hub. The loop has closed."
        )
        figure = edge_figure(certificate, source, target)
        yield Moment("cover", sentence, loop[: place + 2], (source, target), figure)
    sentence = (
        f"Each window of this loop covers the next, so a periodic orbit goes round it in {count:,} steps."
    )
    yield Moment("loop", sentence, loop, cycle=loop)


def _parting(certificate: WindowCertificate, one: Cycle, other: Cycle, shown: list[int]) -> Moment:
    """Two loops taken in both orders are two paths of one length. This is where they part most."""
    system, (a, b) = system_of(certificate.map), np.array([one + other, other + one])
    reach = np.abs(certificate.axes).sum(axis=1)
    gaps = np.abs(system.nearest(certificate.centres[a] - certificate.centres[b])) - reach[a] - reach[b]
    clear = (gaps / (system.high - system.low)).max(axis=1)
    step = int(clear.argmax())
    rule = "The checker proves that any two paths with the same ends lie in disjoint windows at some step."
    if clear[step] < 1e-9:  # too near for floats to tell
        return Moment("diamonds", f"{rule} So their orbits differ.", shown, cycle=one)
    example = f"Take two loops in both orders: at step {step:,} they are in windows {a[step]} and {b[step]}."
    return Moment("diamonds", f"{rule} {example}", shown, (int(a[step]), int(b[step])), cycle=one + other)
