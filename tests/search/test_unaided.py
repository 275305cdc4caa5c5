"""Systems as people write them are proved with no hints, by the method that suits them."""

import math
from decimal import Decimal

import pytest

import core
from core import Map

# What the first release proved once each was rewritten by hand, and the true entropy where it is known.
TYPED = {
    "ikeda": (0.53, math.inf),
    "standard_2pi": (0.33, math.inf),
    "cat": (0.86, 0.96242365012),
    "gingerbread": (0.04, math.inf),
    "bogdanov": (0.26, math.inf),
    "logistic": (0.66, math.log(2)),
    "tent": (0.39, math.log(1.5)),
    "leonel": (0.88, math.inf),
    "baker": (0, math.log(2)),
}


@pytest.mark.parametrize("name", TYPED)
def test_a_typed_map_reaches_its_floor_and_verifies(fixtures, name):
    floor, truth = TYPED[name]
    proof = core.prove(map=fixtures / "typed" / f"{name}.toml")
    assert floor < proof.entropy_lower_bound <= truth
    assert core.verify(proof.certificate).entropy_lower_bound == proof.entropy_lower_bound


def test_the_period_is_raised_for_slow_chaos(fixtures):
    assert core.prove(map=fixtures / "search" / "chialvo.toml").entropy_lower_bound > Decimal("0.0528")


def test_the_domain_is_widened_and_stated(fixtures):
    steps = []
    proof = core.prove(map=fixtures / "search" / "leslie_small_domain.toml", on_step=steps.append)
    assert proof.entropy_lower_bound > Decimal("0.25") and proof.map.domain[0].high > 137
    assert [step.result for step in steps if step.stage == "setting"] == [proof.certificate.map]


@pytest.mark.parametrize(("a", "floor"), [("1.4", 0.4), ("6", 0.69)], ids=["attractor", "horseshoe"])
def test_a_domain_is_found_if_none_is_given(a, floor):
    proof = core.prove(map=Map.from_toml(f'x = "1 - {a}x^2 + y"\ny = "0.3x"'), max_boxes=60_000)
    assert proof.entropy_lower_bound > floor and proof.certificate.map.domain_given


def test_an_interval_is_never_widened():
    proof = core.prove(map=Map.from_equations({"x": "4*x*(1 - x)"}, domain={"x": (0, "0.4")}))
    assert not proof.proved and str(proof.map.domain[0]) == "0:0.4"


def test_best_effort_goes_on_when_its_first_climb_is_stuck(fixtures):
    def enough(step):
        if step.stage == "best" and step.result.entropy_lower_bound > Decimal("0.95"):
            raise KeyboardInterrupt

    options = {"effort": "best", "time_limit": 600, "on_step": enough}
    proof = core.prove(map=fixtures / "search" / "leonel.toml", **options)
    assert proof.entropy_lower_bound > Decimal("0.95") and proof.method == "boxes"


def test_a_failure_on_a_chaotic_map_does_not_deny_its_chaos(fixtures):
    reason = core.prove(map=fixtures / "search" / "rulkov.toml", method="boxes", max_period=None).reason
    assert "look chaotic" in reason and "may not be chaotic" not in reason and "max period" not in reason


def test_the_method_is_chosen_and_both_keeps_the_higher_bound():
    assert core.prove("0.2").method == "windows"
    boxes, windows, both = (core.prove("2", method=method) for method in ("boxes", "windows", "both"))
    assert (core.prove("2").method, boxes.method, windows.method) == ("boxes", "boxes", "windows")
    assert both.entropy_lower_bound == max(boxes.entropy_lower_bound, windows.entropy_lower_bound)
    with pytest.raises(ValueError, match='prove it with method="boxes"'):
        _ = windows.shift


@pytest.mark.parametrize(
    "options",
    [
        {"map": "lorenz", "method": "boxes"},
        {"map": "generalised_henon", "depth": 8},
        {"epsilon": 2, "method": "windows", "skeleton": "homoclinic"},
    ],
)
def test_options_for_boxes_are_refused_where_there_are_none(options):
    with pytest.raises(core.InputError, match="for boxes"):
        core.prove(**options)


def test_what_cuts_a_search_short_is_told_from_what_is_final(monkeypatch):
    monkeypatch.setattr("core.request.default_budget", lambda: 100_000)
    assert core.prove("0.5", method="boxes").shortage == "memory"
    assert core.prove("0.5", max_boxes=100_000).shortage is None
    assert core.prove("0.5", time_limit=1e-9).shortage == "time"
