"""False claims about flows are rejected. Each differs in one thing from a true one that is accepted."""

import json
from dataclasses import replace

import pytest

from core import InputError, Map, verify
from core.checker.balls import precision
from core.checker.flows.integrator import BITS, Integrator
from core.checker.verdict import Rejected


@pytest.fixture
def check(tmp_path):
    def verdict(flow, centre, *, size=1e-7, covers=True, **claims):
        """Of a file with one window, whose first axis is the unstable one."""
        axes = [[str(size * (j == k)) for j in range(len(centre))] for k in range(len(centre))]
        fields = {
            "format": "horseshoe-windows/1",
            "map": {"name": "test", "kind": "flow", **flow},
            "unstable": 1,
            "windows": [{"centre": [*map(str, centre)], "axes": axes}],
            "edges": [[0, 0]] * covers,
            "entropy_lower_bound": "0",
        }
        (tmp_path / "flow.json").write_text(json.dumps(fields | claims))
        return verify(tmp_path / "flow.json")

    return verdict


def forced(formula, period="2*pi", **more):
    return {"x": formula, "period": period, "domain": {"x": [-4, 4]}} | more


def wavy(c, **more):
    """The saddle cycle u = 0, h = sin s·(cos² s + c). For c < 0, it dips under the section near s = π/2."""
    return {
        "u": "u/4",
        "s": "1",
        "h": f"cos(s)*(cos(s)^2 + {c}) - 2*sin(s)^2*cos(s) - h + sin(s)*(cos(s)^2 + {c})",
        "section": "h = 0",
        "direction": "up",
        "domain": {"u": [-2, 2], "s": ["-pi", "pi"], "h": [-2, 2], "periodic": [False, True, False]},
    } | more


def rejected(verdict, step, cause=""):
    return not verdict.accepted and verdict.step == step and cause in verdict.reason


@pytest.mark.parametrize("period", ["2*pi", "4*pi"])
def test_a_true_period_is_accepted(check, period):
    assert check(forced("x*(0.1 + cos(t))", period), [0])


@pytest.mark.parametrize(
    ("forcing", "period"),
    [
        ("cos(t)", "pi"),
        ("cos(t)", "6.283185307179586476925286766559"),
        ("cos(t) + cos(sqrt(2)*t)/10^30", "2*pi"),
        ("cos(t) + t/10^30", "2*pi"),
        ("cos(t^2)", "2*pi"),
        ("mod(t, 3)", "2*pi"),
        ("cos(t)", "-2*pi"),
        ("cos(t)", "0"),
    ],
)
def test_a_wrong_period(check, forcing, period):
    with pytest.raises(InputError, match="period"):
        check(forced(f"x*(0.1 + {forcing})", period), [0])


def test_a_period_that_only_some_of_the_frequencies_have(check):
    with pytest.raises(InputError, match="period"):
        check(forced("x*(0.1 + cos(w*t))", parameters={"w": ["1", "1.000000001"]}), [0])


def test_a_period_that_is_positive_only_in_floats(check):
    verdict = check(forced("x", "sin(pi) - 10^-40"), [0], covers=False)
    assert rejected(verdict, "flow", "positive")


def test_an_orbit_that_only_comes_near_the_section_is_accepted(check):
    assert check(wavy(0.001), [0, 0])


@pytest.mark.parametrize("depth", [0.1, 0.001, 1e-6, 1e-12, 1e-25])
def test_a_skipped_earlier_crossing(check, depth):
    verdict = check(wavy(-depth), [0, 0])
    assert rejected(verdict, "covering") if depth >= 0.001 else not verdict.accepted


def test_a_crossing_the_other_way_is_no_return(check):
    assert rejected(check(wavy(0.5), [0, 0], return_time_upper_bound="3.2"), "time")


def test_a_tangent_crossing(check):
    assert rejected(check(wavy(0), [0, 0]), "windows", "touch the section")


@pytest.mark.parametrize(("power", "accepted"), [(1, True), (3, False)])
def test_an_arrival_that_crosses_with_no_speed(check, power, accepted):
    """The height is s(s − 1)(s − 2)^power."""
    speed = f"(2*s - 1)*(s - 2)^{power} + {power}*s*(s - 1)*(s - 2)^{power - 1}"
    flow = {"s": "1", "h": speed, "section": "h = 0", "domain": {"s": [-4, 4], "h": [-4, 4]}}
    assert check(flow, [0], covers=False).accepted == accepted


@pytest.mark.parametrize(("s", "direction"), [(0, "down"), (3.1415926536, "up"), (0.7, "up")])
def test_a_departure_the_wrong_way_or_along_the_section(check, s, direction):
    flow = wavy(0.5, direction=direction) | ({"h": "sin(s - 0.7)"} if s == 0.7 else {})
    assert rejected(check(flow, [0, s], covers=False), "windows", "wrong direction")


def test_an_orbit_that_never_returns(check, monkeypatch):
    monkeypatch.setattr("core.checker.flows.integrator.MAX_FLOW_STEPS", 60)
    assert rejected(check(wavy(1, h="2 + sin(s) - h"), [0, 0], covers=False), "windows", "never return")


@pytest.mark.parametrize(
    ("formula", "period", "size", "accepted"),
    [
        ("x^2", "0.99", 1e-7, True),
        ("x^2", "1", 1e-7, False),
        ("x^2", "2", 1e-7, False),  # the formula 1/(1 − t) comes back from infinity
        ("x^2", "0.99", 0.011, False),  # only the window's end blows up
        ("-1/x", "0.4", 1e-7, True),
        ("-1/x", "0.6", 1e-7, False),
        ("-sqrt(x)", "2.5", 1e-7, False),  # its Taylor series is a parabola, which runs on through 0
    ],
)
def test_a_solution_that_blows_up(check, formula, period, size, accepted):
    verdict = check(forced(formula, period), [1], size=size, covers=False)
    assert verdict.accepted if accepted else rejected(verdict, "windows")


KINKS = [
    "abs(x - 1)/4",
    "min(x, 1)/4",
    "max(1, x)/4",
    "sign(x - 1)/4",
    "floor(x)/4",
    "mod(x, 1)/4",
    "if(x > 1, x - 1, 0)",
    "sqrt((x - 1)^2)/4",
    "cbrt(x - 1)/4",
    "atan2(1 - x, -1)/9",
    "if(abs(x - 1) < 10^-12, 5, 0)",  # far narrower than a step
    "0*log(abs(x - 1))",
    "(x - 1)/(x - 1)",
]


@pytest.mark.parametrize("kink", KINKS)
def test_a_step_across_a_kink(check, kink):
    assert check(forced(f"1 + {kink}", "0.2"), [0.5], covers=False)
    assert rejected(check(forced(f"1 + {kink}", "1"), [0.5], covers=False), "windows")


@pytest.mark.parametrize(
    "formula",
    ["0*(x/k)", "(x/k)^0", "if(k > 0, x, -x)", "min(x, k)", "x*abs(x)", "exp(-1/x^2)", "max(x, 1/0)"],
)
def test_an_orbit_that_rests_where_the_field_is_not_smooth(check, formula):
    """No speed carries it across the fault, and a factor of 0 must not hide that."""
    verdict = check(forced(formula, "1", parameters={"k": ["-0.001", "0.001"]}), [0], covers=False)
    assert rejected(verdict, "windows", "kink")


def test_a_step_across_a_jump_in_time(check):
    assert rejected(check(forced("x*sign(cos(t))"), [0], covers=False), "windows", "kink")


def test_a_section_for_a_field_that_depends_on_time(check):
    for more in ({}, {"period": "2*pi"}):
        with pytest.raises(InputError, match="no section"):
            check(wavy(1, u="u*(0.25 + cos(t)/10^30)", **more), [0, 0])


def test_the_integrator_refuses_that_by_itself():
    flow = Map.flow({"x": "cos(t)", "y": "1"}, domain={"x": (0, 1), "y": (0, 1)}, period="2*pi")
    section = Map.load("rossler").section
    object.__setattr__(flow, "_reading", replace(flow._reading, period=None, section=section))
    with precision(BITS), pytest.raises(Rejected, match="depends on t"):
        Integrator(flow)


def test_a_return_time_that_is_too_short(check):
    assert check(wavy(1), [0, 0], return_time_upper_bound="6.2832")
    assert rejected(check(wavy(1), [0, 0], return_time_upper_bound="6.2831"), "time")
    assert rejected(check(forced("x"), [0], return_time_upper_bound="6.2831"), "time")


def test_a_return_time_that_only_the_centre_keeps(check):
    flow = wavy(1, u="0", s="1 + u", h="(1 + u)*cos(s)")
    assert check(flow, [0, 0], size=0.001, covers=False, return_time_upper_bound="6.31")
    assert rejected(check(flow, [0, 0], size=0.001, covers=False, return_time_upper_bound="6.289"), "time")


def test_a_return_time_that_only_some_parameters_keep(check):
    flow = wavy(1, u="0", s="k", h="k*cos(s)", parameters={"k": ["0.999", "1"]})
    assert check(flow, [0, 0], covers=False, return_time_upper_bound="6.31")
    assert rejected(check(flow, [0, 0], covers=False, return_time_upper_bound="6.289"), "time")


def test_a_bound_per_time_that_the_bound_per_return_does_not_give(check):
    assert rejected(check(wavy(1), [0, 0], entropy_per_time_lower_bound="0.000001"), "time")


@pytest.mark.parametrize("speed", ["1 + s/10^30", "s", "2 + sin(s/2)", "1 + 2*pi*floor(s/(2*pi))"])
def test_an_angle_under_which_the_field_changes(check, speed):
    """`s` would do for a map of the circle, which may move by whole periods."""
    with pytest.raises(InputError, match="periodic in s"):
        check(wavy(1, s=speed), [0, 0])
