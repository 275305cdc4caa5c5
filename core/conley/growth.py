"""Algorithm 3: grow the least set S that holds a seed and that no path leaves and re-enters via the collar.

S only grows, so nothing is recomputed. A box of o(S) is *imaged* once F from S reaches it. If its image
meets S it joins S. If not, it waits on the tiles of its image, and joins when S spreads to that image.
Each image is computed once, and only for the boxes that end in the index pair.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.boxes import tiles as tl
from core.boxes.enclosure import Cover, Enclosure, cover, new_rows
from core.boxes.grid import Integers, Keys, as_integers, box_of, distinct
from core.boxes.tiles import COLUMN, HIT, IMAGED, IN_SET, NEAR, ROW, Slots, Tiles
from core.compiled import WORK_PER_CALL, inline, kernel, wide
from core.conley.sets import Boxes, require, whole_number
from core.errors import InputError, OutOfBoxes
from core.events import Monitor
from core.limits import MAX_BOXES
from core.request import default_budget

_WAITING, _STATUS = 6, 7  # a tile's list of waiting boxes, and its flags
_QUEUED, _GREW = 1, 2
_ROWS_PER_BOX = 8  # of 16 bytes, for tiles and waits; only very wide images need so many
# The counters of a growth.
_BOXES, _SEEDS, _IMAGES, _ROUNDS, _ROUND_END, _SPREAD = range(6)
_PENDING, _WAITS, _FREE_WAIT, _NEEDED, _AT_FAULT = range(6, 11)
# Why the kernel returned. Faults of the enclosure are negative.
_GOING, _ISOLATED, _NEEDS_ROOM, _AT_EDGE = range(4)


@dataclass(frozen=True, eq=False, repr=False)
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
    joined: Keys  # round k added joined[round_ends[k − 1]:round_ends[k]], and round 0 the seed
    round_ends: Integers
    round_images: Integers  # how many images had been computed by the end of each round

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

    def __repr__(self) -> str:
        grown = f"grown from {self.round_ends[0]:,} in {self.rounds:,} rounds, " if self.rounds else ""
        size = f"{len(self):,} boxes at depth {self.depth}"
        return f"<Neighbourhood: {size}, {grown}with {self.enclosure.kind} enclosures>"

    def _enclosure(self, kind: str | None) -> Enclosure:
        return self.enclosure if kind is None else super()._enclosure(kind)


def as_given(enclosure: Enclosure, keys: Keys) -> Neighbourhood:
    """Boxes that did not grow here, for `index_pair` to judge."""
    keys = distinct(as_integers(keys))
    return Neighbourhood(enclosure.grid, keys, enclosure, keys, np.array([len(keys)]), np.array([0]))


def require_boxes(given: Boxes) -> None:
    require(given, Boxes, "Boxes, as `Boxes.from_points` gives")
    if not len(given):
        raise InputError("the set has no boxes; start from the points of some orbits")


class _State(NamedTuple):
    tiles: Tiles
    joined: Slots
    pending: Slots  # a stack of the tiles that have changed
    waits: Integers  # linked rows (part of an image, its box's slot << 32 | the next row); row 0 ends a list
    rounds: Integers  # rows (boxes, images)
    counters: Integers
    rows: Integers
    pieces: Integers


@inline
def _push(s: _State, tile: int) -> None:
    s.pending[s.counters[_PENDING]] = tile
    s.counters[_PENDING] += 1


@inline
def _queue(s: _State, tile: int, flags: int) -> None:
    if not s.tiles.rows[tile, _STATUS] & _QUEUED:
        _push(s, tile)
    s.tiles.rows[tile, _STATUS] |= _QUEUED | flags


@inline
def _mark(s: _State, tile: int, field: int, mask: int) -> None:
    s.tiles.rows[tile, field] |= mask
    if tl.unimaged(s.tiles, tile):
        _queue(s, tile, 0)


@inline
def _join(s: _State, slot: int) -> None:
    tile, mask = slot >> 6, 1 << (slot & 63)
    if not s.tiles.rows[tile, IN_SET] & mask:
        s.tiles.rows[tile, IN_SET] |= mask
        s.joined[s.counters[_BOXES]] = slot
        s.counters[_BOXES] += 1
        _queue(s, tile, _GREW)


@inline
def _wait(s: _State, slot: int, tile: int, mask: int) -> None:
    entry = s.counters[_FREE_WAIT]
    if entry:
        s.counters[_FREE_WAIT] = s.waits[entry, 1]
    else:
        entry = s.counters[_WAITS] = s.counters[_WAITS] + 1
    s.waits[entry, 0], s.waits[entry, 1] = mask, slot << 32 | s.tiles.rows[tile, _WAITING]
    s.tiles.rows[tile, _WAITING] = entry


@inline
def _wake(s: _State, tile: int) -> None:
    """Join the boxes waiting on this tile whose image now meets S."""
    entry, kept = s.tiles.rows[tile, _WAITING], 0
    while entry:
        slot, following = s.waits[entry, 1] >> 32, s.waits[entry, 1] & 0xFFFFFFFF
        if s.waits[entry, 0] & s.tiles.rows[tile, IN_SET]:
            _join(s, slot)
            s.waits[entry, 1], s.counters[_FREE_WAIT] = s.counters[_FREE_WAIT], entry
        else:
            s.waits[entry, 1], kept = slot << 32 | kept, entry
        entry = following
    s.tiles.rows[tile, _WAITING] = kept


@inline
def _follow(s: _State, slot: int, pieces: int) -> None:
    """Mark a box's image as reached from S, and have the box join or wait."""
    returns = s.tiles.rows[slot >> 6, IN_SET] >> (slot & 63) & 1
    for k in range(pieces):
        tile = s.pieces[k, 0] = tl.find_or_add(s.tiles, s.pieces[k, 0], s.pieces[k, 1])
        _mark(s, tile, HIT, s.pieces[k, 2])
        returns |= s.tiles.rows[tile, IN_SET] & s.pieces[k, 2]
    if returns:
        _join(s, slot)
    else:
        for k in range(pieces):
            _wait(s, slot, s.pieces[k, 0], s.pieces[k, 2])


@inline
def _bring_neighbours(s: _State) -> bool:
    """Add to o(S) the neighbours of the next boxes that share a tile. False if they leave the domain."""
    n, tile, mask = s.counters[_SPREAD], s.joined[s.counters[_SPREAD]] >> 6, 0
    while n < s.counters[_ROUND_END] and s.joined[n] >> 6 == tile:
        mask |= 1 << (s.joined[n] & 63)
        n += 1
    s.counters[_SPREAD], s.counters[_AT_FAULT] = n, tile << 6 | tl.lowest_bit(mask)
    for across in range(-1, 2):
        for upward in range(-1, 2):
            near = tl.touched(mask, across, upward)
            if near:
                column, row = s.tiles.rows[tile, COLUMN] + across, s.tiles.rows[tile, ROW] + upward
                if not tl.in_domain(s.tiles, column, row):
                    return False
                _mark(s, tl.find_or_add(s.tiles, column, row), NEAR, near)
    return True


@inline
def _has_room(s: _State, pieces: int) -> bool:
    """For one more image. Every box of S is a seed or has been imaged, which bounds `joined`."""
    c = s.counters
    return min(tl.room(s.tiles), len(s.waits) - 1 - c[_WAITS]) >= pieces and (
        c[_SEEDS] + c[_IMAGES] < len(s.joined)
    )


@inline
def _end_round(s: _State) -> None:
    c = s.counters
    s.rounds[c[_ROUNDS], 0], s.rounds[c[_ROUNDS], 1] = c[_BOXES], c[_IMAGES]
    c[_ROUND_END] = c[_BOXES]
    c[_ROUNDS] += 1


@kernel
def _plant(s: _State, seed: Keys) -> None:
    for key in seed:
        i, j = box_of(key)
        slot = tl.find_or_add(s.tiles, i >> 3, j >> 3) << 6 | tl.bit_of(i, j)
        s.tiles.rows[slot >> 6, HIT] |= 1 << (slot & 63)  # so that it is imaged
        _join(s, slot)
    _end_round(s)


@kernel
def _grow(f: Cover, s: _State, budget: int) -> int:
    """Work for a while. A round brings in the last round's neighbours, then settles all that follows."""
    c, work = s.counters, 0
    while work < WORK_PER_CALL // 4 and c[_BOXES] <= budget:
        if c[_SPREAD] < c[_ROUND_END]:
            if tl.room(s.tiles) < 9:
                return _NEEDS_ROOM
            if not _bring_neighbours(s):
                return _AT_EDGE
            work += 1
        elif c[_PENDING]:
            c[_PENDING] -= 1
            tile = wide(s.pending[c[_PENDING]])
            while tl.unimaged(s.tiles, tile):
                slot = c[_AT_FAULT] = tile << 6 | tl.lowest_bit(tl.unimaged(s.tiles, tile))
                i, j = tl.box_at(s.tiles, slot)
                first, count = cover(f, i, j, s.rows)
                if count < 0:
                    return count
                pieces = c[_NEEDED] = tl.split(first, count, s.rows, s.pieces)
                if not _has_room(s, pieces):
                    _push(s, tile)
                    return _NEEDS_ROOM
                s.tiles.rows[tile, IMAGED] |= 1 << (slot & 63)
                c[_IMAGES] += 1
                _follow(s, slot, pieces)
                work += pieces
            grew, s.tiles.rows[tile, _STATUS] = s.tiles.rows[tile, _STATUS] & _GREW, 0
            if grew:
                _wake(s, tile)
        elif c[_ROUND_END] == c[_BOXES]:
            return _ISOLATED
        elif c[_ROUNDS] == len(s.rounds):
            return _NEEDS_ROOM
        else:
            _end_round(s)
    return _GOING


def _longer(array: np.ndarray, used: int, needed: int) -> np.ndarray:
    """The array, or a longer one with its first `used` rows if it has no room for `needed` rows."""
    if needed < len(array):
        return array
    longer = np.empty((2 * needed, *array.shape[1:]), array.dtype)
    longer[:used] = array[:used]
    return longer


class Growth:
    """A set that is being grown. More seed may be added whenever it is isolated."""

    def __init__(self, enclosure: Enclosure) -> None:
        self.enclosure = enclosure
        self._cover = enclosure.for_kernels()
        capacity = 1 << 12
        self._state = _State(
            tl.new_tiles(enclosure.grid, capacity),
            joined=np.empty(32 * capacity, np.int32),
            pending=np.empty(capacity, np.int32),
            waits=np.empty((16 * capacity, 2), np.int64),
            rounds=np.empty((capacity, 2), np.int64),
            counters=np.zeros(_AT_FAULT + 1, np.int64),
            rows=new_rows(),
            pieces=tl.new_pieces(),
        )

    def __len__(self) -> int:
        return int(self._state.counters[_BOXES])

    @property
    def images(self) -> int:
        return int(self._state.counters[_IMAGES])

    @property
    def tiles(self) -> Tiles:
        return self._state.tiles

    def boxes(self) -> Keys:
        """S, sorted."""
        return tl.keys_in(self.tiles, self.tiles.rows[: self.tiles.used[0], IN_SET])

    def copy(self) -> Growth:
        """An independent growth to try more seed on. A growth that has raised cannot go on."""
        other, s = copy.copy(self), self._state
        other._cover = self.enclosure.for_kernels()
        joined, waits = np.empty_like(s.joined), np.empty_like(s.waits)
        joined[: len(self)] = s.joined[: len(self)]
        waits[: s.counters[_WAITS] + 1] = s.waits[: s.counters[_WAITS] + 1]
        other._state = _State(
            tl.duplicate(s.tiles),
            joined,
            np.empty_like(s.pending),
            waits,
            s.rounds.copy(),
            s.counters.copy(),
            new_rows(),
            tl.new_pieces(),
        )
        return other

    def _make_room(self, tiles: int, boxes: int) -> None:
        s, c = self._state, self._state.counters
        used = int(s.tiles.used[0])
        larger = s.tiles if used + tiles <= len(s.tiles.rows) else tl.resized(s.tiles, 2 * used + tiles)
        self._state = s._replace(
            tiles=larger,
            joined=_longer(s.joined, c[_BOXES], c[_SEEDS] + c[_IMAGES] + boxes),
            pending=_longer(s.pending, c[_PENDING], len(larger.rows) - 1),
            waits=_longer(s.waits, c[_WAITS] + 1, c[_WAITS] + 1 + c[_NEEDED]),
            rounds=_longer(s.rounds, c[_ROUNDS], c[_ROUNDS]),
        )

    def _report(self, monitor: Monitor, first_round: int) -> None:
        s = self._state
        for number in range(first_round, s.counters[_ROUNDS] if monitor.on_step else 0):
            start, (boxes, images) = s.rounds[number - 1, 0] if number else 0, s.rounds[number].tolist()
            monitor.emit(
                "growth",
                "round" if number else "seed",
                f"Round {number}: {boxes - start:,} collar boxes lie on paths from S back to S, and join it."
                if number
                else f"S starts as the {boxes:,} boxes of the skeleton.",
                depth=self.enclosure.grid.depth,
                boxes=boxes,
                images=images,
                added=tl.keys_at(s.tiles, s.joined[start:boxes]),
                reset=number == 0,
            )

    def add(self, seed: Keys, budget: int, monitor: Monitor) -> None:
        """Add boxes to S and grow until it is isolated.

        Raises OutOfBoxes past the budget, and NothingProved if a box has no valid image or S meets the edge.
        """
        seed, counters = as_integers(seed), self._state.counters
        reported, status = int(counters[_ROUNDS]), _GOING
        self._make_room(tl.tiles_needed(seed), len(seed))
        counters[_SEEDS] += len(seed)
        _plant(self._state, seed)
        while status != _ISOLATED:
            monitor.check()
            status = _grow(self._cover, self._state, budget)
            self._report(monitor, reported)
            reported = int(counters[_ROUNDS])
            if len(self) > budget:
                depth = self.enclosure.grid.depth
                raise OutOfBoxes(f"the set passed {budget:,} boxes at depth {depth} without isolating")
            if status == _NEEDS_ROOM:
                if counters[_WAITS] + 4 * self.tiles.used[0] > _ROWS_PER_BOX * max(budget, 1 << 20):
                    raise OutOfBoxes(f"the images outgrew the memory that {budget:,} boxes are allowed")
                self._make_room(max(9, int(counters[_NEEDED])), 0)
            elif status < 0 or status == _AT_EDGE:
                box = tl.locate(self.tiles, counters[_AT_FAULT])
                raise (
                    self.enclosure.refusal(status, *box) if status < 0 else self.enclosure.leaves_domain(*box)
                )

    def result(self) -> Neighbourhood:
        s = self._state
        ends, images = s.rounds[: s.counters[_ROUNDS]].T.copy()
        images[-1] = self.images
        joined = tl.keys_at(s.tiles, s.joined[: len(self)])
        return Neighbourhood(self.enclosure.grid, np.sort(joined), self.enclosure, joined, ends, images)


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
