"""The validated integrator's enclosures hold the truth, and are little wider."""

import itertools
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from flint import arb, arb_mat

from core import Map
from core.certificates.windows import Window
from core.checker.balls import Undefined, precision
from core.checker.flows import enclosures, integrator, step
from core.checker.flows.field import _PARTIALS, Field
from core.checker.flows.integrator import BITS, Integrator
from core.checker.flows.lohner import Image, Jet
from core.checker.flows.series import Expander
from core.flows import Flow
from core.maps.node import walk
from tests.support import ball

CORNERS = [(0, 0), *itertools.product((-1, 1), repeat=2)]


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(30), precision(BITS):
        yield


def flow(equations, **settings):
    return Map.flow(equations, domain=dict.fromkeys(equations, (-4, 4)), **settings)


def window(centre, axes):
    return Window(tuple(map(str, centre)), tuple(tuple(map(str, axis)) for axis in axes))


def exactly(numbers):
    return mp.matrix(np.vectorize(lambda x: mp.mpf(str(x)))(numbers).tolist())


def holds(balls, truth):
    with precision(200):
        return all(x.contains(arb(str(y))) for x, y in zip(balls, truth, strict=True))


def holds_derivative(found, truth):
    """In the enclosure's own frame, where it is tightest."""
    frame = mp.matrix([[mp.mpf(x.mid().str(30, radius=False)) for x in row] for row in found.frame.tolist()])
    return holds(found.derivative.entries(), frame**-1 * truth)


def radii(matrix):
    return np.array([[float(x.rad()) for x in row] for row in matrix.tolist()])


def slopes(function, point):
    orders = np.eye(2, dtype=int).tolist()
    return mp.matrix([[mp.diff(lambda *p, i=i: function(*p)[i], point, n) for n in orders] for i in range(2)])


def twist(x, y):
    """The exact solution of TWIST after its period, 2."""
    end = mp.mpc(x, y) * mp.exp(-0.5 + 1j * (1 + 2 * (x * x + y * y) * (1 - mp.exp(-1))))
    return end.real, end.imag, 2


def spiral(x, z):
    """The exact first return of SPIRAL, and its time."""
    time = 2 * mp.pi / (1 + z * z)
    return (1 + (x**-2 - 1) * mp.exp(-time / 4)) ** -0.5, z, time


def rotor(x, y):
    """That of ROTOR, whose section is an angle."""
    time = 1 / (1 + x * x)
    return x, y / (1 - y * time), time


TURN = "(x^2 + y^2 + 1/2 + cos(pi*t))"
TWIST = flow({"x": f"-x/4 - y*{TURN}", "y": f"-y/4 + x*{TURN}"}, period=2)
GROWTH, SPIN = "(1 - x^2 - y^2)/8", "(1 + z^2)"
SPIRAL = flow({"x": f"x*{GROWTH} - y*{SPIN}", "y": f"y*{GROWTH} + x*{SPIN}", "z": "0"}, section="y = 0")
ROTOR = Map.flow(
    {"x": "0", "a": "-1 - x^2", "y": "y^2"},
    domain={"x": (-4, 4), "a": (0, 1), "y": (-0.25, 0.5)},  # y has a unit of its own
    periodic=["a"],
    section="a = 0.25",
    direction="down",
)


@pytest.mark.parametrize("in_thirds", [False, True])
@pytest.mark.parametrize("size", [1e-9, 4e-3])
@pytest.mark.parametrize(("f", "solution"), [(TWIST, twist), (SPIRAL, spiral), (ROTOR, rotor)])
def test_an_exact_solution_is_enclosed(f, solution, size, in_thirds):
    centre, axes = [0.7, 0.4], size * np.array([[1, 0.5], [-0.1, 0.3]])
    found = Integrator(f).enclose(window(centre, axes), in_thirds)
    centre, columns = exactly(centre), exactly(axes).T
    assert holds(found.image.entries(), solution(*centre)[:2])
    assert radii(found.image).max() < 1e-8
    truths = []
    for z in [*CORNERS, (0.34, 0), (-0.32, 1)]:
        point = list(centre + columns * mp.matrix(z))
        truths.append(slopes(solution, point) * columns)
        assert holds_derivative(found, truths[-1])
        assert holds([found.time], solution(*point)[2:])
    true_range = max(float(mp.norm(truth - truths[0], mp.inf)) for truth in truths)
    assert radii(found.frame * found.derivative).max() < 6 * true_range + 1e-6 * size


def duffing(t, x, y):
    return [y, x - x**3 - y / 4 + mp.mpf("0.3") * mp.cos(t)], [[0, 1], [1 - 3 * x * x, -0.25]]


def lorenz(t, x, y, z):
    beta = mp.mpf(8) / 3
    field = [10 * (y - x), x * (28 - z) - y, x * y - beta * z]
    return field, [[-10, 10, 0], [28 - z, -1, -x], [y, x, -beta]]


def solved(equations, state, tangent):
    """By mpmath's integrator, with one tangent vector."""
    n = len(state)

    def field(t, values):
        velocity, jacobian = equations(t, *values[:n])
        return velocity + [mp.fdot(row, values[n:]) for row in jacobian]

    return mp.odefun(field, 0, [*state, *tangent], tol=1e-10, degree=18)


def in_frame(found, column):
    frame = mp.matrix([[float(x) for x in row] for row in found.frame.tolist()])
    return frame**-1 * mp.matrix(column)


@pytest.mark.parametrize("z", [0, 1])
def test_duffing_agrees_with_mpmath(z):
    found = Integrator(Map.load("duffing")).enclose(window([0.5, 0.25], [[2**-8, 0], [0, 2**-14]]))
    end = solved(duffing, [0.5 + z * 2**-8, 0.25], [2**-8, 0])(2 * mp.pi)
    assert holds(found.image.entries(), end[:2]) == (z == 0)
    assert holds(found.derivative.transpose().tolist()[0], in_frame(found, end[2:]))


@pytest.mark.parametrize("z", [0, -1])
def test_lorenz_agrees_with_mpmath(z):
    found = Integrator(Map.load("lorenz")).enclose(window([4, 0.5], [[2**-5, 0], [0, 2**-10]]))
    solution = solved(lorenz, [4 + z * 2**-5, 0.5, 27], [2**-5, 0, 0])
    times = [k / 50 for k in range(1, 60)]
    late = next(b for a, b in itertools.pairwise(times) if solution(a)[2] > 27 > solution(b)[2])
    time = mp.findroot(lambda t: solution(t)[2] - 27, (late - 0.02, late), solver="anderson")
    end = solution(time)
    velocity = lorenz(0, *end[:3])[0]
    tangent = [end[3 + i] - velocity[i] * end[5] / velocity[2] for i in range(2)]
    assert holds(found.image.entries(), end[:2]) == (z == 0)
    assert holds([found.time], [time])
    assert holds(found.derivative.transpose().tolist()[0], in_frame(found, tangent))


@pytest.mark.parametrize("orders", [(4, 4, 4), (12, 3, 3), (12, 10, 2)])
@pytest.mark.parametrize(("f", "solution"), [(TWIST, twist), (ROTOR, rotor)])
def test_the_remainders_hold_when_they_are_most_of_the_width(f, solution, orders, monkeypatch):
    monkeypatch.setattr(step, "ORDERS", orders)
    monkeypatch.setattr(step.Step, "slack", lambda self, tolerance: 0.05 / float(self._longest) + 0.01)
    size = 1e-3 if orders[2] == 2 else 1e-9
    found = Integrator(f).enclose(window([0.5, 0.25], [[size, 0], [0, size]]))
    assert holds(found.image.entries(), solution(mp.mpf(0.5), mp.mpf(0.25))[:2])
    for z in CORNERS:
        point = [centre + k * mp.mpf(str(size)) for centre, k in zip((0.5, 0.25), z, strict=True)]
        assert holds_derivative(found, slopes(solution, point) * mp.mpf(str(size)))


@pytest.mark.parametrize("doubt", [0, 0.5])
def test_the_cubic_and_its_doubt_are_sharp_for_a_growing_parabola(doubt):
    """Under x → x + bx² with b > 0 nothing cancels, so the bound is the truth at z = 1, to the last term."""
    image, b = Image.of_window([arb(0, 1e-3)], arb_mat([[0.125]])), Fraction(1 + doubt) / 2
    x, slope = Fraction(1e-3) + Fraction(1, 8), Fraction(1, 8)
    for _ in range(3):
        second = image.frame * image.frame * arb(1, doubt)
        image = image.under(Jet([arb(0)], image.frame, second))
        x, slope = x + b * x * x, slope * (1 + 2 * b * x)
        found = (image.frame * image.derivative)[0, 0]
        assert found.contains(ball(slope)) and image.box[0].contains(ball(x))
        assert float(found.upper()) < float(slope) * (1.03 if doubt else 1.005)


def from_one(formula):
    expand = Expander(Field(flow({"x": formula}, period=1), [1.0]))
    return step.Start(expand, Image.of_window([arb(1)], arb_mat([[1e-6]])), arb(0))


def test_a_step_is_refused_unless_its_tube_holds_the_solution():
    assert step.Step(from_one("x^2"), arb(0.1, 0.1)).tube[0].contains(arb(1.25))
    with pytest.raises(Undefined, match="may not exist"):
        step.Step(from_one("x^2"), arb(0.45, 0.45))


def test_a_delay_enters_both_derivatives():
    jet = step.Step(from_one("x^2"), arb(0.05, 0.05)).delayed_jet(arb(0.0625), arb_mat([[3]]))
    truth = mp.diffs(lambda w: 1 / (1 / (1 + w) - 0.0625 - 3 * w), 0, 2)
    assert holds([*jet.value, jet.first[0, 0], jet.second[0, 0]], truth)
    assert radii(jet.second).max() < 0.01


FORMULAS = [
    *(f"{name}(x*y)" for name in ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")),
    *("exp(x*y)", "log(x*y)", "sqrt(x*y)", "cbrt(x*y)", "cbrt(-x)", "x^y", "2^x", "x^-3/9", "x^5*y^0", "y/x"),
    *("atan2(x, y)", "atan2(y, -x)", "abs(x - 3)*y", "min(x^2, y + 2)", "min(y + 2, x^2)", "max(x*y, -x)"),
    *("max(-x, x*y)", "sign(x)*y^2", "floor(x + 1)*y^2", "mod(x*y + 3, y + 2)", "if(x > 0, y^2, log(-x))"),
    *("if(x < 0, 1/0, x*y)", "exp(sin(20*pi*t)*x)"),
]


def with_formula(formula):
    return flow({"x": formula, "y": "x*y"}, period="0.1")


def test_those_formulas_use_every_rule():
    used = {node.op for formula in FORMULAS for node in walk(with_formula(formula).trees)}
    assert used >= _PARTIALS.keys() - {"inverse"}


@pytest.mark.parametrize("formula", FORMULAS)
def test_each_function_is_expanded_as_the_float_integrator_follows_it(formula):
    f, centre, axes = with_formula(formula), np.array([0.7, 0.6]), 1e-4 * np.eye(2)
    found = Integrator(f).enclose(window(centre, axes))
    images, jacobians = Flow(f).linearise(centre + np.array(CORNERS) @ axes)
    assert [float(x) for x in found.image.entries()] == pytest.approx(images[0], abs=1e-9)
    assert all(holds_derivative(found, mp.matrix(jacobian @ axes)) for jacobian in jacobians)
    assert radii(found.derivative).max() < 4 * np.abs((jacobians - jacobians[0]) @ axes).max()


def test_an_interval_of_parameters_is_enclosed_whole():
    f = flow({"x": "a*x^2"}, parameters={"a": "0.5:0.501"}, period=1)
    found = Integrator(f).enclose(window([1], [[0.001]]))
    for a in mp.mpf("0.5"), mp.mpf("0.501"):
        assert holds(found.image.entries(), [1 / (1 - a)])
        assert holds_derivative(found, mp.matrix([0.001 / (1 - a * mp.mpf("1.001")) ** 2]))
    assert radii(found.image).max() < 0.01


def test_worker_processes_return_each_outcome_in_its_place(monkeypatch):
    monkeypatch.setattr("core.processes.cores", lambda: 2)
    starts = [2 if k == 17 else k / 64 for k in range(20)]
    windows = [window([x], [[1e-6]]) for x in starts]
    found = enclosures(flow({"x": "x^2"}, period=1), windows, lambda step, share: None)
    for x, outcome in zip(starts, found, strict=True):
        if x == 2:
            assert isinstance(outcome, Undefined)
        else:
            assert holds(outcome.image.entries(), [x / (1 - mp.mpf(x))])


def test_a_stiff_equation_stops_at_the_limit_of_steps(monkeypatch):
    monkeypatch.setattr(integrator, "MAX_FLOW_STEPS", 50)
    with pytest.raises(Undefined, match=r"limit of 50 steps.*stiff"):
        Integrator(flow({"x": "-100000*x"}, period=1)).enclose(window([1], [[0.001]]))
