"""Whatever the prover proves of a random formula, the checker accepts from the saved bytes."""

import random
from dataclasses import replace
from decimal import Decimal
from functools import cache

import numpy as np
import pytest

import core
from core import InputError, Map
from core.certificates import from_bytes
from core.errors import NothingProved
from core.maps.node import walk
from tests.checker.reference import FUNCTIONS
from tests.checker.typed import random_formula
from tests.support import henon_horseshoe, prove_from

BITS = np.arange(64)[:, None] >> np.arange(6) & 1


def plane(term):
    """Some leaves reach exactly 0 or 1 on the set, where a root or an arcsine is only just defined."""
    term = term("x", "y", "a", "pi", "0.3", "abs(y)", "y^2", "cos(y)", "max(y, 0)", "(1 - cos(y))", "(x*0)")
    equations = {"x": f"1 - 6*x^2 + y + 0.01*{term}", "y": "x/20"}
    return equations, {"x": (-1, 1), "y": ("-0.7", "0.6")}, [], 7, henon_horseshoe(6, 0.05, 6)


@cache
def homoclinic_points():
    return core.prove("2", skeleton="homoclinic", depth=8)._skeleton.points * 2 * np.pi


def torus(term):
    """The standard map as textbooks write it."""
    term = term("sin(θ)", "cos(p)", "cos(θ + p)", "abs(sin(p/2))", "a", "0.3")
    equations = {
        "kick": f"2*sin(θ) + 0.001*{term}",
        "θ": "mod(θ + p + kick, 2*pi)",
        "p": "(p + kick) % (2*pi)",
    }
    return equations, dict.fromkeys("θp", (0, "2*pi")), ["θ", "p"], 8, homoclinic_points()


def baker(term):
    """It jumps at x = 0, between the two halves of its invariant set."""
    equations = {"x": f"3*x - 2*sign(x) + 0.01*{term('x', 'y', 'a', '2')}", "y": "y/4 + floor(x/4)"}
    xs, ys = (4 * BITS - 2) @ 3.0 ** -np.arange(1, 7), -BITS[:16] @ 4.0 ** -np.arange(6)
    points = np.array([(x, y) for x in xs for y in ys])
    return equations, {"x": ("-sqrt(2)", "3/2"), "y": (-2, 1)}, [], 7, points


def proofs(system, count, seed=0):
    rng = random.Random(seed)
    for _ in range(count):
        equations, domain, periodic, depth, points = system(
            lambda *leaves: random_formula(rng, rng.randint(1, 3), leaves)
        )
        parameters = {"a": rng.choice(["1.3", "0.4:0.41", "0:0.1", "1/3"])}
        try:
            family = Map.from_equations(equations, parameters=parameters, domain=domain, periodic=periodic)
            yield prove_from(family, depth, rng.choice(["box", "tight"]), points)
        except (InputError, NothingProved):
            continue


@pytest.mark.parametrize(("system", "count"), [(plane, 150), (torus, 20), (baker, 30)])
def test_verify_accepts_what_prove_proves(system, count):
    chaotic, formats, met = 0, set(), set()
    for proof in proofs(system, count):
        verdict = core.verify(from_bytes(proof.certificate.to_bytes()))
        assert verdict.entropy_lower_bound == proof.entropy_lower_bound, (str(proof.map), verdict.reason)
        assert ("avoids its jumps" in str(verdict)) == proof.map.has_jumps
        chaotic += proof.proved
        formats.add(proof.certificate.format[-1])
        met |= {node.op for node in walk(proof.map.trees)}
    assert chaotic >= count // 4 and "2" in formats
    assert system is not plane or (met >= FUNCTIONS.keys() and "1" in formats)


def test_on_sets_of_any_shape_the_checker_proves_the_provers_bound_and_no_more():
    """The two find homology on different cells. Stray points give holes, pinches and runs over the seam."""
    rng, bounds = np.random.default_rng(0), set()
    skeleton = homoclinic_points() / (2 * np.pi)
    for _ in range(30):
        kept = skeleton[rng.random(len(skeleton)) < rng.choice([0.3, 1])]
        points = np.concatenate([kept, rng.random((rng.choice([1, 30, 300]), 2))])
        family = Map.standard(str(rng.choice(["2", "2.02", "2.1", "5"])))
        try:
            proof = prove_from(family, int(rng.integers(7, 10)), str(rng.choice(["box", "tight"])), points)
        except NothingProved:
            continue
        bound = proof.entropy_lower_bound
        assert core.verify(proof.certificate).accepted
        higher = replace(proof.certificate, entropy_lower_bound=f"{bound + Decimal('2e-13'):f}")
        assert core.verify(higher).step == "bound"
        bounds.add(bound)
    assert len(bounds) > 5
