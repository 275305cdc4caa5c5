"""The search for windows: which method runs when, and what is checked."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from core.errors import NothingProved
from core.events import Monitor
from core.maps.definition import Map
from core.windows.covering import Covering
from core.windows.splitting.search import proposals
from core.windows.system import MapSystem, System


def search_windows(
    map: Map, monitor: Monitor, offer: Callable[[Covering], None], *, effort: str, rounds: int | None
) -> None:
    """Call `offer` with each better proof that the checker accepts. Raises NothingProved if there is none."""
    system, best = _system(map), None
    count = rounds or (1 if effort == "quick" else None)
    for graph in islice(proposals(system, int(4 / system.cost), monitor), count):
        if graph is not None:
            monitor.emit(
                "windows", "split", f"Splitting proposes {len(graph.centres):,} windows.", result=graph
            )
            with suppress(NothingProved):
                found = Covering.from_proposal(map, graph, lambda step, fraction: monitor.check())
                if best is None or found.entropy_lower_bound > best.entropy_lower_bound:
                    monitor.emit("windows", "bound", f"h ≥ {found.entropy_lower_bound:f}.", result=found)
                    offer(best := found)
    if best is None:
        raise NothingProved("no windows were found that cover one another; try other parameters")


def _system(map: Map) -> System:
    if map.kind == "flow":
        from core.flows import FlowSystem

        return FlowSystem(map)
    return MapSystem(map)
