"""Every view on a phone and on a tablet."""

import pytest
from playwright.sync_api import expect

from tests.browser.figures import (
    button,
    forbid_long_presses,
    legend,
    pixel,
    ranges,
    script,
    wait_for_image,
    wait_until,
)

PHONE, TABLET = (390, 844), (820, 1180)
FIGURES = {
    "Explore": "phase-space",
    "Steps": "steps",
    "Entropy": "entropy",
    "Symbols": "regions",
    "Learn": None,
}
# The classes of whatever is visible and reaches past the window's sides.
TOO_WIDE = """() => {
    const found = []
    const search = (root) => root.querySelectorAll("*").forEach((element) => {
        const {left, right, width} = element.getBoundingClientRect()
        const counts = element.matches(".hs-card, .hs-figure, button, input[type=text], .legend")
        if (counts && width && element.checkVisibility() && (left < -1 || right > innerWidth + 1)) {
            found.push(element.className)
        }
        if (element.shadowRoot) search(element.shadowRoot)
    })
    search(document)
    return found
}"""


def test_touch_does_what_the_mouse_does_and_every_view_fits_the_width(visit):
    page = visit("map=standard,epsilon:2&steps.frame=3", PHONE)
    wait_for_image(page, "portrait")
    across, upward = page.evaluate(script("return [figure.inner_width, figure.inner_height]"))
    left, right, bottom, top = ranges(page)
    assert across > 290 and 0.8 < across / upward < 1.25
    assert (right - left) / across == pytest.approx((top - bottom) / upward, rel=0.01)
    expect(button(page, "Prove")).to_be_visible()
    expect(page.get_by_label("ε", exact=True)).to_be_hidden()

    x, y = pixel(page, "phase-space", 0.5, 0.45)
    forbid_long_presses(page)
    page.touchscreen.tap(x, y)
    expect(legend(page)).to_contain_text("Your orbit")
    screen = page.context.new_cdp_session(page)

    def stroke(*moments):
        for number, fingers in enumerate(moments):
            points = [{"x": x + shift, "y": y, "id": finger} for finger, shift in enumerate(fingers)]
            kind = "touchMove" if number else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    stroke(*((-apart, apart) for apart in range(20, 110, 10)))
    wait_until(page, "figure.x_range.end - figure.x_range.start < argument", 0.8 * (right - left))
    start = ranges(page)[0]
    stroke(*((shift,) for shift in range(0, 100, 10)))
    wait_until(page, "figure.x_range.start < argument", start - 0.01)
    wait_for_image(page, "portrait")

    button(page, "Map, options and layers").tap()
    expect(page.get_by_label("ε", exact=True)).to_be_visible()

    button(page, "Prove").tap()
    button(page, "Last round").tap()
    expect(page.locator(".outcome")).to_contain_text("So the map is chaotic")
    for view, figure in FIGURES.items():
        page.get_by_role("tab", name=view).tap()
        for width, height in (TABLET, PHONE):
            page.set_viewport_size({"width": width, "height": height})
            if figure:
                wait_until(page, f"view && Math.abs(figure.outer_width / {width} - 0.94) < 0.06", name=figure)
            else:
                expect(page.get_by_text("Lesson 1").first).to_be_visible()
            page.wait_for_function(f"innerWidth === {width} && !({TOO_WIDE})().length", polling=200)
