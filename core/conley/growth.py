"""Algorithm 3: grow the least set S that holds a seed and that no path leaves and re-enters via the collar.

The work on each box is in `leaks`, and the memory that it needs in `room`.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.boxes import bits
from core.boxes import tiles as tl
from core.boxes.bits import Packed, Slots
from core.boxes.enclosure import Enclosure, new_rows
from core.boxes.grid import Integers, Keys, as_integers, distinct
from core.conley import leaks, room
from core.conley.sets import Boxes, require, whole_number
from core.errors import InputError, OutOfBoxes
from core.events import Monitor
from core.limits import MAX_BOXES
from core.request import default_budget


class _History(NamedTuple):
    """The order in which boxes joined, in half the memory of their keys."""

    places: Keys  # of the tiles that the slots lie in
    joined: Slots


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Neighbourhood(Boxes):
    """An isolating neighbourhood S: no path of F leaves it into its collar and comes back from there.

    Get one from `Neighbourhood.grow` or `Proof.neighbourhood`. It is a set of `Boxes`, with their `keys`,
    that remembers how it grew.

    Examples
    --------
    >>> from core import Map
    >>> saddle = Neighbourhood.grow(Boxes.from_points(Map.standard(2), 8, [(0, 0)]), "box")
    >>> saddle
    <Neighbourhood: 16 boxes at depth 8, grown from 1 in 4 rounds, with box enclosures>
    >>> [len(saddle.after(k)) for k in range(saddle.rounds + 1)]
    [1, 6, 12, 15, 16]
    """

    enclosure: Enclosure  # this and the next three are not public
    packed: Packed  # the boxes; a proof needs no `keys`, which take ten times the memory
    round_ends: Integers  # round k added joined[round_ends[k − 1]:round_ends[k]], and round 0 the seed
    round_images: Integers  # how many images had been computed by the end of each round
    _history: _History | None

    def __init__(
        self, enclosure: Enclosure, packed: Packed, ends: Integers, images: Integers, history: _History | None
    ) -> None:
        """Not public."""
        rounds = {"round_ends": ends, "round_images": images, "_history": history}
        vars(self).update(grid=enclosure.grid, enclosure=enclosure, packed=packed, **rounds)

    @cached_property  # type: ignore[misc]
    def keys(self) -> Keys:  # type: ignore[override]
        """As for any `Boxes`."""
        keys = self.packed.keys()
        keys.flags.writeable = False
        return keys

    @cached_property
    def joined(self) -> Keys:
        """Not public: use `joined_in`."""
        return bits.keys_at(*self._history) if self._history else self.keys

    @classmethod
    def grow(
        cls, seed: Boxes, enclosure: str | None = None, *, max_boxes: int | None = None
    ) -> Neighbourhood:
        """The least one that holds the seed, by the paper's Algorithm 3.

        `enclosure` is "tight" or "box", as in `Boxes.image`. By default `max_boxes` follows the free memory.
        Raises NothingProved if the set passes it, meets the domain's edge or has a box with no valid image.
        """
        require_boxes(seed)
        budget = default_budget() if max_boxes is None else whole_number("max boxes", max_boxes, 1, MAX_BOXES)
        try:
            return grow(seed._enclosure(enclosure), seed.keys, budget, Monitor())
        except OutOfBoxes as error:
            raise OutOfBoxes(f"{error}; try a greater depth, fewer orbits or more boxes") from None

    @property
    def enclosure_kind(self) -> str:
        """Which F isolates it: "tight" or "box"."""
        return self.enclosure.kind

    @property
    def rounds(self) -> int:
        """How many rounds added boxes to the seed."""
        return len(self.round_ends) - 1

    @property
    def joined_in(self) -> Integers:
        """For each box, the round in which it joined. The seed's is 0."""
        rounds = np.repeat(np.arange(len(self.round_ends)), np.diff(self.round_ends, prepend=0))
        return rounds[np.argsort(self.joined)]

    def after(self, round: int) -> Boxes:
        """The set as it was after this round. After round 0 it is the seed."""
        end = self.round_ends[whole_number("round", round, 0, self.rounds)]
        return Boxes(self.grid, np.sort(self.joined[:end]))

    def __len__(self) -> int:
        return int(self.round_ends[-1])

    def __repr__(self) -> str:
        grown = f"grown from {self.round_ends[0]:,} in {self.rounds:,} rounds, " if self.rounds else ""
        size = f"{len(self):,} boxes at depth {self.depth}"
        return f"<Neighbourhood: {size}, {grown}with {self.enclosure.kind} enclosures>"

    def _enclosure(self, kind: str | None) -> Enclosure:
        return self.enclosure if kind is None else super()._enclosure(kind)


def as_given(enclosure: Enclosure, keys: Keys) -> Neighbourhood:
    """Boxes that did not grow here, for `index_pair` to judge."""
    keys = distinct(as_integers(keys))
    return Neighbourhood(enclosure, Packed.of(keys), np.array([len(keys)]), np.array([0]), None)


def require_boxes(given: Boxes) -> None:
    require(given, Boxes, "Boxes, as `Boxes.from_points` gives")
    if not len(given):
        raise InputError("the set has no boxes; start from the points of some orbits")


class Growth:
    """A set that is being grown. More seed may be added whenever it is isolated."""

    def __init__(self, enclosure: Enclosure) -> None:
        self.enclosure = enclosure
        self.tiles, self._state = room.empty(enclosure.grid)
        self._scratch = enclosure.for_kernels(), new_rows(), bits.new_pieces()

    def _count(self, name: str) -> int:
        return int(self._state.counters[0][name])

    def __len__(self) -> int:
        return self._count("boxes")

    @property
    def images(self) -> int:
        return self._count("images")

    def boxes(self) -> Keys:
        """S, sorted."""
        return tl.members(self.tiles).keys()

    def copy(self) -> Growth:
        """An independent growth to try more seed on. A growth that has raised cannot go on."""
        other = copy.copy(self)
        other.tiles, other._state = room.copied(self.tiles, self._state)
        other._scratch = self.enclosure.for_kernels(), new_rows(), bits.new_pieces()
        return other

    def add(self, seed: Keys, budget: int, monitor: Monitor) -> None:
        """Add boxes to S and grow until it is isolated.

        Raises OutOfBoxes past the budget, and NothingProved if a box has no valid image or S meets the edge.
        """
        seed, (f, rows, pieces) = as_integers(seed), self._scratch
        reported, status = self._count("rounds"), leaks.GOING
        self.tiles, self._state = room.enlarged(self.tiles, self._state, bits.tiles_needed(seed), len(seed))
        leaks.plant(self.tiles, self._state, seed)
        while status != leaks.ISOLATED:
            monitor.check()
            status = leaks.grow_a_while(f, self.tiles, self._state, rows, pieces, budget)
            if monitor.on_step:
                self._report(monitor, reported)
                reported = self._count("rounds")
            if len(self) > budget:
                depth = self.enclosure.grid.depth
                raise OutOfBoxes(f"the set passed {budget:,} boxes at depth {depth} without isolating")
            if status == leaks.NEEDS_ROOM:
                if room.is_too_large(self.tiles, self._state, budget):
                    raise OutOfBoxes(f"the images outgrew the memory that {budget:,} boxes are allowed")
                more_tiles = max(bits.AROUND, self._count("needed"))
                self.tiles, self._state = room.enlarged(self.tiles, self._state, more_tiles, 0)
            elif status < 0 or status == leaks.AT_EDGE:
                box = tl.locate(self.tiles, self._count("at_fault"))
                raise (
                    self.enclosure.refusal(status, *box) if status < 0 else self.enclosure.leaves_domain(*box)
                )

    def _report(self, monitor: Monitor, first_round: int) -> None:
        s, places = self._state, tl.places(self.tiles)
        for number in range(first_round, self._count("rounds")):
            start, (boxes, images) = s.rounds[number - 1]["boxes"] if number else 0, s.rounds[number].item()
            monitor.emit(
                "growth",
                "round" if number else "seed",
                f"Round {number}: {boxes - start:,} collar boxes lie on paths from S back to S, and join it."
                if number
                else f"S starts as the {boxes:,} boxes of the skeleton.",
                depth=self.enclosure.grid.depth,
                boxes=boxes,
                images=images,
                added=bits.keys_at(places, s.joined[start:boxes]),
                reset=number == 0,
            )

    def result(self) -> Neighbourhood:
        rounds = self._state.rounds[: self._count("rounds")]
        ends, images = rounds["boxes"].copy(), rounds["images"].copy()
        images[-1] = self.images
        history = _History(tl.places(self.tiles), self._state.joined[: len(self)])  # which only lengthens
        return Neighbourhood(self.enclosure, tl.members(self.tiles), ends, images, history)


def grow(enclosure: Enclosure, seed: Keys, budget: int, monitor: Monitor) -> Neighbourhood:
    """Algorithm 3 from these boxes. Raises as `Growth.add` does."""
    growth = Growth(enclosure)
    growth.add(seed, budget, monitor)
    result = growth.result()
    monitor.emit(
        "growth",
        "isolated",
        "No path leaves S and returns through the collar: S is isolated.",
        depth=enclosure.grid.depth,
        boxes=len(growth),
        images=growth.images,
        result=result,
    )
    return result
