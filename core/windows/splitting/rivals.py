"""Removing diamonds without losing orbits.

The two sides of a diamond shadow one orbit. So order each window's edges, and keep a path only if no
earlier path with the same ends stays beside it. A state is a window with its *rivals*: the windows at which
such earlier paths now are. The states' graph has no diamond, and its windows are copies of the old ones.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from core.events import Monitor
from core.windows.graph import Floats, Integers
from core.windows.splitting.algebra import Mask, leaders, ranges
from core.windows.splitting.network import adjacency, components

Meeting = Callable[[Integers, Integers], Mask]

BATCH = 1 << 14  # pairs or states between two looks at the monitor


def without_diamonds(
    sources: Integers,
    targets: Integers,
    shares: Floats,
    meet: Meeting,
    most: int,
    monitor: Monitor,
) -> tuple[Integers, Integers, Integers]:
    """The window of each of about `most` states, and the states' edges. `sources` must be in order.

    Every edge must lie on a cycle. Their `shares` order them, and say which states matter most.
    """
    count = int(sources.max()) + 1
    keys, steps = _pair_graph(sources, targets, -shares, count, meet, monitor)
    ours, same = keys // count, keys // count == keys % count
    weights = np.bincount(sources, shares, count)
    chances = sparse.csr_array((shares / weights[sources], (sources, targets)), shape=(count, count))
    codes = np.random.default_rng(0).integers(1 << 62, size=len(keys))  # a set is known by their sum
    parts = components(sources, targets, count)
    windows = leaders(parts, weights, parts.max() + 1)  # where each strongly connected part starts
    members, pending = np.searchsorted(keys, windows * (count + 1)), np.arange(len(windows))
    numbers, bounds = {name: k for k, name in enumerate(codes[members].tolist())}, np.arange(len(windows) + 1)
    edges, odds = np.zeros((2, 0), dtype=np.int64), np.zeros(0)
    while len(pending) and len(windows) - len(pending) < most:
        monitor.check()
        size = min(BATCH, most // 16 + 1)
        if len(pending) > size:
            pending = pending[np.argsort(-_visits(edges, odds, len(windows))[pending], kind="stable")]
        now, pending = pending[:size], pending[size:]
        places, owners = ranges(bounds[now], bounds[now + 1] - bounds[now])
        sets = sparse.csr_array(
            (np.ones(len(places)), (owners, members[places])), shape=(len(now), len(keys))
        )
        reached = (sets @ steps).sorted_indices().tocoo()
        pairs, groups = reached.col, reached.row.astype(np.int64) * count + ours[reached.col]
        starts = np.flatnonzero(np.diff(groups, prepend=-1))
        sizes = np.diff(starts, append=len(groups))
        # A window's own pair is reached once by our path, and once more by each rival that arrives with it.
        allowed = np.add.reduceat(reached.data * same[pairs], starts) == 1
        names, starts, sizes = np.add.reduceat(codes[pairs], starts)[allowed], starts[allowed], sizes[allowed]
        states = np.array([numbers.setdefault(name, len(numbers)) for name in names.tolist()], dtype=np.int64)
        found, first = np.unique(states, return_index=True)
        first = first[found >= len(windows)]
        pending = np.concatenate([pending, states[first]])
        windows = np.concatenate([windows, ours[pairs[starts[first]]]])
        members = np.concatenate([members, pairs[ranges(starts[first], sizes[first])[0]]])
        bounds = np.concatenate([bounds, bounds[-1] + np.cumsum(sizes[first])])
        if len(states):
            new = np.stack([now[reached.row[starts]], states])
            edges = np.concatenate([edges, new], axis=1)
            odds = np.concatenate([odds, chances[windows[new[0]], windows[new[1]]]])
    return windows, edges[0], edges[1]


def _visits(edges: Integers, odds: Floats, count: int) -> Floats:
    """About how often a long random path is in each of the states found so far."""
    matrix = sparse.csr_array((odds, (edges[1], edges[0])), shape=(count, count))
    visits = np.ones(count)
    for _ in range(40):
        visits = matrix @ visits + visits / 2
        visits /= visits.sum()
    return visits


def _pair_graph(
    sources: Integers, targets: Integers, ranks: Floats, count: int, meet: Meeting, monitor: Monitor
) -> tuple[Integers, sparse.csr_array]:
    """The pairs (our window, a rival's) on some diamond, as keys in order, and the steps between them."""
    degrees = np.bincount(sources, minlength=count)
    firsts, order = np.cumsum(degrees) - degrees, np.argsort(np.argsort(ranks, kind="stable"))
    frontier = keys = np.arange(count) * (count + 1)
    steps, apart = [], np.zeros(0, dtype=np.int64)
    while len(frontier):
        found = []
        for start in range(0, len(frontier), BATCH):
            monitor.check()
            pairs = frontier[start : start + BATCH]
            a, b = np.divmod(pairs, count)
            index, owner = ranges(np.zeros_like(a), degrees[a] * degrees[b])
            a, b = a[owner], b[owner]
            ours, theirs = firsts[a] + index // degrees[b], firsts[b] + index % degrees[b]
            kept = (a != b) | (order[theirs] <= order[ours])
            found.append(np.stack([pairs[owner], targets[ours] * count + targets[theirs]])[:, kept])
        step = np.concatenate(found, axis=1)
        new = np.unique(step[1])
        new = new[~_among(new, keys) & ~_among(new, apart)]
        meets = np.zeros(len(new), dtype=bool)
        for start in range(0, len(new), BATCH):
            monitor.check()
            a, b = np.divmod(new[start : start + BATCH], count)
            meets[start : start + BATCH] = meet(np.minimum(a, b), np.maximum(a, b))
        frontier = new[meets]
        keys = np.sort(np.concatenate([keys, frontier]), kind="stable")
        apart = np.sort(np.concatenate([apart, new[~meets]]), kind="stable")
        steps.append(step[:, _among(step[1], keys)])
    before, after = np.searchsorted(keys, np.concatenate(steps, axis=1))
    merging = np.where(keys[after] % (count + 1) == 0, 0, after)  # the first window's own pair stands for all
    ending = np.sort(breadth_first_order(adjacency(merging, before, len(keys)), 0, return_predecessors=False))
    return keys[ending], adjacency(before, after, len(keys))[ending][:, ending]


def _among(values: Integers, ordered: Integers) -> Mask:
    if not len(ordered):
        return np.zeros(len(values), dtype=bool)
    return np.asarray(ordered[np.searchsorted(ordered, values) % len(ordered)] == values)


def merged(windows: Integers, sources: Integers, targets: Integers) -> tuple[Integers, Integers, Integers]:
    """The same paths of windows, with one state for all those that have the same future."""
    random, classes, count = np.random.default_rng(0), windows, 0
    while True:
        codes = random.integers(1 << 40, size=(2, classes.max() + 1))
        futures = codes[0, classes] + np.bincount(sources, codes[1, classes[targets]], len(windows))
        _, first, classes = np.unique(futures, return_index=True, return_inverse=True)
        if len(first) <= count:
            break
        count = len(first)
    edges = np.unique(classes[sources] * count + classes[targets])
    return windows[first], edges // count, edges % count
