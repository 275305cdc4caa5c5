"""The two proofs by windows that the lessons keep, as searches take too long to run for each reader.

`python -m explorer.lessons.stored` finds them again, and `horseshoe verify` checks either.
"""

from __future__ import annotations

import functools
from dataclasses import replace
from itertools import islice

import numpy as np

from core.assets import ASSETS
from core.certificates.windows import WindowCertificate
from core.events import Monitor
from core.maps.definition import Map
from core.request import Request
from core.search.prove import run
from core.windows.certify import certify, salvage
from core.windows.system import MapSystem
from explorer.figures.window_graph import short_cycles, steps_of

LOOPS = 8  # through the Hénon map's saddle, with its edge to itself
_BUDGET = 2000  # windows, among which the search for loops chooses


@functools.cache
def stored(name: str) -> WindowCertificate:
    return WindowCertificate.load(ASSETS / "lessons" / f"{name}.json.gz")


def loops_of(certificate: WindowCertificate, count: int) -> list[tuple[int, ...]]:
    """The shortest cycles through the window of a fixed point. The first is that window alone."""
    home = next(source for source, target in certificate.edges.tolist() if source == target)
    return list(islice(short_cycles(certificate, home), count))


def proved_by(certificate: WindowCertificate, loops: list[tuple[int, ...]]) -> WindowCertificate:
    """What the checker accepts of these cycles alone. It takes two to prove anything."""
    edges = np.unique([edge for loop in loops for edge in steps_of(loop)], axis=0)
    return salvage(replace(certificate, edges=edges), lambda step, fraction: None)


def main() -> None:
    from core.windows.loops.search import proposals

    henon, folder = Map.henon(), ASSETS / "lessons"
    found = certify(henon, next(filter(None, proposals(MapSystem(henon), _BUDGET, Monitor()))))
    proved_by(found, loops_of(found, LOOPS)).save(folder / "henon.json.gz")
    run(Request(Map.load("rossler"), method="windows")).save(folder / "rossler.json.gz")


if __name__ == "__main__":
    main()
