"""Masks, pieces and slots against plain sets of boxes."""

import itertools
import random

import numpy as np
import pytest

from core import Map
from core.boxes import bits, standard_cover
from core.boxes import tiles as tl
from core.boxes.enclosure import Enclosure, image_pieces, new_rows
from core.boxes.grid import Grid, encode
from core.compiled import kernel
from tests.support import as_keys, as_set

SIZE = 64


def boxes_of(pieces):
    """Wrapped round the torus."""
    return [
        ((8 * column + bit // 8) % SIZE, (8 * row + bit % 8) % SIZE)
        for column, row, mask in pieces.tolist()
        for bit in range(64)
        if mask >> bit & 1
    ]


@kernel
def pieces_of(f, i, j, rows, pieces):
    return image_pieces(f, i, j, rows, pieces)


@pytest.mark.parametrize("kind", ["box", "tight"])
def test_an_images_pieces_are_its_boxes_at_every_place_in_a_tile(kind):
    rows, pieces, rises = new_rows(), bits.new_pieces(), set()
    for epsilon in ("0.3", "-2:-1.9", "7"):
        enclosure = Enclosure(Grid(Map.standard(epsilon), 6), kind)
        f = enclosure.for_kernels()
        for i, j in itertools.product(range(SIZE), range(SIZE - 8, SIZE)):
            found = boxes_of(pieces[: pieces_of(f, i, j, rows, pieces)])
            assert sorted(found) == sorted(as_set(enclosure.edges(encode(i, j))[1]))
        rises |= set(f.kicks["rise"].tolist())
    stamped = set(np.flatnonzero(standard_cover._stamps(kind == "tight")).tolist())
    assert rises > stamped - {0, 1} and len(stamped) == 7


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 1])
def test_packing_and_tiles_keep_a_set(share):
    rng = random.Random(0)
    boxes = {box for box in itertools.product(range(SIZE), repeat=2) if rng.random() < share}
    packed = bits.Packed.of(as_keys(boxes))
    assert packed.keys().tolist() == as_keys(boxes).tolist()
    tiles = tl.resized(tl.holding(Grid(Map.standard(1), 6), packed), 1000)
    assert tl.members(tiles).keys().tolist() == as_keys(boxes).tolist()
    masks = tl.used(tiles)["members"]
    slots = bits.slots_in(masks)
    assert as_set(bits.keys_at(tl.places(tiles), slots)) == boxes
    assert set(zip(*tl.boxes_at(tiles, slots), strict=True)) == boxes
    before = [bits.boxes_before(masks[slot // 64], slot) for slot in slots.tolist()]
    assert before == [n for count in bits.counts(masks).tolist() for n in range(count)]
