"""The least radii with which edges cover, and which edges cannot.

Window i has the radii U and S along its unit axes. The enclosure of the derivative widens about linearly with
both, so an edge to window j covers if these two polynomials allow it:

    U > pull·Uⱼ + miss + (the unstable rows' terms in U and S)
    Sⱼ > drift + (the stable rows' terms in U and S)
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import Mask, applied, inverses, largest, lengths, norms
from core.windows.splitting.charts import TURNS, Charts, Spreads
from core.windows.system import System

SPARE = 1.002  # on each radius, so that the iteration ends with strict inequalities
SWELLING = 3.0  # how many times larger than its node a window may be
SWELLING_SEVERAL = 10.0  # the same with several unstable directions, where each offset swells all of them
HARMLESS = 0.02  # distortion up to which a window may swell further
BEARABLE = 0.2  # distortion that a window's thickness may cause


class Inequalities:
    """Some edges' covering inequalities. The rows of `bent` and `wide` are the terms in U, S, U², US, S²."""

    def __init__(
        self, system: System, charts: Charts, spreads: Spreads, sources: Integers, targets: Integers
    ) -> None:
        u, self.count = charts.unstable, len(charts.centres)
        self.sources, self.targets = sources, targets
        into = inverses(charts.frames)[targets]
        slopes = (charts.jacobians @ charts.frames)[sources]
        back = inverses(into[:, :u] @ slopes[:, :, :u])
        offsets = system.nearest(charts.images[sources] - charts.centres[targets])
        blur, spreads = system.blur(charts.centres)[sources], spreads[sources]
        self.pull, self.back, self.blocks, self.offsets = (
            norms(back),
            back,
            into @ slopes,
            applied(into, offsets),
        )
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

    def caps(self, hulls: Floats, limits: Floats) -> Floats:
        """The most that each radius may be.

        An edge that asks for more fails itself. Otherwise it would swell its neighbours until theirs did.
        """
        bent, sources = np.nan_to_num(self.bent), self.sources
        swelling = SWELLING if self.back.shape[1] == 1 else SWELLING_SEVERAL
        length = np.maximum(swelling * hulls[:, 0], HARMLESS / largest(sources, bent[2], self.count, 0))
        rates = bent[1] * swelling / length[sources] + (bent[3] + self.wide[4]) / BEARABLE
        thickness = np.fmax(swelling * hulls[:, 1], 1 / largest(sources, np.nan_to_num(rates), self.count, 0))
        return np.stack([np.minimum(length, limits), thickness], axis=1)

    def solved(
        self, caps: Floats, steps: int, usable: Mask | None = None, start: Floats | None = None
    ) -> Sizes:
        """Radii grown from nothing or from `start`, for the edges that do not fail on the way."""
        radii, asked = (
            np.zeros((self.count, 2)) if start is None else start.copy(),
            np.zeros(len(self.sources)),
        )
        holds = np.isfinite(self.drift + self.wide.sum(axis=0)) & (True if usable is None else usable)
        thickest, bulging = caps[self.targets, 1], np.zeros_like(holds)
        for step in range(steps):
            if step % 5 == 0:
                if step and self.hold(radii)[holds].all():
                    break
                longest = np.fmin(caps[:, 0], self.longest(radii[:, 1]))[self.sources]
            least, most = self.lengths_allowed(radii)
            holds &= (least >= 0) & (least < longest) & (radii[:, 0][self.sources] < most)
            asked = np.where(holds, least, asked)
            radii[:, 0] = np.maximum(
                radii[:, 0], SPARE * largest(self.sources, np.where(holds, least, 0), self.count, 0)
            )
            needed = self.thickness_needed(radii)
            bulging |= holds & ~(needed < thickest)
            holds &= ~bulging
            radii[:, 1] = np.maximum(
                radii[:, 1], SPARE * largest(self.targets, np.where(holds, needed, 0), self.count, 0)
            )
        return Sizes(self, caps, radii, holds, asked, bulging)

    def hold(self, radii: Floats) -> Mask:
        least, most = self.lengths_allowed(radii)
        length = radii[self.sources, 0]
        fits = (
            (length > least) & (length < most) & (length <= SPARE * self.longest(radii[:, 1])[self.sources])
        )
        return np.asarray(fits & (least >= 0) & (self.thickness_needed(radii) < radii[self.targets, 1]))


class Sizes(NamedTuple):
    """The least radii for the edges that hold, the U that each asked, and those that asked too much S."""

    rules: Inequalities
    caps: Floats
    radii: Floats
    holds: Mask
    asked: Floats
    bulging: Mask


def _terms(
    rows: Floats, offsets: Floats, blur: Floats, slopes: Floats, spreads: Spreads, u: int
) -> tuple[Floats, Floats]:
    """The constant, and the other five terms, of a bound on some rows of the map between two charts."""
    middle, sizes = rows @ slopes, np.abs(rows)
    constant, by_length, by_thickness = np.abs(rows @ spreads[:, TURNS]) @ np.swapaxes(
        spreads[:, :TURNS], 0, 1
    )
    terms = [
        norms(middle[:, :, :u]) + norms(constant[:, :, :u]),
        norms(middle[:, :, u:]) + norms(constant[:, :, u:]),
        norms(by_length[:, :, :u]),
        norms(by_thickness[:, :, :u]) + norms(by_length[:, :, u:]),
        norms(by_thickness[:, :, u:]),
    ]
    return lengths(applied(rows, offsets)) + lengths(applied(sizes, blur)), np.stack(terms)
