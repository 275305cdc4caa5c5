"""A basis of H1(|S|, |S| ∩ |P0|), as cycles on the edges of the grid, with the dual basis of cocycles.

The edge 2v runs right from the vertex with key v, and the edge 2v + 1 runs up. Take a spanning forest of
the vertices, with all of |P0| as one vertex; then, across the other edges, a spanning forest of the boxes,
with all that is outside S as one box. Each edge in neither closes a cycle in one and a cocycle in the other.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from core.checker.boxes.grid import Array, Grid, distinct, find
from core.checker.verdict import Progress, require_memory

BYTES_PER_VERTEX = 220


class Chains(NamedTuple):
    """Row g of `weights` is the g-th chain, and column k is its coefficient on the edge with key edges[k]."""

    edges: Array
    weights: csr_array


class Homology(NamedTuple):
    cycles: Chains
    cocycles: Chains
    regions: Array  # of the generators; the components of |S| are numbered in the order of their least boxes


def homology(grid: Grid, boxes: Array, exits: Array, progress: Progress) -> Homology:
    progress("homology", 0)
    vertices = grid.thickened(boxes, (0, 1))
    require_memory(BYTES_PER_VERTEX * len(vertices))

    # Entry [v, direction] of these is about an edge from the v-th vertex. The last row takes misses.
    # Boxes count from 1 in `left` and `right`, where 0 is the outside of S.
    head, left, right = np.zeros((3, len(vertices) + 1, 2), np.int32)
    sw, se, nw, ne = _corners(grid, vertices, boxes, progress)
    head[sw, 0], head[sw, 1], head[nw, 0], head[se, 1] = se, nw, ne, ne
    left[sw, 0] = left[se, 1] = right[nw, 0] = right[sw, 1] = np.arange(1, len(boxes) + 1)
    free = (left > 0) | (right > 0)

    progress("homology", 0.2)
    component = _components(len(vertices), np.nonzero(free)[0], head[free])[sw]
    region = _first_of_each(component)[component]  # a region's least box serves as its number

    sw, se, nw, ne = _corners(grid, vertices, exits, progress, 0.3)
    free[sw, 0] = free[sw, 1] = free[nw, 0] = free[se, 1] = False
    node = np.arange(1, len(vertices) + 2, dtype=np.int32)  # vertices count from 1, and 0 is |P0|
    node[sw] = node[se] = node[nw] = node[ne] = 0
    edges = np.flatnonzero(free)
    tail, head, left, right = node[edges // 2], node[head[free]], left[free], right[free]

    progress("homology", 0.4)
    tree = _forest(len(node), tail, head)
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
        return Chains(2 * vertices[edges[used] // 2] + edges[used] % 2, weights)

    inside = np.maximum(left[generators], right[generators]) - 1
    return Homology(loops(tree, tail, head), loops(cotree, left, right), region[inside])


def _corners(grid: Grid, vertices: Array, boxes: Array, progress: Progress, done: float = 0.1) -> list[Array]:
    corners = []
    for dj, di in np.ndindex(2, 2):
        progress("homology", done)
        corners.append(find(vertices, grid.moved(boxes, di, dj)))
    return corners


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
