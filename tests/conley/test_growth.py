"""Incremental growth and the index pair against their plain definitions, in Python sets."""

import functools

import numpy as np
import pytest

from core import Map
from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid, encode
from core.conley import threads
from core.conley.growth import Growth, as_given, grow
from core.conley.index_map import index_map
from core.conley.index_pair import index_pair
from core.errors import NothingProved, OutOfBoxes
from core.events import Monitor
from core.skeleton.homoclinic import homoclinic_orbits
from tests.support import as_keys, as_set, henon_horseshoe, ring


def spread(start, within, step):
    """The boxes of `within` that paths inside it reach from `start`."""
    reached, front = set(), start
    while front := step(front) & within - reached:
        reached |= front
    return reached


class Plain:
    def __init__(self, enclosure):
        self.size = enclosure.grid.size
        self.image = functools.cache(lambda box: as_set(enclosure.edges(encode(*box))[1]))

    def exits(self, boxes):
        return spread(boxes, ring(boxes, self.size), lambda front: set().union(*map(self.image, front)))

    def rounds(self, boxes):
        """S after each round: add the collar boxes that lie on a path from S to S, found from nothing."""
        while True:
            yield boxes
            exits = self.exits(boxes)
            returning = spread(boxes, exits, lambda front, e=exits: {b for b in e if self.image(b) & front})
            if not returning:
                return
            boxes = boxes | returning


def case(name, depth, kind):
    if name == "henon":
        family, points = Map.henon(6), henon_horseshoe(6, 0.3, 4)
    elif name == "random":
        family, points = Map.standard("1.3"), np.random.default_rng(depth).random((3, 2))
    else:
        family = Map.standard(name)
        points = np.concatenate(homoclinic_orbits(family))
    enclosure = Enclosure(Grid(family, depth), kind)
    return enclosure, enclosure.grid.cover(points)


@pytest.mark.parametrize("kind", ["box", "tight"])
@pytest.mark.parametrize(
    ("name", "depth"),
    [("2", 8), ("-3:-2.99", 8), ("1", 3), ("3", 5), ("random", 4), ("random", 5), ("henon", 6)],
)
def test_every_round_and_the_exit_set_equal_their_definitions(name, depth, kind):
    enclosure, seed = case(name, depth, kind)
    plain, grown = Plain(enclosure), grow(enclosure, seed, 10**6, Monitor())
    assert [as_set(grown.joined[:end]) for end in grown.round_ends] == list(plain.rounds(as_set(seed)))
    pair = index_pair(as_given(enclosure, grown.joined), Monitor())
    assert as_set(pair.exit_boxes) == plain.exits(as_set(grown.joined))
    assert grown.round_images[-1] == len(pair.boxes) + len(pair.exit_boxes)


def test_adding_seed_later_gives_the_same_set():
    enclosure, seed = case("2", 9, "box")
    growth = Growth(enclosure)
    for part in (seed[::2], seed[1::2]):
        growth.add(part, 10**6, Monitor())
    assert as_set(growth.result().joined) == as_set(grow(enclosure, seed, 10**6, Monitor()).joined)


def test_the_budget_stops_a_flood():
    with pytest.raises(OutOfBoxes, match="5,000 boxes"):
        grow(*case("0.5", 9, "box"), 5000, Monitor())


def test_a_set_that_is_not_isolated_gives_no_pair():
    with pytest.raises(NothingProved, match="not isolated"):
        index_pair(as_given(*case("2", 9, "box")), Monitor())


def test_a_set_at_the_edge_of_the_domain_is_refused():
    enclosure, edge = Enclosure(Grid(Map.henon(), 5), "box"), as_keys([(16, 31)])
    with pytest.raises(NothingProved, match="edge of the domain"):
        index_pair(as_given(enclosure, edge), Monitor())
    with pytest.raises(NothingProved, match="edge of the domain"):
        grow(enclosure, edge, 1000, Monitor())


def test_two_cores_give_what_one_does(monkeypatch):
    grown, results = grow(*case("2", 9, "box"), 10**6, Monitor()), []
    monkeypatch.setattr(threads, "_FEWEST_BOXES", 0)
    for cores in (1, 2):
        monkeypatch.setattr(threads, "cores", lambda cores=cores: cores)
        induced = index_map(index_pair(grown, Monitor()), Monitor())
        results.append(
            (induced.pair.exit_set, induced.matrix.toarray().tolist(), induced.regions.labels.tolist())
        )
    assert results[0] == results[1]


def test_each_core_finds_a_leak_in_its_half(monkeypatch):
    enclosure, seed = case("2", 9, "box")
    grown = grow(enclosure, seed, 10**6, Monitor())
    monkeypatch.setattr(threads, "_FEWEST_BOXES", 0)
    monkeypatch.setattr(threads, "cores", lambda: 2)
    for box in np.setdiff1d(grown.keys, seed)[::37]:  # each is there because the set leaks without it
        with pytest.raises(NothingProved, match="not isolated"):
            index_pair(as_given(enclosure, grown.keys[grown.keys != box]), Monitor())


def test_a_result_does_not_change_as_its_growth_goes_on():
    enclosure, seed = case("2", 9, "box")
    growth = Growth(enclosure)
    growth.add(seed[:1], 10**6, Monitor())
    early, boxes = growth.result(), growth.boxes().tolist()
    growth.add(seed, 10**6, Monitor())
    assert len(early) < len(growth) and early.keys.tolist() == sorted(early.joined.tolist()) == boxes
