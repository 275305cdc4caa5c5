"""Old map files keep their meaning, and a certificate keeps format 1 wherever that can state its map."""

import pytest

from core import Map

NAMES = "e t min gamma mod if else and or E Pi z n x_n x_1 a_ np Sin ε period"
SQUARE = {"x": (0, 1), "y": (0, 1)}


@pytest.mark.parametrize("name", NAMES.split())
def test_a_parameter_wins_over_any_new_meaning_of_its_name(name):
    formula = f"{name}*x - {name} + y/{name}^2"
    map = Map.from_formulas(formula, name, parameters={name: "2"}, domain=[(0, 1), (0, 1)])
    assert (map.trees[1].op, map.trees[1].value) == ("name", name)
    assert str(map.trees[0]) == map.to_json()["x"] == formula
    assert map.fits_format_1


def test_an_exponent_of_ten_is_still_one_beside_a_parameter_called_e():
    map = Map.from_formulas("2e-1*x", "2e−1", parameters={"e": 5}, domain=[(0, 1), (0, 1)])
    assert [str(tree) for tree in map.trees] == ["0.2*x", "0.2"]


@pytest.mark.parametrize(
    ("equations", "periodic", "x"),
    [
        ({"x": "1 −  1.4 * x**2", "y": "x"}, [], "1 − 1.4 * x**2"),
        ({"x": "1 - 2|x|²", "y": "x"}, [], "1 - 2*abs(x)^2"),
        ({"u": "np.sin(x)", "x": "u + y'", "y": "2x"}, [], "sin(x) + 2*x"),
        ({"x": "(2x + y) % 1", "y": "(x + y) % 1"}, ["x", "y"], "2*x + y"),
        ({"x": "tanh(x)", "y": "x"}, [], None),
        ({"x": "x^0.5", "y": "x"}, [], None),
        ({"x": "2x % 1", "y": "x"}, [], None),
    ],
)
def test_a_new_spelling_is_written_out_for_the_first_format(equations, periodic, x):
    map = Map.from_equations(equations, domain=SQUARE, periodic=periodic)
    assert map.fits_format_1 == (x is not None)
    assert Map.from_json(map.to_json()) == map
    if x:
        assert map.to_json().keys() == {"name", "x", "y", "parameters", "domain"}
        assert map.to_json()["x"] == x


def test_other_variables_and_exact_ends_need_the_second_format():
    assert not Map.from_equations({"u": "v", "v": "u"}, domain={"u": (0, 1), "v": (0, 1)}).fits_format_1
    assert not Map.from_formulas("y", "x", domain=[(0, "pi"), (0, 1)]).fits_format_1
