"""Shrinking each cell to the orbits that can pass through it.

An orbit's unstable coordinates are set by its future and its stable ones by its past. So a cell need only
hold its successors' preimages, and its predecessors' images. This is interval Newton's method on the whole
graph, and like it, it also finds the edges that no orbit takes.
"""

from __future__ import annotations

import numpy as np

from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import TINY, Mask, applied, largest, lengths, mean_stretches, norms
from core.windows.splitting.sizes import Inequalities

STEPS = 5
CURVING = 0.1  # of the worst second-order term, that a typical orbit meets with several unstable directions
TAME = 0.3  # distortion up to which the linear model is trusted, so that a cell may also grow
GROWTH = 2.0  # the most that it then may, at once
ASTRAY = 3.0  # radii by which an image must miss a cell sideways, for the edge to be false


def distortions(rules: Inequalities, hulls: Floats) -> Floats:
    """How far the unstable derivative may change over each cell, relative to itself. 1 reaches a fold."""
    along = rules.bent[2] * hulls[rules.sources, 0]
    return largest(rules.sources, np.nan_to_num(along, nan=np.inf, posinf=np.inf), rules.count, 0)


def preimages(rules: Inequalities) -> Floats:
    """For each edge, the unstable coordinates of the point that goes to those of the target's centre."""
    return -applied(rules.back, rules.offsets[:, : rules.back.shape[1]])


def contracted(rules: Inequalities, hulls: Floats, limits: Floats) -> tuple[Floats, Floats, Mask]:
    """The cells' new centres in their own charts, their new radii, and the edges that an orbit may take."""
    sources, targets, bent, wide = rules.sources, rules.targets, rules.bent, rules.wide
    n, u = rules.offsets.shape[1], rules.back.shape[1]
    room = _room(rules, hulls, limits)
    shear, aims = rules.back @ rules.blocks[:, :u, u:], preimages(rules)
    # With several unstable directions the worst case compounds, and cells would never shrink.
    shears, pulls, curving = norms(shear), mean_stretches(rules.back), 1 / 2 if u == 1 else CURVING
    blur = rules.miss - lengths(aims), rules.drift - lengths(rules.offsets[:, u:])
    moves, radii, real = np.zeros((rules.count, n)), hulls.copy(), np.ones(len(sources), dtype=bool)
    for _ in range(STEPS):
        far = (radii[:, 0] + lengths(moves[:, :u]))[sources]
        thick = (radii[:, 1] + lengths(moves[:, u:]))[sources]
        own = moves[sources]
        places = aims + applied(rules.back, moves[targets, :u]) - applied(shear, own[:, u:])
        doubts = pulls * radii[targets, 0] + shears * radii[sources, 1] + blur[0]
        doubts += ((bent[2] * far + bent[3] * thick) * far + bent[4] * thick**2) * curving
        real &= ~(lengths(places) - doubts > room[sources, 0])
        moves[:, :u], radii[:, 0] = _enclosed(sources[real], places[real], doubts[real], room[:, 0])
        if u < n:
            places = rules.offsets[:, u:] + applied(rules.blocks[:, u:], own)
            doubts = wide[0] * radii[sources, 0] + wide[1] * radii[sources, 1] + blur[1]
            doubts += ((wide[2] * far + wide[3] * thick) * far + wide[4] * thick**2) / 2
            real &= ~(lengths(places) - doubts > ASTRAY * hulls.sum(axis=1)[targets])
            moves[:, u:], radii[:, 1] = _enclosed(targets[real], places[real], doubts[real], room[:, 1])
    return moves, radii, real


def _room(rules: Inequalities, hulls: Floats, limits: Floats) -> Floats:
    """The radii within which the cells must stay. Only where the map is nearly linear may they grow."""
    sources, targets, count, wide = rules.sources, rules.targets, rules.count, rules.wide
    length, thickness = hulls[sources].T
    asked = [
        largest(sources, np.nan_to_num(rules.pull * hulls[targets, 0]), count, 0),
        largest(
            targets, np.nan_to_num((wide[0] + wide[2] * length) * length + wide[1] * thickness), count, 0
        ),
    ]
    rates = [
        largest(sources, np.nan_to_num(x), count, TINY) for x in (rules.bent[2], rules.bent[3] + wide[4])
    ]
    room = np.minimum(TAME / np.stack(rates, axis=1), GROWTH * np.maximum(hulls, np.stack(asked, axis=1)))
    room[(limits > 0) & np.isfinite(limits), 0] = 0  # hemmed in by a kink or a jump
    return np.maximum(room, hulls)


def _enclosed(nodes: Integers, places: Floats, doubts: Floats, room: Floats) -> tuple[Floats, Floats]:
    """For each node a ball about its edges' balls, each of which is first cut down to the node's room."""
    count, distances, room = len(room), lengths(places), room[nodes]
    far = np.fmin(distances + doubts, room)
    near = np.minimum(np.fmax(distances - doubts, -room), far)
    places = np.nan_to_num(places * ((near + far) / (2 * distances + TINY))[:, None], posinf=0, neginf=0)
    doubts = (far - near) / 2
    ends = [largest(nodes, z + doubts, count) - largest(nodes, doubts - z, count) for z in places.T]
    centres = np.nan_to_num(np.stack(ends, axis=1) / 2)
    return centres, largest(nodes, lengths(places - centres[nodes]) + doubts, count, 0)
