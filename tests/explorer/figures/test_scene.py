import holoviews as hv
import numpy as np
import pytest

from core.boxes.grid import Grid, encode
from core.maps.definition import Map
from explorer.figures.boxes import Boxes, Stack
from explorer.figures.marks import Area, Curve, Markers
from explorer.figures.portrait import Portrait
from explorer.figures.quadtree import Quadtree
from explorer.figures.scene import compose
from explorer.figures.specimen import box_near, examine
from explorer.figures.tree import Ancestry, Branches
from explorer.figures.viewport import Viewport, domain_bounds

TORUS = Map.standard(2)


layer = Boxes.of


def draw_boxes(viewport, layers):
    """The number, from 1, of the layer that each pixel shows."""
    return (Stack.of(layers).draw(viewport)[0].element.data[::-1] + 1) // 2


def draw_portrait(viewport):
    return Portrait().draw(viewport)[0].element.data


@pytest.mark.parametrize(
    ("map", "bounds"),
    [
        (TORUS, (-0.0703, 0.0703, -0.0711, 0.0711)),
        (TORUS, (-1.21, 1.3, 0.403, 1.7)),
        (Map.henon(), (-2.5, 1.0137, -0.3011, 0.9)),
    ],
)
def test_large_boxes_cover_exactly_their_own_pixels(map, bounds):
    grid, window = Grid(map, 5), Viewport(map, bounds, (400, 300))
    keys = np.random.default_rng(0).permutation(grid.size**2)[:500]
    row, column = np.mgrid[:300, :400]
    centres = window.low + (np.dstack([column, row]) + 0.5) / window.pixels * window.size
    expected = np.isin(grid.locate(centres), keys).reshape(300, 400)
    assert np.array_equal(draw_boxes(window, [layer(keys, 5)]) == 1, expected)


def test_one_box_at_the_greatest_depth_shows_from_afar_and_from_near():
    keys, size = encode([2**27], [2**26]), 2.0**-28
    far = draw_boxes(Viewport(TORUS, (0, 1, 0, 1), (100, 100)), [layer(keys, 28)])
    assert np.count_nonzero(far) == 16 and far[25, 50]
    near = Viewport(TORUS, (0.5 - 2 * size, 0.5 + 3 * size, 0.25 - 2 * size, 0.25 + 3 * size), (100, 100))
    image = draw_boxes(near, [layer(keys, 28)])
    assert np.count_nonzero(image) == 400 and image[40:60, 40:60].all()
    bounds = Stack.of([layer(keys, 28)]).draw(near)[0].element.bounds.lbrt()
    assert bounds == tuple(near.bounds[k] for k in (0, 2, 1, 3))


def test_a_tree_counts_its_nodes_on_each_level_after_each_round():
    joined = np.random.default_rng(1).permutation(4**7)[:3000]
    tree = Quadtree.grown(joined, [10, 500, 3000], 7)
    for until, end in ((0, 10), (1, 500), (None, 3000)):
        assert tree.counts(until) == [len(set(joined[:end] >> 2 * (7 - level))) for level in range(8)]


def test_branches_cut_only_the_cells_that_hold_a_leaf_and_open_with_the_zoom():
    tree = Quadtree.grown(encode([0, 2**19], [0, 2**19]), [1, 2], 20)

    def cuts(bounds, **options):
        _, old, new = Branches(tree, **options).draw(Viewport(TORUS, bounds, (600, 600)))
        return len(old.element), len(new.element)

    assert cuts((0, 1, 0, 1), level=3) == (4 + 2 * (1 + 2 + 2), 0)
    assert cuts((0, 1, 0, 1), level=3, until=0) == (4 + 2 * 3, 0)
    assert cuts((0, 1, 0, 1), level=3, since=0) == (4 + 2 * 3, 2 * 2)
    assert cuts((0, 1, 0, 1)) == (4 + 2 * (1 + 2 * 6), 0)
    assert cuts((0, 2**-18, 0, 2**-18)) == (4 + 2 * 20, 0)


@pytest.mark.parametrize("backend", ["bokeh", "matplotlib"])
def test_every_kind_of_layer_renders_in_both_back_ends(backend, tmp_path):
    tree, points = Quadtree(np.arange(0, 4**6, 97), 6), np.array([[0.1, 0.2], [0.3, 0.5], [0.6, 0.4]])
    layers = [Portrait(True), Boxes(tree, label="S"), Branches(tree), Ancestry((3, 40), 6)]
    layers += [
        Curve(points, "stable", "Curve"),
        Area(points, "image"),
        Markers(points, "fixed", "Dots", texts="abc"),
    ]
    figure = hv.render(compose(Viewport.whole(TORUS, (300, 300)), layers, backend), backend=backend)
    if backend == "bokeh":
        labels = [item.label.value for item in figure.legend.items]
    else:
        figure.savefig("/tmp/dash-mpl.png", dpi=200)
        labels = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert labels == ["S", "Tree", "Curve", "Path from the root", "Dots"]


def test_a_large_layer_is_redrawn_when_the_window_or_the_stack_changes():
    half, dot = layer(np.arange(4**10 // 2), 10), layer(encode([6], [4]), 3)  # the left half of the torus
    whole, shifted = (Viewport(TORUS, (left, left + 1, 0, 1), (64, 64)) for left in (0, 0.5))
    assert draw_boxes(whole, [half])[36, [16, 52]].tolist() == [1, 0]
    assert draw_boxes(whole, [dot, half])[36, [16, 52]].tolist() == [2, 1]
    assert draw_boxes(shifted, [dot, half])[36, [20, 48]].tolist() == [1, 2]


def test_a_curve_is_joined_across_the_seam_and_broken_at_nan():
    curve = np.array([[0.8, 0.5], [0.95, 0.5], [0.1, 0.5], [np.nan, np.nan], [0.2, 0.3], [0.3, 0.3]])
    line = Viewport(TORUS, (-0.5, 0.5, 0, 1), (500, 500)).trace(curve)
    expected = [[-0.2, 0.5], [-0.05, 0.5], [0.1, 0.5], [np.nan] * 2, [0.2, 0.3], [0.3, 0.3], [np.nan] * 2]
    np.testing.assert_allclose(line, expected)


@pytest.mark.parametrize(
    ("x", "drawn"),
    [("1 - 1.4*x^2 + y", True), ("1 - 6*x^2 + y", True), ("exp(exp(9 + x^2))", False), ("log(x - 9)", False)],
)
def test_the_portrait_drops_orbits_that_escape_or_overflow(x, drawn):
    map = Map.from_formulas(x, "0.3*x", domain=[(-2, 2), (-1, 1)])
    for bounds in (domain_bounds(map), (0, 0.8, 0, 0.4)):
        assert draw_portrait(Viewport(map, bounds, (200, 200))).any() == drawn


def test_a_click_finds_the_box_and_its_image_lies_in_its_enclosure(small_proof):
    proof = small_proof
    grid, boxes = proof.index_pair.enclosure.grid, proof.neighbourhood.keys
    for key in boxes[::97]:
        centre = grid.centres([key])[0]
        assert box_near(grid, [boxes], centre - 1, grid.box_size / 10) == key
        box = examine(proof, key)
        assert np.isin(grid.locate(box.image), box.enclosure).all()
        assert key in box.region_boxes and box.reaches
    assert box_near(grid, [boxes[:1]], np.array([-3, 0]) * grid.box_size, 4 * grid.box_size) == boxes[0]
    assert box_near(grid, [boxes[:1]], np.array([-5, 0]) * grid.box_size, 4 * grid.box_size) is None
