"""A partition of a sample's points into nodes, and the ways to refine it.

Splitting a node by its points' next or previous nodes keeps the graph's paths, and makes the node shorter in
the unstable or the stable directions. A node is cut by position only where the map is not one to one on it.
"""

from __future__ import annotations

import numpy as np

from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import (
    TINY,
    Mask,
    applied,
    determinants,
    inverses,
    largest,
    leaders,
    lengths,
    means,
    midranges,
    sums,
    transposed,
)
from core.windows.splitting.sample import Sample
from core.windows.system import System

THINNEST = 1e-9  # node, as a share of the domain, so that one of a single point still has a size
EXPLAINED = 0.5  # of a node's variance by its next nodes, above which it needs no cut by position
FOLDED = 0.03  # of a node's points that must lie beyond a fold, for a cut along it
OVERLAID = 2.5  # predicted over true variance of the images, above which a node lies on several branches
CHAIN = 30  # passes in which a split may travel along a chain of nodes


class Partition:
    """The node of each point, and a chart for each node.

    A chart has a centre, its image and Jacobian, and a frame whose columns are the unstable and the stable
    directions, each group orthonormal and led by the one in which the node is widest. `places` are the points
    in their own charts, `hulls` the radii that hold them, and `variances` theirs along each column.
    """

    def __init__(self, system: System, sample: Sample, labels: Integers) -> None:
        self.system, self.sample = system, sample
        _, n, self.unstable = sample.frames.shape
        self.linked = sample.linked
        self.labels = _renumbered(labels, 0)[1]
        self.count = int(self.labels.max()) + 1
        self.places = np.zeros_like(sample.points)
        self.centres, self.images, self.variances = np.zeros((3, self.count, n))
        self.frames, self.jacobians = np.zeros((2, self.count, n, n))
        self.hulls = np.zeros((self.count, 2))
        self.origins = np.arange(self.count)  # the chart that serves each node, until it has its own
        self.changed = np.ones(self.count, dtype=bool)

    def edges(self) -> tuple[Integers, Integers, Integers]:
        """The sources and targets of the orbits' steps, in order, and how often each is taken."""
        keys, counts = np.unique(self._steps()[self.linked[:-1]], return_counts=True)
        return keys // self.count, keys % self.count, counts

    def _steps(self) -> Integers:
        return self.labels[:-1] * self.count + self.labels[1:]

    def chart(self) -> Mask:
        """Give each changed node a chart of its own, and say which those were."""
        for name in ("centres", "images", "variances", "frames", "jacobians", "hulls"):
            setattr(self, name, getattr(self, name)[self.origins])
        changed, self.changed = self.changed, np.zeros(self.count, dtype=bool)
        self.origins = np.arange(self.count)
        rows = np.flatnonzero(changed[self.labels] & (self.linked | np.roll(self.linked, 1)))
        if not len(rows):
            return changed
        nodes, groups = _renumbered(self.labels[rows], self.count)
        count, u, points = len(nodes), self.unstable, self.sample.points[rows]
        anchors = np.empty((count, points.shape[1]))
        anchors[groups] = points
        offsets = self.system.nearest(points - anchors[groups])
        frames = self._frames(rows, groups, count, offsets)
        places = applied(inverses(frames)[groups], offsets)
        # The points at the ends of stretches may lie where the next or last step was impossible.
        through = self.linked[rows] & self.linked[rows - 1]
        through |= (np.bincount(groups[through], minlength=count) == 0)[groups]
        middles = np.stack([midranges(groups[through], z, count) for z in places[through].T], axis=1)
        places -= middles[groups]
        self.places[rows], self.frames[nodes] = places, frames
        places, groups = places[through], groups[through]
        thinnest = THINNEST * (self.system.high - self.system.low).max()
        for side, part in enumerate((places[:, :u], places[:, u:])):
            self.hulls[nodes, side] = largest(groups, lengths(part), count, thinnest)
        self.variances[nodes] = means(groups, places**2, count) + thinnest**2
        self.centres[nodes] = self.system.wrapped(anchors + applied(frames, middles))
        self.images[nodes], self.jacobians[nodes] = self.system.linearise(self.centres[nodes])
        return changed

    def _frames(self, rows: Integers, groups: Integers, count: int, offsets: Floats) -> Floats:
        n, u = offsets.shape[1], self.unstable
        frames = np.tile(np.eye(n), (count, 1, 1))
        if u < n:
            unstable, normal = (
                np.linalg.eigh(sums(groups, spans @ transposed(spans), count))[1]
                for spans in (self.sample.frames[rows], self.sample.normals[rows])
            )
            frames = np.concatenate([unstable[:, :, n - u :], normal[:, :, : n - u]], axis=2)
            frames[np.abs(determinants(frames)) < THINNEST] = np.eye(n)
        for side in (slice(0, u), slice(u, n)):
            if side.stop - side.start > 1:
                places = applied(inverses(frames)[groups, side], offsets)
                places -= means(groups, places, count)[groups]
                turns = np.linalg.eigh(sums(groups, places[:, :, None] * places[:, None, :], count))[1]
                frames[:, :, side] = frames[:, :, side] @ turns[:, :, ::-1]
        return frames

    def shorten(self, nodes: Mask) -> None:
        """Split each of these nodes once across its unstable directions, where that can be done."""
        rows = np.flatnonzero(nodes[self.labels])
        rows, ends = rows[self.linked[rows]], rows[~self.linked[rows]]
        beyond = self._branches(rows)
        nodes = nodes.copy()
        nodes[self.labels[rows[beyond]]] = False
        self._separate(rows, beyond, ends, slice(0, self.unstable))
        self._split(nodes, 1)

    def cut(self, nodes: Mask) -> None:
        """Cut each of these nodes across its middle: the last resort, where there is no fork to follow."""
        rows = np.flatnonzero(nodes[self.labels])
        self._separate(rows, self.places[rows, 0] > 0, rows[:0], slice(0, self.unstable))

    def narrow(self, nodes: Mask) -> None:
        """Split each of these nodes once across its stable directions, where that can be done."""
        self._split(nodes[self.origins], -1)

    def _split(self, nodes: Mask, step: int) -> None:
        """Part the neighbours `step` ahead in two. A node with only one waits until that has been split."""
        waiting = np.zeros(self.count, dtype=bool)
        waiting[: len(nodes)] = nodes
        rows = np.flatnonzero(waiting[self.labels])
        goes_on = self.linked[rows if step > 0 else rows - 1]
        rows, ends = rows[goes_on], rows[~goes_on]
        side = slice(0, self.unstable) if step > 0 else slice(self.unstable, None)
        for _ in range(CHAIN):
            own, other, count = self.labels[rows], self.labels[rows + step], self.count
            some = np.zeros(count, dtype=np.int64)
            some[own] = other
            ready = np.zeros(count, dtype=bool)
            ready[own[some[own] != other]] = True
            if not ready.any():
                return
            now, ending = ready[own], ready[self.labels[ends]]
            keys, pairs = np.unique(own[now] * count + other[now], return_inverse=True)
            owners, places = keys // count, means(pairs, self.places[rows[now], side], len(keys))
            widths = np.stack([largest(owners, z, count) + largest(owners, -z, count) for z in places.T])
            along = places[np.arange(len(keys)), widths.argmax(axis=0)[owners]]
            self._separate(
                rows[now], (along > midranges(owners, along, count)[owners])[pairs], ends[ending], side
            )
            rows, ends = rows[~now], ends[~ending]

    def _branches(self, rows: Integers) -> Mask:
        """Of the nodes on which the map folds or overlays itself, the points on one side."""
        u, own, count = self.unstable, self.labels[rows], self.count
        following, places = self.labels[rows + 1], self.places[rows, :u]
        keys, pairs = np.unique(own * count + following, return_inverse=True)

        def scatter(values: Floats) -> Floats:
            return np.bincount(own, lengths(values) ** 2, count).astype(float, copy=False)

        within = places - means(pairs, places, len(keys))[pairs]
        unexplained = scatter(within) > (1 - EXPLAINED) * scatter(places - means(own, places, count)[own])
        stretched = self.sample.jacobians[rows] @ self.frames[own, :, :u]
        normals = inverses(self.frames)[following, :u]
        slopes = normals @ stretched
        reference = normals @ stretched[leaders(own, np.abs(places[:, 0]), count)[own]]
        relative = inverses(reference) @ slopes
        beyond = (determinants(relative) < 0) | (np.trace(relative, axis1=1, axis2=2) < 0)
        folded = unexplained & (np.abs(means(own, beyond * 1.0, count) - 0.5) < 0.5 - FOLDED)
        landed = self.places[rows + 1, :u]
        landed = scatter(landed - means(pairs, landed, len(keys))[pairs])
        overlaid = unexplained & (scatter(applied(slopes, within)) > OVERLAID * landed + TINY)
        return np.where(folded[own], beyond, overlaid[own] & (places[:, 0] > 0))

    def _separate(self, rows: Integers, moving: Mask, ends: Integers, side: slice) -> None:
        """Move some of these points to new nodes, one for each node that they are in.

        The `ends` of stretches lack the neighbour that decides, and go to the side on which they lie.
        """
        own, places, count = self.labels[rows], self.places[rows, side], self.count
        middles = means(2 * own + moving, places, 2 * count)
        normals = middles[1::2] - middles[::2]
        heights = np.einsum("mi,mi->m", places, normals[own])
        nearest = largest(2 * own + moving, np.where(moving, -heights, heights), 2 * count)
        levels, own = (nearest[::2] - nearest[1::2]) / 2, self.labels[ends]
        above = np.einsum("mi,mi->m", self.places[ends, side], normals[own]) > levels[own]
        rows = np.concatenate([rows[moving], ends[above]])
        nodes, groups = _renumbered(self.labels[rows], self.count)
        self.labels[rows] = self.count + groups
        self.count += len(nodes)
        self.changed[nodes] = True
        self.changed = np.concatenate([self.changed, np.ones(len(nodes), dtype=bool)])
        self.origins = np.concatenate([self.origins, self.origins[nodes]])


def _renumbered(labels: Integers, count: int) -> tuple[Integers, Integers]:
    present = np.bincount(labels, minlength=count) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[labels]


def grid(system: System, points: Floats) -> Integers:
    """The first nodes. A periodic axis is cut in three, so that each has one nearest lift.

    Other axes are not cut at all, since an orbit near an arbitrary cut has two paths.
    """
    sides = np.where(system.periods > 0, 3, 1)
    shares = (points - system.low) / (system.high - system.low)
    indices = np.clip((shares * sides).astype(np.int64), 0, sides - 1)
    return np.asarray(np.ravel_multi_index(tuple(indices.T), tuple(sides)))
