"""Which nodes to split, and which way, so that a failing edge may cover."""

from __future__ import annotations

import numpy as np

from core.windows.graph import Floats
from core.windows.splitting.algebra import Mask, leaders
from core.windows.splitting.sizes import Sizes

INFLATED = 2.0  # a window this many times larger than its points owes its size to a neighbour
CURVED = 0.3  # of the distortion that an edge can bear, above which its own node is too long
BLAME_STEPS = 30


def blamed(sizes: Sizes, hulls: Floats, weights: np.ndarray, failing: Mask) -> tuple[Mask, Mask]:
    """The nodes that are too long, and those too thick, for the failing nodes' edges to cover."""
    count, rules = len(failing), sizes.rules
    sources, targets = rules.sources, rules.targets
    length, thickness = np.maximum(sizes.radii, hulls).T
    bent, own = rules.bent, thickness[sources]
    across = (bent[1] + bent[4] * own) * own
    along = rules.pull * length[targets] + rules.miss
    worst = leaders(sources, np.where(sizes.holds, 0, weights), count)[failing]
    bulging, worst = worst[sizes.bulging[worst]], worst[~sizes.bulging[worst]]
    nodes = sources[worst]
    curvature = 4 * bent[2, worst]
    from_thickness = 2 * bent[3, worst] * own[worst] + curvature * across[worst]
    from_length = curvature * np.maximum(along[worst], length[nodes])
    curved = ~(curvature * hulls[nodes, 0] < CURVED)
    cramped = np.fmin(sizes.caps[:, 0], rules.longest(thickness))[nodes] < INFLATED * hulls[nodes, 0]
    flat = (from_thickness > from_length) & ~curved | (across[worst] > along[worst])
    long, thick = np.zeros((2, count), dtype=bool)
    outgrown = along[worst] > INFLATED * hulls[nodes, 0]
    long[nodes[curved | cramped | ~flat & ~outgrown]] = True
    thick[nodes[flat | (from_thickness > 1) | cramped & (own[worst] > length[nodes])]] = True
    long[targets[worst[~flat & outgrown]]] = True

    ahead = leaders(sources, np.where(sizes.holds, sizes.asked, 0), count)
    needed = np.nan_to_num(rules.thickness_needed(sizes.radii))
    behind = leaders(targets, np.where(sizes.holds, needed, 0), count)
    passes_on = (np.bincount(sources, minlength=count) == 1) | (length > INFLATED * hulls[:, 0])
    passes_back = (np.bincount(targets, minlength=count) == 1) | (thickness > INFLATED * hulls[:, 1])
    inherited = (rules.wide[1] + rules.wide[4] * own) * own + rules.drift > needed / 2
    thick[sources[bulging[inherited[bulging]]]] = long[sources[bulging[~inherited[bulging]]]] = True
    for _ in range(BLAME_STEPS):
        total = long.sum() + thick.sum()
        edges = ahead[long & passes_on & (ahead >= 0)]
        sideways = across[edges] > along[edges]
        thick[sources[edges[sideways]]] = long[targets[edges[~sideways]]] = True
        edges = behind[thick & passes_back & (behind >= 0)]
        thick[sources[edges[inherited[edges]]]] = long[sources[edges[~inherited[edges]]]] = True
        if long.sum() + thick.sum() == total:
            break
    return long, thick & rules.reach[1].any(axis=1)
