"""What the lessons say is what their figures compute."""

import math
import re

import numpy as np
import pytest

from core import Map, prove
from core.boxes.tree import contains
from core.checker import verify
from core.events import Monitor
from core.maps.dynamics import images, jacobians
from core.maps.geometry import nearest_image
from explorer import theme
from explorer.lessons import (
    bottom_up,
    enclosures,
    flows,
    index_pairs,
    leak,
    standard_map,
    symbols,
    tangle,
    windows,
)
from explorer.lessons.course import PAGES
from explorer.lessons.stored import LOOPS, loops_of, stored
from explorer.lessons.text import lessons, sections


def computed(figure, *inputs):
    return figure.compute(Monitor(), 10**6, *inputs)


def test_each_section_has_a_figure_an_exercise_with_its_answer_and_known_colours():
    assert len(lessons()) == 8 and list(sections()) == list(PAGES)
    for html in (section.html for section in sections().values()):
        assert re.findall(r"Predict\.|Try it\.|<summary>Answer", html) == [
            "Predict.",
            "Try it.",
            "<summary>Answer",
        ]
        assert set() < set(re.findall(r"--hs-(\w+)", html)) <= set(theme.ROLES)
        assert not re.search(r"[$@]|\]\{|&(amp|gt|#x27);", html)


def test_twins_part_in_the_sea_and_not_on_the_island():
    sea, island = computed(standard_map.Twins, 2.0)
    assert sea[0] == pytest.approx(1e-10, rel=1e-3) and sea.max() > 0.1 and island.max() < 1e-8
    assert computed(standard_map.Twins, 0.0).max() < 1e-7
    assert (computed(standard_map.Twins, 10.0).max(axis=1) > 0.1).all()


def test_the_saddle_has_the_derivative_in_the_text():
    assert jacobians(Map.standard("1.5"), (0, 0))[0] == pytest.approx(np.array([[2.5, 1], [1.5, 1]]))
    result = computed(tangle.Manifolds, 1.5, 2.5)
    assert result.stretch + 1 / result.stretch == pytest.approx(3.5)
    away = np.abs(result.crossings).max(axis=1) > 0.05
    assert away.sum() >= 16


def test_the_patch_comes_back_sooner_at_a_larger_epsilon():
    def first_return(epsilon):
        return next(n for n in range(7) if computed(tangle.Horseshoe, epsilon, n).strips > 1)

    assert 1 < first_return(3.0) < first_return(1.5)


def test_53_bits_last_about_a_hundred_steps_and_more_only_put_off_the_day():
    lost = [np.argmax(computed(enclosures.Rounding, bits) > enclosures.LOST) for bits in (53, 106)]
    assert 80 < lost[0] < 130 and 1.5 * lost[0] < lost[1] < 3 * lost[0]


@pytest.mark.parametrize("kind", ["box", "tight"])
def test_the_image_never_sticks_out(kind):
    rng = np.random.default_rng(0)
    for depth, spread in [(4, 0.0), (4, 1.0), (5, 0.35), (7, 1.0)]:
        for point in rng.random((5, 2)):
            result = computed(enclosures.OneBox, depth, spread, kind, *point)
            assert contains(result.cover, result.enclosure.grid.locate(np.concatenate(result.outlines))).all()


def test_leaks_lie_in_the_collar_until_the_last_round():
    rounds = computed(index_pairs.Leaks)
    assert [len(each.leaks) > 0 for each in rounds] == [True] * index_pairs.ROUNDS + [False]
    assert all(contains(each.collar, each.leaks).all() for each in rounds)


def test_depth_7_floods_and_depth_8_works():
    flooded, isolated, thinner = (computed(index_pairs.Flood, depth) for depth in (7, 8, 9))
    assert (flooded.boxes, flooded.regions, flooded.proved) == (4**7, 1, False)
    assert isolated.entropy_lower_bound > thinner.entropy_lower_bound > 0


def test_the_first_box_on_show_is_an_exit_box():
    pair, figure = computed(index_pairs.Exits).index_pair, index_pairs.Exits
    assert contains(pair.exit_set.keys, pair.enclosure.grid.cover((figure.x, figure.y))).all()


def test_the_example_has_one_generator_a_region_and_the_graph_is_their_crossings():
    example = computed(symbols.Words)
    assert example.proof.homology_rank == example.proof.regions == symbols.REGIONS
    assert (
        [g.region for g in example.generators]
        == example.graph.regions.tolist()
        == list(range(symbols.REGIONS))
    )
    assert {len(generator.crossed) for generator in example.generators} == {1, 2, 5}
    crossings = np.zeros((symbols.REGIONS,) * 2, np.int64)
    for generator in example.generators:
        crossings[generator.region, list(generator.crossed)] = 1
        grid, drawn = (
            example.proof.index_pair.enclosure.grid,
            generator.image[np.isfinite(generator.image[:, 0])],
        )
        along = np.linspace(drawn[::2], drawn[1::2], 40).reshape(-1, 2)
        assert set(generator.crossed) <= set(example.proof.index_map.regions.of(grid.locate(along)))
    assert np.argwhere(crossings).tolist() == sorted(example.graph.edges.tolist())
    powers = [np.linalg.matrix_power(crossings, n) for n in range(symbols.LONGEST)]
    assert example.words.tolist() == [power.sum() for power in powers]
    assert np.trace(powers[3]) > np.trace(powers[1]) > 0
    radius = max(abs(np.linalg.eigvals(crossings)))
    assert 0 <= math.log(radius) - float(example.proof.entropy_lower_bound) < 1e-12


def test_top_down_discards_most_of_henon_and_nothing_of_the_standard_map():
    assert len(computed(bottom_up.TopDown, "henon", 4).removed) > 4**4 / 2
    standard = computed(bottom_up.TopDown, "standard", 7)
    assert (len(standard.kept), len(standard.removed)) == (4**7, 0)


def test_bottom_up_needs_these_depths_and_its_saving_grows():
    images = computed(bottom_up.Cost)
    savings = [4**depth / images[epsilon] for epsilon, depth in bottom_up.DEPTHS.items()]
    assert savings == sorted(savings) and images["0.5"] < 300_000 and 4 ** bottom_up.DEPTHS["0.5"] > 10**9
    for epsilon, depth in bottom_up.DEPTHS.items():
        assert not prove(
            epsilon, skeleton="homoclinic", depth=depth - 1, enclosure="box", max_boxes=500_000
        ).proved


def test_the_leak_is_a_true_orbit_whose_box_joins_in_that_round():
    found = computed(leak.OneLeak)
    grid, (inner, collar, leaks) = found.first.enclosure.grid, found.round
    keys = grid.locate(found.orbit)
    assert np.isin(keys, inner).tolist() == [True, False, True]
    assert keys[1] in collar and keys[1] in leaks and found.second.box.tolist() == [keys[1]]
    assert nearest_image(grid.map, images(grid.map, found.orbit[:2]) - found.orbit[1:]) == pytest.approx(0)


def test_a_column_lists_the_crossings_and_each_word_has_its_orbit():
    example = computed(symbols.Words)
    for generator in example.generators:
        column = example.matrix[:, generator.region]
        assert np.flatnonzero(column).tolist() == sorted(generator.crossed) and abs(column).max() == 1
    assert np.flatnonzero(example.matrix.diagonal()).tolist() == [0, 3, 5]
    assert example.matrix[[4, 2, 1], [1, 4, 2]].all()
    proof = example.proof
    for word in symbols.WORDS[:-1]:
        orbit = example.orbits[word]
        visited = proof.index_map.regions.of(proof.index_pair.enclosure.grid.locate(orbit))
        assert "".join(map(str, visited)) == word
        assert (
            abs(nearest_image(proof.map, images(proof.map, orbit) - np.roll(orbit, -1, axis=0))).max() < 1e-9
        )
    assert "no orbit" in symbols.OneWord(word=symbols.WORDS[-1]).show(example).caption
    assert f"{math.exp(proof.entropy_lower_bound):.3f}" in sections()["5.3"].html


def test_the_checker_accepts_a_small_window_and_refuses_a_large_one():
    assert [computed(windows.OneWindow, size).accepted for size in (0.02, 0.1, 0.4)] == [True, True, False]


def test_the_bound_of_several_loops_solves_the_equation_in_the_text():
    for count in (2, LOOPS):
        bound, loops = float(computed(windows.Loops, count)), loops_of(stored("henon"), count)
        assert sum(math.exp(-bound * len(loop)) for loop in loops) == pytest.approx(1)


@pytest.mark.parametrize("name", ["henon", "rossler"])
def test_the_stored_certificates_are_accepted(name):
    assert verify(stored(name)).accepted


def test_rosslers_orbit_doubles_and_then_never_closes():
    for c, said in {"2.5": "1 dot<", "3.5": "2 dots", "4": "4 dots", "5.7": "as shown"}.items():
        assert said in flows.Hump(c=c, returns=100).show(computed(flows.Hump, c)).caption
