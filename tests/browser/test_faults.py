"""What must not go wrong on a page: a lost server, a stale map, a stretched or forgotten zoom."""

from decimal import Decimal
from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.conftest import open_tab, running_server
from tests.browser.figures import (
    button,
    click_at,
    drag,
    legend,
    ranges,
    script,
    wait_for_image,
    wait_until,
)

SQUARE = """Math.abs((figure.x_range.end - figure.x_range.start) / figure.inner_width
    / ((figure.y_range.end - figure.y_range.start) / figure.inner_height) - 1) < 0.01"""


def test_a_lost_server_is_announced_and_reconnecting_keeps_the_state(browser, tmp_path):
    with running_server(tmp_path) as server:
        page = open_tab(browser, server.url, [])
        page.get_by_label("ε", exact=True).fill("0.77")
        page.keyboard.press("Enter")
        page.wait_for_url("**epsilon:0.77*")
    expect(page.get_by_role("alert")).to_contain_text("The connection to the server is lost")
    button(page, "Reconnect").click()
    expect(page.get_by_role("alert")).to_contain_text("does not answer yet")
    with running_server(tmp_path, port=urlsplit(server.url).port):
        with page.expect_navigation():
            button(page, "Reconnect").click()
        expect(page.get_by_label("ε", exact=True)).to_have_value("0.77")
        expect(page.locator(".cut-off")).to_have_count(0)
        page.context.close()


def test_prove_proves_what_is_typed_though_it_was_not_applied(visit):
    page = visit("map=henon,a:0.2,b:0.3")
    button(page, "Your own system").click()
    equations = page.get_by_label("Equations")
    equations.fill("x' = 1 - 30 a x^2 + y\ny' = b sin x)")
    button(page, "Prove").click()
    expect(page.locator(".editor-verdict [role=alert]")).to_be_visible()
    expect(page.locator(".outcome")).to_contain_text("Is this map chaotic?")
    equations.fill("x' = 1 - 30 a x^2 + y\ny' = b x")
    page.get_by_label("Range of x").fill("-1:1")
    page.get_by_label("Range of y").fill("[-0.5, 0.5]")
    page.get_by_label("b", exact=True).fill("0.25")  # nor does a change above lose the edit
    button(page, "Prove").click()
    expect(page.locator(".outcome")).to_contain_text("(1 - 30*a*x^2 + y, b*x) with a = 0.2, b = 0.25")
    assert Decimal(page.locator(".bound").inner_text().split()[-1]) > Decimal("0.69")


def test_a_zoom_keeps_boxes_square_and_survives_new_data(visit):
    page = visit("map=standard,epsilon:2")
    wait_for_image(page, "portrait")
    wait_until(page, SQUARE)

    def drag_a_flat_box():
        left, right, bottom, top = ranges(page)
        start = 0.8 * left + 0.2 * right, 0.5 * bottom + 0.5 * top
        drag(page, start, (0.3 * left + 0.7 * right, 0.45 * bottom + 0.55 * top))
        wait_until(page, "figure.y_range.end - figure.y_range.start < argument", 0.9 * (top - bottom))

    page.get_by_title("Box Zoom").first.click()
    drag_a_flat_box()
    wait_until(page, SQUARE)
    page.set_viewport_size({"width": 1600, "height": 700})
    wait_until(page, f"figure.inner_width > 1.3 * figure.inner_height && {SQUARE}")
    wait_for_image(page, "portrait")

    before = ranges(page)
    page.evaluate(script("window.sent = 0; layer('portrait').data_source.change.connect(() => sent++)"))
    click_at(page, (before[0] + before[1]) / 2, (before[2] + before[3]) / 2)
    expect(legend(page)).to_contain_text("Your orbit")
    assert page.evaluate("sent") == 0  # only the layer that changed was drawn again
    page.evaluate(script("window.resent = 0; layer('start').data_source.change.connect(() => resent++)"))
    page.mouse.wheel(0, -100)
    page.wait_for_function("sent > 0")
    wait_for_image(page, "portrait")
    assert page.evaluate("resent") == 0  # and a zoom leaves alone a marker, which does not depend on it
    before = ranges(page)
    button(page, "Prove").click()
    button(page, "Last round").click()
    expect(legend(page)).to_contain_text("Exit set")
    wait_until(page, SQUARE)
    after = ranges(page)  # the replay's controls may take some room, so only the middle is sure to stay
    assert abs(sum(after[:2]) - sum(before[:2])) + abs(sum(after[2:]) - sum(before[2:])) < 1e-2
    assert after[3] - after[2] < 1.3 * (before[3] - before[2]) < 1

    page.get_by_title("Keep boxes square").first.click()
    wait_until(page, "figure.toolbar.tools.every((tool) => !tool.match_aspect)")
    drag_a_flat_box()
    wait_until(page, f"!({SQUARE})")
