"""The gallery, the editor, and systems that only windows can prove."""

import re
from urllib.parse import urlsplit

from playwright.sync_api import expect

from core.maps.gallery import gallery
from tests.browser.figures import (
    button,
    choose,
    click_at,
    downloaded,
    drag,
    drop,
    legend,
    script,
    wait_for_image,
    wait_until,
)


def proved(page):
    expect(page.locator(".outcome")).to_contain_text(re.compile("So the (map|flow) is chaotic"))


def test_a_picture_in_the_gallery_opens_its_system_and_one_variable_has_a_cobweb(visit):
    page = visit()
    button(page, "Gallery").click()
    pictures = page.locator("dialog img")
    expect(pictures).to_have_count(len(gallery()))
    pictures.evaluate_all("(all) => Promise.all(all.map((picture) => picture.decode()))")
    page.locator("dialog img[src*=logistic]").click()
    expect(page).to_have_url(re.compile("map=logistic,r:4"))
    wait_until(page, "figure.left[0].axis_label === 'next x'")
    click_at(page, 0.3, 0.6)
    expect(page.get_by_text("40 steps")).to_be_visible()
    wait_until(page, "layer('orbit')?.data_source.data.x.length > 80")
    button(page, "Prove").click()
    proved(page)
    expect(page.locator(".edge .legend")).to_contain_text("Images of the ends")


def test_the_editor_typesets_at_each_key_and_marks_a_fault(visit):
    page = visit()
    button(page, "Your own system").click()
    page.get_by_label("Parameters").fill("a = 1.76")
    equations = page.get_by_label("Equations")
    equations.fill("s = v²\nu' = a - s - w/10\nv' = u\nw' = ")
    equations.press_sequentially("vv")
    expect(page.locator(".equations mark")).to_have_text("vv")
    equations.press("Backspace")
    expect(page.locator(".equations mark")).to_have_count(0)
    expect(page.locator(".preview [data-mml-node=mtr]")).to_have_count(4)
    expect(page.get_by_label("Range of w")).to_be_visible()
    button(page, "Use this system").click()
    expect(page.get_by_role("combobox", name="Upward")).to_have_text("v")
    wait_for_image(page, "portrait")  # on a domain that was found


def test_windows_lie_on_the_portrait_and_an_edge_and_a_cycle_can_be_chosen(visit):
    page = visit("map=generalised_henon&effort=best&rounds=1&explore.prove=1")
    proved(page)
    button(page, "Last window").click()
    expect(legend(page)).to_contain_text("Too small to see")
    choose(page, "Upward", "z")
    wait_until(page, "figure.left[0].axis_label === 'z'")
    page.get_by_role("textbox", name="Window", exact=True).fill("3")
    page.keyboard.press("Enter")
    expect(page.locator(".edge-caption")).to_contain_text("Window 3 covers")
    expect(legend(page)).to_contain_text("Window 3")
    choose(page, "Periodic orbit", "2. Period")
    expect(page.locator(".cycle")).to_contain_text("A periodic orbit follows this cycle")
    expect(legend(page)).to_contain_text("Periodic orbit")

    again = visit(urlsplit(page.url).query)
    for part in (".edge-caption h2", ".cycle p"):
        expect(again.locator(part)).to_have_text(page.locator(part).text_content())
    text = downloaded(page, button(page, "Certificate")).path().read_text(encoding="utf-8")
    drop(again, "forged.json", re.sub(r'"entropy_lower_bound": "0\.', '"entropy_lower_bound": "1.', text))
    expect(again.locator(".outcome")).to_contain_text("Its windows are shown, but prove nothing")
    expect(legend(again)).to_contain_text("Windows, rejected")
    drop(again, "true.json", text)
    expect(again.locator(".outcome")).to_contain_text("accepts true.json")
    expect(again.locator(".edge-caption")).to_contain_text("covers")


def test_a_flow_shows_its_attractor_which_turns_and_takes_a_periodic_orbit(visit):
    page = visit("map=lorenz&effort=best&rounds=1&explore.prove=1")
    expect(legend(page, "attractor")).to_contain_text("Section")
    wait_for_image(page, "portrait")
    expect(page.locator(".outcome")).to_contain_text("per unit of time")
    proved(page)
    image = "layer('attractor').data_source.data.image[0].reduce((sum, code, n) => sum + code * n, 0)"
    before = page.evaluate(script(f"return {image}", "attractor"))
    drag(page, (0, 0), (0.4, 0.2), "attractor")
    expect(page).to_have_url(re.compile("explore.turn="))
    wait_until(page, f"{image} !== argument", before, "attractor")
    choose(page, "Periodic orbit", "1. Period")
    expect(legend(page, "attractor")).to_contain_text("Periodic orbit")
    expect(page.locator(".cycle")).to_contain_text("One lap takes")
