"""The guess half of best effort: from one isolated set to a richer or a finer one.

At one depth a set can take excursions up to some shadowing constant. Past that it floods, or its regions
merge and the bound falls. One depth more halves its thickness and makes room again.

The shipped records are recipes for this search: after any change to what it picks, rebuild their table.
"""

from __future__ import annotations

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
from core.skeleton.excursions import excursions
from core.skeleton.refinement import refined
from core.skeleton.skeleton import Skeleton

_RAMP = 1.12  # of the cut on shadowing constants, in a round
_REFUSALS = 12  # in a round, after which the depth is taken to be full
_SETBACKS = 2  # falls of the bound, after which the depth is taken to be full
_JUMP = 400_000  # boxes; one excursion may double a set smaller than this
_SAMPLES = 3000  # orbits in a round, and one more for each 50 boxes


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
    stages = first._require_stages()
    growth = Growth(Enclosure(stages.pair.enclosure.grid, kind))
    growth.add(stages.pair.boxes, budget, monitor)
    return Rung(growth, replace(stages.skeleton, climbed=True))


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
    pair = first._require_stages().pair
    slopes = jacobians(first.map, pair.enclosure.grid.centres(pair.boxes[:100]))
    return 0 if np.median(np.abs(np.linalg.det(slopes))) < 0.9 else _JUMP


def richer(rung: Rung, first: Proof, seed: int, budget: int, monitor: Monitor) -> Rung:
    """The set with more excursions, until it has doubled. After a setback it takes smaller steps."""
    # Words branch about once in 1/h steps, which sets how far to follow orbits.
    pace = 1 / max(float(first.entropy_lower_bound), 0.03)
    margin, longest = round(1 + 1.5 * pace), round(1 + 7 * pace)
    size, cut, caution = len(rung.growth), rung.cut * _RAMP, min(rung.setbacks, 4)
    found = excursions(rung.growth, _SAMPLES + size // 50, margin, longest, cut, seed, monitor)
    allowance = Allowance(
        each=(min(size, _jump(first)) + size // 20 + first.boxes) >> caution,
        enough=size + (size >> caution) + 1,
        budget=budget,
        refusals=_REFUSALS * (4 if rung.full else 1),  # with no depth left to go to, they are the way on
    )
    growth, refused, reached = enrich(rung.growth, found, allowance, monitor)
    full = refused >= _REFUSALS or len(growth) == size
    if not full and len(growth) < allowance.enough:
        easy = not refused and not rung.setbacks and len(growth) < 1.2 * size
        reached = max(cut, reached) * (_RAMP if easy else 1)
    return replace(rung, growth=growth, cut=reached, full=full or rung.full)
