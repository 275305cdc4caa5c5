"""The search for diamonds: two different paths with the same ends, whose windows meet at every step."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from core.checker.verdict import Progress, Rejected
from core.checker.windows.meeting import Integers, Layout
from core.limits import MAX_PAIRS, MAX_PAIRS_PER_EDGE

_BATCH = 1 << 15  # pairs at a time, which bounds the memory


def diamonds(graph: csr_array, layout: Layout, progress: Progress) -> Iterator[Integers]:
    """Rows (a, b, end): two paths part, meet at every step as far as a ≠ b, and both go on to `end`.

    Every diamond ends with one of the rows. The search is breadth first, over pairs a < b of windows.
    """
    m, degrees = graph.shape[0], np.diff(graph.indptr).astype(np.int64)
    targets = graph.indices.astype(np.int64)
    work = 0

    def charge(pairs: int) -> None:
        nonlocal work
        work += pairs
        if work > MAX_PAIRS + MAX_PAIRS_PER_EDGE * graph.nnz:
            raise Rejected(
                "diamonds",
                f"it needs more than the limit of {MAX_PAIRS:,} pairs of windows, and "
                f"{MAX_PAIRS_PER_EDGE} more for each edge; use windows that overlap less",
            )
        progress("diamonds", work / (work + 10 * graph.nnz))  # the total is not known beforehand

    layout.charge = charge
    seen: list[Integers] = []
    frontier = np.flatnonzero(degrees > 1) * (m + 1)  # each fork, paired with itself
    while len(frontier):
        first, second = np.divmod(frontier, m)
        counts = degrees[first] * degrees[second]
        ends, reached = np.cumsum(counts), [frontier[:0]]
        charge(int(ends[-1]))
        for start in range(0, ends[-1], _BATCH):
            index = np.arange(start, min(start + _BATCH, ends[-1]))
            pair = np.searchsorted(ends, index, side="right")
            a, b = first[pair], second[pair]
            i, j = np.divmod(index - ends[pair] + counts[pair], degrees[b])
            x, y = targets[graph.indptr[a] + i], targets[graph.indptr[b] + j]
            if (closed := (x == y) & (a != b)).any():
                yield np.stack([a, b, x], axis=1)[closed]
            new = _unseen((np.minimum(x, y) * m + np.maximum(x, y))[x != y], seen)
            reached.append(new[layout.may_meet(*np.divmod(new, m))])
        frontier = np.concatenate(reached)


def _unseen(keys: Integers, seen: list[Integers]) -> Integers:
    """The keys that are new, which are then added to `seen`: sorted runs, each over twice the next."""
    keys = np.unique(keys)
    for run in seen:
        keys = keys[run[np.searchsorted(run, keys) % len(run)] != keys]
    if len(keys):
        seen.append(keys)
    while len(seen) > 1 and len(seen[-2]) <= 2 * len(seen[-1]):
        seen[-2:] = [np.sort(np.concatenate(seen[-2:]), kind="stable")]
    return keys
