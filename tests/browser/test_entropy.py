import csv
import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

import core
from core.records.stored import records
from core.request import Request
from core.sweeps.campaign import Campaign
from core.sweeps.folder import Folder
from core.sweeps.outcome import Outcome
from tests.browser.figures import click, wait_until


def button(page, name):
    return page.get_by_role("button", name=name)


def click_chart(page, x, y, left_end, top):
    """Click a point, once the chart has drawn the window with about this left end and top."""
    drawn = f"""Math.abs(view.frame.x_scale.source_range.start - {left_end}) < 0.01
        && Math.abs(view.frame.y_scale.source_range.end - {top}) < 0.05"""
    wait_until(page, drawn, name="entropy")
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    click(page, "entropy", x, y)


def downloaded_rows(page, name):
    with page.expect_download() as download:
        button(page, name).click()
    with open(download.value.path(), newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(server, small_proof):
    """A sweep folder of one interval on the server, whose name is markup."""
    with Folder(server.sweeps / "<img src=x onerror=alert(1)>", small_proof.map, "epsilon").claimed() as made:
        campaign = Campaign(made, Request(small_proof.map), [small_proof.map.parameters["epsilon"]])
        campaign.settle(campaign.pending.pop(), Outcome.of(small_proof))
    return made.path


def test_a_sweep_stops_resumes_and_opens_its_proofs(visit, server):
    page = visit("view=entropy&map=standard,epsilon:1.5005&entropy.low=1.5&entropy.high=9&entropy.step=0.005")
    values, status = page.locator(".values"), page.locator(".sweep-status")
    for kind in ("Estimate, not a proof", "Stored bound", "The paper's table"):
        expect(page.locator(".entropy .legend").get_by_text(kind)).to_be_visible()
    assert len(downloaded_rows(page, "Stored bounds as CSV")) == len(records())

    button(page, "Start sweep").click()
    expect(values.get_by_text("Proved just now")).to_be_visible()
    button(page, "Stop").click()
    expect(status.get_by_text("Stopped")).to_be_visible()
    before = downloaded_rows(page, "Sweep as CSV")
    button(page, "Resume").click()
    expect(status.locator("dd").first).not_to_have_text(str(len(before)))
    button(page, "Stop").click()
    expect(status.get_by_text("Stopped")).to_be_visible()
    after = downloaded_rows(page, "Sweep as CSV")
    assert after[: len(before)] == before != after
    expect(values.get_by_text("Proved just now")).to_be_visible()
    (saved,) = server.sweeps.glob("standard_epsilon_1.5_to_9_*")
    bound = after[0]["entropy_lower_bound"]
    assert core.verify(saved / after[0]["certificate"]).entropy_lower_bound == Decimal(bound)

    button(page, "Below the threshold").click()
    expect(page).to_have_url(re.compile("entropy.window=0.2,1.05"))
    click_chart(page, 0.7005, 0.232286, left_end=0.2, top=0.43)
    expect(page.locator(".outcome").get_by_text(re.compile(r"0\.70\d"))).to_be_visible()


def test_a_folder_opens_from_the_server_or_by_upload_and_a_step_is_verified(visit, folder):
    page = visit("view=entropy&map=henon&entropy.folder=..")
    expect(page.get_by_text("no sweep folder '..'")).to_be_visible()
    page.get_by_role("combobox", name="On the server").click()
    page.get_by_role("menuitem", name=folder.name).click()
    expect(page.locator(".sweep-status").get_by_text("0.411995")).to_be_visible()
    expect(page.locator(".legend").get_by_text("From a folder, unchecked")).to_be_visible()

    upload = page.locator(".upload-sweep input[type=file]")
    table = b"epsilon_low;epsilon_high;entropy_lower_bound\n3;3,5;0,125\n3,5;4;0\n"
    upload.set_input_files({"name": "bounds.csv", "mimeType": "text/csv", "buffer": table})
    expect(page.locator(".sweep-status dd")).to_have_text(["1", "1", "0.125"])
    upload.set_input_files([path for path in folder.iterdir() if path.stat().st_size])
    expect(page.locator(".sweep-status").get_by_text("0.411995")).to_be_visible()
    click_chart(page, 1.9975, 0.411995, left_end=1.995, top=0.72)
    expect(page).not_to_have_url(re.compile("view=entropy"))
    expect(page.locator(".outcome").get_by_text("0.411995")).to_be_visible()


def test_any_parameter_of_another_map_is_swept(visit):
    page = visit("view=entropy&map=henon,a:6,b:0.3&entropy.over=b")
    expect(page.get_by_text("No bounds are stored for this map")).to_be_visible()
    page.get_by_label("Step", exact=True).fill("x")
    button(page, "Start sweep").click()
    expect(page.get_by_text("Write a decimal")).to_be_visible()
    page.get_by_label("Step", exact=True).fill("0.0005")
    button(page, "Start sweep").click()
    expect(page.locator(".sweep-status").get_by_text("Finished")).to_be_visible()
    rows = downloaded_rows(page, "Sweep as CSV")
    assert [(row["parameter"], row["epsilon_low"]) for row in rows] == [("b", "0.3"), ("b", "0.3005")]
    assert all(Decimal("0.693") < Decimal(row["entropy_lower_bound"]) < Decimal(2).ln() for row in rows)
    button(page, "Estimate across the range").click()
    expect(page.locator(".values").get_by_text("h ≈ 0.69")).to_be_visible()
