import json
import re
from decimal import Decimal
from urllib.parse import urlsplit

import pytest
from PIL import Image
from playwright.sync_api import expect

import core
from tests.browser.figures import (
    button,
    choose,
    click_at,
    downloaded,
    drop,
    legend,
    script,
    wait_for_image,
    wait_until,
)


def bound(page):
    return Decimal(page.locator(".outcome .bound").inner_text().split()[-1])


def test_from_opening_the_page_to_the_papers_theorem(visit, tmp_path):
    page = visit()
    wait_for_image(page, "portrait")
    expect(legend(page)).to_contain_text("Unstable manifold")
    expect(page.locator(".formulas svg")).to_be_visible()

    epsilon = page.get_by_label("ε", exact=True)
    epsilon.fill("0.6:0.5")
    button(page, "Prove").click()
    expect(page.get_by_text("put the lower end first")).to_be_visible()
    epsilon.fill("0.5")
    button(page, "Prove").click()
    expect(page.locator(".outcome")).to_contain_text("So the map is chaotic")
    expect(page.locator(".outcome")).to_contain_text("For ε = 0.5, the standard map")
    assert bound(page) >= Decimal("0.1732515918346")
    button(page, "Last round").click()
    expect(legend(page)).to_contain_text("Exit set")
    wait_for_image(page, "boxes")
    expect(button(page, "Prove")).to_be_visible()

    for _ in range(2):
        certificate = downloaded(page, button(page, "Certificate"))
        assert certificate.suggested_filename == "standard-epsilon-0.5.json"
        assert Decimal(json.loads(certificate.path().read_text())["entropy_lower_bound"]) == bound(page)
    picture = Image.open(downloaded(page, page.get_by_title("Save as PNG").first).path()).convert("RGB")
    assert {(0, 114, 178), (230, 159, 0)} <= {colour for _, colour in picture.getcolors(1 << 24)}

    click_at(page, 0.5, 0.45)
    expect(page.get_by_text("3,000 steps")).to_be_visible()
    click_at(page, 0.5, 0.2146)
    expect(page.get_by_text(re.compile(r"lies in region \d+ of S"))).to_be_visible()
    button(page, "Zoom to B").click()
    wait_until(page, "figure.x_range.end - figure.x_range.start < 1e-3")
    wait_for_image(page, "boxes")


@pytest.mark.long
def test_a_proof_downloads_in_every_format(visit):
    page = visit("map=standard,epsilon:8&skeleton=homoclinic&depth=7&explore.prove=1&explore.round=0")
    expect(page.locator(".outcome")).to_contain_text("So the map is chaotic")
    marks = {"SVG": b"<svg", "PDF": b"%PDF", "PNG": b"\x89PNG", "HTML": b"<html", "GIF": b"GIF89a"}
    for kind, mark in (marks | {"LaTeX": str(bound(page)).encode()}).items():
        choose(page, "Take away", kind)
        file = downloaded(page, button(page, "Download"))
        assert file.suggested_filename == f"standard-epsilon-8.{kind.lower().removeprefix('la')}"
        assert mark in file.path().read_bytes()[:2000]


@pytest.mark.long
def test_a_link_reopens_the_view_and_a_bad_one_says_so(visit):
    page = visit("depth=99&explore.layers=nonsense")
    expect(page.get_by_role("alert")).to_contain_text(["depth is '99'", "explore.layers is 'nonsense'"])
    button(page, "Presets").click()
    page.get_by_text("connections up to period 2").click()
    expect(legend(page)).to_contain_text("regions of S")
    for layer in ("Collar", "Skeleton", "Homoclinic points"):
        button(page, layer).click()
        expect(legend(page)).to_contain_text(layer)
    page.get_by_label("Toggle theme").click()
    page.mouse.move(680, 400)
    page.mouse.wheel(0, -300)
    expect(page).to_have_url(re.compile(r"(?=.*dark=1)(?=.*explore.window=)"))

    again = visit(urlsplit(page.url).query)
    expect(legend(again)).to_have_text(legend(page).text_content())
    assert bound(again) == bound(page) >= Decimal("0.44722970117798")
    start = script("return figure.x_range.start")
    assert abs(again.evaluate(start) - page.evaluate(start)) < 1e-3 and -0.5 < page.evaluate(start) < 0
    expect(again.locator(".mui-dark").first).to_be_attached()


def test_certificates_are_verified_and_shown(visit, small_proof):
    page, text = visit(), small_proof.certificate.to_bytes().decode()
    drop(page, "cut.json", text[:500])
    expect(page.get_by_role("alert")).to_contain_text("Cannot open cut.json")
    drop(page, "forged.json", text.replace('"0.41', '"0.51'))
    expect(page.locator(".outcome")).to_contain_text("Rejected")
    expect(page.locator(".bound")).to_have_count(0)
    page.locator(".open-file input").set_input_files(
        {"name": "true.json", "mimeType": "", "buffer": text.encode()}
    )
    expect(page.locator(".outcome")).to_contain_text("accepts true.json")
    expect(page.locator(".outcome")).to_contain_text("every ε in [1.995, 2]")
    assert bound(page) == small_proof.entropy_lower_bound
    expect(legend(page)).to_contain_text("Exit set")


def test_a_typed_map_gets_every_layer_and_a_verified_proof(visit):
    page, name = (
        visit("map=henon,a:6&explore.layers=orbits,manifolds,homoclinic,periodic,set,exit"),
        "<i>$$x$$</i>",
    )
    button(page, "Your own system").click()
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Equations").fill("x' = 1 - a x² + y\ny' = b x + 0")
    button(page, "Use this system").click()
    expect(page.get_by_text(f"Your map: {name}")).to_be_visible()
    button(page, "Prove").click()
    expect(page.locator(".outcome")).to_contain_text("So the map is chaotic")
    expect(page.locator(".outcome")).to_contain_text("(x, y) → (1 - a*x^2 + y, b*x + 0)")
    assert Decimal("0.69314718055") < bound(page) < Decimal(2).ln()
    for layer in ("Stable manifold", "Homoclinic points", "Saddle orbits", "Exit set"):
        expect(legend(page)).to_contain_text(layer)
    button(page, "Verify").click()
    expect(page.locator(".outcome")).to_contain_text("accepts this proof")

    text = downloaded(page, button(page, "Download the map file")).path().read_text(encoding="utf-8")
    assert core.Map.from_toml(text).name == name
    drop(page, "mine.toml", "\ufeff" + text.replace("a = 6", "a = 0.2").replace("\n", "\r\n"))
    expect(page.get_by_label("a", exact=True)).to_have_value("0.2")
    expect(page.locator(".bound")).to_have_count(0)


def test_best_effort_shows_its_bounds_and_stop_keeps_the_best(visit):
    page = visit("map=standard,epsilon:2&effort=best&time_limit=600&explore.prove=1")
    expect(page.locator(".details")).to_contain_text("2. after")
    expect(page.locator(".progress")).to_contain_text("Depth")
    seen = bound(page)
    button(page, "Stop").click()
    expect(page.locator(".outcome")).to_contain_text("So the map is chaotic")
    assert bound(page) >= seen

    button(page, "Options").click()
    page.get_by_label("Depth").fill("99")
    button(page, "Prove").click()
    expect(page.get_by_text("give a whole number from 3 to 28")).to_be_visible()
    button(page, "Make all automatic").click()
    page.get_by_label("ε", exact=True).fill("0")
    button(page, "Prove").click()
    expect(page.locator(".outcome")).to_contain_text("Nothing proved")
