"""The paper's invariant_set: the boxes that lie on a path of F that is endless in both directions."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from core.compiled import WORK_PER_CALL, kernel
from core.events import Monitor

Positions = NDArray[np.int32]
_UNSEEN, _ON_PATH, _ENDLESS, _DROPPED = range(4)


class _Search(NamedTuple):
    first: Positions  # box b has the edges from first[b] to first[b + 1]
    targets: Positions
    marks: NDArray[np.uint8]  # for each box; _ENDLESS and _DROPPED are final
    numbers: Positions  # for each box, its predecessors left, and later its next edge to try
    stack: Positions  # no box is on it twice


@kernel
def _count_predecessors(s: _Search, start: int, stop: int) -> None:
    """Add this range of edges to `numbers`."""
    for edge in range(start, stop):
        s.numbers[s.targets[edge]] += 1


@kernel
def _drop_without_past(s: _Search, height: int) -> int:
    """The stack holds the boxes with no predecessor left. Drop them for a while; returns its height."""
    work = 0
    while height and work < WORK_PER_CALL:
        height -= 1
        box = s.stack[height]
        s.marks[box] = _DROPPED
        for edge in range(s.first[box], s.first[box + 1]):
            s.numbers[s.targets[edge]] -= 1
            if s.numbers[s.targets[edge]] == 0:
                s.stack[height] = s.targets[edge]
                height += 1
        work += 1 + s.first[box + 1] - s.first[box]
    return height


@kernel
def _drop_without_future(s: _Search, start: int, height: int) -> tuple[int, int]:
    """Search depth first a while. The stack is a path, endless once it meets itself or an endless box."""
    for _ in range(WORK_PER_CALL):
        if height == 0:
            if start == len(s.marks):
                break
            if s.marks[start] == _UNSEEN:
                s.marks[start], s.stack[0], height = _ON_PATH, start, 1
            start += 1
            continue
        box = s.stack[height - 1]
        if s.numbers[box] == s.first[box + 1]:
            s.marks[box] = _DROPPED
            height -= 1
            continue
        target = s.targets[s.numbers[box]]
        s.numbers[box] += 1
        if s.marks[target] == _UNSEEN:
            s.marks[target], s.stack[height] = _ON_PATH, target
            height += 1
        elif s.marks[target] != _DROPPED:
            while height:
                height -= 1
                s.marks[s.stack[height]] = _ENDLESS
    return start, height


def invariant_set(transitions: sparse.csr_array, monitor: Monitor) -> NDArray[np.bool_]:
    """Which boxes are in Inv, for a matrix whose row b is the image of box b. The work is linear."""
    first, targets = (np.asarray(part, np.int32) for part in (transitions.indptr, transitions.indices))
    count = len(first) - 1
    s = _Search(
        first, targets, np.zeros(count, np.uint8), np.zeros(count, np.int32), np.empty(count, np.int32)
    )
    for edge in range(0, len(targets), WORK_PER_CALL):
        monitor.check()
        _count_predecessors(s, edge, min(edge + WORK_PER_CALL, len(targets)))
    orphans = np.flatnonzero(s.numbers == 0)
    s.stack[: len(orphans)], height, start = orphans, len(orphans), 0
    while height:
        monitor.check()
        height = _drop_without_past(s, height)
    s.numbers[:] = first[:-1]
    while height or start < count:
        monitor.check()
        start, height = _drop_without_future(s, start, height)
    return s.marks == _ENDLESS
