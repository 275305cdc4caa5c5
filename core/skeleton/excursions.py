"""Excursions: stretches of true orbits that leave a set S and come back to it.

Each is a new way through the shift, so adding it to S adds words. Its shadowing constant says how near it
passes to a tangency, and so how likely it is to make the set flood.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.boxes import bits
from core.boxes import tiles as tl
from core.boxes.grid import Keys, box_of, key_of
from core.boxes.tiles import Tiles
from core.compiled import inline, kernel
from core.conley.growth import Growth
from core.events import Monitor
from core.maps.dynamics import FloatMap, float_map, wrapped
from core.skeleton import splitting as sp
from core.skeleton.splitting import SX, SY, UX, UY, Track, X, Y

_ORBITS_PER_CALL = 2000
_FEWEST = 8


@dataclass(frozen=True, eq=False)
class Excursion:
    shadowing: float
    crux: int  # the box in which it comes nearest to a tangency
    boxes: Keys


class _Sample(NamedTuple):
    track: Track  # of the orbit that is being followed
    keys: Keys  # of the track's points; negative, as ~key, for those in S
    found: NDArray[np.float64]  # rows (shadowing, start in `boxes`, crux in `boxes`, end in `boxes`)
    boxes: Keys  # of the excursions found, one after another
    chance: NDArray[np.uint64]  # the state of `random_fraction`


@inline
def _follow(f: FloatMap, tiles: Tiles, s: _Sample, start: int) -> int:
    """Iterate a random point of a box for as long as it stays in the domain. Returns the number of steps."""
    size = bits.SIDE * tiles.side
    i, j = box_of(start)
    x = f.low[0] + (i + sp.random_fraction(s.chance)) * f.width[0] / size
    y = f.low[1] + (j + sp.random_fraction(s.chance)) * f.width[1] / size
    for n in range(len(s.keys)):
        u, v = (x - f.low[0]) / f.width[0] * size, (y - f.low[1]) / f.width[1] * size
        if not (0 <= u < size and 0 <= v < size):
            return n - 1
        slot, key = tl.slot_of(tiles, int(u), int(v), False), key_of(int(u), int(v))
        s.keys[n] = ~key if tl.is_member(tiles, slot) else key
        s.track[n, X], s.track[n, Y] = x, y
        x, y = sp.linearise(f, s.track, n)
        x, y = wrapped(f, x, 0), wrapped(f, y, 1)
    return len(s.keys) - 1


@kernel
def _sample(f: FloatMap, tiles: Tiles, starts: Keys, s: _Sample, margin: int, longest: int) -> int:
    """Write `found` and `boxes` afresh for an orbit from each start. Returns the number of excursions.

    The directions are unsure within `margin` steps of a track's ends, so those steps are left out.
    """
    t, count, used = s.track, 0, 0
    for start in starts:
        steps = _follow(f, tiles, s, start)
        if steps < 2 * margin:
            continue
        t[0, UX], t[0, UY], t[steps, SX], t[steps, SY] = 0.8, 0.6, 0.6, -0.8
        sp.split(t, steps)
        sp.measure_shadowing(t, steps, steps < 0)
        left = crux = -1
        worst = 0.0
        for n in range(margin, steps + 1 - margin):
            if not sp.shadowing(t, n) <= worst:
                worst = sp.shadowing(t, n) if sp.shadowing(t, n) < np.inf else np.inf
            if s.keys[n] >= 0:
                if crux < 0 or abs(sp.sine_between(t, n)) < abs(sp.sine_between(t, crux)):
                    crux = n
                continue
            if left >= 0 and 1 < n - left <= longest + 1 and worst < np.inf:
                s.found[count, 0], s.found[count, 1], s.found[count, 2] = worst, used, used + crux - left - 1
                for k in range(left + 1, n):
                    s.boxes[used], used = s.keys[k], used + 1
                s.found[count, 3], count = used, count + 1
            left, crux, worst = n, -1, sp.shadowing(t, n)
    return count


def excursions(
    growth: Growth, count: int, margin: int, longest: int, cut: float, seed: int, monitor: Monitor
) -> list[Excursion]:
    """The excursions of up to `longest` steps that this many orbits from S make, by shadowing constant.

    Only those under the cut are kept, or the few safest if there are hardly any.
    """
    f, steps = float_map(growth.enclosure.grid.map), 2 * (longest + margin) + 4
    sample = _Sample(
        sp.new_track(steps),
        np.empty(steps, np.int64),
        np.empty((_ORBITS_PER_CALL * steps // 2, 4)),
        np.empty(_ORBITS_PER_CALL * steps, np.int64),
        np.array([seed << 32], np.uint64),
    )
    found: list[Excursion] = []
    starts = growth.boxes()[np.sort(np.random.RandomState(seed).randint(len(growth), size=count))]
    for first in range(0, len(starts), _ORBITS_PER_CALL):
        monitor.check()
        listed = _sample(f, growth.tiles, starts[first : first + _ORBITS_PER_CALL], sample, margin, longest)
        rows, boxes = sample.found[:listed], sample.boxes
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        kept = rows[: max(_FEWEST, int(np.searchsorted(rows[:, 0], cut, "right")))].tolist()
        found += [Excursion(c, int(boxes[int(k)]), boxes[int(a) : int(b)].copy()) for c, a, k, b in kept]
    found.sort(key=lambda excursion: excursion.shadowing)
    return found[:_FEWEST] + [excursion for excursion in found[_FEWEST:] if excursion.shadowing <= cut]
