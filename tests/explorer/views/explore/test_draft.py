import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.maps.definition import Map
from core.maps.gallery import gallery
from explorer.state import named_map
from explorer.views.explore.draft import Draft, Fault

SECOND_ORDER = Map.flow(
    {"x''": "x - x^3 - x'/4 + 0.3 cos(t)"}, domain={"x": (-2, 2), "x'": (-1, 1)}, period="2*pi"
)


@pytest.mark.parametrize(
    "map", [*(named_map(entry.name) for entry in gallery()[2:]), SECOND_ORDER], ids=lambda m: m.name
)
def test_a_system_comes_back_from_its_fields(map):
    assert Draft.of(map).read() == map


@pytest.mark.parametrize(
    ("kind", "equations", "variables"),
    [
        ("map", "x' = 4x(1 - x)", ("x",)),
        ("map", "x = 1 - 1.4x² + y; y = 0.3x  # Hénon", ("x", "y")),
        ("map", "z = x*y\nx’ = z + 1\ny’ = x", ("x", "y")),
        ("map", "p' = p + sin(θ)\nθ' = θ + p'", ("p", "θ")),
        ("map", "u = 1 - u^2 + v\nv = u/3", ("u", "v")),
        ("map", "θ = θ + p\np = p + sin(θ)", ("θ", "p")),
        ("map", "\n".join(f"x{n}' = x{(n + 1) % 8}" for n in range(8)), tuple(f"x{n}" for n in range(8))),
        ("flow", "dx/dt = -y - z\ndy/dt = x + y/5\ndz/dt = 0.2 + z(x - 5.7)", ("x", "y", "z")),
        ("flow", "q'' = -q - q^3", ("q", "q'")),
    ],
)
def test_equations_are_read_as_people_write_them(kind, equations, variables):
    map = Draft(kind=kind, equations=equations, ranges={"w": "0:1"}).read()
    assert (map.kind, map.variables, map.domain_given) == (kind, variables, False)


def test_some_ranges_may_be_left_open_and_an_end_may_be_a_formula():
    equations = "p' = p/2 + k sin(θ)\nθ' = θ + p'"
    map = Draft(
        equations=equations, parameters="k = 8/3", ranges={"θ": "[0, 2*pi]"}, periodic=frozenset("θ")
    ).read()
    assert (map.unbounded, map.periodic, map.constants) == (("p",), (False, True), {"k": "8/3"})


@pytest.mark.parametrize(
    ("equations", "marked", "words"),
    [
        ("x' = 1 - x^2 + y\ny' =   x +  wobble", "wobble", "wobble"),
        ("s = x $ y\nx' = s\ny' = x", "$", "$"),
        ("x' = y;  y' = (x + 1))", ")", ")"),
        ("x' = y\ny' = x +", "+", ""),
        ("x' = y\nhello\ny' = x", "hello", "no equation"),
        ("x' = y\ny' = x\nx' = 2", "x' = 2", "two equations"),
        ("dx/dt = y\ndy/dt = x $ 2", "$", ""),
    ],
)
def test_a_fault_is_marked_where_it_lies(equations, marked, words):
    with pytest.raises(Fault) as raised:
        Draft(kind="flow" if "dt" in equations else "map", equations=equations).read()
    start, end = raised.value.span
    assert equations[start:end] == marked and start == equations.rindex(marked)
    assert words in str(raised.value) and "▸" not in str(raised.value)


@pytest.mark.parametrize(
    ("fields", "culprit"),
    [
        ({"parameters": "a"}, "parameters"),
        ({"parameters": "a = 2:1"}, "parameters"),
        ({"ranges": {"y": "3"}}, "range y"),
        ({"name": "n" * 200}, "name"),
        ({"kind": "flow", "section": "w = 1"}, "section"),
        ({"kind": "flow", "period": "-1"}, "period"),
    ],
)
def test_any_other_fault_names_its_field(fields, culprit):
    with pytest.raises(Fault) as raised:
        Draft(equations="x' = a y\ny' = x", **{"parameters": "a = 1"} | fields).read()
    assert raised.value.field == culprit


PIECES = st.sampled_from([*"xyθt'=;\n#()+/2 ,:[]", "x' = ", "y' = ", "dx/dt", "name", "sin", "''"])
TEXTS = st.lists(PIECES, max_size=14).map("".join)


@settings(max_examples=300)
@given(st.sampled_from(["map", "flow"]), TEXTS, TEXTS)
def test_any_text_is_read_or_gets_a_fault(kind, equations, side):
    try:
        map = Draft(kind=kind, equations=equations, ranges={"x": side}).read()
    except Fault as fault:
        assert not fault.span or 0 <= fault.span[0] < len(equations)
    else:
        assert Draft.of(map).read() == map
