"""One hub at the standard map's saddle, its four primary loops, and then ever more loops that pass twice."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from flint import arb
from scipy.optimize import brentq

from core.certificates.windows import Window
from core.checker.balls import precision
from core.errors import NothingProved
from core.events import Monitor
from core.limits import MAX_WINDOW_WORK
from core.maps.definition import Map
from core.windows.graph import SPARE_DIGITS, WindowGraph
from core.windows.narration import say_hub, say_loops
from core.windows.separatrix.loop import Cut, Loop, decimals
from core.windows.separatrix.orbits import DEEPEST, Separatrix, log_angle

THIN, THINNER = 1.0, 0.6  # the |ε| up to which the chaos is a layer round the separatrix; see `alone`
LEAST = 4e-4  # below which the four primary loops alone pass the limits of a certificate
DEPTHS = (1.0, 0.7, 0.45, 0.25, 0.1)  # in the hub, from which a loop that fails is tried again
COST = 3e-4  # seconds for which the checker works on a window. Budgets follow it, and so do recorded digits
MOST_LOOPS = 1200  # the checker compares each two loops' first windows
FIRST_BUDGET, GROWTH = 12_000, 3  # windows in the first round with loops that pass twice, and their growth


def suits(map: Map) -> bool:
    return map.offers.known_orbits and (abs(map.parameters["epsilon"].middle) <= THIN or _holds_zero(map))


def alone(map: Map) -> bool:
    """Whether the layer is so thin that no other search is worth its time."""
    return suits(map) and (abs(map.parameters["epsilon"].middle) <= THINNER or _holds_zero(map))


def _holds_zero(map: Map) -> bool:
    return map.parameters["epsilon"].low <= 0 <= map.parameters["epsilon"].high


def proposals(map: Map, budget: int, monitor: Monitor) -> Iterator[WindowGraph | None]:
    """Ever larger graphs. The first is the least that proves anything, whatever the budget."""
    epsilon = map.parameters["epsilon"]
    if _holds_zero(map):
        raise NothingProved(
            "at ε = 0 the map is a shear, with zero entropy; choose ε away from 0, such as 0.5"
        )
    if abs(epsilon.middle) < LEAST:
        raise NothingProved(
            f"below |ε| = {LEAST:g} the windows need more digits than a certificate may have; try a larger ε"
        )
    separatrix, width = Separatrix(abs(epsilon.middle), monitor), float(epsilon.width / 2)
    phases = separatrix.primary_phases()
    primary = [Loop(separatrix, separatrix.orbit(phase, 1), width) for phase in phases]
    if not (best := _best_hub(primary, separatrix)):
        raise NothingProved(_too_wide(separatrix, phases))
    layer = _Layer(separatrix, best[0], 0.5 * (epsilon.middle < 0))
    say_hub(monitor, layer.graph(), 1)
    for first in best[1]:
        layer.add(first)
        say_loops(monitor, layer.graph(), len(layer.steps))
    yield layer.graph()
    places = 2 * SPARE_DIGITS - 2 * log_angle(abs(float(epsilon.middle))) / math.log(10)
    budget, goal, shown = min(budget, int(MAX_WINDOW_WORK / (4 * places))), FIRST_BUDGET, len(layer.steps)
    for phase in separatrix.secondary_phases(phases) if 2 * len(layer.windows) < budget else ():
        loop = Loop(separatrix, separatrix.orbit(phase, 2), width)
        if cut := next(filter(None, (loop.cut(layer.hub, depth) for depth in DEPTHS)), None):
            if len(layer.windows) + 2 * cut.steps > budget or len(layer.steps) >= MOST_LOOPS:
                break
            if cut.steps < 2 * min(layer.steps):  # or else it waits in the hub, and is there already
                layer.add(cut)
        if len(layer.windows) > goal:
            goal, shown = goal * GROWTH, len(layer.steps)
            yield say_loops(monitor, layer.graph(), shown)
        if len(loop.points) > len(primary[0].points) + layer.steps[0]:
            break
    if len(layer.steps) > shown:
        yield say_loops(monitor, layer.graph(), len(layer.steps))


def _best_hub(loops: list[Loop], separatrix: Separatrix) -> tuple[float, list[Cut]] | None:
    """The radius with the most entropy, and the loops that cover with it. Larger hubs make shorter loops."""

    def tried(radius: float) -> tuple[float, float, list[Cut]]:
        cuts = [cut for loop in loops if (cut := loop.cut(radius, 1))]
        return _entropy([cut.steps for cut in cuts] * 2), radius, cuts

    coarse = separatrix.angle * np.geomspace(1, 3 * DEEPEST, 20)
    radius = max(map(tried, coarse), key=lambda found: found[0])[1]
    h, radius, cuts = max(map(tried, radius * np.geomspace(1, 2, 24)), key=lambda found: found[0])
    return (float(radius), cuts) if h else None


def _entropy(steps: list[int]) -> float:
    """The h with Σ exp(−h·steps) = 1, over these loops and the hub's edge to itself."""
    lengths = np.array([1, *steps])
    return float(brentq(lambda h: np.exp(-h * lengths).sum() - 1, 0, 10, xtol=1e-15)) if steps else 0.0


def _too_wide(separatrix: Separatrix, phases: list[arb]) -> str:
    orbits, width = [separatrix.orbit(phase, 1) for phase in phases], separatrix.angle**2
    for _ in range(16 if width else 0):
        if _best_hub([Loop(separatrix, orbit, width / 2) for orbit in orbits], separatrix):
            return (
                "the interval of ε is too wide for windows, which stand still while the loops move with ε; "
                f"one proof holds a width of about {width:.0e} here, so narrow it, or give one value"
            )
        width /= 2
    return "the interval of ε is too wide for windows so thin; give one value of ε"


class _Layer:
    """The hub, which is window 0, and the loops so far."""

    def __init__(self, separatrix: Separatrix, hub: float, shift: float) -> None:
        self.hub, self._shift = hub, shift
        places = SPARE_DIGITS + 2 - math.floor(math.log10(hub * separatrix.rate))
        with precision(separatrix.bits):
            axes = tuple(decimals([v * hub for v in axis], places) for axis in separatrix.axes)
        self.windows, self.steps = [Window((str(shift), "0"), axes)], list[int]()

    def add(self, cut: Cut) -> None:
        self.windows += cut.loop.written(cut, self.hub, self._shift)
        self.steps += [cut.steps] * 2

    def graph(self) -> WindowGraph:
        ends = np.cumsum(np.array(self.steps, np.int64) - 1)
        path = np.insert(np.arange(len(self.windows)), np.r_[0, ends + 1], 0)
        centres, axes = (np.array(part, np.float64) for part in zip(*self.windows, strict=True))
        edges = np.stack([path[:-1], path[1:]], axis=1)
        return WindowGraph(1, centres, axes, edges, _entropy(self.steps), tuple(self.windows))
