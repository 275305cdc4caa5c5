"""Whole systems: variables, intermediates, constants, differential equations, and what a theorem says."""

import pickle

import pytest

from core import InputError, Map
from core.maps.gallery import gallery
from explorer import typeset

JUMPS = ", on a compact invariant set that avoids its jumps,"
PENDULUM = """
θ'' = "-θ'/2 - sin(θ) + 1.5cos(2t/3)"
period = "3pi"
[domain]
θ = ["-pi", "pi"]
θ' = [-4, 4]
periodic = ["θ"]
"""


def survives_every_format(map):
    copies = Map.from_toml(map.to_toml()), Map.from_json(map.to_json()), pickle.loads(pickle.dumps(map))
    return all(copy == map for copy in copies)


@pytest.mark.parametrize(
    ("text", "statement"),
    [
        (
            'x_{n+1} = "1 - 1.4 x_n² + y_n"\ny_{n+1} = "0.3 x_n"',
            "the map of the plane, (x, y) → (1 - 1.4*x^2 + y, 0.3*x)",
        ),
        ('x(n+1) = "4x(n)(1 - x(n))"', "the map of the line, x → 4*x*(1 - x)"),
        (
            'variables = ["u_1", "u_2"]\nu[1] = "u[2]"\nu[2] = "1 - u[1]^2"',
            "the map of the plane, (u_1, u_2) → (u_2, 1 - u_1^2)",
        ),
        (
            'x = "r x(1 - x)"\n[parameters]\nr = "1 + sqrt(8)"\n[domain]\nx = [0, 1]',
            "the map of the interval [0, 1], x → r*x*(1 - x) with r = 1 + sqrt(8)",
        ),
        (
            't = "6/(1 + x^2)"\nx = "cos(t)"\ny = "x\' sin(t)"',
            "the map of the plane, (x, y) → (cos(t), x'*sin(t)) where t = 6/(1 + x^2)",
        ),
        (
            'p\' = "p + sin(θ) mod 2π"\nθ\' = "θ + p\' mod 2π"',
            "the map of the torus (p mod 2*pi, θ mod 2*pi), "
            "(p, θ) → (mod(p + sin(θ), 2*pi), mod(θ + p', 2*pi))",
        ),
        ('x = "mod(1.5x, 1)"', "the map of the interval [0, 1], x → mod(1.5*x, 1)" + JUMPS),
        (
            'x = "2\\nu \\tan(x)"\n[parameters]\nnu = 1\nu = 2',
            "the map of the line, x → 2*nu*tan(x) with nu = 1, u = 2",
        ),
        (
            'dx/dt = "10(y - x)"\ndy/dt = "x(28 - z) - y"\ndz/dt = "x y - 8z/3"\nsection = "z = 27"',
            "the first-return map to z = 27, with z rising, of the flow of the 3-dimensional space, "
            "x' = 10*(y - x), y' = x*(28 - z) - y, z' = x*y - 8*z/3",
        ),
        (
            PENDULUM,
            "the map over one period, from t = 0 to 3*pi, of the flow of the cylinder (θ mod 2*pi), "
            "θ'' = -θ'/2 - sin(θ) + 1.5*cos(2*t/3)",
        ),
        (
            "x''' = \"-2.017x'' + x'^2 - x\"",
            "the flow of the 3-dimensional space, x''' = -2.017*x'' + x'^2 - x",
        ),
    ],
    ids=lambda text: text[:20],
)
def test_the_statement_is_what_was_parsed(text, statement):
    map = Map.from_toml(text)
    assert str(map) == statement
    assert survives_every_format(map)


@pytest.mark.parametrize(
    "equation",
    [
        "x'' = \"-x'/20 - x^3\"",
        'ẍ = "-ẋ/20 - x³"',
        'd²x/dt² = "-x\'/20 - x^3"',
        "x''(t) = \"-x'(t)/20 - x(t)^3\"",
    ],
)
def test_a_second_order_equation_is_two_of_first_order(equation):
    map = Map.from_toml(equation)
    assert (map.kind, map.variables) == ("flow", ("x", "x'"))
    assert [str(tree) for tree in map.trees] == ["x'", "-x'/20 - x^3"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('x = "y"\ny = "x"\nw = "x"', "w is never used"),
        ('x = "y\'"\ny = "x\'"', "in a circle"),
        ('xn = "2x"\nx = "xn + x_n"', "unknown name 'x_n'.*write xn"),
        ('u = "4u(1 - u)"', r"variables = \["),
        ('x = "a x"\n[parameters]\na = "1/0"', "undefined"),
        ('x = "x"\n[domain]\nx = ["pi", 3]', "backwards"),
        ('x = "x"\n[parameters]\nA = 1\n"Α" = 2', "looks like A"),
        ('x = "x"\n[parameters]\n"a = 1, b" = 2', "cannot name a parameter"),
        (
            "variables = ["
            + ", ".join(f'"u{k}"' for k in range(9))
            + "]"
            + "".join(f'\nu{k} = "1"' for k in range(9)),
            "1 to 8",
        ),
        ("x'' + x = \"0\"", "alone on the left"),
        ("x'' = \"-dx/dt\"", "write x' for the derivative"),
        ("x'' = \"cos(t)\"", "give the period"),
        ('x\'\' = "cos(t)"\nsection = "x = 0"', "no section"),
        (PENDULUM.replace("3pi", "2pi"), "periodic in t"),
        (PENDULUM.replace("3pi", "9.42477796076938"), "periodic in t"),
        (PENDULUM.replace("sin(θ)", "θ"), "periodic in θ"),
        (PENDULUM.replace("sin(θ)", "sin(θ/2)"), "periodic in θ"),
        (PENDULUM.replace('["θ"]', "[true, true]"), "periodic in θ'"),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_system_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Map.from_toml(text)


@pytest.mark.parametrize("flags", ["true", "[true]", '"θ"', "[true, false]"])
def test_an_angle_is_periodic_while_its_rate_has_no_range_yet(flags):
    map = Map.from_toml(PENDULUM.replace("θ' = [-4, 4]", "").replace('["θ"]', flags))
    assert (map.periodic, map.unbounded) == ((True, False), ("θ'",))
    assert survives_every_format(map)


def test_a_parameter_may_be_left_to_the_caller():
    assert str(Map.from_toml('x = "r x"', {"r": "8/3"})).endswith("with r = 8/3")


@pytest.mark.parametrize("mark", [*'"“”„″＂‟ʺ˝〃״\ua78b\u01c1', "''", "’’", "→", "\u202f'"])
def test_no_name_can_close_its_quotation_marks(mark):
    map = Map.from_equations({"x": "2x"}, name=f"Hénon{mark} of the plane")
    assert str(map) == "the map of the line, x → 2*x"


def test_an_ordinary_name_is_quoted_and_none_makes_a_map_built_in():
    assert str(Map.from_equations({"x": "2x"}, name="Arnold's cat")).startswith('the map "Arnold\'s cat" of')
    impostor = Map.from_equations({"x": "2x"}, name="standard")
    assert impostor.offers.enclosure is None and "x → 2*x" in str(impostor)


@pytest.mark.parametrize("entry", gallery(), ids=lambda entry: entry.name)
def test_each_system_of_the_gallery_opens_and_has_its_credit(entry):
    map = Map.load(entry.name, {"epsilon": 1} if entry.name == "standard" else {})
    assert map.domain_given and (map.builtin or survives_every_format(map))
    assert entry.description.endswith(".") and "(19" in entry.credit
    assert typeset.rows(map).count("&=") >= map.dimension
