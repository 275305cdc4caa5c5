"""Reading and driving a figure in the browser. Unless another is named, it is the phase-space plot."""

import json
import re

_PHASE_SPACE = "phase-space"


def _find(name):
    return f"""
    const figure = [...Bokeh.documents[0].all_models].find((model) => model.name === {json.dumps(name)})
    const layer = (name) => figure.renderers.find((renderer) => renderer.name === name)
    const view = figure && Bokeh.index.find_one(figure)
    """


def script(body, name=_PHASE_SPACE):
    """A JavaScript function of `argument`, in which `figure`, `view` and `layer(name)` are defined."""
    return f"async (argument) => {{ {_find(name)} {body} }}"


def wait_until(page, condition, argument=None, name=_PHASE_SPACE):
    page.wait_for_function(f"(argument) => {{ {_find(name)} return {condition} }}", arg=argument, polling=50)


def wait_for_image(page, name):
    """Until the image "portrait" or "boxes" has been drawn for the present view, and is not blank."""
    wait_until(
        page,
        """layer(argument)?.visible && layer(argument).data_source.data.x[0] === figure.x_range.start
        && layer(argument).data_source.data.image[0].some((code) => code)""",
        name,
    )


def button(page, name):
    return page.get_by_role("button", name=re.compile(rf"\b{name}\b")).first


def legend(page, name=_PHASE_SPACE):
    return page.locator(f".{name} .legend").first


def downloaded(page, control):
    with page.expect_download() as waiting:
        control.click()
    return waiting.value


def choose(page, label, option):
    """In a select."""
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("menuitem", name=option).first.click()


def drop(page, name, text):
    page.evaluate(
        """([name, text]) => {
            const dataTransfer = new DataTransfer()
            dataTransfer.items.add(new File([text], name))
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}))
        }""",
        [name, text],
    )


def ranges(page, name=_PHASE_SPACE):
    """Left, right, bottom and top."""
    ends = "return [figure.x_range, figure.y_range].flatMap((range) => [range.start, range.end])"
    return page.evaluate(script(ends, name))


def pixel(page, name, x, y):
    """Where a point of a figure, in its own coordinates, is on the page."""
    place = """const corner = view.canvas_view.el.getBoundingClientRect()
    const {x_scale, y_scale} = view.frame
    return [corner.x + x_scale.compute(argument[0]), corner.y + y_scale.compute(argument[1])]"""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(script(place, name), [x, y])


def click(page, name, x, y):
    page.mouse.click(*pixel(page, name, x, y))


def click_at(page, x, y):
    click(page, _PHASE_SPACE, x, y)


def forbid_long_presses(page):
    """Bokeh takes 300 ms of rest for a long press and then ignores the drag. A busy machine rests so long."""
    page.evaluate("Bokeh.require('core/ui_gestures').UIGestures.press_threshold = 60_000")


def drag(page, start, end, name=_PHASE_SPACE):
    start, end = pixel(page, name, *start), pixel(page, name, *end)
    forbid_long_presses(page)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=5)
    page.mouse.up()
