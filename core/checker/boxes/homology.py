"""A basis of H1(|S|, |S| ∩ |P0|), as cycles on the edges of the cells, with the dual basis of cocycles.

Take a spanning forest of the vertices, with all of |P0| as one vertex; then, across the other edges, a
spanning forest of the runs, with all that is outside S as one run. Each edge in neither closes a cycle in
one and a cocycle in the other.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from core.checker.boxes.cells import Cells
from core.checker.boxes.grid import Array, distinct, find
from core.checker.boxes.runs import Runs
from core.checker.verdict import Progress, require_memory

BYTES_PER_VERTEX = 220


class Chains(NamedTuple):
    """Row g of `weights` is the g-th chain, and column k is its coefficient on the cells' edge edges[k]."""

    edges: Array
    weights: csr_array


class Homology(NamedTuple):
    cells: Cells
    cycles: Chains
    cocycles: Chains
    regions: Array  # of the generators; the components of |S| are numbered in the order of their least boxes


def homology(boxes: Runs, exits: Runs, progress: Progress) -> Homology:
    progress("homology", 0)
    cells = Cells(boxes, exits)
    count = len(cells.vertices)
    require_memory(BYTES_PER_VERTEX * count)

    # Entry [v, direction] of these is about an edge from the v-th vertex.
    # Runs count from 1 in `left` and `right`, where 0 is the outside of S.
    head = cells.heads()
    left, right = (run + 1 for run in cells.beside(boxes))
    free = cells.edges_exist(left, right)

    progress("homology", 0.2)
    component = _components(count, np.nonzero(free)[0], head[free])[find(cells.vertices, boxes.start)]
    region = _first_of_each(component)[component]  # a region's first run serves as its number

    progress("homology", 0.3)
    free &= np.maximum(*cells.beside(exits)) < 0
    node = np.where(cells.touching(exits), 0, np.arange(1, count + 1, dtype=np.int32))  # 0 is |P0|
    edges = np.flatnonzero(free)
    tail, head, left, right = node[edges // 2], node[head[free]], left[free], right[free]

    progress("homology", 0.4)
    tree = _forest(count + 1, tail, head)
    progress("homology", 0.7)
    spare = np.ones(len(edges), bool)
    spare[tree[tree >= 0]] = False
    cotree = _forest(len(boxes) + 1, left * spare, right * spare)  # an edge of the tree becomes a loop at 0
    spare[cotree[cotree >= 0]] = False
    generators = np.flatnonzero(spare)

    def loops(forest: Array, start: Array, end: Array) -> Chains:
        rows, steps, signs = _close_up(generators, forest, start, end, progress)
        used = distinct(steps)
        weights = csr_array((signs, (rows, find(used, steps))), shape=(len(generators), len(used)))
        return Chains(edges[used], weights)

    inside = np.maximum(left[generators], right[generators]) - 1
    return Homology(cells, loops(tree, tail, head), loops(cotree, left, right), region[inside])


def _graph(nodes: int, start: Array, end: Array) -> csr_array:
    ends = start.astype(np.int32, copy=False), end.astype(np.int32, copy=False)
    return csr_array((np.ones(len(start)), ends), shape=(nodes, nodes))


def _components(nodes: int, start: Array, end: Array) -> Array:
    return csgraph.connected_components(_graph(nodes, start, end), directed=False)[1]


def _first_of_each(labels: Array) -> Array:
    first = np.full(labels.max() + 1, len(labels), np.int32)
    np.minimum.at(first, labels, np.arange(len(labels), dtype=np.int32))
    return first


def _forest(nodes: int, start: Array, end: Array) -> Array:
    """For each node the edge to its parent, or −1 at a root. Breadth first from node 0 keeps loops short."""
    roots = _first_of_each(_components(nodes, start, end))
    joined = _graph(nodes, np.concatenate([start, np.zeros_like(roots)]), np.concatenate([end, roots]))
    parent = csgraph.breadth_first_order(joined, 0, directed=False)[1]
    upward = np.full(nodes, -1, np.int32)
    for child, other in ((start, end), (end, start)):
        edges = np.flatnonzero(parent[child] == other)
        upward[child[edges]] = edges
    return upward


def _close_up(generators: Array, forest: Array, start: Array, end: Array, progress: Progress) -> Array:
    """Rows of (generator, edge, sign): from a root to the generator's start, along it, and back again."""
    count = len(generators)
    rows, nodes = np.tile(np.arange(count), 2), np.concatenate([end[generators], start[generators]])
    signs = np.repeat([1, -1], count)
    steps, total = [np.array([rows[:count], generators, signs[:count]])], 0
    while (climbing := forest[nodes] >= 0).any():
        rows, nodes, signs = rows[climbing], nodes[climbing], signs[climbing]
        edges = forest[nodes]
        forwards = start[edges] == nodes
        steps.append(np.array([rows, edges, np.where(forwards, signs, -signs)]))
        nodes = np.where(forwards, end[edges], start[edges])
        total += len(edges)
        if len(steps) % 64 == 0:
            progress("homology", 0.9)
            require_memory(80 * total)
    return np.concatenate(steps, axis=1)
