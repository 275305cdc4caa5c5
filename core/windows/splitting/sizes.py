"""The least radii with which edges cover, and which edges cannot.

Window i has the radii U and S along its unit axes. The enclosure of the derivative widens about linearly with
both, so an edge to window j covers if these two polynomials allow it:

    U > pull·Uⱼ + miss + (the unstable rows' terms in U and S)
    Sⱼ > drift + (the stable rows' terms in U and S)
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import Mask, applied, inverses, largest, lengths, norms, transposed
from core.windows.system import System

SPARE = 1.002  # on each radius, so that the iteration ends with strict inequalities
PROBES = (3.0, 2.0, 1.5, 1.2, 1.05)  # sizes at which a spread is measured, as multiples of a node's points'
WILD = 1.0  # spread, relative to the derivative, that betrays a kink or a pole
POINT = 1e-6  # of a radius: as good as none


@dataclass(frozen=True, eq=False)
class Charts:
    """For each node a centre, its image and Jacobian, and unit axes as the columns of a frame."""

    unstable: int
    centres: Floats
    images: Floats
    jacobians: Floats
    frames: Floats

    def axes(self, radii: Floats, nodes: Integers | slice = slice(None)) -> Floats:
        """The nodes' windows with these radii, each axis as a row."""
        scales = np.repeat(radii, [self.unstable, self.frames.shape[1] - self.unstable], axis=1)
        return transposed(self.frames[nodes] * scales[:, None, :])


def measured_spreads(system: System, charts: Charts, nodes: Integers, hulls: Floats) -> tuple[Floats, Floats]:
    """The spread of Df·frame as a constant and a rate for each radius, and the most that U may be.

    Near a jump, a kink or a pole only a window little larger than the node's points has a spread of any use.
    """
    n, u = system.dimension, charts.unstable

    turns = np.zeros((len(nodes), n, n))

    def spread(rows: Integers, radii: Floats) -> Floats:
        turns[rows], wide = system.framed_spread(charts.centres[nodes[rows]], charts.axes(radii, nodes[rows]))
        return wide / np.repeat(radii, [u, n - u], axis=1)[:, None, :]

    rows = everything = np.arange(len(nodes))
    whole, radii, limits = np.zeros((len(nodes), n, n)), hulls.copy(), np.full(len(nodes), np.inf)
    slopes = norms(charts.jacobians[nodes] @ charts.frames[nodes])
    for probe in PROBES:
        radii[rows] = probe * hulls[rows]
        whole[rows] = spread(rows, radii[rows])
        if probe < PROBES[0]:
            limits[rows] = radii[rows, 0]
        rows = rows[~((np.abs(turns[rows]) @ whole[rows]).max(axis=(1, 2), initial=0) < WILD * slopes[rows])]
        if not len(rows):
            break
    constant = spread(everything, radii * POINT)
    thin = spread(everything, radii * [1, POINT]) if u < n else whole
    rates = [(thin - constant) / radii[:, 0, None, None], (whole - thin) / radii[:, 1, None, None]]
    return np.stack([*np.maximum([constant, *rates], 0), turns], axis=1), limits


class Inequalities:
    """Some edges' covering inequalities. The rows of `bent` and `wide` are the terms in U, S, U², US, S²."""

    def __init__(
        self, system: System, charts: Charts, spreads: Floats, sources: Integers, targets: Integers
    ) -> None:
        u, self.count = charts.unstable, len(charts.centres)
        self.sources, self.targets = sources, targets
        into = inverses(charts.frames)[targets]
        slopes = (charts.jacobians @ charts.frames)[sources]
        back = inverses(into[:, :u] @ slopes[:, :, :u])
        offsets = system.nearest(charts.images[sources] - charts.centres[targets])
        blur, spreads = system.blur(charts.centres)[sources], spreads[sources]
        self.pull = norms(back)
        self.miss, self.bent = _terms(back @ into[:, :u], offsets, blur, slopes, spreads, u)
        self.bent[0] -= 1  # P⁻¹Jᵤᵤ is the identity, and only its spread counts
        self.drift, self.wide = _terms(into[:, u:], offsets, blur, slopes, spreads, u)
        self.reach = np.stack([lengths(charts.frames[:, :, :u]), lengths(charts.frames[:, :, u:])])
        room = np.minimum(charts.centres - system.low, system.high - charts.centres)
        self.room = np.where(system.periods > 0, system.periods / 12, room)

    def longest(self, thickness: Floats) -> Floats:
        """The largest U with which each window lies in the domain."""
        return ((self.room - self.reach[1] * thickness[:, None]) / self.reach[0]).min(axis=1) / SPARE

    def lengths_allowed(self, radii: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest U with which each edge covers: NaN or negative if there is none."""
        thickness, bent = radii[self.sources, 1], self.bent
        slope = 1 - bent[0] - bent[3] * thickness
        demand = self.pull * radii[self.targets, 0] + self.miss + (bent[1] + bent[4] * thickness) * thickness
        total = slope + np.sqrt(slope**2 - 4 * bent[2] * demand)
        return 2 * demand / total, total / (2 * bent[2])

    def thickness_needed(self, radii: Floats) -> Floats:
        length, thickness, wide = radii[self.sources, 0], radii[self.sources, 1], self.wide
        from_length = (wide[0] + wide[2] * length + wide[3] * thickness) * length
        return np.asarray(self.drift + from_length + (wide[1] + wide[4] * thickness) * thickness)

    def solved(self, limits: Floats, steps: int, usable: Mask | None = None) -> tuple[Floats, Mask, Floats]:
        """Radii grown from nothing, the edges that did not fail on the way, and the U that each asked."""
        radii, asked = np.zeros((self.count, 2)), np.zeros(len(self.sources))
        holds = np.isfinite(self.drift + self.wide.sum(axis=0)) & (True if usable is None else usable)
        for step in range(steps):
            if step % 4 == 0:
                longest = np.fmin(limits, self.longest(radii[:, 1]))[self.sources]
            least, most = self.lengths_allowed(radii)
            holds &= (least >= 0) & (least < longest) & (radii[self.sources, 0] < most)
            asked = np.where(holds, least, asked)
            grown = SPARE * largest(self.sources, np.where(holds, least, 0), self.count, 0)
            radii[:, 0] = np.maximum(radii[:, 0], grown)
            needed = np.where(holds, self.thickness_needed(radii), 0)
            radii[:, 1] = np.maximum(radii[:, 1], SPARE * largest(self.targets, needed, self.count, 0))
        return radii, holds, asked

    def hold(self, radii: Floats) -> Mask:
        least, most = self.lengths_allowed(radii)
        length = radii[self.sources, 0]
        fits = (
            (length > least) & (length < most) & (length <= SPARE * self.longest(radii[:, 1])[self.sources])
        )
        return np.asarray(fits & (least >= 0) & (self.thickness_needed(radii) < radii[self.targets, 1]))


def _terms(
    rows: Floats, offsets: Floats, blur: Floats, slopes: Floats, spreads: Floats, u: int
) -> tuple[Floats, Floats]:
    """The constant, and the other five terms, of a bound on some rows of the map between two charts."""
    middle, sizes = rows @ slopes, np.abs(rows)
    constant, by_length, by_thickness = (np.abs(rows @ spreads[:, 3]) @ spreads[:, k] for k in range(3))
    terms = [
        norms(middle[:, :, :u]) + norms(constant[:, :, :u]),
        norms(middle[:, :, u:]) + norms(constant[:, :, u:]),
        norms(by_length[:, :, :u]),
        norms(by_thickness[:, :, :u]) + norms(by_length[:, :, u:]),
        norms(by_thickness[:, :, u:]),
    ]
    return lengths(applied(rows, offsets)) + lengths(applied(sizes, blur)), np.stack(terms)
