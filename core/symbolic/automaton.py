"""The automaton that accepts the words of regions whose product of blocks is not zero.

Its states are pairs (region, image subspace), after the sofic method of Day and Frongillo. Some orbit follows
every word that it accepts. It may be infinite, but any part of it gives a valid bound.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from core.boxes.grid import Integers
from core.compiled import WORK_PER_CALL, inline, kernel
from core.events import Monitor
from core.limits import MAX_STATES
from core.symbolic.blocks import Blocks
from core.symbolic.modular import extend, multiply_add

MAX_WORK = 1 << 29  # multiplications; past this no more states are made
_POOL = 1 << 24  # integers for the states' bases
_COUNTERS = np.dtype(
    [
        ("states", np.int64),  # made so far
        ("started", np.int64),  # the regions whose whole space has been made a state
        ("expanded", np.int64),  # the states whose edges have been written
        ("edges", np.int64),  # written in the latest call
        ("cap", np.int64),  # on states; it falls to their number when the pool or the work runs out
        ("work", np.int64),  # multiplications so far
    ],
    align=True,
)


@dataclass(frozen=True, eq=False)
class Automaton:
    """An edge from state s to state t reads the symbol state_regions[t], so it is deterministic."""

    transitions: sparse.csr_array = field(repr=False)
    state_regions: Integers = field(repr=False)
    max_states: int  # the cap under which a breadth-first construction gives this automaton
    complete: bool  # False if the cap cut it off


class _Search(NamedTuple):
    """Between calls `space` is zero, and no two states are equal."""

    pool: Integers  # each state's region, then its basis vectors
    starts: Integers  # of each state in the pool, and of the next
    table: NDArray[np.int32]  # 1 + state, or 0, by linear probing; at least half of it is 0
    counters: NDArray[Any]  # one record of _COUNTERS
    space: Integers  # the subspace that is being built, as `modular` keeps it
    vector: Integers  # scratch


@inline
def _state_of(s: _Search, region: int, d: int) -> int:
    """The state for the subspace in s.space, which is cleared. It is made if need be, or is −1 at the cap."""
    c = s.counters[0]
    count = c.states
    start = s.starts[count]
    s.pool[start], end, digest = region, start + 1, region
    for row in range(d):
        for k in range(d if s.space[row * d + row] else 0):
            s.pool[end], s.space[row * d + k] = s.space[row * d + k], 0
            digest, end = digest * 1000003 + s.pool[end], end + 1
    place = (digest * 0x1E3779B97F4A7C15 >> 32) & (len(s.table) - 1)
    while s.table[place]:
        state, same = s.table[place] - 1, 0
        while start + same < end and s.pool[s.starts[state] + same] == s.pool[start + same]:
            same += 1
        if same == end - start == s.starts[state + 1] - s.starts[state]:
            return state
        place = (place + 1) & (len(s.table) - 1)
    if end > _POOL or c.work > MAX_WORK:
        c.cap = count
    if count >= c.cap:
        return -1
    s.table[place], s.starts[count + 1], c.states = count + 1, end, count + 1
    return count


@inline
def _image(b: Blocks, block: int, s: _Search, state: int) -> int:
    """Put the image of a state's subspace in s.space. Returns its dimension."""
    c, d, rank = b.dimensions[b.sources[block]], b.dimensions[b.targets[block]], 0
    for at in range(s.starts[state] + 1, s.starts[state + 1], c):
        for k in range(d):
            s.vector[k] = 0
        for g in range(c):
            for k in range(d if s.pool[at + g] else 0):
                s.vector[k] = multiply_add(
                    s.pool[at + g], b.entries[b.starts[block] + g * d + k], s.vector[k]
                )
        rank += extend(s.space, 0, d, s.vector)
        s.counters[0].work += d * (c + rank)
    return rank


@kernel
def _expand(b: Blocks, first_block: Integers, s: _Search, edges: Integers) -> bool:
    """Make the states (region, its whole space), then expand all in order of creation, for a while.

    Region r is the source of the blocks from first_block[r] to first_block[r + 1]. It writes rows (from, to)
    of `edges` afresh, and returns False if the cap was met.
    """
    c, complete = s.counters[0], True
    c.edges, stop = 0, c.work + 4 * WORK_PER_CALL
    while c.started < len(b.dimensions) and complete:
        d = b.dimensions[c.started]
        for k in range(d):
            s.space[k * d + k] = 1
        complete = d == 0 or _state_of(s, c.started, d) >= 0
        c.started += 1
    c.started = len(b.dimensions)
    while c.expanded < c.states and c.work < stop and c.edges + len(b.dimensions) <= len(edges):
        region = s.pool[s.starts[c.expanded]]
        for block in range(first_block[region], first_block[region + 1]):
            if _image(b, block, s, c.expanded):
                target = _state_of(s, b.targets[block], b.dimensions[b.targets[block]])
                complete &= target >= 0
                edges[c.edges, 0], edges[c.edges, 1] = c.expanded, target
                c.edges += target >= 0
        c.expanded += 1
    return complete


def automaton(blocks: Blocks, monitor: Monitor, max_states: int = MAX_STATES) -> Automaton:
    """Build it breadth first. At the cap no state is added, but edges to known states are kept."""
    regions, widest = len(blocks.dimensions), int(blocks.dimensions.max(initial=0))
    s = _Search(
        np.empty(_POOL + widest**2 + 1, np.int64),
        np.zeros(max_states + 1, np.int64),
        np.zeros(1 << (2 * max_states).bit_length(), np.int32),
        np.zeros(1, _COUNTERS),
        np.zeros(widest**2, np.int64),
        np.empty(widest, np.int64),
    )
    first_block = np.searchsorted(blocks.sources, np.arange(regions + 1))
    edges = np.empty((regions + (1 << 16), 2), np.int64)
    c, complete, parts = s.counters[0], True, [edges[:0]]
    c["cap"] = max_states
    while c["started"] < regions or c["expanded"] < c["states"]:
        monitor.check()
        complete &= _expand(blocks, first_block, s, edges)
        parts.append(edges[: c["edges"]].copy())
    count, (sources, targets) = int(c["states"]), np.concatenate(parts).T
    transitions = sparse.csr_array(
        (np.ones(len(sources), np.int64), (sources, targets)), shape=(count, count)
    )
    return Automaton(transitions, s.pool[s.starts[:count]], int(c["cap"]), complete)
