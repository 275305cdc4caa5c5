"""The tree at depth 15: its growth, its levels, and a zoom to one leaf."""

import re

from playwright.sync_api import expect

from tests.browser.figures import button, click_at, legend, pixel, ranges, script, wait_for_image, wait_until

HALF = "map=standard,epsilon:0.5&skeleton=homoclinic&depth=15&enclosure=box"
LEAF = 2.0**-15
# Every count of leaves that the page shows, as it shows them.
WATCH = """(caption) => {
    window.counts = []
    const note = () => counts.push(+caption.shadowRoot.querySelector("b").textContent.replaceAll(",", ""))
    new MutationObserver(note).observe(caption.shadowRoot, {childList: true, subtree: true})
}"""
SHORTEST_CUT = """Math.min(...Array.from(layer("tree 1").data_source.data.x0, (x0, n) => {
    const {x1, y0, y1} = layer("tree 1").data_source.data
    return Math.abs(x1[n] - x0) + Math.abs(y1[n] - y0[n]) || 1
}))"""


def test_the_depth_15_tree_grows_and_a_zoom_reaches_one_leaf(visit):
    page = visit(f"{HALF}&explore.prove=1&explore.round=0")
    expect(page.locator(".outcome")).to_contain_text("0.1732515918346")  # the theorem waits for no replay
    expect(page.get_by_role("switch", name="Tree")).to_be_checked()
    caption = page.locator(".tree")
    expect(legend(page)).to_contain_text("Just added")
    caption.evaluate(WATCH)
    page.get_by_role("combobox", name="Speed").select_option("2")
    button(page, "Play").click()
    expect(caption).to_contain_text("217,012 leaves, in place of a full grid's 1,073,741,824")
    counts = page.evaluate("counts")
    assert counts == sorted(counts) and counts[-1] == 217_012

    page.get_by_role("slider", name="Round").fill("300")
    expect(page).to_have_url(re.compile("explore.round=300"))
    expect(caption).not_to_contain_text("217,012")
    button(page, "Last round").click()
    expect(legend(page)).to_contain_text("Exit set")

    level = page.locator(".level input")
    for nodes in ("69,246 nodes on level 14", "24,456 nodes on level 13", "9,592 nodes on level 12"):
        level.press("ArrowLeft")
        expect(caption).to_contain_text(nodes)
    level.press("End")
    expect(caption).to_contain_text("217,012 leaves")
    chart = script("return Array.from(layer('levels 1').data_source.data.nodes)", "levels")
    assert page.evaluate(chart)[:8] == [1, 4, 8, 16, 36, 74, 134, 238]

    wait_until(page, f"{SHORTEST_CUT} > {64 * LEAF}")  # from afar only the upper levels are open
    click_at(page, 0.5, 0.2146)
    expect(page.locator(".path")).to_have_text(re.compile("^([↙↖↘↗] ){14}[↙↖↘↗]$"))
    expect(legend(page)).to_contain_text("Path from the root")
    column, row = map(int, re.findall(r"\d+", page.get_by_text(re.compile(r"^Box \(")).text_content()))
    button(page, "Zoom to B").click()
    wait_until(page, f"figure.y_range.end - figure.y_range.start < {40 * LEAF}")
    wait_until(page, f"{SHORTEST_CUT} <= {2 * LEAF}")
    page.mouse.move(*pixel(page, "phase-space", (column + 0.5) * LEAF, (row + 0.5) * LEAF))
    for _ in range(40):
        left, right, bottom, top = ranges(page)
        if top - bottom < 2 * LEAF:
            break
        page.mouse.wheel(0, -150)
        wait_until(page, "figure.y_range.end - figure.y_range.start < argument", top - bottom)
    wait_for_image(page, "boxes")
    assert left < (column + 0.5) * LEAF < right and bottom < (row + 0.5) * LEAF < top < bottom + 2 * LEAF
