"""The least windows with which a chain's edges cover.

A window's unstable ball must hold the preimage of the next one's, and its stable ball the image of the last
one's, with room for the map's bending. So one sweep runs backward from the target, and one forward from the
source. Larger windows bend more, so the sweeps repeat until the covering inequalities hold. The hubs are
given, and a chain that asks too much of either is dropped.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from core.events import Monitor
from core.windows.graph import Floats, Integers
from core.windows.loops.chains import Chains, Hubs, frames_along
from core.windows.loops.rescaled import Rescaled
from core.windows.splitting.algebra import TINY, Mask, applied, inverses, lengths, norms, transposed

SWEEPS = 7
FULL = 0.9995  # the most of a window that an inequality may use, since its digits will be rounded
SPARE = 1.001  # on each radius
MORE_BENDING = 1.15  # than was last measured, since the windows are about to grow
THINNEST = 1e-7  # ball, beside the other of its window


@dataclass(frozen=True, eq=False)
class _Links:
    """For each point but a chain's last, the step to the next: how far the image misses, and the slopes."""

    offsets: Floats
    blur: Floats
    jacobians: Floats

    def __getitem__(self, rows: Integers) -> _Links:
        return _Links(self.offsets[rows], self.blur[rows], self.jacobians[rows])


def sized(system: Rescaled, hubs: Hubs, chains: Chains, monitor: Monitor) -> tuple[Chains, Mask]:
    """The chains with the axes of their windows, and which of them should pass the checker."""
    u, n, passed = hubs.unstable, system.dimension, np.zeros(len(chains), bool)
    centres = chains.points.copy()
    centres[chains.first], centres[chains.last] = hubs.centres[chains.sources], hubs.centres[chains.targets]
    images, jacobians = system.linearise(centres)
    links = _Links(system.nearest(images - np.roll(centres, -1, axis=0)), system.blur(centres), jacobians)
    frames = frames_along(
        chains, jacobians, hubs.axes[chains.sources, :, :u], transposed(hubs.inverses[chains.targets, :u])
    )
    frames[chains.first], frames[chains.last] = hubs.axes[chains.sources], hubs.axes[chains.targets]
    chains, active = replace(chains, points=centres, axes=frames.copy()), np.arange(len(chains))
    turns, doubts = np.zeros_like(frames) + np.eye(n), np.zeros_like(frames)
    turns[chains.first], doubts[chains.first] = (
        part[chains.sources] for part in system.doubt(hubs.centres, transposed(hubs.axes), u)
    )
    for _ in range(SWEEPS):
        monitor.check()
        if not len(active):
            break
        rows, part = chains.rows_of(active), chains[active]
        axes = chains.axes[rows] = _swept(part, links[rows], frames[rows], turns[rows], doubts[rows], u)
        inner = np.delete(rows, np.r_[part.first, part.last])
        turns[inner], doubts[inner] = system.doubt(centres[inner], transposed(chains.axes[inner]), u)
        stretched, squeezed = _loads(axes, links[rows], turns[rows], doubts[rows], u)
        stretched[~system.holds(centres[rows], lengths(axes[:, :, :u]) + lengths(axes[:, :, u:]))] = np.nan
        stretched[part.last] = squeezed[part.last] = 0
        worst = part.worst(np.maximum(stretched, squeezed))
        passed[active] = worst < FULL
        hopeful = np.isfinite(worst) & (stretched[part.first] < FULL) & (squeezed[part.last - 1] < FULL)
        active = active[hopeful & (worst >= FULL)]
        doubts[inner] *= MORE_BENDING
    return chains, passed


def _loads(axes: Floats, links: _Links, turns: Floats, doubts: Floats, u: int) -> tuple[Floats, Floats]:
    """The left sides of the two covering inequalities, from each window to the next."""
    into, slopes = np.roll(inverses(axes), -1, axis=0), links.jacobians @ axes
    shrink = inverses(into[:, :u] @ slopes[:, :, :u])

    def load(rows: Floats, own: slice) -> Floats:
        middle, wide = rows @ slopes, np.abs(rows @ turns) @ doubts
        miss = lengths(np.abs(applied(rows, links.offsets)) + applied(np.abs(rows), links.blur))
        middle[:, :, own] = 0
        return miss + sum(norms(m[:, :, :u]) + norms(m[:, :, u:]) for m in (middle, wide))

    return norms(shrink) + load(shrink @ into[:, :u], slice(u)), load(into[:, u:], slice(0))


def _swept(chains: Chains, links: _Links, frames: Floats, turns: Floats, doubts: Floats, u: int) -> Floats:
    """New axes along the frames, with room for these doubts. The hubs keep theirs."""
    n, into = frames.shape[1], np.roll(inverses(frames), -1, axis=0)
    slopes = into @ links.jacobians @ frames
    bending = lengths(doubts[:, :, :u]) + lengths(doubts[:, :, u:])
    # Columns that span a set which holds all the errors, in the next frame.
    errors = np.concatenate(
        [into @ turns * bending[:, None], into * (np.abs(links.offsets) + 2 * links.blur)[:, None]], axis=2
    )
    shapes = np.zeros_like(frames) + np.eye(n)
    for rows in chains.inner_rows() if u < n else ():
        image = slopes[rows - 1, u:, u:] @ shapes[rows - 1, u:, u:]
        shapes[rows, u:, u:] = _holding(image, errors[rows - 1, u:])
    back = inverses(slopes[:, :u, :u])
    for rows in chains.inner_rows(backward=True):
        least = THINNEST * norms(shapes[rows, u:, u:])
        shapes[rows, :u, :u] = _holding(
            back[rows] @ shapes[rows + 1, :u, :u], back[rows] @ errors[rows, :u], least
        )
    return frames @ shapes


def _holding(ball: Floats, errors: Floats, least: Floats | float = 0.0) -> Floats:
    """Axes in whose units the norm of `ball` and the lengths of the `errors` add up to less than 1."""
    size = ball.shape[1]
    if size == 1:
        total = np.abs(ball[:, 0, 0]) + np.abs(errors[:, 0]).sum(axis=1)
        return SPARE * np.maximum(total, least)[:, None, None]
    form, noise = ball @ transposed(ball), errors @ transposed(errors)
    large, small = (np.sqrt(np.einsum("mii->m", x)) + TINY for x in (form, noise))
    # Thin directions get the geometric mean of the two sizes, so that errors take little of any direction.
    form = form + noise * (1 + large / small)[:, None, None]
    form += ((1e-5 * (large + small) + least) ** 2 + TINY)[:, None, None] * np.eye(size)
    lost = ~np.isfinite(form).all(axis=(1, 2))
    form[lost] = np.eye(size)
    axes = np.linalg.cholesky(form)
    into = inverses(axes)
    scale = norms(into @ ball) + lengths(np.abs(into @ errors).sum(axis=2))
    return SPARE * np.where(lost, np.nan, scale)[:, None, None] * axes
