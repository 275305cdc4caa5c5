"""The memory of a growth: the arrays that `leaks` works in, their copies, and larger ones when they fill."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.boxes import tiles as tl
from core.boxes.grid import Grid
from core.boxes.tiles import Tiles
from core.conley.leaks import BLOCK, COUNTERS, ROUND, State

_FIRST_TILES = 1 << 12
_BOXES_PER_TILE, _BLOCKS_PER_TILE = 32, 4  # at first; about what a set of many boxes has
_BYTES_PER_BOX = 128  # of the budget, for tiles and waits; only very wide images need so many
_LEAST_BUDGET = 1 << 20  # boxes; a smaller one is allowed as much memory as this


def empty(grid: Grid) -> tuple[Tiles, State]:
    return tl.new_tiles(grid, _FIRST_TILES), State(
        counters=np.zeros(1, COUNTERS),
        joined=np.empty(_BOXES_PER_TILE * _FIRST_TILES, np.uint32),
        pending=np.empty(_FIRST_TILES + 1, np.uint32),
        waits=tl.aligned(np.empty, _BLOCKS_PER_TILE * _FIRST_TILES, BLOCK),
        rounds=np.empty(_FIRST_TILES, ROUND),
    )


def _moved(array: NDArray[Any], used: int, length: int) -> NDArray[Any]:
    """A new array that starts as this one does. As bytes, since NumPy copies records field by field."""
    new = tl.aligned(np.empty, length, array.dtype)
    new[:used].view(np.uint8)[:] = array[:used].view(np.uint8)
    return new


def _with_room(array: NDArray[Any], used: int, needed: int) -> NDArray[Any]:
    return array if needed < len(array) else _moved(array, used, 2 * needed)


def copied(tiles: Tiles, s: State) -> tuple[Tiles, State]:
    c = s.counters[0]
    used = 1, c["boxes"], c["height"], c["blocks"] + 1, c["rounds"]
    arrays = (_moved(array, count, len(array)) for array, count in zip(s, used, strict=True))
    return tl.resized(tiles, len(tiles.records)), State(*arrays)


def enlarged(tiles: Tiles, s: State, more_tiles: int, more_seeds: int) -> tuple[Tiles, State]:
    """With room for these, for the latest image and for one more round. What has room is not copied."""
    c, used = s.counters[0], int(tiles.used[0])
    if used + more_tiles > len(tiles.records):
        tiles = tl.resized(tiles, 2 * used + more_tiles)
    return tiles, s._replace(
        joined=_with_room(s.joined, c["boxes"], c["seeds"] + c["images"] + more_seeds + 1),
        pending=_with_room(s.pending, c["height"], len(tiles.records)),
        waits=_with_room(s.waits, c["blocks"] + 1, c["blocks"] + 1 + c["needed"]),
        rounds=_with_room(s.rounds, c["rounds"], c["rounds"]),
    )


def is_too_large(tiles: Tiles, s: State, budget: int) -> bool:
    size = BLOCK.itemsize * s.counters[0]["blocks"] + tl.TILE.itemsize * tiles.used[0]
    return size > _BYTES_PER_BOX * max(budget, _LEAST_BUDGET)
