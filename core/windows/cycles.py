"""The cycles of a large sparse graph, in order of length.

NetworkX lists cycles in no order, which is of no use where there are exponentially many. Here chains are
contracted, and the path that can close soonest is the one extended.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph, csr_array

from core.windows.graph import Integers

Chain = tuple[int, ...]  # the nodes after a fork, as far as the next fork, which is included


def simple_cycles(graph: csr_array, longest: int) -> Iterator[tuple[int, ...]]:
    """Each cycle of at most this length that repeats no node, from its lowest node."""
    forks, chains = _contracted(graph)
    if not len(forks):
        return
    place = {fork: k for k, fork in enumerate(forks.tolist())}
    least: dict[tuple[int, int], int] = {}
    for k, row in enumerate(chains):
        for chain in row:
            least[place[chain[-1]], k] = min(len(chain), least.get((place[chain[-1]], k), len(chain)))
    backward = csr_array((list(least.values()), tuple(zip(*least, strict=True))), shape=(len(forks),) * 2)
    done, reach = 0, 1
    while done < longest:  # lengths in (done, reach], so that each search for ways home stays local
        waiting: list[tuple[float, int, Chain]] = []
        homes = {}
        for start in range(0, len(forks), 256):
            starts = np.arange(start, min(start + 256, len(forks)))
            for k, far in enumerate(csgraph.dijkstra(backward, indices=starts, limit=reach), start):
                near = np.flatnonzero(np.isfinite(far[k:])) + k  # a cycle is found from its first fork
                home = dict(zip(forks[near].tolist(), far[near].tolist(), strict=True))
                homes[int(forks[k])] = home
                waiting.append((0, int(forks[k]), ()))
        while waiting:
            _, first, path = heapq.heappop(waiting)
            if path and path[-1] == first:
                if len(path) > done:
                    lowest = path.index(min(path))
                    yield path[lowest:] + path[:lowest]
                continue
            for chain in chains[place[path[-1] if path else first]]:
                length = len(path) + len(chain) + homes[first].get(chain[-1], np.inf)
                if length <= reach and set(path).isdisjoint(chain):
                    heapq.heappush(waiting, (length, first, path + chain))
        done, reach = reach, min(2 * reach, longest)


def _contracted(graph: csr_array) -> tuple[Integers, list[list[Chain]]]:
    """The forks, with one node of each part that has none, and the chains that leave each within its part."""
    labels = csgraph.connected_components(graph, connection="strong")[1]
    after: list[list[int]] = [[] for _ in labels]
    for i, j in zip(*(ends.tolist() for ends in graph.nonzero()), strict=True):
        if labels[i] == labels[j]:
            after[i].append(j)
    degrees = np.array([*map(len, after)], np.int64)
    is_fork = degrees > 1
    firsts = np.unique(labels, return_index=True)[1]
    is_fork[firsts] |= (degrees[firsts] == 1) & (np.bincount(labels, is_fork) == 0)

    def chain(node: int) -> Chain:
        nodes = [node]
        while not is_fork[nodes[-1]]:
            nodes.append(after[nodes[-1]][0])
        return tuple(nodes)

    forks = np.flatnonzero(is_fork)
    return forks, [[*map(chain, after[fork])] for fork in forks]
