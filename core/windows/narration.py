"""The steps that the searches for windows report. Each carries all that a picture of it needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from core.events import Monitor
from core.windows.graph import Floats, WindowGraph

if TYPE_CHECKING:
    from core.windows.covering import Covering

STAGE = "windows"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def say_orbits(monitor: Monitor, points: Floats, unstable: int) -> None:
    message = f"Orbits show where the chaos may lie. They are stretched in {_count(unstable, 'direction')}."
    monitor.emit(STAGE, "orbits", message, result=points)


def say_hub(monitor: Monitor, graph: WindowGraph, period: int) -> None:
    saddle = "an unstable fixed point" if period == 1 else f"an unstable orbit of period {period}"
    message = f"The first window, the hub, lies round {saddle}. The map stretches it across itself."
    monitor.emit(STAGE, "hub", message, result=graph)


def say_loops(monitor: Monitor, graph: WindowGraph, loops: int) -> WindowGraph:
    message = (
        f"Chains of windows follow {_count(loops, 'orbit')} from the hub back to it: "
        f"{_count(len(graph.centres), 'window')}, each meant to cover the next."
    )
    monitor.emit(STAGE, "loop", message, result=graph)
    return graph


def say_network(monitor: Monitor, graph: WindowGraph, hubs: int, chains: int) -> WindowGraph:
    message = f"{_count(chains, 'chain')} join {_count(hubs, 'hub')}: {_count(len(graph.centres), 'window')}."
    monitor.emit(STAGE, "loop", message, result=graph)
    return graph


def say_split(monitor: Monitor, graph: WindowGraph) -> None:
    message = f"Splitting the orbits into nearly linear pieces gives {_count(len(graph.centres), 'window')}."
    monitor.emit(STAGE, "split", message, result=graph)


def say_checking(monitor: Monitor, graph: WindowGraph, fraction: float = 0.0) -> None:
    done = f" ({fraction:.0%} enclosed)" if fraction else ""
    monitor.emit(STAGE, "check", f"The checker examines {_count(len(graph.centres), 'window')}{done}.")


def say_accepted(monitor: Monitor, covering: Covering) -> None:
    sentences = {
        "cover": f"Along each of {_count(len(covering.edges), 'edge')}, one window is proved to be stretched "
        "across the next. So an orbit follows every path.",
        "diamonds": "Any two paths with the same ends are proved to be in disjoint windows at some step. "
        "So their orbits differ.",
        "bound": f"Counting the paths through {_count(len(covering), 'window')} gives "
        f"h ≥ {covering.entropy_lower_bound:f}.",
    }
    for line, message in sentences.items():
        monitor.emit(STAGE, line, message, result=covering)
