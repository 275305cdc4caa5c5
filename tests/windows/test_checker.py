"""The checker of windows: forgeries, the need for each check, known entropies and limits."""

import decimal
import importlib
import inspect
import itertools
import math
import sys
import types

import numpy as np
import pytest
from flint import arb

from core import InputError, NothingProved, verify
from core.checker.balls import float_above, precision
from core.checker.verdict import Rejected
from core.checker.windows.covering import norm
from core.checker.windows.meeting import Layout
from core.limits import MAX_WINDOW_DIGITS, MAX_WINDOW_WORK
from core.windows.certify import salvage
from tests.windows.forgeries import FORGERIES, FULL, HALVES, LOG_2, SADDLE, TENT, box, certificate, system


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_rejected_and_its_true_neighbour_accepted(name):
    step, forgery, truth = FORGERIES[name]
    assert (verify(forgery).accepted, verify(forgery).step) == (False, step)
    assert verify(truth).accepted, verify(truth).reason


MODULES = ("enclosure", "covering", "meeting", "diamonds", "proof")  # each imports only those before it
MUTATIONS = [
    ("proof", "if (counts > 1).any():", "if False:"),
    ("proof", "while best < claim:", "while False:"),
    ("proof", "while best < claim:", "while best + Fraction(1, 10**12) < claim:"),
    ("proof", "if not all(map(balls.finite, frame.inverse.entries())):", "if False:"),
    ("proof", "at_most(low, centre[k, 0] - extent[k])", "True"),
    ("proof", "at_most(centre[k, 0] + extent[k], high)", "True"),
    ("proof", "room**2 >= p + q and", ""),
    ("proof", "and (room**2 - p - q) ** 2 >= 4 * p * q", ""),
    ("proof", "room >= 0 and", ""),
    ("proof", "diamonds(graph, windows.layout(), progress)", "()"),
    ("enclosure", "yield fault", "yield Enclosure(centre, 3 * axes)"),
    ("proof", "in windows.not_covering()", "in ()"),
    ("proof", "0.0 if period is None else _float_period(period)", "0.0"),
    (
        "diamonds",
        "frontier = np.concatenate(reached)",
        "frontier = np.concatenate(reached)[: 9 * (first == second).all()]",
    ),
    ("meeting", "(self._reach[a] + self._reach[b]) / periods + 0.51", "0 * nearest"),
    ("meeting", "np.abs(offsets) > self._reach[a] + self._reach[b] + errors", "np.abs(offsets) > errors"),
    ("meeting", "self._reach[a] + self._reach[b] + errors", "self._reach[a] + self._reach[b]"),
    ("meeting", "_extents(seen, u).sum(axis=-1) + doubt", "doubt"),
    ("enclosure", "(x - r, x + r)", "(x, x)"),
    ("enclosure", "length(row[:u]) + length(row[u:])", "length(row[:u])"),
    ("enclosure", "[enclosing(ends)] for", "[enclosing(ends).mid()] for"),
    ("covering", "length(miss[u:]) + ", ""),
    ("covering", " + norm([row[:u] for row in stable])", ""),
    ("covering", " + norm([row[u:] for row in stable])", ""),
    ("covering", "ONE + abs(miss[0])", "abs(miss[0])"),
    ("covering", "ONE + abs(miss[0])", "ONE"),
    ("covering", " + length(slopes[0][1:])", ""),
    ("covering", "abs(slopes[0][0])", "abs(middle(slopes[0][0]))"),
    ("covering", "norm(shrink.tolist()) + ", ""),
    ("covering", " + length((back * offset).entries())", ""),
    ("covering", " + norm(defect)", ""),
    ("covering", " + shear, ONE", ", ONE"),
    ("covering", "map(radius, row)", "map(lambda x: ZERO, row)"),
]


def accepted_forgeries(monkeypatch, mutant, old, new):
    """By a copy of the checker in which one piece of one module is replaced."""
    for name in MODULES:
        path = f"core.checker.windows.{name}"
        source, module = inspect.getsource(importlib.import_module(path)), types.ModuleType(path)
        if name == mutant:
            assert source.count(old) == 1
            source = source.replace(old, new)
        monkeypatch.setitem(sys.modules, path, module)
        exec(source, vars(module))
    for name, (_, forgery, _) in FORGERIES.items():
        try:
            module.check(forgery, lambda step, fraction: None)
        except Rejected:
            continue
        yield name


@pytest.mark.parametrize(("module", "old", "new"), MUTATIONS)
def test_without_any_one_check_a_forgery_is_accepted(monkeypatch, module, old, new):
    assert next(accepted_forgeries(monkeypatch, module, old, new), None)


def test_the_copy_of_the_checker_accepts_none_if_nothing_is_changed(monkeypatch):
    assert list(accepted_forgeries(monkeypatch, None, "", "")) == []


def sloppy(f, unstable, centres, axes):
    """All that can be saved of heavily overlapping windows with every conceivable edge."""
    windows = [([*map(str, centre)], [[*map(str, axis)] for axis in axes]) for centre in centres]
    edges = list(itertools.product(range(len(windows)), repeat=2))
    saved = salvage(certificate(f, windows, edges, unstable=unstable), lambda step, fraction: None)
    assert verify(saved).accepted
    return float(saved.entropy_lower_bound)


def lattice(*counts):
    return list(itertools.product(*((np.arange(count) + 0.5) / count for count in counts)))


GOLDEN = (1 + math.sqrt(5)) / 2
STEEP = "5*min({0}, 1 - {0}) - 0.5"
KNOWN = {
    "tent": (system(["1.9*min(x, 1 - x)"], (0, 1)), 1, lattice(40), [[0.03]], math.log(1.9)),
    "logistic, twice": (system(["16*x*(1 - x)*(1 - 2*x)^2"], (0, 1)), 1, lattice(60), [[0.012]], math.log(4)),
    "doubling": (system(["2*x"], (0, 1), True), 1, lattice(30), [[0.06]], math.log(2)),
    "cat": (
        system(["2*x + y", "x + y"], (0, 1), True),
        1,
        lattice(9, 9),
        [[0.11, 0.11 / GOLDEN], [-0.11 / GOLDEN, 0.11]],
        2 * math.log(GOLDEN),
    ),
    "two tents": (
        system([STEEP.format(v) for v in "xy"], (0, 1)),
        2,
        lattice(7, 7),
        np.eye(2) * 0.2,
        math.log(4),
    ),
    "doubling and tripling": (
        system(["2*x", "3*y"], (0, 1), True),
        2,
        lattice(6, 6),
        np.eye(2) * 0.2,
        math.log(6),
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_overlapping_windows_never_give_more_than_a_known_entropy(name):
    *case, truth = KNOWN[name]
    assert 0 < sloppy(*case) <= truth


@pytest.mark.parametrize(
    ("formulas", "unstable"),
    [
        (["3*x - 1"], 1),
        (["3.2*x*(1 - x)"], 1),
        (["3*x - 1", "y/3 + 1/3"], 1),
        (["0.5 - 3*(y - 0.5)", "3*x - 1"], 2),
    ],
)
def test_overlapping_windows_give_nothing_for_a_map_with_no_chaos(formulas, unstable):
    n = len(formulas)
    centres = 0.5 + (np.array(lattice(*[(30, 6)[n - 1]] * n)) - 0.5) * (0.8, 0.1)[n - 1]
    with pytest.raises(NothingProved, match=r"no entropy|no two cycles"):
        sloppy(system(formulas, (0, 1)), unstable, centres, np.eye(n) * 0.09)


def test_the_entropies_of_a_product_of_horseshoes_add_and_no_more():
    windows = [box([x, y, 0.5], [0.2, 0.2, 0.5]) for x in (0.2, 0.8) for y in (0.2, 0.8)]
    f = system([f"12*min({v}, 1 - {v}) - 1.9" for v in "xy"] + ["z/8 + x/4 + 0.3"], (0, 1))
    edges = list(itertools.product(range(4), repeat=2))
    assert verify(certificate(f, windows, edges, "1.3862943611198", 2)).accepted
    assert verify(certificate(f, windows, edges, "1.3862943611199", 2)).step == "bound"


@pytest.mark.parametrize(("n", "u"), [(1, 1), (2, 1), (2, 2), (3, 1), (4, 2), (8, 5)])
def test_windows_that_share_a_point_meet_and_those_beyond_a_plane_do_not(n, u):
    random, m = np.random.default_rng(n + u), 200
    axes = random.normal(size=(2, m, n, n)) * 10 ** random.uniform(-3, -1.5, (2, m, n, 1))
    normal = random.normal(size=(m, n))
    z = np.einsum("wmkc,mc->wmk", axes, normal)
    for part in (z[..., :u], z[..., u:]):
        part /= np.linalg.norm(part, axis=2, keepdims=True)
    touching = np.einsum("wmk,wmkc->mc", z, axes)  # the offset at which a plane just fits between the two
    centres, periods = random.normal(size=(m, n)), np.where(np.arange(n) % 2, 0, 5.0)
    turns = periods * random.integers(-3, 4, (m, n))

    def meet(scale):
        layout = Layout(np.vstack([centres, centres + scale * touching + turns]), np.vstack(axes), u, periods)
        return layout.may_meet(np.arange(m), m + np.arange(m))

    assert meet(1).all() and meet(0.3).all()
    assert not meet(1.2).any()


@pytest.mark.parametrize("shape", [(1, 3), (2, 2), (3, 5), (8, 8)])
def test_a_norm_is_bounded_from_above_and_closely(shape):
    for matrix in (np.eye(*shape), *np.random.default_rng(0).normal(size=(5, *shape))):
        with precision(128):
            bound = float_above(norm([[*map(arb, row)] for row in matrix.tolist()]))
        assert 1 - 1e-14 < bound / np.linalg.norm(matrix, 2) < 1 + 2e-6


def test_a_fan_of_copies_is_refused_before_any_pair_is_compared():
    m, steps = 3000, []
    fan = certificate(SADDLE, [box([0, 0], [1, 1])] * m, [[0, k] for k in range(m)])
    verdict = verify(fan, on_progress=lambda step, fraction: steps.append(step))
    assert verdict.step == "diamonds" and "limit" in verdict.reason
    assert not {"diamonds", "covering"} & set(steps)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("end", ["sqrt(pi - pi)", "log(0.1 + 0.2 - 0.3)"])
def test_an_end_of_the_domain_that_has_a_value_only_in_floats_is_rejected(end, periodic):
    verdict = verify(certificate(system(["x"], (end, 1), periodic), [], []))
    assert verdict.step == "windows" and "an end of the domain" in verdict.reason


def test_the_reader_names_the_edge_or_window_at_fault():
    with pytest.raises(InputError, match=r"edge \[1, 2\] .* has 2, counted from 0"):
        certificate(TENT, HALVES, [[1, 1], [1, 2]])
    with pytest.raises(InputError, match=r"window 1 is of dimension 1; give it in \(x, y\)"):
        certificate(SADDLE, [box([0, 0], [1, 1]), HALVES[0]], [])


def test_a_bound_is_rounded_down_whatever_the_callers_decimal_precision():
    with decimal.localcontext(prec=10):
        saved = salvage(certificate(TENT, HALVES, FULL), lambda step, fraction: None)
    assert saved.entropy_lower_bound == "0.6931471805589"


def test_a_bound_of_zero_is_stated_without_a_sign():
    assert str(verify(certificate(TENT, HALVES, [], "-0"))).endswith("at least 0.")


@pytest.mark.parametrize("number", [f"1e-{MAX_WINDOW_DIGITS}", "1e999999999", "0." + "1" * MAX_WINDOW_DIGITS])
def test_too_many_digits_are_refused(number):
    with pytest.raises(InputError, match="decimal places"):
        certificate(SADDLE, [box([number, 0], [1, 1])], FULL[:1], LOG_2)


def test_reading_stops_at_the_first_window_past_the_limit_on_work():
    f, read = system(list("xyzuvwpq")), itertools.count()
    window = box(["1e-1900"] * 8, [1] * 8)
    with pytest.raises(InputError, match="over the limit"):
        certificate(f, (window for _ in read), [])
    assert next(read) == MAX_WINDOW_WORK // (64 * 1901) + 1
