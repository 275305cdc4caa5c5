"""The figures of windows, cobwebs and flows show what is there."""

import math
from dataclasses import replace
from decimal import Decimal, localcontext
from itertools import pairwise

import holoviews as hv
import numpy as np
import pytest
from scipy.spatial import ConvexHull

import core
from core import Map, NothingProved, WindowCertificate
from core.flows import Flow
from core.maps.gallery import gallery
from explorer.export import thumbnails
from explorer.figures.attractor import STAGE, Attractor
from explorer.figures.cobweb import Cobweb
from explorer.figures.edge import edge_figure, planes, telling_edge
from explorer.figures.paths import log_path_counts
from explorer.figures.portrait import Portrait, whole_portrait
from explorer.figures.systems import closed_orbit
from explorer.figures.viewport import Viewport, home_axes
from explorer.figures.window_graph import graph_figure, short_cycles, sketch, steps_of
from explorer.figures.windows import Windows, along_orbits, hub

SPACE = Map.from_equations({"x": "3*x", "y": "2*y", "z": "z/4"}, domain=dict.fromkeys("xyz", (-2, 2)))


def points_of(parts, kind, role):
    part = next(part for part in parts if isinstance(part.element, kind) and part.look.role == role)
    return part.element.array([0, 1])


@pytest.fixture(scope="module")
def henon():
    return core.prove(map="henon", method="windows").certificate


@pytest.mark.parametrize("unstable", [1, 2, 3])
@pytest.mark.parametrize("axes", [(0, 1), (2, 0)])
def test_an_outline_is_the_shadow_of_its_window_however_thin(unstable, axes):
    random = np.random.default_rng(1)
    frame = random.normal(size=(3, 3)) * [[1], [1e-3], [1e-4]]
    certificate = WindowCertificate(SPACE, unstable, [([0, 0, 0], frame.tolist())], [], "0")
    z = random.normal(size=(20_000, 3))
    for ball in (z[:, :unstable], z[:, unstable:]):
        ball /= np.linalg.norm(ball, axis=1, keepdims=True)
    outline = Windows.of(certificate).offsets(axes, np.array([0]))[0]
    assert ConvexHull(outline).volume == pytest.approx(ConvexHull((z @ frame)[:, axes]).volume, rel=0.04)


def test_a_tiny_window_has_a_marker_until_it_is_zoomed_to_in_any_period():
    windows = [([3.25, -0.5], [[1e-6, 0], [0, 1e-6]]), ([0.7, 0.2], [[0.1, 0.02], [0, 0.05]])]
    layer = Windows.of(WindowCertificate(Map.standard(1), 1, windows, [], "0"))
    afar = Viewport.whole(layer.map)
    assert points_of(layer.draw(afar), hv.Points, "window").tolist() == [[0.25, 0.5]]
    assert [layer.nearest(afar, *click) for click in ((0.255, 0.5), (0.79, 0.22), (0.5, 0.9))] == [0, 1, None]
    near = layer.draw(replace(afar, bounds=layer.close_up(0, (0, 1))))
    assert not len(points_of(near, hv.Points, "window"))
    assert np.ptp(points_of(near, hv.Polygons, "window"), axis=0) == pytest.approx(2e-6)


def test_an_edge_is_right_where_floats_cannot_tell_the_windows_points_apart():
    with localcontext(prec=120):
        size = Decimal("1e-80")
        axes = [[str(size), "0"], ["0", str(size)]]
        windows = [
            (["0.25", "0.5"], axes),
            ([str(Decimal("0.75") + size), str(Decimal("0.125") - size / 2)], axes),
        ]
    linear = Map.from_formulas("3*x", "y/4", domain=[(-1, 1), (-1, 1)])
    certificate = WindowCertificate(linear, 1, windows, [[0, 1]], "0")
    figure = edge_figure(certificate, 0, 1)
    strip = points_of(figure.parts, hv.Polygons, "image")
    assert [*strip.min(axis=0), *strip.max(axis=0)] == pytest.approx([-4, 0.25, 2, 0.75])
    assert "×3" in figure.labels[0]
    with pytest.raises(NothingProved):
        edge_figure(certificate, 1, 0)


def test_with_two_unstable_directions_the_image_surrounds_a_disc_and_is_thin_the_other_way():
    certificate = WindowCertificate(SPACE, 2, [([0, 0, 0], np.eye(3).tolist())], [[0, 0]], "0")
    stretched, squeezed = (
        edge_figure(certificate, 0, 0, plane).parts for plane in planes(certificate).values()
    )
    rim = points_of(stretched, hv.Curve, "exit")
    assert np.hypot(*(rim / (3, 2)).T) == pytest.approx(1)
    assert np.abs(points_of(squeezed, hv.Polygons, "image")).max(axis=0) == pytest.approx((3, 0.25), rel=0.01)


def test_the_sketch_has_only_real_edges_and_the_walk_follows_them(henon):
    edges, drawn, order = set(map(tuple, henon.edges.tolist())), sketch(henon), along_orbits(henon).tolist()
    assert len(drawn.cycles) > 2 and telling_edge(henon) in edges
    on_show = {step for cycle in drawn.cycles for step in steps_of(cycle)}
    assert {step for chain in drawn.chains for step in pairwise(chain)} == on_show < edges
    assert all(drawn.nearest(drawn.places[k].real, drawn.places[k].imag) == k for k in drawn.junctions)
    assert "Chosen cycle" in str(graph_figure(drawn, drawn.cycles[0]).legend)
    assert sorted(order) == list(range(len(henon.windows)))
    assert np.mean([step in edges for step in pairwise(order)]) > 0.5


def test_the_paths_grow_at_the_rate_of_the_bound(henon):
    logs = log_path_counts(henon, hub(henon), 600)
    assert logs[1] == pytest.approx(math.log((henon.edges[:, 0] == hub(henon)).sum()))
    assert (logs[600] - logs[300]) / 300 == pytest.approx(float(henon.entropy_lower_bound), abs=1e-3)


def test_a_cobweb_steps_between_the_graph_and_the_diagonal_and_a_jump_is_no_line():
    view = Viewport.whole(logistic := Map.load("logistic"), axes=home_axes(logistic))
    x, y = points_of(Cobweb(0.1, 5).draw(view), hv.Curve, "orbit").T
    assert (
        len(x) == 11
        and y[::2] == pytest.approx(x[::2])
        and y[1::2] == pytest.approx(4 * x[1::2] * (1 - x[1::2]))
    )
    sawtooth = Map.from_equations({"x": "mod(3*x + 0.1, 1)"}, domain={"x": (0, 1)})
    graph = points_of(Portrait().draw(Viewport.whole(sawtooth, axes=(0, 0))), hv.Curve, "text")
    assert np.isnan(graph[:, 1]).sum() == 3 and np.nanmax(np.abs(np.diff(graph[:, 1]))) < 0.01


def test_a_portrait_is_projected_on_the_chosen_variables():
    flat = Map.from_equations(
        {"x": "1 - 1.4*x^2 + y", "y": "0.3*x", "z": "z/2 + 0.25"}, domain=dict.fromkeys("xyz", (-2, 2))
    )
    image = Portrait().draw(Viewport.whole(flat, (40, 40), (2, 0)))[0].element.data
    assert set(np.flatnonzero(image.any(axis=0))) <= {24, 25, 26} and image.any(axis=1).sum() > 20


@pytest.mark.parametrize("name", ["rossler", "duffing"])
def test_a_cycles_orbit_closes_on_the_attractor_and_turns_with_it(name, fixtures):
    certificate = WindowCertificate.load(fixtures / "figures" / f"{name}.json.gz")
    flow, view = certificate.map, Viewport.whole(STAGE, (120, 120))
    cycle = next(cycle for cycle in short_cycles(certificate, hub(certificate)) if len(cycle) > 1)
    orbit = closed_orbit(flow, certificate.centres[list(cycle)])
    assert Flow(flow).returns(orbit).states[:, 0, flow.axes] == pytest.approx(np.roll(orbit, -1, 0), abs=1e-6)
    assert np.abs(whole_portrait(flow)[0] - orbit[0]).sum(axis=1).min() < 0.05
    lines = []
    for turn in (0, 180):
        parts = Attractor(flow, turn, 0, orbit).draw(view)
        lines.append(points_of(parts, hv.Curve, "image"))
        columns, rows = ((lines[-1][np.isfinite(lines[-1][:, 0])] + 1) * 60).astype(int).T
        assert (parts[0].element.data[::-1][rows, columns] > 0).mean() > 0.95
    assert lines[0] == pytest.approx(lines[1] * (-1, 1), nan_ok=True, abs=1e-9)


def test_each_gallery_system_has_a_thumbnail_of_its_own():
    pictures = {thumbnails.thumbnail(entry.name) for entry in gallery()}
    assert len(pictures) == len(gallery()) == len(list(thumbnails.FOLDER.iterdir()))
    assert all(picture.startswith(b"\x89PNG") for picture in (*pictures, thumbnails.drawn("tent")))
