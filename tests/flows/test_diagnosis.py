"""A flow that cannot be proved chaotic is told why, in the words of its cause."""

import horseshoe
import pytest
from horseshoe import InputError, Map

LORENZ = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8*z/3"}
ROOM = {"x": [-25, 25], "y": [-30, 30], "z": [0, 55]}
PLANE = {"x": [-2, 2], "y": [-2, 2]}


@pytest.mark.parametrize(
    ("field", "domain", "step", "cause"),
    [
        ({"x": "y", "y": "-1000000*(y + x - cos(t))"}, PLANE, {"period": "2*pi"}, "stiff"),
        ({"x": "10 + x^2", "y": "cos(t) - y"}, PLANE, {"period": "2*pi"}, "blow up"),
        ({"x": "y", "y": "x - x^3 - y/4 + 0.3*cos(t)"}, PLANE, {"period": "6.28"}, "periodic in t"),
        (LORENZ, ROOM, {"section": "z = 54"}, "never meet"),
    ],
    ids=["stiff", "blow-up", "wrong period", "section never met"],
)
def test_bad_input_is_refused_with_its_cause(field, domain, step, cause):
    with pytest.raises(InputError, match=cause):
        horseshoe.prove(map=Map.flow(field, domain=domain, **step))


@pytest.mark.parametrize(
    ("field", "domain", "cause"),
    [
        ({"x": "y", "y": "x - x^3 - y/4"}, PLANE, "two variables and no forcing has no chaos"),
        (LORENZ | {"y": "x*(0.5 - z) - y"}, ROOM, "settle on an equilibrium"),
        pytest.param(
            {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - 2.5)"},
            {"x": [-8, 8], "y": [-8, 8], "z": [0, 8]},
            "settle on a cycle",
            marks=pytest.mark.long,
        ),
    ],
    ids=["unforced", "at rest", "Rössler at c = 2.5"],
)
def test_a_flow_without_chaos_proves_nothing_and_says_why(field, domain, cause):
    proof = horseshoe.prove(map=Map.flow(field, domain=domain))
    assert not proof.proved and cause in str(proof)
