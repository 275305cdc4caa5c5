"""True certificates are accepted and forged ones rejected, with the step and the box at fault."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from flint import ctx

import core
from core import Map
from core.boxes.grid import from_runs, runs
from core.certificate import Certificate
from core.events import Monitor
from core.symbolic.shift import shift
from core.symbolic.spectral import growth_rate, log_rounded_down
from tests.support import henon_horseshoe, prove_from, typed

LAST_DIGIT = Decimal("1e-13")


@pytest.fixture(scope="module")
def true(small_proof):
    return small_proof.certificate


def raised(certificate):
    return replace(
        certificate, entropy_lower_bound=str(Decimal(certificate.entropy_lower_bound) + 2 * LAST_DIGIT)
    )


def assert_sharp(certificate):
    """The checker reaches the prover's bound and no more, so the two agree to the last digit."""
    assert Decimal(certificate.entropy_lower_bound) > 0
    verdict = core.verify(Certificate.from_bytes(certificate.to_bytes()))
    assert verdict.accepted, verdict.reason
    assert verdict.entropy_lower_bound == Decimal(certificate.entropy_lower_bound)
    assert core.verify(raised(certificate)).step == "bound"


@pytest.mark.parametrize("kind", ["box", "tight"])
@pytest.mark.parametrize(
    ("epsilon", "depth"), [("2", 8), ("-2.01:-2", 9), ("1", 11), ("10", 8), ("3.9:4", 9)]
)
def test_the_standard_map(epsilon, depth, kind):
    assert_sharp(core.prove(epsilon, skeleton="homoclinic", depth=depth, enclosure=kind).certificate)


@pytest.mark.parametrize("kind", ["box", "tight"])
@pytest.mark.parametrize(
    ("family", "depth", "points"),
    [
        (Map.henon(6), 8, henon_horseshoe(6, 0.3)),
        (Map.henon("5.8:6.2", "0.29:0.31"), 8, henon_horseshoe(6, 0.3)),
        (Map.henon(3, 0), 8, henon_horseshoe(3, 0)),
    ],
    ids=["point", "wide intervals", "not invertible"],
)
def test_a_full_henon_horseshoe_gives_log_2_and_never_more(family, depth, points, kind):
    proof = prove_from(family, depth, kind, points)
    assert proof.entropy_lower_bound == Decimal("0.6931471805599")
    assert_sharp(proof.certificate)


def test_typed_formulas_on_the_torus(small_proof):
    assert_sharp(prove_from(typed(small_proof.map), 9, "tight", small_proof.skeleton_points).certificate)


def test_a_capped_automaton_is_built_again_under_the_same_cap():
    proof = core.prove("2", skeleton="homoclinic", depth=8, enclosure="box")
    cap = len(proof.shift.automaton.state_regions) - 1
    capped = shift(proof.index_map, Monitor(), cap).automaton
    bound = log_rounded_down(growth_rate(capped.transitions, Monitor()))
    assert bound < proof.entropy_lower_bound
    assert_sharp(replace(proof.certificate, max_states=cap, entropy_lower_bound=str(bound)))


@pytest.mark.parametrize("claim", ["0.4", "0"])
def test_a_lower_claim_is_accepted_and_not_improved(true, claim):
    assert core.verify(replace(true, entropy_lower_bound=claim)).entropy_lower_bound == Decimal(claim)


def test_runs_may_overlap_and_come_in_any_order(true):
    assert core.verify(replace(true, runs=np.concatenate([true.runs[::-1], true.runs[:5]]))).accepted


FORGERIES = {
    "a raised bound": ({"entropy_lower_bound": "0.42"}, "bound"),
    "an absurd bound": ({"entropy_lower_bound": "1e90"}, "bound"),
    "a widened interval": ({"map": Map.standard("1.9:2")}, "isolation"),
    "another epsilon": ({"map": Map.standard("0.5")}, "isolation"),
    "no chaos at all": ({"map": Map.standard("0")}, "isolation"),
    "a huge epsilon": ({"map": Map.standard("-1e50")}, "enclosure"),
    "a greater depth": ({"depth": 10}, "isolation"),
    "a lower depth": ({"depth": 8}, "boxes"),
    "another map": ({"map": Map.henon()}, "boxes"),
    "no boxes": ({"runs": []}, "boxes"),
    "a run off the grid": ({"runs": [[0, 510, 3]]}, "boxes"),
    "one box and a claim of 0": ({"runs": [[0, 0, 1]], "entropy_lower_bound": "0"}, "isolation"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_forgeries_are_rejected_at_the_step_that_fails(true, name):
    changes, step = FORGERIES[name]
    verdict = core.verify(replace(true, **changes))
    assert not verdict and verdict.entropy_lower_bound is None
    assert verdict.step == step and f"the {step} step" in verdict.reason
    assert step != "isolation" or f"box {verdict.box}" in verdict.reason


def test_any_missing_box_is_noticed_and_named(true):
    keys = from_runs(true.runs)
    for missing in np.random.default_rng(0).choice(len(keys), 15):
        verdict = core.verify(replace(true, runs=runs(np.delete(keys, missing))))
        assert (verdict.step, verdict.box) == ("isolation", tuple(runs(keys[[missing]])[0, :2]))


def test_a_tight_set_does_not_pass_under_the_box_enclosure():
    tight = core.prove("2", skeleton="homoclinic", depth=9, enclosure="tight").certificate
    assert core.verify(replace(tight, enclosure="box")).step == "isolation"


def test_a_formula_that_is_undefined_on_the_set_is_rejected():
    true = prove_from(Map.henon(6), 8, "box", henon_horseshoe(6, 0.3)).certificate
    verdict = core.verify(replace(true, map=replace(typed(true.map), y="b*x + 0*log(x)")))
    assert verdict.step == "enclosure" and "log" in verdict.reason and verdict.box[0] < 128


def test_the_deepest_formula_is_within_the_checkers_recursion():
    quotient = "x" + "/(1+y*y)" * 96
    family = Map.from_formulas(f"3*{quotient}", "y/2", domain=[(-1, 1), (-1, 1)])
    assert core.verify(prove_from(family, 8, "tight", np.zeros((1, 2))).certificate).accepted


def test_checks_in_several_threads_leave_arbs_precision_as_it_was(true):
    before = ctx.prec
    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(core.verify, [true] * 6))
    assert ctx.prec == before


def test_progress_names_each_step_and_may_cancel(true):
    seen = []
    core.verify(true, on_progress=lambda *step: seen.append(step))
    steps = ["boxes", "enclosure", "isolation", "homology", "index map", "words", "bound"]
    assert list(dict.fromkeys(step for step, _ in seen)) == steps
    assert all(0 <= fraction <= 1 for _, fraction in seen) and seen[-1] == ("bound", 1)
    with pytest.raises(ZeroDivisionError):
        core.verify(true, on_progress=lambda step, _: step == "homology" and 1 / 0)


def test_a_folder_is_accepted_only_if_every_certificate_is(true, tmp_path):
    assert "holds no" in core.verify(tmp_path).reason
    true.save(tmp_path / "a.json")
    replace(true, entropy_lower_bound="0.3").save(tmp_path / "b.json.gz")
    (tmp_path / "bounds.csv").write_text("not a certificate")
    assert core.verify(tmp_path).entropy_lower_bound == Decimal("0.3")
    raised(true).save(tmp_path / "c.json")
    (tmp_path / "d.json").write_text("{")
    verdict = core.verify(tmp_path)
    assert not verdict and "2 of 4" in verdict.reason and "c.json" in verdict.reason
    assert [part.step for part in verdict.parts] == [None, None, "bound", "reading"]
