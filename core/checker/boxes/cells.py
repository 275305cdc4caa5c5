"""|S| as a cell complex whose faces are whole runs, in which |S| ∩ |P0| is a subcomplex.

The vertices are the corners of the runs of S and of P0. The edge 2v goes one box right from the v-th vertex,
and exists where it is the top or bottom of a run of S. The edge 2v + 1 goes up to the next vertex, and exists
where a run of S is beside it. No run starts or stops along an edge, so its first step tells which it is.
"""

from __future__ import annotations

import numpy as np

from core.checker.boxes.grid import Array, distinct, find, ranges
from core.checker.boxes.runs import Runs


class Cells:
    def __init__(self, boxes: Runs, exits: Runs) -> None:
        self.boxes, self.grid = boxes, boxes.grid
        self.vertices = distinct(*boxes.corners(), *(keys[keys >= 0] for keys in exits.corners()))
        # An edge stops at the seam at the latest. If a run is beside it there, the seam has a vertex too.
        following = np.append(self.vertices[1:], self.grid.size**2)
        self.heights = np.minimum(following - self.vertices, self.grid.size - self.vertices % self.grid.size)

    def heads(self) -> Array:
        """Entry [v, direction] is the vertex at which an edge ends, if it exists."""
        ends = self.grid.moved(self.vertices, 1, 0), self.grid.moved(self.vertices, 0, self.heights)
        return np.column_stack([find(self.vertices, keys) for keys in ends])

    def beside(self, runs: Runs) -> tuple[Array, Array]:
        """Entries [v, direction]: the run on the left of an edge, and that on its right, or −1."""
        here, west, south = (self._run_at(runs, *step) for step in ((0, 0), (-1, 0), (0, -1)))
        return np.column_stack([here, west]), np.column_stack([south, here])

    def touching(self, runs: Runs) -> Array:
        """Whether each vertex lies on a box of the set."""
        return np.any([self._run_at(runs, -di, -dj) >= 0 for di, dj in np.ndindex(2, 2)], axis=0)

    def edges_exist(self, left: Array, right: Array) -> Array:
        """From the runs of S beside each edge, counted from 1. A run that closes up still has its seam."""
        exist = (left > 0) | (right > 0)
        exist[:, 0] &= (left[:, 0] != right[:, 0]) | (self.vertices % self.grid.size == 0)
        return exist

    def _run_at(self, runs: Runs, di: int, dj: int) -> Array:
        return runs.find(self.grid.moved(self.vertices, di, dj))

    def pressed(self, steps: Array) -> tuple[Array, Array, Array]:
        """The chain map from the grid to these cells that slides each point down to the vertex below it.

        The step 2k goes one box right from the key k, and 2k + 1 one box up. Gives the place of the step, the
        edge and the sign of each term. A step off |S| gives only edges that do not exist, or nothing.
        """
        keys, up = np.divmod(steps, 2)
        vertex = np.searchsorted(self.vertices, keys, "right") - 1
        # A step up stays at that vertex, unless it arrives at the next.
        arrives = np.flatnonzero((up == 1) & (vertex >= 0) & (keys + 1 == self._tops(vertex)))
        terms = [(arrives, 2 * vertex[arrives] + 1, 1)]
        # A step right along the top of a run, or along its bottom, is an edge already.
        run = np.where(up == 0, self.boxes.find(keys), -1)
        on_top = np.flatnonzero((up == 0) & (run < 0) & (self.vertices[vertex] == keys))
        terms.append((on_top, 2 * vertex[on_top], 1))
        # One through a run goes down its left side, along its bottom, and up its right side.
        through = np.flatnonzero(run >= 0)
        for di, sign in ((1, 1), (0, -1)):
            foot = find(self.vertices, self.grid.moved(self.boxes.start[run[through]], di, 0))
            level = np.searchsorted(self.vertices, self.grid.moved(keys[through], di, 0), "right") - 1
            owner, side = ranges(foot, level - foot)
            terms.append((through[owner], 2 * side + 1, sign))
        terms.append((through, 2 * foot, 1))
        places, edges, signs = zip(*terms, strict=True)
        return np.concatenate(places), np.concatenate(edges), np.repeat(signs, list(map(len, places)))

    def _tops(self, vertex: Array) -> Array:
        return self.vertices[vertex] + self.heights[vertex]
