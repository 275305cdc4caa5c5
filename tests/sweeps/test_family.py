"""How a certificate's map may differ from the one that a sweep was asked for."""

from decimal import Decimal
from pathlib import Path

import pytest

from core import Bound, Map, Sweep
from core.sweeps.family import is_member

FORMULAS = 'x = "x + y"\ny = "a*sin(2*pi*x) + b*y"\n[parameters]\na = 3\nb = 0.5\n'
CYLINDER = FORMULAS + "[domain]\nx = [0, 1]\ny = [-2, 2]\nperiodic = [true, false]\n"
LORENZ = """kind = "flow"
x = "10*(y - x)"
y = "x*(a - z) - y"
z = "x*y - 8/3*z"
[parameters]
a = 28
[domain]
x = [-25, 25]
y = [-30, 30]
z = [0, 55]
"""
CUT = 'section = "z = 27"\ndirection = "down"\n' + LORENZ
TURN = CYLINDER.replace("2*pi*x", "x").replace("[0, 1]", '[0, "2*pi"]')


@pytest.mark.parametrize(
    ("asked", "found", "member"),
    [
        (CYLINDER, CYLINDER.replace("a = 3", "a = 4"), True),
        (CYLINDER, CYLINDER.replace("[-2, 2]", "[-9, 2]"), True),
        (TURN, TURN.replace("[-2, 2]", "[-9, 2]"), True),
        (CYLINDER, CYLINDER.replace("[-2, 2]", "[-1, 9]"), False),
        (CYLINDER, CYLINDER.replace("[0, 1]", "[0, 2]"), False),
        (CYLINDER, CYLINDER.replace("true", "false"), False),
        (CYLINDER, CYLINDER.replace("b = 0.5", "b = 0.6"), False),
        (CYLINDER, CYLINDER.replace("x + y", "x - y").replace("[-2, 2]", "[-9, 2]"), False),
        (FORMULAS, FORMULAS + "[domain]\nx = [5, 6]\ny = [5, 6]", True),
        (FORMULAS, CYLINDER, False),
        (LORENZ, CUT.replace("[0, 55]", "[0, 60]"), True),
        (CUT, CUT.replace("27", "26"), False),
        (CUT, CUT.replace("down", "up"), False),
        (CYLINDER, CUT, False),
    ],
    ids=lambda value: None if isinstance(value, bool) else "",
)
def test_only_a_domain_or_a_section_may_be_chosen(asked, found, member):
    assert is_member(Map.from_toml(asked), Map.from_toml(found), "a") == member


def test_the_domain_of_a_built_in_map_may_be_widened():
    wider = Map.henon(5).with_domain([(-99, 99), (-99, 99)])
    assert is_member(Map.henon(), wider, "a")
    assert not is_member(Map.henon(b="0.2"), wider, "a")


def test_a_flow_has_the_least_of_each_bound():
    flow = Map.from_toml(LORENZ)
    rows = tuple(
        Bound(flow.parameters["a"], Decimal(bound), entropy_per_time_lower_bound=Decimal(per_time))
        for bound, per_time in [("0.6", "0.2"), ("0.5", "0.3")]
    )
    result = Sweep(flow, "a", Path(), rows, True)
    assert result.to_json()["entropy_per_time_lower_bound"] == "0.2"
    assert "0.5 per return, and at least 0.2 per unit of time" in str(result)
    assert "Each certificate states its own section" in str(result)
