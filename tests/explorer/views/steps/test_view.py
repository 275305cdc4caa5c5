"""The Steps view without a browser."""

import threading

import pytest

from core import Map
from core.jobs.queue import JobQueue
from explorer.host import Host
from explorer.views.steps.player import EXAMPLES, Player
from explorer.views.steps.view import Steps
from tests.explorer.test_state import Page

TWO = {"view": "steps", "map": "standard,epsilon:2"}


def opened(query, host=None):
    page = Page(query, host or Host(max_boxes=10**6))
    view = Steps(page.visitor)
    page.run_until(lambda: view.player.run or view.player.status[1])
    return page, view


@pytest.mark.parametrize(
    ("map", "algorithm"),
    [
        ("standard,epsilon:-2", "4"),
        ("henon,a:6,b:0.3", "5"),
        ("henon,a:0.2,b:0.3", "proof"),
        ("lozi", "compare"),
    ],
)
def test_every_frame_draws_in_both_directions(map, algorithm):
    page, view = opened({"view": "steps", "map": map, "steps.algorithm": algorithm, "steps.frame": "0"})
    last, said = len(view.player.run) - 1, {}
    for frame in [*range(last + 1), *range(last, -1, -3)]:
        view.player.frame = frame
        assert view._transport.shown == frame
        assert said.setdefault(frame, view._main.sentence.object) == view._main.sentence.object
    assert len(set(said.values())) > 5 and not page.visitor.notices


def test_a_frame_past_the_end_shows_the_last_with_a_notice():
    page, view = opened(TWO | {"steps.frame": "5000"})
    assert view._transport.frame == len(view.player.run) - 1 and not view._transport.playing
    assert "past the end" in page.visitor.notices[0]


def test_a_new_map_plays_from_the_start():
    page, view = opened(TWO | {"steps.frame": "5"})
    page.visitor.map = Map.standard("3")
    page.run_until(lambda: view.player.run)
    assert view.player.run.enclosure.grid.map == page.visitor.map
    assert (view._transport.frame, view._transport.playing) == (0, True)
    assert "frame" not in page.visitor.link.query


def test_visitors_share_a_run_within_the_budget_of_the_server():
    host, query = Host(max_boxes=1000), TWO | {"steps.depth": "8"}
    first, second = (opened(query, host)[1].player.run for _ in range(2))
    assert first is second and "passed 1,000 boxes" in first.timelines[0].steps[-1].message


def test_a_visitor_sees_their_place_and_gives_it_up_by_leaving():
    host, release = Host(jobs=JobQueue(workers=1)), threading.Event()
    host.jobs.submit(None, lambda on_step, cancel: release.wait(120))
    page = Page(TWO, host)
    player = Player(page.visitor)
    try:
        page.run_until(lambda: "you are next" in player.status[0])
        page.visitor.view = "learn"
        page.run_until(lambda: len(host.jobs) == 1)
    finally:
        release.set()
    page.visitor.view = "steps"
    page.run_until(lambda: player.run)


def test_every_example_opens_as_it_is_described():
    page, view = opened(TWO)
    for title, (map, settings) in EXAMPLES.items():
        view.player.open_example(title)
        if settings["algorithm"] == "windows":  # another view walks through these
            assert (view.player.algorithm, page.visitor.map) == ("windows", map)
            continue
        page.run_until(lambda: view.player.run)
        grid, last = view.player.run.enclosure.grid, view.player.run.timelines[0].steps[-1]
        assert (grid.map, grid.depth) == (map, settings["depth"]) and last.stage != "failed"
        assert (last.boxes == grid.size**2) == ("flood" in title)
