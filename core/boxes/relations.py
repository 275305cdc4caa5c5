"""For each box a set of boxes, such as its image or its neighbours: as runs, as keys and as a matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from core.boxes.grid import Grid, Integers, Keys, as_integers, distinct, key_of, ranges
from core.compiled import WORK_PER_CALL, inline, kernel
from core.errors import OutOfBoxes
from core.events import Monitor
from core.limits import MAX_IMAGE_SPAN

MAX_ENTRIES = 1 << 27  # of a matrix
_ENTRIES_PER_BOX = 64  # of the budget, so that it bounds memory where images are wide


class Runs(NamedTuple):
    """Box n has the next counts[n] rows (column, lowest row, highest row), which are not wrapped."""

    counts: Integers
    rows: Integers


class ImageCache:
    """The runs of every box that has been asked for."""

    def __init__(self) -> None:
        self._keys = np.array([np.iinfo(np.int64).max])  # sorted, and ending above every key
        self._starts, self._counts = np.zeros(1, np.int64), np.zeros(1, np.int64)
        self._rows, self._used = np.empty((0, 3), np.int64), 0

    def look_up(self, keys: Keys, compute: Callable[[Keys], Runs]) -> Runs:
        new = distinct(keys[self._keys[np.searchsorted(self._keys, keys)] != keys])
        if len(new):
            counts, rows = compute(new)
            at, end = np.searchsorted(self._keys, new), self._used + len(rows)
            if end > len(self._rows):
                self._rows = np.concatenate([self._rows[: self._used], np.empty((end, 3), np.int64)])
            self._keys, self._counts = np.insert(self._keys, at, new), np.insert(self._counts, at, counts)
            self._starts = np.insert(self._starts, at, self._used + np.cumsum(counts) - counts)
            self._rows[self._used : end], self._used = rows, end
        at = np.searchsorted(self._keys, keys)
        return Runs(self._counts[at], self._rows[ranges(self._starts[at], self._counts[at])])


def boxes_in(grid: Grid, runs: Runs) -> Iterator[Keys]:
    """The boxes of all the runs that lie in the domain, in sorted parts that may overlap."""
    heights = runs.rows[:, 2] - runs.rows[:, 1] + 1
    count = max(1, WORK_PER_CALL // int(heights.max(initial=1)))
    for start in range(0, len(heights), count):
        rows, height = runs.rows[start : start + count], heights[start : start + count]
        keys, inside = grid.wrap(np.repeat(rows[:, 0], height), ranges(rows[:, 1], height))
        yield distinct(keys[inside])


@inline
def _position(keys: Keys, key: int, near: int) -> int:
    """The last position with a key at or below this one, or 0. It gallops, as that is seldom far off."""
    low, high, stride = near, near + 1, 1
    while low > 0 and keys[low] > key:
        low, high, stride = max(low - stride, 0), low, 2 * stride
    while high < len(keys) and keys[high] <= key:
        low, high, stride = high, min(high + stride, len(keys)), 2 * stride
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if keys[middle] <= key else (low, middle)
    return low


@kernel
def _link(
    keys: Keys, size: int, wrap: tuple[int, int], rows: Integers, found: Integers, out: NDArray[np.int32]
) -> tuple[int, int]:
    """For a while, list in `out` where each run's boxes are in the sorted keys.

    `rows` is as in `Runs`, and `found` gets each run's number of them. Returns the runs done and the total.
    """
    written = work = at = 0
    for n in range(len(rows)):
        if work + MAX_IMAGE_SPAN > len(out):
            return n, written
        i, before = rows[n, 0] & wrap[0], written
        for row in range(rows[n, 1], rows[n, 2] + 1):
            if 0 <= i < size and 0 <= row & wrap[1] < size:
                key = key_of(i, row & wrap[1])
                at = out[written] = _position(keys, key, at)
                written += keys[at] == key
            work += 1
        found[n] = written - before
    return len(rows), written


def matrix_of(
    grid: Grid, keys: Keys, parts: Iterator[Runs], budget: int, monitor: Monitor
) -> sparse.csr_array:
    """The square matrix whose row n marks the keys that lie in the runs of keys[n]."""
    keys, limit = as_integers(keys), min(MAX_ENTRIES, _ENTRIES_PER_BOX * budget)
    x, y = (grid.size - 1 if periodic else -1 for periodic in grid.map.periodic)
    out, total = np.empty(WORK_PER_CALL, np.int32), 0
    ends, targets = [np.zeros(1, np.int64)], [out[:0]]
    for counts, rows in parts:
        found, done, before = np.zeros(len(rows) + 1, np.int64), 0, total
        while done < len(rows):
            monitor.check()
            more, written = _link(keys, grid.size, (x, y), rows[done:], found[done + 1 :], out)
            targets.append(out[:written].copy())
            done, total = done + more, total + written
            if total > limit:
                raise OutOfBoxes(
                    f"the transition matrix would pass {limit:,} entries at depth {grid.depth}; "
                    "lower the depth, or use a skeleton that grows from orbits"
                )
        ends.append(before + np.cumsum(found)[np.cumsum(counts)])
    columns = np.empty(total, np.int32)
    while targets:  # a part at a time, which can be cancelled and frees each as it goes
        monitor.check()
        part = targets.pop()
        columns[total - len(part) : total], total = part, total - len(part)
    entries = np.ones(len(columns), bool), columns, np.concatenate(ends, dtype=np.int32)
    return sparse.csr_array(entries, shape=(len(keys), len(keys)))
