"""A curve under iteration, as a weighted random sample of its arcs.

Each arc is a polynomial through a few nodes, and is cut when it grows long or bends. Straight segments
would not do: their error acts as noise, which gives any separatrix a false chaotic layer. When there are
too many arcs, a random share is kept and stands for all. What leaves the domain is dropped.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import NDArray

from core.maps.definition import Map
from core.maps.dynamics import images
from core.maps.geometry import corner, extent

Arcs = NDArray[np.float64]  # shape (nodes, arcs, 2), with the domain scaled to the unit square

ARCS = 700
_DEGREE = 6
_LONGEST = 0.04
_TOLERANCE = 1e-7  # for an arc's last Chebyshev coefficient; its error is smaller still
_MOST_CUTS_FOR_BENDING = 4  # a corner never looks smooth
_MOST_CUTS = 1e12
_VANISHED = 1e-9
_NODES = chebyshev.chebpts2(_DEGREE + 1)
_TO_POWERS = np.linalg.inv(polynomial.polyvander(_NODES, _DEGREE))


def log_lengths(map: Map, seed: int, noise: float) -> Iterator[float]:
    """The log of a random curve's length after each step, or NaN once none of it is left.

    Each step also shifts the curve by about `noise`, which shows how much the result owes to small errors.
    """
    random = np.random.default_rng(seed)
    low, width = corner(map), extent(map)
    angles = random.random(ARCS) * np.pi
    directions = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    arcs = random.random((ARCS, 2)) + _NODES[:, None, None] * (_LONGEST / 2) * directions
    log_weight = 0.0
    while True:
        arcs = (images(map, low + arcs * width).reshape(arcs.shape) - low) / width
        arcs = _in_domain(arcs + noise * random.standard_normal(2), map.periodic)
        chords = np.diff(arcs, axis=0)
        lengths = np.sqrt(chords[..., 0] ** 2 + chords[..., 1] ** 2).sum(axis=0)
        if lengths.sum() < _VANISHED:
            break
        yield log_weight + math.log(lengths.sum())
        arcs, thinning = _cut(arcs, lengths, random)
        arcs = _in_domain(arcs, map.periodic)
        log_weight += math.log(thinning)
    while True:
        yield math.nan


def _in_domain(arcs: Arcs, periodic: tuple[bool, ...]) -> Arcs:
    """The arcs that may meet the domain. On a periodic axis each moves back whole, and so unbroken."""
    least, most = arcs.min(axis=0), arcs.max(axis=0)
    fine = (most - least < _MOST_CUTS) & (np.array(periodic) | ((most >= 0) & (least <= 1)))
    kept = fine[:, 0] & fine[:, 1]
    if any(periodic):
        arcs = arcs - np.floor(arcs[_DEGREE // 2]) * periodic
    return arcs if kept.all() else arcs[:, kept]


def _cut(arcs: Arcs, lengths: NDArray[np.float64], random: np.random.Generator) -> tuple[Arcs, float]:
    """At most ARCS of the pieces that the arcs need cutting into, and how many pieces each stands for."""
    centres = arcs[_DEGREE // 2]
    powers = np.einsum("pn,nac->pac", _TO_POWERS, arcs - centres)
    bending = np.hypot(powers[-1, :, 0], powers[-1, :, 1]) / 2 ** (_DEGREE - 1)
    for_bending = np.minimum((bending / _TOLERANCE) ** (1 / _DEGREE), _MOST_CUTS_FOR_BENDING)
    pieces = np.maximum(1, np.ceil(np.maximum(lengths / _LONGEST, for_bending)))
    ends = pieces.cumsum()
    count = int(min(ends[-1], ARCS))
    thinning = ends[-1] / count
    chosen = np.minimum(np.floor((np.arange(count) + random.random()) * thinning), ends[-1] - 1)
    parents = np.searchsorted(ends, chosen, side="right")
    after = ends[parents] - chosen - 1  # how many pieces of the same arc follow
    places = (1 - (2 * after + 1 - _NODES[:, None]) / pieces[parents]).repeat(2, axis=1)
    values = polynomial.polyval(places, powers[:, parents].reshape(_DEGREE + 1, -1), tensor=False)
    return centres[parents] + values.reshape(_DEGREE + 1, -1, 2), thinning
