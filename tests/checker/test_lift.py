"""If the algebra that the checker shares with the prover were wrong, the checker would notice."""

import pytest

import core
from core import Map
from core.checker.lift import check_lift
from core.checker.verdict import Rejected
from core.maps.gallery import gallery
from core.maps.node import rebuilt

TORUS = {"domain": [(0, 1), (0, 1)], "periodic": (True, True)}


def drop_every_mod(trees, periods, constants):
    return tuple(rebuilt(trees, lambda node: node.args[0] if node.op == "mod" else node))


def test_true_lifts_pass(fixtures):
    sources = [*(entry.name for entry in gallery()[1:]), *(fixtures / "typed").glob("*.toml")]
    maps = [Map.standard("0.5:0.6"), *map(Map.load, sources)]
    assert [check_lift(f) for f in maps] == [None] * len(maps) and len(maps) > 25


def test_a_mod_that_is_wrongly_dropped_proves_nothing(monkeypatch):
    monkeypatch.setattr("core.maps.reading.lifts", drop_every_mod)
    tame = Map.from_formulas("mod(1 - 6*x^2 + y, 0.001)", "x/4", domain=[(-1, 1), (-1, 1)])
    proof = core.prove(map=tame, skeleton="top-down", depth=8, enclosure="box")
    assert proof.proved  # of the wrong map
    assert "simplified wrongly" in core.verify(proof.certificate).reason


@pytest.mark.parametrize(
    "make",
    [
        lambda: Map.from_formulas("1.5*x", "y", **TORUS),
        lambda: Map.from_toml('kind = "flow"\nperiod = "pi"\nx = "y"\ny = "cos(t) - x"'),
        lambda: Map.from_toml(
            'kind = "flow"\nx = "x"\ny = "1"\n[domain]\nx = [0, 1]\ny = [0, 1]\nperiodic = [true, false]'
        ),
    ],
    ids=["torus", "forcing", "angle"],
)
def test_a_period_that_is_wrongly_granted_is_rejected(monkeypatch, make):
    monkeypatch.setattr("core.maps.reading.obstacle", lambda *args: None)
    with pytest.raises(Rejected, match="stated period"):
        check_lift(make())
