"""Every figure at the ends of every control, and its way into the explorer, without a browser."""

import param
import pytest

from explorer.host import Host
from explorer.lessons.course import PAGES
from explorer.views.learn.live import Live
from tests.explorer.test_state import Page


def built(page_name, host):
    page = Page({"view": "learn"}, host)
    return page, Live(page.visitor, PAGES[page_name]())


@pytest.mark.parametrize("name", PAGES)
def test_every_setting_changes_the_caption_and_the_button_leads_on(name):
    page, live = built(name, Host(max_boxes=10**6))
    figure = live.demo

    def caption():
        page.run_until(lambda: not live.busy)
        assert live._computed_for == figure.arguments, live.caption.object
        return live.caption.object

    captions = {caption()}
    for setting in figure.settings:
        kind = figure.param[setting]
        for value in (*(kind.objects if isinstance(kind, param.Selector) else kind.bounds), kind.default):
            setattr(figure, setting, value)
            captions.add(caption())
    assert len(captions) > 1
    figure.explore(page.visitor)
    assert page.visitor.view in ("explore", "steps") and not page.visitor.notices


def test_a_lesson_keeps_to_the_budget_of_the_server():
    page, live = built("6.2", Host(max_boxes=1000))
    page.run_until(lambda: not live.busy)
    assert "passed 1,000 boxes" in live.caption.object
