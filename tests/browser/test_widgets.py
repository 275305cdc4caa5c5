"""A widget shows the last value that the server sent, however that falls between React's steps."""

from playwright.sync_api import expect

from tests.browser.figures import button

# `send` does what Bokeh does with a change from the server.
FIND = """
const model = [...Bokeh.documents[0].all_models].find((model) => model.data?.label === "Your own system")
const view = Bokeh.index.find_one(model)
const send = (disabled) => model.data.setv({disabled}, {sync: false, check_eq: false})
"""


def test_a_change_between_a_widgets_first_drawing_and_its_listening_is_not_lost(visit):
    page = visit()
    expect(button(page, "Your own system")).to_be_enabled()
    late = """const {after_rendered} = view
    await new Promise((drawn) => {
        view.after_rendered = () => drawn(send(true), after_rendered.call(view))
        view.render()
    })"""
    page.evaluate(f"async () => {{ {FIND} {late} }}")
    expect(button(page, "Your own system")).to_be_disabled()


def test_drawing_an_old_value_does_not_undo_a_newer_one_even_across_a_click(visit):
    page = visit()
    expect(button(page, "Your own system")).to_be_enabled()
    overtaken = """const button = view.container.querySelector("button")
    window.heard = []
    model.data.properties.disabled.change.connect(() => heard.push(model.data.disabled))
    button.setAttribute = (name, value) => {
        Element.prototype.setAttribute.call(button, name, value)
        if (name !== "disabled") return
        delete button.setAttribute
        window.dispatchEvent(new Event("pointerdown"))
        send(false)
    }
    send(true)"""
    page.evaluate(f"() => {{ {FIND} {overtaken} }}")
    page.wait_for_function("heard.length > 1")
    expect(button(page, "Your own system")).to_be_enabled()
    assert page.evaluate("heard") == [True, False]
