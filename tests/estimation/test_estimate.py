import math

import pytest

import core
from core.estimation.table import stored_estimates
from core.records import paper

TORUS = {"domain": [(0, 1), (0, 1)], "periodic": (True, True)}
KNOWN = {
    "standard": (core.Map.standard(2), 0.658),
    "full horseshoe": (core.Map.henon(a=6), math.log(2)),
    "cat": (core.Map.from_formulas("2*x + y", "x + y", **TORUS), math.log((3 + math.sqrt(5)) / 2)),
    "logistic": (core.Map.from_equations({"x": "4*x*(1 - x)"}, domain={"x": (0, 1)}), math.log(2)),
    "two expanding directions": (core.Map.from_formulas("2*x", "3*y", **TORUS), math.log(6)),
    "a product in three variables": (
        core.Map.from_equations(
            {"x": "4*x*(1 - x)", "y": "1.5*min(y, 1 - y)", "z": "z/2"}, domain=dict.fromkeys("xyz", (0, 1))
        ),
        math.log(3),
    ),
    "shear": (core.Map.from_formulas("x + y", "y", **TORUS), 0),
    "translation": (core.Map.from_formulas("x + 1", "sqrt(y)", domain=[(-1, 1), (-1, 1)]), 0),
}


@pytest.mark.parametrize(("map", "entropy"), KNOWN.values(), ids=KNOWN)
def test_a_known_entropy_lies_within_the_uncertainty(map, entropy):
    result = core.estimate(map=map)
    assert abs(result.entropy_estimate - entropy) <= result.uncertainty < 0.02
    assert str(result).startswith("Estimate, not a proof")


def test_it_says_when_orbits_leave_and_gives_a_domain_that_holds_them(fixtures):
    result = core.estimate(map=fixtures / "search" / "leslie_small_domain.toml")
    assert result.orbits_leave and "Orbits leave the domain" in str(result)
    assert result.holding_domain[0].high > 137
    assert result.entropy_estimate + result.uncertainty > 0.333  # which is proved
    assert not core.estimate(map=result.map).orbits_leave


def test_chaos_outside_an_interval_is_not_counted():
    result = core.estimate(map=core.Map.from_equations({"x": "4*x*(1 - x)"}, domain={"x": (0, "0.4")}))
    assert result.entropy_estimate < 0.01 and result.holding_domain[0].high >= 1


def test_growth_that_rounding_causes_is_not_trusted():
    integrable = core.Map.from_formulas("y", "-x + 3*y/(1 + y^2)", domain=[(-3, 3), (-3, 3)])  # McMillan's
    result = core.estimate(map=integrable)
    assert result.entropy_estimate <= result.uncertainty


def test_the_stored_estimates_lie_above_the_papers_bounds():
    stored = stored_estimates()
    assert (stored[0].epsilon, stored[-1].epsilon) == (0.25, 10)
    for claim in paper.table():
        above = next(row for row in stored if row.epsilon >= claim.epsilon.high)
        assert claim.stated < above.entropy_estimate
