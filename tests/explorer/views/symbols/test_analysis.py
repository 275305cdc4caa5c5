import pytest

import core
from core import InputError
from core.events import Monitor
from explorer.views.symbols import analysis, wording
from explorer.views.symbols.analysis import findings, judge, read_word, sketch, symbols_of


def study(proof):
    return symbols_of(proof)


@pytest.fixture(scope="module")
def sofic():
    return core.prove("2", skeleton="periodic", depth=8, enclosure="box")


@pytest.mark.parametrize("text", ["0 3 12", " 0,3, 12 ", "0 → 3 → 12", "0->3->12", "0-3-12", "0;3;12,"])
def test_a_cycle_may_be_written_in_any_usual_way(text):
    assert read_word(text, 13) == (0, 3, 12)


@pytest.mark.parametrize("text", ["-1", "0 -1", "1.5", "<b>1</b>", "13", "²", "9" * 5000, "0 " * 201])
def test_other_text_is_refused(text):
    with pytest.raises(InputError):
        read_word(text, 13)


def test_neighbours_are_those_of_the_shifts_graph(small_proof):
    symbols, graph = study(small_proof), small_proof.shift.graph
    for state, region in graph.nodes(data="region"):
        assert symbols.following(region) == sorted(graph.nodes[s]["region"] for s in graph.successors(state))
        assert symbols.preceding(region) == sorted(
            graph.nodes[s]["region"] for s in graph.predecessors(state)
        )


def test_a_click_takes_the_nearest_region_in_any_period(small_proof):
    symbols = study(small_proof)
    assert symbols.region_near(1.0, -1.0) == 0
    region = symbols.region_near(0.5, 0.3558)
    assert region > 0 and symbols.region_near(-0.5, 0.42) == region


def test_a_cycle_lights_only_the_states_that_read_it(sofic):
    symbols = study(sofic)
    word = next(word for word in sofic.shift.periodic_words(4) if len(word) == 4)
    assert set(word) == {0, 1} and len(symbols.edges_of(word)) == 4 < symbols.matrix.nnz
    assert "several nodes" in wording.about_graph(symbols, None)


def test_a_large_automaton_is_merged_by_region_and_says_so(sofic, monkeypatch):
    monkeypatch.setattr(analysis, "MAX_STATES", 3)
    symbols = study(sofic)
    assert symbols.regions.tolist() == [0, 1] and symbols.following(0) == study(sofic).following(0)
    assert "not every path is proved" in wording.about_graph(symbols, None)


def test_of_hundreds_of_regions_those_near_the_chosen_one_are_drawn():
    symbols = study(
        core.prove(map="henon", parameters={"a": 5}, skeleton="top-down", depth=12, enclosure="box")
    )
    part = sketch(symbols, 200)
    assert len(part.nodes) == analysis.NEAR < 200 < len(symbols.regions)
    assert {200, *symbols.following(200), *symbols.preceding(200)} <= set(part.drawing.regions.tolist())


def test_verdicts(small_proof):
    symbols = study(small_proof)
    found = findings(symbols, Monitor())
    assert found.finite_type and len(found.cycles) == analysis.LISTED

    def verdict(word):
        return wording.verdict(judge(symbols, word, Monitor()), symbols)

    assert "Proved.</b> An orbit of period 6 follows this cycle, at every parameter" in verdict(
        found.cycles[1]
    )
    assert "period dividing 2" in verdict((0, 0))
    assert "Not proved.</b> The index map is zero along 0 → 12." in verdict((0, 12))
