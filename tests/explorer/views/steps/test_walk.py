"""Steps and Symbols on proofs by windows, without a browser."""

import panel as pn
import pytest

import core
from core.events import Monitor
from explorer.views import steps, symbols
from explorer.views.steps.listings import LISTINGS
from explorer.views.steps.player import Player
from explorer.views.steps.walk import walk_through
from explorer.views.steps.walk_view import WalkView
from explorer.views.symbols.loops import Loops
from tests.explorer.test_state import Page


def test_a_flows_walk_shows_its_own_edges_and_lights_every_line(fixtures):
    proof = core.Proof.from_covering(core.Covering(fixtures / "figures" / "duffing.json.gz"))
    moments, listing = walk_through(proof, Monitor()).moments, LISTINGS["windows"]
    covers = [list(moment.marked) for moment in moments if moment.line == "cover" and moment.marked[1:]]
    assert covers and all(edge in proof.covering.edges.tolist() for edge in covers)
    assert {line for moment in moments for line in listing.lit(moment.step)} == set(range(len(listing.lines)))
    assert moments[-1].sentence == f"Theorem. {proof}" and len(moments[-1].shown) == proof.windows


def test_a_map_of_one_variable_is_walked_by_windows_and_boxes_say_why_not():
    page = Page({"view": "steps", "map": "logistic"})
    view = WalkView(page.visitor, player := Player(page.visitor))
    page.run_until(lambda: view.walk)
    for frame in range(len(view.walk.moments)):
        player.frame = frame
        assert view.transport.shown == frame
    assert player.algorithm == "windows" and "Theorem" in view.sentence.object
    player.algorithm = "3"
    page.run_until(lambda: player.status[1])
    assert "choose Windows" in player.status[0] and not page.visitor.notices


@pytest.mark.parametrize("map", ["logistic", "generalised_henon", "lorenz"])
def test_both_views_open_on_any_system(map):
    for name, view in (("steps", steps), ("symbols", symbols)):
        visitor = Page({"view": name, "map": map, "steps.algorithm": "3"}).visitor
        assert len(pn.panel(view.build(visitor)).objects) == 1 and not visitor.notices
        visitor.close()


def test_a_word_of_loops_has_its_orbit_and_a_far_window_moves_the_graph():
    page = Page({"view": "symbols", "map": "logistic", "symbols.word": "BAB"})
    loops = Loops(page.visitor)
    page.visitor.proof = proof = core.prove(map="logistic")
    page.run_until(lambda: loops.orbit is not None)
    a, b = loops.sketch.cycles[:2]
    assert loops.cycle == b + a + b
    assert loops.orbit == pytest.approx(proof.covering.periodic_orbit(loops.cycle).points, abs=1e-7)
    far = next(k for k in range(proof.windows) if k not in loops.sketch.places)
    loops.type_window(str(far))
    page.run_until(lambda: loops.sketch.centre == far)
    with pytest.raises(core.InputError, match="number from 0"):
        loops.type_window(str(proof.windows))
    page.visitor.proof = None
    assert (loops.window, loops.word, loops.sketch) == (None, "", None)
