"""Symbolic dynamics read off an index map."""

from __future__ import annotations

import numbers
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from core.boxes.grid import Integers
from core.conley.index_map import IndexMap
from core.conley.invariant import invariant_set
from core.conley.regions import Labels
from core.conley.sets import require, whole_number
from core.errors import InputError
from core.events import Monitor
from core.limits import MAX_STATES
from core.symbolic.automaton import Automaton, automaton
from core.symbolic.blocks import recurrent_core, split_into_blocks
from core.symbolic.finite_type import is_finite_type
from core.symbolic.lefschetz import Products, Word, regions_with_other_homology
from core.symbolic.spectral import growth_rate, log_rounded_down

if TYPE_CHECKING:
    import networkx

MAX_WORD_LENGTH = 1000
_STATES, _STATES_PER_REGION = (
    20_000,
    10,
)  # an automaton past this is as a rule infinite, and gains little more


@dataclass(frozen=True, eq=False, repr=False)
class Shift:
    """The sequences of regions that orbits are proved to follow.

    Get one from `Shift.from_index_map` or `Proof.shift`.
    The symbols are the regions, numbered from 0. The shift is given by a graph whose states each read one
    region: some orbit visits the regions read along any path. A region may have several states, or none.

    Attributes
    ----------
    reduced_index_map
        The integer matrix of the map on H₁, on the generators that recur. Column g is the image of g.
    generator_regions
        The region in which each of those generators lies.
    index_map
        The `IndexMap` that it was read from.
    entropy_lower_bound
        A bound on its entropy, and so on the map's, in natural logarithms and rounded down.

    Examples
    --------
    >>> import core
    >>> shift = core.prove(map="henon", parameters={"a": 6}, skeleton="top-down", depth=8).shift
    >>> [len(word) for word in shift.periodic_words(4)]
    [1, 1, 2, 3, 3, 4, 4, 4]
    """

    reduced_index_map: sparse.csc_array
    generator_regions: Labels
    automaton: Automaton  # with its transient states, as the bound was computed; not public
    index_map: IndexMap
    entropy_lower_bound: Decimal

    @classmethod
    def from_index_map(cls, index_map: IndexMap, *, max_states: int | None = None) -> Shift:
        """The words of regions along which the index map's blocks have a product that is not zero.

        `max_states` cuts off the graph, which may be infinite. By default it is 20,000, plus 10 a region.
        """
        require(index_map, IndexMap, "an IndexMap, as `IndexMap.from_pair` gives")
        cap = None if max_states is None else whole_number("max states", max_states, 1, MAX_STATES)
        return shift(index_map, Monitor(), cap)

    def __repr__(self) -> str:
        return f"<Shift on {self.index_map.regions.count:,} regions, with {len(self.state_regions):,} states>"

    def __getstate__(self) -> dict[str, object]:
        """Without the exact products that Lefschetz numbers leave behind, which cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_products"}

    @cached_property
    def state_regions(self) -> Integers:
        """The region that each state reads."""
        return self.automaton.state_regions[self._states]

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """Entry (s, t) is 1 if state t may follow state s. The bound is the log of its spectral radius."""
        return self.automaton.transitions[self._states][:, self._states]

    @cached_property
    def graph(self) -> networkx.DiGraph:
        """The graph of `matrix`. Each node has the attribute "region"."""
        import networkx

        graph = networkx.DiGraph()
        graph.add_nodes_from((state, {"region": r}) for state, r in enumerate(self.state_regions.tolist()))
        graph.add_edges_from(np.column_stack(self.matrix.nonzero()).tolist())
        return graph

    @property
    def is_complete(self) -> bool:
        """False if the graph was cut off at its cap on states. Its paths are then only some of the words."""
        return self.automaton.complete

    @cached_property
    def is_finite_type(self) -> bool | None:
        """Whether finitely many forbidden words of regions define the shift.

        False means that it is strictly sofic. None means unknown: the graph was cut off, or is too large.
        """
        return is_finite_type(self.automaton, Monitor())

    def lefschetz_number(self, word: Sequence[int]) -> int | None:
        """That of a cyclic word of regions. If it is neither 0 nor None, a periodic orbit follows the word.

        It is minus the exact trace of the index map's blocks round the word, or None where H₀ or H₂ does not
        vanish on one of the regions. 0 proves nothing either way. Raises InputError for a malformed word.
        """
        cycle = checked_word(word, self.index_map.regions.count)
        return -self._products.trace(cycle) if self._undecided.isdisjoint(cycle) else None

    def periodic_words(self, max_period: int) -> Iterator[tuple[int, ...]]:
        """The cyclic words that Lefschetz numbers prove, shortest first and each in one rotation.

        None repeats a shorter word, so each is followed by an orbit of its own, with exactly that period.
        Their number grows exponentially, so they are found one at a time.
        """
        if not isinstance(max_period, numbers.Integral) or not 1 <= max_period <= MAX_WORD_LENGTH:
            raise InputError(f"max period is {max_period!r}; give a whole number from 1 to {MAX_WORD_LENGTH}")
        return proved_cycles(self, max_period, Monitor())

    @cached_property
    def _states(self) -> Integers:
        return np.flatnonzero(invariant_set(self.automaton.transitions, Monitor()))

    @cached_property
    def _products(self) -> Products:
        index_map = self.index_map  # and not the public arrays, which a caller may have changed
        kept = index_map.recurrent_generators
        return Products(index_map._matrix[kept][:, kept], index_map._generator_regions[kept])

    @cached_property
    def _undecided(self) -> frozenset[int]:
        return regions_with_other_homology(self.index_map)


def checked_word(word: Sequence[int], regions: int) -> Word:
    """Raises InputError unless it is a list of numbers of regions."""
    if not isinstance(word, Sequence | np.ndarray) or not 1 <= len(word) <= MAX_WORD_LENGTH:
        raise InputError(f"a word is a list of 1 to {MAX_WORD_LENGTH} regions, such as [0, 1]")
    for letter in word:
        if not isinstance(letter, numbers.Integral) or not 0 <= letter < regions:
            raise InputError(f"there is no region {str(letter)[:20]!r}; use numbers from 0 to {regions - 1}")
    return tuple(int(letter) for letter in word)


def proved_cycles(shift: Shift, max_period: int, monitor: Monitor) -> Iterator[Word]:
    """`Shift.periodic_words`, for a caller that may have to stop the search."""
    for period in range(1, max_period + 1):
        yield from shift._products.cycles(period, shift._undecided, monitor)


def shift(index_map: IndexMap, monitor: Monitor, max_states: int | None = None) -> Shift:
    """`Shift.from_index_map`, with its steps reported."""
    kept = index_map.recurrent_generators
    matrix, regions = index_map._matrix[kept][:, kept], index_map._generator_regions[kept]
    depth = index_map.pair.neighbourhood.depth
    message = f"{len(kept):,} of the {index_map.ranks[1]:,} generators recur; the rest die out."
    monitor.emit("symbols", "reduce", message, depth=depth)
    core = recurrent_core(split_into_blocks(matrix, regions, index_map.regions.count), monitor)
    cap = max_states or min(MAX_STATES, _STATES + _STATES_PER_REGION * index_map.regions.count)
    words = automaton(core, monitor, cap)
    result = Shift(
        matrix, regions, words, index_map, log_rounded_down(growth_rate(words.transitions, monitor))
    )
    states = len(result.automaton.state_regions)
    message = f"An automaton of {states:,} states accepts the words that orbits follow."
    monitor.emit("symbols", "automaton", message, depth=depth, result=result)
    return result
