import re
import time

import pytest
from playwright.sync_api import expect

import core
from tests.browser.figures import click, pixel, wait_until


def wait_for_rows(page, name, glyph, count):
    """Until the figure draws so many of some glyph."""
    drawn = """figure?.renderers.some(
        (r) => r.visible && r.glyph.type == argument[0] && r.data_source.get_length() == argument[1]
    )"""
    wait_until(page, drawn, [glyph, count], name)


def wait_for_ring(page):
    """Until the graph marks one chosen region."""
    wait_until(
        page, "layer('ring')?.visible && layer('ring').data_source.get_length() == 1", name="transition-graph"
    )


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Enter")


def click_quickly(page, pixels):
    browser, start = page.context.new_cdp_session(page), time.time()
    for turn, (x, y) in enumerate(pixels):  # stamped 50 ms apart, however slow this machine is
        for kind in ("mousePressed", "mouseReleased"):
            event = {"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1}
            browser.send("Input.dispatchMouseEvent", event | {"timestamp": start + turn / 20})


def test_from_the_empty_view_to_linked_pictures_and_proved_cycles(visit):
    proof = core.prove("8", skeleton="homoclinic", depth=7, enclosure="box")
    page = visit("view=symbols")
    expect(page.get_by_text("From a proof to an alphabet")).to_be_visible()
    page.get_by_role("button", name="Eight regions").click()
    expect(page.get_by_text(f"h ≥ {proof.entropy_lower_bound}")).to_be_visible()
    expect(page.get_by_text("An orbit of period 3 follows this cycle")).to_be_visible()
    wait_for_rows(page, "transition-matrix", "Rect", proof.shift.matrix.nnz)
    wait_for_rows(page, "transition-graph", "Circle", 8)
    region = page.get_by_label("Region", exact=True)

    click(page, "regions", 0, 0)
    expect(region).to_have_value("0")
    expect(page.locator(".transition-matrix").get_by_text("Row and column of region 0")).to_be_visible()
    wait_for_ring(page)
    click(page, "transition-graph", 1, 0)  # the ring of eight nodes starts at the top
    expect(page.locator(".regions").get_by_text("Region 2")).to_be_visible()
    click(page, "transition-matrix", 1, 5)
    expect(page.locator(".regions").get_by_text("Region 5")).to_be_visible()

    page.get_by_role("button", name="Zoom to it").click()
    wait_until(page, "figure.x_range.end < 0.4", name="regions")

    enter(page, "Cycle of regions", "0 4")
    expect(page.get_by_text("The index map is zero along 0 → 4")).to_be_visible()
    enter(page, "Cycle of regions", "0 8")
    expect(page.get_by_text("use numbers from 0 to 7")).to_be_visible()
    page.get_by_role("button", name="Shortest proved cycles").click()
    page.get_by_role("menuitem", name="Period 1: 0").click()
    expect(page.get_by_text("A fixed point lies in this region")).to_be_visible()
    page.get_by_role("button", name="The orbit's points").click()
    expect(page.get_by_role("cell", name="0.00000000").first).to_be_visible()

    page.get_by_text("Spell a cycle by clicking").click()
    cycle = page.get_by_label("Cycle of regions")
    expect(cycle).to_have_value("")
    click_quickly(page, [pixel(page, "transition-matrix", 4, row) for row in (3, 3, 1)])
    expect(cycle).to_have_value("3 1")  # a double click counts once
    enter(page, "Cycle of regions", "")
    expect(page).not_to_have_url(re.compile(r"symbols\.cycle=3"))
    click_quickly(page, [pixel(page, "transition-matrix", 4, row) for row in (3, 0)])
    expect(cycle).to_have_value("3 0")  # but a quick click on another spot counts
    expect(page.get_by_text("An orbit of period 2 follows this cycle")).to_be_visible()
    wait_for_rows(page, "regions", "Scatter", 2)
    expect(page).to_have_url(re.compile(r"symbols\.cycle=3,0"))

    page.get_by_role("button", name="Matrix", exact=True).click()
    expect(page.locator(".transition-graph")).to_be_hidden()
    expect(page).to_have_url(re.compile(r"symbols\.show=matrix"))

    again = visit(page.url.partition("?")[2])
    expect(again.get_by_text("An orbit of period 2 follows this cycle")).to_be_visible()
    expect(again.get_by_label("Region", exact=True)).to_have_value("0")


@pytest.mark.long
def test_it_follows_a_proof_made_in_explore_with_hundreds_of_regions(visit):
    page = visit("map=henon,a:5,b:0.3&skeleton=top-down&depth=12&enclosure=box")
    page.get_by_role("button", name="Prove", exact=True).click()
    page.get_by_text("0.6931471805599").first.wait_for()
    page.get_by_role("tab", name="Symbols").click()
    expect(page.get_by_text("The graph shows 24 of its 283 nodes")).to_be_visible()
    enter(page, "Region", "200")
    wait_for_ring(page)
