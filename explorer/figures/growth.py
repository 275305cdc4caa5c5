"""A set of boxes with the rounds of its growth, and its layers at any round and on any level."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from core.boxes.grid import Integers, Keys
from core.proof.result import Proof
from explorer.figures.boxes import Boxes
from explorer.figures.quadtree import Quadtree

_of_proofs: WeakKeyDictionary[Proof, Growth] = WeakKeyDictionary()  # so that a class sorts its set once


@dataclass(frozen=True, eq=False)
class Growth:
    """Round k added joined[round_ends[k − 1]:round_ends[k]], and round 0 the seed."""

    joined: Keys
    round_ends: Integers
    depth: int

    @classmethod
    def of(cls, proof: Proof) -> Growth:
        if proof not in _of_proofs:
            grown = proof.neighbourhood
            _of_proofs[proof] = cls(grown.joined, grown.round_ends, grown.depth)
        return _of_proofs[proof]

    @classmethod
    def at_once(cls, keys: Keys, depth: int) -> Growth:
        """A set whose history is not known."""
        return cls(keys, np.array([len(keys)]), depth)

    @property
    def rounds(self) -> int:
        return len(self.round_ends) - 1

    @cached_property
    def tree(self) -> Quadtree:
        return Quadtree.grown(self.joined, self.round_ends, self.depth)

    def layers(self, until: int, since: int) -> list[Boxes]:
        """The set after the round `until`, shaded by round, and what has joined after the round `since`."""
        newest = self.joined[self.round_ends[since] : self.round_ends[until]]
        return [
            Boxes(self.tree, "rounds", "S, by round", until=until),
            Boxes(Quadtree(newest, self.depth), "added", "Just added"),
        ]


def nodes_on(tree: Quadtree, level: int, until: int | None = None) -> Boxes:
    """A level above the leaves, drawn in their place."""
    return Boxes(tree, "set", f"Nodes on level {level}", level=level, until=until)
