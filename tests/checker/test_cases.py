"""Files that the first release got wrong, and others of their kinds."""

import json
import math
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import mpmath as mp
import pytest

import core
from core import InputError, Map
from core.certificates import from_bytes
from explorer.cli import main

LOG_2 = Decimal("0.6931471805599")


@pytest.fixture(scope="module")
def cases(fixtures):
    return fixtures / "checker"


@pytest.fixture(scope="module")
def horseshoe(cases):
    """A true certificate for (1 − 6x² + y, x/4) on [−1, 1]², with changes to its map."""
    fields = json.loads((cases / "quoted_name.json").read_text(encoding="utf-8"))

    def changed(version=2, **changes):
        layout = fields["map"] | {"name": "map"} | changes
        text = json.dumps(fields | {"format": f"horseshoe-certificate/{version}", "map": layout})
        return from_bytes(text.encode())

    return changed


def test_a_family_that_holds_an_affine_map_is_rejected(cases):
    assert not core.verify(cases / "false_theorem.json").accepted


def test_a_family_that_divides_by_zero_is_rejected(cases):
    verdict = core.verify(cases / "undefined_map.json")
    assert verdict.step == "enclosure" and "divisor" in verdict.reason


@pytest.mark.parametrize("digits", [3, 16, 29, 38, 60, 90])
@pytest.mark.parametrize(
    ("term", "quarter"), [("1/(1 - cos(a))", 0), ("1/(1 - sin(a))", 1), ("log(1 + cos(a))", 2), ("tan(a)", 3)]
)
def test_a_pole_just_inside_an_interval_is_found_at_any_magnitude(horseshoe, digits, term, quarter):
    with mp.workdps(200):
        pole = (4 * 10**digits + quarter) * mp.pi / 2
        below = int(pole * 10**6)
    for low, high in ((below, below + 10**6), (below + 1 - 10**6, below + 1)):
        parameters = {"a": [f"{low}e-6", f"{high}e-6"]}
        assert core.verify(horseshoe(y=f"x/4 + 0*{term}", parameters=parameters)).step == "enclosure"


def test_a_square_root_may_meet_zero(cases):
    proof = core.prove(map=cases / "sqrt_at_zero.toml")
    assert core.verify(proof.certificate).entropy_lower_bound == proof.entropy_lower_bound == LOG_2


def test_a_raised_dot_between_digits_is_refused_in_a_map_file_and_in_a_certificate(cases, horseshoe):
    with pytest.raises(InputError, match=r"1\.4"):
        Map.load(cases / "middle_dot.toml")
    for version in (1, 2):
        with pytest.raises(InputError, match=r"1\.6"):
            horseshoe(version, x="1 - 1·6*x^2 + y")
    verdict = core.verify(horseshoe(x="1 - a·x² + y", parameters={"a": ["6", "6"]}))
    assert "(1 - a*x^2 + y, 0.25*x) with a = 6 is" in str(verdict)


def test_a_name_cannot_pass_for_part_of_the_statement(cases, capsys):
    assert main(["verify", str(cases / "quoted_name.json")]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "(1 - 6*x^2 + y, 0.25*x)" in printed and "1.4" not in printed


@pytest.mark.parametrize("mark", ['"', "”", "''", "″", "＂", "ʺ", "»", "’’", "`", "\u05f4", "\u3003"])
def test_no_mark_closes_a_names_quotation(horseshoe, mark):
    assert "circle" not in str(core.verify(horseshoe(name=f"H{mark} of the circle, like {mark}H")))


@pytest.mark.parametrize(
    "term", ["floor({})", "sign({})", "mod({}, 9)", "where({} > 0, 1, 2)", "atan2({}, -1)", "({}) % 9"]
)
def test_a_jump_must_miss_the_closed_boxes_and_is_then_stated(horseshoe, term):
    """S has the columns from x = −17/32 to −7/32 and their mirror images. No jump is too small to count."""

    def verdict(place):
        return core.verify(horseshoe(y=f"x/4 + 1e-60*({term.format(f'(x + {place})/4')})"))

    for place in ("0.3", "7/32", "17/32"):
        assert verdict(place).step == "enclosure" and "jump" in verdict(place).reason
    assert "on a compact invariant set that avoids its jumps" in str(verdict("0"))


def test_a_map_without_jumps_is_stated_without_them(horseshoe):
    assert "jump" not in str(core.verify(horseshoe(x="1 - 6*max(x, -x)^2 + y")))


@pytest.mark.parametrize(
    "factor", ["6/mod(7, 6)", "6/(1 + floor(0.5))", "36/(1 + floor(5.5))", "mod(8, 5)*2"]
)
def test_a_constant_mod_or_floor_keeps_its_value(horseshoe, factor):
    assert core.verify(horseshoe(x=f"1 - {factor}*x^2 + y")).entropy_lower_bound == LOG_2


def test_a_constant_floor_cannot_make_a_tame_map_pass_for_a_horseshoe(horseshoe):
    assert not core.verify(horseshoe(x="1 - x^2*6/(1 + floor(99.5)) + y + 0*99.5")).accepted


@pytest.mark.parametrize(
    "x",
    [
        "mod(mod(1 - 6*x^2 + y, 0.001), 0.001)",  # lands in [0, 0.001), where nothing is stretched
        "1 - 6*x^2 + y + 100*(floor(x - floor(x)) + floor(x))",  # sends x < 0 far away
    ],
)
def test_dropping_an_idle_jump_does_not_drop_the_one_round_it(horseshoe, x):
    assert not core.verify(horseshoe(x=x)).accepted


def test_a_dropped_floor_does_not_hide_that_the_map_is_undefined(horseshoe):
    nowhere = "log(-1 - x^2)"
    x = f"1 - 6*x^2 + y + 0*floor({nowhere}) + if(y > 9, {nowhere}, 0)"
    assert core.verify(horseshoe(x=x)).step == "enclosure"


@pytest.mark.parametrize(
    ("x", "y", "end"),
    [
        ("x + y + 2*sin(x)", "y + 2*sin(x)", repr(2 * math.pi)),
        ("x + y + 2*sin(x)", "y + 2*sin(x)", "pi"),
        ("mod(2.5*x + y, 1)", "mod(x + y, 1)", "1"),
        ("2*x + y", "x + y + 1e-60*x", "1"),
        ("2*x + y", "x + y + where(x > 0.5, 1, 0.5)", "1"),
        ("a*x + y", "x + y", "1"),
    ],
)
def test_a_certificate_whose_map_does_not_descend_is_refused(horseshoe, x, y, end):
    domain = {"x": ["0", end], "y": ["0", end], "periodic": [True, True]}
    with pytest.raises(InputError, match="descend"):
        horseshoe(x=x, y=y, domain=domain, parameters={"a": ["2", "3"]} if "a" in x else {})


def test_format_1_cannot_hold_a_map_that_the_release_would_read_otherwise(horseshoe):
    with pytest.raises(InputError, match="certificate/2"):
        horseshoe(1, y="x/4 + 0*tanh(x)")


def tent(high):
    """Two windows that reach to 1.05 and each cover both, for a tent map on [−0.1, high]."""
    fields = {
        "format": "horseshoe-windows/1",
        "map": {"x": "min(3*x, 3 - 3*x)", "domain": {"x": ["-0.1", high]}},
        "unstable": 1,
        "windows": [{"centre": [centre], "axes": [["0.225"]]} for centre in ("0.175", "0.825")],
        "edges": [[0, 0], [0, 1], [1, 0], [1, 1]],
        "entropy_lower_bound": "0.69",
    }
    return from_bytes(json.dumps(fields).encode())


@pytest.mark.parametrize(("high", "accepted"), [("1.1", True), ("1.05", True), ("1", False)])
def test_chaos_outside_an_interval_does_not_count_for_it(high, accepted):
    verdict = core.verify(tent(high))
    assert verdict.accepted == accepted
    assert (f"of the interval [-0.1, {high}]" if accepted else "outside the domain") in str(verdict)


def test_a_check_that_waits_in_its_progress_report_holds_up_no_other():
    others = []
    with ThreadPoolExecutor(1) as pool:
        first = core.verify(
            tent("1.1"), on_progress=lambda *_: others.append(pool.submit(core.verify, tent("2")).result(60))
        )
    assert first and len(others) > 2 and all(others)
