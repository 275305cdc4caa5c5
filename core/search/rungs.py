"""The guess half of best effort: from one isolated set to a richer or a finer one.

At one depth a set can take excursions up to some shadowing constant. Past that it floods, or its regions
merge and the bound falls. One depth more halves its thickness and makes room again.

The shipped records are recipes for this search: after any change to what it picks, rebuild their table.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid
from core.boxes.tree import children, contains
from core.conley.growth import Growth
from core.errors import NothingProved
from core.events import Monitor
from core.maps.dynamics import jacobians
from core.proof.result import Proof
from core.skeleton.enrichment import Allowance, enrich
from core.skeleton.excursions import Excursion, excursions
from core.skeleton.refinement import refined
from core.skeleton.shooting import PeriodicOrbit
from core.skeleton.skeleton import Skeleton

_RAMP = 1.12  # of the cut on shadowing constants, in a round
_REFUSALS = 12  # in a round, after which the depth is taken to be full
_SETBACKS = 2  # falls of the bound, after which the depth is taken to be full
_JUMP = 400_000  # boxes; one excursion may double a set smaller than this
_EACH = 20  # and it may always add one part in this many
_SAMPLES, _BOXES_PER_SAMPLE = 3000, 50  # orbits in a round, and the boxes that earn one more
_MARGIN, _LONGEST = 1.5, 7  # branchings: for the directions to settle, and in one excursion
_SLOWEST = 0.03  # entropy; following orbits for longer than this suggests costs more than it finds
_MOST_CAUTION = 4  # halvings of the step, one for each setback
_LITTLE = 1.2  # a round that grows the set by less raises the cut twice
_DISSIPATIVE = 0.9  # |det Df| below which area is taken to shrink
_FEWEST_LOOPS = 8  # tried in a round, whatever the cut


@dataclass(frozen=True, eq=False)
class Rung:
    """An isolated set, and what the climb has learnt about its depth."""

    growth: Growth  # never changed
    skeleton: Skeleton  # where the climb began, in boxes of this depth
    cut: float = 0.0  # the shadowing constant up to which excursions have been taken
    full: bool = False  # whether this depth has no more room
    setbacks: int = 0  # at this depth

    @property
    def depth(self) -> int:
        return self.growth.enclosure.grid.depth

    def set_back(self) -> Rung:
        """This rung again, after the one above it gave a lower bound."""
        return replace(self, setbacks=self.setbacks + 1, full=self.full or self.setbacks + 1 >= _SETBACKS)


def first_rung(first: Proof, kind: str, budget: int, monitor: Monitor) -> Rung:
    """The set of a proof, grown again with this kind of enclosure."""
    assert first._skeleton  # every search begins from one
    growth = Growth(Enclosure(first.neighbourhood.grid, kind))
    growth.add(first.neighbourhood.keys, budget, monitor)
    return Rung(growth, replace(first._skeleton, climbed=True))


def finer(rung: Rung, budget: int, monitor: Monitor) -> Rung:
    """The same orbits one depth down, or the rung itself if they cannot be isolated there."""
    enclosure = rung.growth.enclosure
    growth = Growth(Enclosure(Grid(enclosure.grid.map, rung.depth + 1), enclosure.kind))
    try:
        seed = refined(growth.enclosure, rung.growth.boxes(), monitor)
        growth.add(seed, budget, monitor)
    except NothingProved:
        return replace(rung, full=False)
    boxes = children(rung.skeleton.boxes)
    return Rung(growth, replace(rung.skeleton, boxes=boxes[contains(seed, boxes)]), rung.cut)


def _jump(first: Proof) -> int:
    """Where area shrinks, even a flood stays on a thin attractor, so only a small step is a safe one."""
    inner = first.neighbourhood
    slopes = jacobians(first.map, inner.grid.centres(inner.keys[:100]))
    return 0 if np.median(np.abs(np.linalg.det(slopes))) < _DISSIPATIVE else _JUMP


def _through(loops: Sequence[PeriodicOrbit], growth: Growth) -> list[Excursion]:
    """The loops that leave the set, as excursions. Under fast stretching few orbits return unaided."""
    grid, boxes = growth.enclosure.grid, growth.boxes()
    outside = [(loop, keys[~contains(boxes, keys)]) for loop in loops for keys in [grid.cover(loop.points)]]
    return [Excursion(loop.shadowing, int(keys[0]), keys) for loop, keys in outside if len(keys)]


def richer(
    rung: Rung, first: Proof, loops: Sequence[PeriodicOrbit], random_seed: int, budget: int, monitor: Monitor
) -> Rung:
    """The set with more excursions, until it has doubled. After a setback it takes smaller steps."""
    # Words branch about once in 1/h steps, which sets how far to follow orbits.
    pace = 1 / max(float(first.entropy_lower_bound), _SLOWEST)
    margin, longest = round(1 + _MARGIN * pace), round(1 + _LONGEST * pace)
    size, cut, caution = len(rung.growth), rung.cut * _RAMP, min(rung.setbacks, _MOST_CAUTION)
    found = excursions(
        rung.growth, _SAMPLES + size // _BOXES_PER_SAMPLE, margin, longest, cut, random_seed, monitor
    )
    if loops:
        closed = _through(loops, rung.growth)
        closed = closed[:_FEWEST_LOOPS] + [each for each in closed[_FEWEST_LOOPS:] if each.shadowing <= cut]
        found = sorted(found + closed, key=lambda each: each.shadowing)
    allowance = Allowance(
        each=(min(size, _jump(first)) + size // _EACH + first.boxes) >> caution,
        enough=size + (size >> caution) + 1,
        budget=budget,
        refusals=_REFUSALS * (4 if rung.full else 1),  # with no depth left to go to, they are the way on
    )
    growth, refused, reached = enrich(rung.growth, found, allowance, monitor)
    full = refused >= _REFUSALS or len(growth) == size
    if not full and len(growth) < allowance.enough:
        easy = not refused and not rung.setbacks and len(growth) < _LITTLE * size
        reached = max(cut, reached) * (_RAMP if easy else 1)
    return replace(rung, growth=growth, cut=reached, full=full or rung.full)
