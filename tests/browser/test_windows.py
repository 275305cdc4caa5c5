"""Steps and Symbols on a proof by windows, and an exported page."""

import re

import pytest
from playwright.sync_api import expect

import core
from explorer.export import plot
from explorer.figures.window_graph import sketch
from tests.browser.figures import button, click, legend, wait_until
from tests.browser.test_screens import PHONE, TOO_WIDE


@pytest.fixture(scope="module")
def proof():
    return core.prove("0.1", method="windows")


def test_steps_walks_from_one_edge_to_the_theorem(visit, proof):
    page = visit("view=steps&map=standard,epsilon:0.1&steps.algorithm=windows")
    sentence, lit = page.locator(".sentence"), page.locator(".listing [aria-current]")
    expect(sentence).to_contain_text("is the hub")
    page.keyboard.press("ArrowRight")
    expect(lit).to_contain_text("covers the next")
    expect(legend(page, "walk-figure")).to_contain_text("Image of window")
    page.keyboard.press("End")
    expect(sentence).to_contain_text(f"is at least {proof.entropy_lower_bound}")
    expect(legend(page, "walk-figure")).to_contain_text("Slope h")
    expect(page).to_have_url(re.compile(r"steps\.frame=\d\d"))

    page.get_by_role("button", name="3 Grow").click()
    expect(page.get_by_text("Algorithm 3: grow until isolated")).to_be_visible()
    expect(page.get_by_text("The proof by windows")).to_be_hidden()


def test_symbols_links_the_graph_to_the_windows_and_fits_a_phone(visit, proof):
    drawn = sketch(proof.certificate)
    page = visit("view=symbols", PHONE)
    button(page, "Loops of windows").tap()
    steps = len(drawn.cycles[0]) + len(drawn.cycles[1])
    expect(page.get_by_text(f"is back after {steps:,} steps")).to_be_visible()
    expect(legend(page, "windows")).to_contain_text("The word's orbit")
    page.wait_for_function(f"!({TOO_WIDE})().length")

    page.get_by_label("Word of loops").fill("b z")
    page.keyboard.press("Enter")
    expect(page.get_by_text("use the letters from A to")).to_be_visible()
    page.get_by_label("Word of loops").fill("b b")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("symbols.word=BB"))

    page = visit(page.url.partition("?")[2])
    expect(page.get_by_text(f"is back after {2 * len(drawn.cycles[1]):,} steps")).to_be_visible()
    wait_until(page, "figure.x_range.end > 0.3", name="window-graph")
    click(page, "window-graph", drawn.places[drawn.centre].real, drawn.places[drawn.centre].imag)
    expect(legend(page, "windows")).to_contain_text(f"Window {drawn.centre}")
    button(page, "Zoom to it").click()
    wait_until(page, "figure.x_range.end - figure.x_range.start < 0.5", name="windows")


def test_an_exported_page_works_offline_and_shows_a_name_as_text(browser, tmp_path):
    name = "</title><b id=x>$$a$$ {{ 7*7 }}"
    horseshoe = core.Map.from_formulas("1 - 6*x^2 + y", "0.3*x", domain=[(-1, 1), (-1, 1)], name=name)
    plot(core.prove(map=horseshoe, skeleton="top-down", depth=8), file := tmp_path / "page.html")
    page, faults = browser.new_page(), []
    page.on("request", lambda request: request.url.startswith("data:") or faults.append(request.url))
    page.on("pageerror", faults.append)
    page.goto(file.as_uri())
    expect(page.get_by_role("heading", level=1)).to_contain_text(name)
    shown = """(kind) => window.Bokeh?.documents[0]?.is_idle
        && Bokeh.documents[0].roots()[0].renderers.some((r) => r.visible && r.glyph.type === kind)"""
    page.wait_for_function(shown, arg="Image")
    page.locator(".frame").first.hover()
    for _ in range(8):
        page.mouse.wheel(0, -120)
    page.wait_for_function(shown, arg="Quad")
    assert not page.evaluate(shown, "Image") and faults == [file.as_uri()]
    page.close()
