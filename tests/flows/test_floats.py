"""The float integrator against SciPy's, and the forecasts against the checker."""

import numpy as np
import pytest
from flint import arb_mat
from scipy.integrate import solve_ivp

from core import InputError, Map
from core.certificates.windows import Window
from core.checker.balls import precision
from core.checker.flows.integrator import BITS, Integrator
from core.errors import Cancelled
from core.flows import Flow, FlowSystem, attractor
from core.maps.dynamics import images


def by_scipy(flow, point):
    """One step of the map, and its time."""

    def height(t, state):
        return state[flow.leg.axis] - flow.leg.level if t > 1e-3 else flow.leg.direction

    height.direction, height.terminal = flow.leg.direction, True
    solution = solve_ivp(
        lambda t, state: images(flow.map, state, t)[0],
        (0, min(flow.duration, 50)),
        flow.states(point)[0],
        events=height if flow.map.section else None,
        rtol=1e-11,
        atol=1e-11,
        method="DOP853",
    )
    return solution.y[flow.axes, -1], solution.t[-1]


@pytest.mark.parametrize("name", ["pendulum", "lorenz", "rossler"])
def test_a_step_and_its_derivative(name):
    system = FlowSystem(Map.load(name))
    point = system.seeds[:1] + 2 * system.periods  # the image is that of the lift
    (image,), (jacobian,) = system.linearise(point)
    true_image, time = by_scipy(system.flow, point)
    assert image == pytest.approx(true_image, abs=1e-7) == system.images(point)[0]
    assert system.times(point) == pytest.approx([time])
    steps = 1e-5 * np.eye(2)
    differences = (system.images(point + steps) - system.images(point - steps)).T / 2e-5
    assert jacobian == pytest.approx(differences, abs=1e-3 * np.abs(jacobian).max())


def test_an_orbit_does_not_depend_on_its_company():
    flow = Flow(Map.load("lorenz"))
    points = np.random.default_rng(0).uniform(-20, 20, (300, 2))
    together = flow.returns(points, 3).states
    assert 50 < np.isnan(together[:, 0, 0]).sum() < 250  # those that leave the section upward
    for k in range(0, 300, 23):
        np.testing.assert_array_equal(flow.returns(points[k], 3).states[0], together[k])


def test_orbits_are_wrapped_and_end_outside_the_domain():
    pendulum = Map.load("pendulum")
    assert np.abs(FlowSystem(pendulum).orbits(np.array([[9.0, 0.5]]), 50)[0, :, 0]).max() <= np.pi
    narrow = FlowSystem(pendulum.with_domain([pendulum.domain[0], (0, 1)]))
    lost = np.isnan(narrow.orbits(np.array([[0.0, 0.5]]), 50)[0, :, 0])
    assert not lost[0] and lost[lost.argmax() :].all() and lost.any()


def test_a_curve_runs_from_each_point_to_its_image():
    system = FlowSystem(Map.load("rossler"))
    orbit = system.orbits(system.seeds[:1], 4)[0]
    arcs = system.flow.curve(orbit[:3], 50).reshape(3, 50, 3)
    assert arcs[:, -1] == pytest.approx(system.flow.states(orbit[1:]), abs=1e-6)
    with pytest.raises(InputError, match="positive duration"):
        system.flow.trajectories([1, 1, 1], -1, 10)


def test_the_attractor_is_dense_lines_on_both_wings():
    lines = attractor(Flow(Map.load("lorenz")), 40_000)
    assert lines.shape[0] * lines.shape[1] == pytest.approx(40_000, rel=0.01)
    assert np.linalg.norm(np.diff(lines, axis=1), axis=2).max() < 4
    assert lines[..., 0].min() < -15 and lines[..., 0].max() > 15 and lines[..., 2].min() > 0


def test_a_long_run_can_be_cancelled():
    calls = iter(range(3))

    def check():
        if next(calls, None) is None:
            raise Cancelled

    with pytest.raises(Cancelled):
        Flow(Map.load("duffing"), check).returns(np.zeros((64, 2)), 100_000)


@pytest.mark.parametrize(("name", "parameters"), [("duffing", {"gamma": "0.3:0.30001"}), ("lorenz", {})])
def test_the_forecast_is_near_the_checkers_enclosure(name, parameters):
    system = FlowSystem(Map.load(name, parameters))
    before = system.orbits(system.seeds[:8], 6)[:, -1]
    centres, slopes = system.linearise(before)
    axes = np.linalg.svd(slopes)[0].swapaxes(1, 2) * [[1e-3], [1e-4]] * (system.high - system.low).max()
    (frames, radii), (images, jacobians) = system.framed_spread(centres, axes), system.linearise(centres)
    ratios, errors = [], []
    with precision(BITS):
        integrator = Integrator(system.map)
        for k, rows in enumerate(np.linalg.inv(frames)):
            window = Window(tuple(map(str, centres[k])), tuple(tuple(map(str, axis)) for axis in axes[k]))
            found = integrator.enclose(window)
            gaps = found.seen_by(arb_mat(rows.tolist())) - arb_mat((rows @ jacobians[k] @ axes[k].T).tolist())
            ratios.append([float(gaps[i, 0].abs_upper()) / radii[k, i, 0] for i in range(2)])
            errors.append([float((found.image[i, 0] - images[k, i]).abs_upper()) for i in range(2)])
    assert (np.median(ratios, axis=0) > 0.3).all() and (np.median(ratios, axis=0) < 1.2).all()
    assert 0.02 < np.median(errors / system.blur(centres)) < 1
