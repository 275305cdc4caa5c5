import time
from urllib.parse import parse_qsl

import param
import pytest

from core.jobs.queue import JobQueue
from core.maps.definition import Map
from core.request import Request
from explorer import parts, typeset
from explorer.host import Host
from explorer.state import OPTIONS, Visitor
from explorer.views.explore.display import Display


class Page:
    """Stands in for the page's thread: it runs the short callbacks when asked."""

    def __init__(self, query=None, host=None):
        self.pending = []
        self.visitor = Visitor(host or Host(max_boxes=100_000), self.schedule, query)

    def schedule(self, seconds, callback):
        if seconds < 1:
            self.pending.append(callback)

    def run_until(self, done):
        deadline = time.monotonic() + 120
        while not done():
            assert time.monotonic() < deadline
            callbacks, self.pending = self.pending, []
            for callback in callbacks:
                callback()
            time.sleep(0.005)


def reopened(visitor):
    return Page(dict(parse_qsl(visitor.link.query, keep_blank_values=True))).visitor


CUSTOM = Map.from_formulas(
    "1 - k*x^2 + y", "x/4", parameters={"k": "1:2"}, domain=[(-2, 2), (-1, 1)], name="<é&>"
)


@pytest.mark.parametrize(
    "map", [Map.standard("0.7:0.701"), Map.henon(6), Map.load("lozi", {"a": 1.8}), CUSTOM]
)
def test_a_link_reopens_the_same_state(map):
    visitor = Page().visitor
    assert visitor.link.query == ""
    state = {"map": map, "view": "steps", "dark": True, "depth": 11, "enclosure": "tight", "time_limit": 2.5}
    visitor.map = map
    visitor.param.update(state)
    again = reopened(visitor)
    assert {name: getattr(again, name) for name in state} == state
    assert not again.notices


@pytest.mark.parametrize(
    "query",
    [
        {"view": "nowhere"},
        {"dark": "maybe"},
        {"depth": "99"},
        {"depth": "1.5"},
        {"time_limit": "nan"},
        {"skeleton": "<script>"},
        {"map": "standard,epsilon:2:1"},
        {"map": "standard,zeta:1"},
        {"map": "{" * 5000},
        {"map": '{"x": "__import__"}'},
        {"unheard-of": "1"},
    ],
    ids=lambda query: str(query)[:40],
)
def test_a_bad_link_gives_the_defaults_and_a_notice(query):
    visitor = Page(query).visitor
    assert len(visitor.notices) == 1 and next(iter(query)) in visitor.notices[0]
    assert visitor.link.query == ""


def test_a_link_cannot_name_a_file_of_the_server(tmp_path):
    path = tmp_path / "private.toml"
    path.write_text(CUSTOM.to_toml(), encoding="utf-8")
    visitor = Page({"map": str(path)}).visitor
    assert visitor.map.builtin == "standard" and visitor.notices


@pytest.mark.parametrize(
    "window", ["1,0,0,1", "0,1,0", "0,inf,0,1", "0,1,nan,1", "1e20,1.00000000000000001e20,0,1"]
)
def test_a_bad_window_is_refused(window):
    visitor = Page({"explore.window": window}).visitor
    assert Display(visitor).window is None and visitor.notices


def test_fields_wait_in_the_link_for_their_view():
    class Settings(param.Parameterized):
        speed = param.Integer(1, bounds=(1, 9))

    visitor, settings = Page({"steps.speed": "4"}).visitor, Settings()
    assert visitor.link.query == "steps.speed=4"
    visitor.link.keep(settings, "speed", prefix="steps")
    assert settings.speed == 4
    visitor.open("steps", speed="7")
    assert (visitor.view, settings.speed) == ("steps", 7)


def test_the_options_are_all_the_fields_of_a_request():
    assert {"map", *OPTIONS} == set(Request.__dataclass_fields__)


def test_no_request_passes_the_servers_budget():
    assert Page({"max_boxes": "5000000"}).visitor.request().max_boxes == 100_000
    page, results = Page(host=Host(max_boxes=500)), []
    page.visitor.prove(
        Request(Map.standard(2), "quick", "homoclinic", 9, "box", max_boxes=10**6), results.append
    )
    page.run_until(lambda: results)
    assert not results[0].proved and "500 boxes" in results[0].reason


def test_visitors_share_results_but_not_state():
    host = Host(max_boxes=100_000)
    first, second, results = Page(host=host), Page(host=host), []
    request = Request(Map.standard(2), "quick", "homoclinic", 9, "box")
    for count, page in enumerate((first, second), 1):
        page.visitor.prove(request, results.append)
        page.run_until(lambda count=count: len(results) == count)
    assert results[0] is results[1] and results[0].proved
    first.visitor.explore(results[0])
    first.visitor.notify("Hello.")
    assert (second.visitor.proof, second.visitor.notices, second.visitor.link.query) == (None, [], "")


def test_a_proof_and_a_presets_options_go_with_their_map(small_proof):
    visitor = Page().visitor
    visitor.explore(Request(small_proof.map, depth=9))
    visitor.proof = small_proof
    visitor.map = Map.standard(3)
    assert (visitor.proof, visitor.depth) == (None, None)
    visitor.depth = 12
    visitor.map = Map.standard(4)
    assert visitor.depth == 12


def test_a_closed_tab_frees_its_job():
    page, results = Page(), []
    ticket = page.visitor.run("endless", lambda on_step, cancel: cancel.wait(120), results.append)
    page.visitor.close()
    assert ticket.wait(60) and ticket.state == "cancelled"
    page.run_until(lambda: not page.pending)
    assert not results


def test_a_full_queue_and_an_internal_error_become_notices():
    page = Page(host=Host(jobs=JobQueue(workers=1, capacity=0)))
    page.visitor.run(None, lambda on_step, cancel: cancel.wait(120), print)
    assert page.visitor.run(None, lambda on_step, cancel: None, print) is None
    page.visitor.run(None, lambda on_step, cancel: {}["secret"], print, brief=True)
    page.run_until(lambda: len(page.visitor.notices) == 2)
    busy, wrong = page.visitor.notices
    assert "busy" in busy and "went wrong" in wrong and "secret" not in wrong
    page.visitor.close()


def test_plain_text_is_neither_markup_nor_mathematics():
    assert not set(parts.plain(r'<b x="1">$$\(')) & set('<>"$\\')


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("x - (y - 1)", r"x - \left(y - 1\right)"),
        ("(x + y)^2/(2*pi)", r"\frac{{\left(x + y\right)}^{2}}{2\,\pi }"),
        ("2*3*-x", r"2 \cdot 3\,\left(-x\right)"),
        ("(-x)^2 + abs(k_1)", r"{\left(-x\right)}^{2} + \left|k_{1}\right|"),
    ],
)
def test_formulas_are_typeset_with_the_brackets_that_they_need(formula, expected):
    map = Map.from_formulas(formula, "x", parameters={"k_1": 1}, domain=[(0, 1), (0, 1)])
    assert typeset.tex(map.trees[0]) == expected
