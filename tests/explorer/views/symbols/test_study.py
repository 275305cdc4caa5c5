import pytest

from core import InputError, Map
from core.request import Request
from core.search.prove import run
from explorer.views.symbols import build, wording
from explorer.views.symbols.controls import EXAMPLES
from explorer.views.symbols.study import Study
from tests.explorer.test_state import Page

EIGHT = {
    "view": "symbols",
    "map": "standard,epsilon:8",
    "skeleton": "homoclinic",
    "depth": "7",
    "enclosure": "box",
}


def opened(query):
    page = Page(query)
    page.visitor.loaded = True
    return page, page.visitor, Study(page.visitor)


def test_a_link_to_the_regions_of_another_proof_gives_a_notice():
    page, visitor, study = opened({**EIGHT, "symbols.of": "9-1834-25", "symbols.region": "20"})
    page.run_until(lambda: study.symbols)
    assert study.region is None and "do not belong to this proof" in visitor.notices[0]
    with pytest.raises(InputError, match="one region"):
        study.choose("1 2")


def test_a_malformed_link_falls_back_to_the_empty_view():
    _, visitor, study = opened({"view": "symbols", "symbols.cycle": "<b>", "symbols.region": "-1"})
    assert (study.cycle, study.region, study.proving, len(visitor.notices)) == ((), None, False, 2)


def test_a_failed_proof_says_why():
    page, _, study = opened({"view": "symbols", "map": "standard,epsilon:0", "symbols.of": "1"})
    page.run_until(lambda: not study.proving)
    assert "zero entropy" in study.status and study.symbols is None and not study.of


def test_it_waits_while_hidden_and_forgets_its_choice_with_the_map(small_proof):
    page, visitor, study = opened({})
    visitor.param.update(map=small_proof.map, proof=small_proof)
    assert not page.pending
    visitor.view = "symbols"
    page.run_until(lambda: study.judgement)
    study.click(3)
    assert study.judgement.lefschetz and visitor.link.fields()["symbols.region"] == "3"
    visitor.map = Map.henon()
    assert study.symbols is None and not any(key.startswith("symbols.") for key in visitor.link.fields())


def test_each_example_is_what_its_title_says():
    proofs = [run(request) for request in EXAMPLES.values()]
    assert [proof.regions for proof in proofs[:3]] == [8, 25, 73]
    assert proofs[3].proved and proofs[3].shift.is_finite_type is False
    assert f"{proofs[4].entropy_lower_bound}" == "0.6931471805599"


def test_a_set_that_proves_no_word_has_an_empty_graph():
    page, visitor, study = opened({"view": "symbols"})
    build(visitor)
    study.prove(Request(Map.henon(), skeleton="top-down", depth=8, enclosure="box"))
    page.run_until(lambda: study.sketch and study.findings)
    assert not study.findings.cycles and "graph is empty" in wording.about_graph(study.symbols, study.sketch)
    study.write("0")
    page.run_until(lambda: study.judgement)
    assert "Not proved" in wording.verdict(study.judgement, study.symbols) and not visitor.notices
