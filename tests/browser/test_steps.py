import re

import pytest
from playwright.sync_api import expect

from tests.browser.figures import legend

TWO = "view=steps&map=standard,epsilon:2"


def at_step(page, number):
    expect(page.locator(".transport output")).to_have_text(re.compile(f"^{number:,} / [1-9]"))


def lit(page):
    return page.locator(".listing [aria-current]")


def choose(page, algorithm):
    page.get_by_role("button", name=algorithm, exact=True).click()


def pause_at_end(page, sentence):
    """Go to the last step of the run that is starting, which must say this."""
    page.get_by_role("button", name="Pause").wait_for()
    page.keyboard.press("End")
    expect(page.locator(".sentence").first).to_contain_text(sentence)


def test_buttons_keys_and_the_link_move_through_the_depth_15_run(visit):
    page = visit("view=steps&map=standard,epsilon:0.5&steps.frame=700")
    sentence = page.locator(".sentence")
    expect(sentence).to_contain_text("Round 700:")
    expect(lit(page).last).to_contain_text("leads back")
    counts, leaves = page.locator(".counts .facts").inner_text(), page.locator(".tree b")
    expect(legend(page, "steps")).to_contain_text("Tree")
    expect(leaves).not_to_have_text("217,012")

    page.get_by_role("button", name="Last step").click()
    expect(lit(page)).to_have_text(["until no box was added"])
    expect(page.locator(".counts .facts")).to_contain_text("217,012")
    expect(leaves).to_have_text("217,012")
    page.get_by_role("switch", name="Tree").click()
    expect(legend(page, "steps")).not_to_contain_text("Tree")
    page.get_by_role("slider", name="Step", exact=True).fill("690")
    expect(sentence).to_contain_text("Round 690:")
    page.keyboard.press("Shift+ArrowRight")
    expect(sentence).to_contain_text("Round 700:")
    expect(page.locator(".counts .facts")).to_have_text(counts, use_inner_text=True)
    page.get_by_role("button", name="Step back").click()
    page.keyboard.press("+")
    expect(page).to_have_url(re.compile(r"(?=.*steps\.frame=699)(?=.*steps\.speed=2)"))

    page.keyboard.press("Space")
    expect(sentence).to_contain_text("S is isolated")
    page.get_by_role("button", name="Play").wait_for()
    page.keyboard.press("Home")
    expect(sentence).to_contain_text("S starts as")


def test_every_algorithm_plays_and_the_proof_shows_its_parts(visit):
    page = visit(f"{TWO}&steps.algorithm=proof&steps.frame=1&steps.speed=0.25&steps.depth=8")
    expect(page.locator(".sentence")).to_contain_text("The exit set has")
    for line, detail in [
        ("regions", "Each region is a symbol"),
        ("find generators", "close-up of a generator"),
        ("map each one", "is mapped across"),
        ("die out", "entries of the index map"),
        ("automaton", "follows each walk"),
        ("growth rate", "multiplies the words"),
    ]:
        page.keyboard.press("ArrowRight")
        expect(lit(page)).to_contain_text([line])
        expect(page.locator(".detail")).to_contain_text(detail)
    expect(page.locator(".sentence")).to_contain_text("ε = 2 is at least 0.5040424709046")

    for algorithm, ending in [
        ("1 Isolate", "I is isolated"),
        ("2 Connect", "The connections lie in"),
        ("4 Tangle", "Theorem"),
        ("Top-down", "Inv has 65,536 boxes"),
        ("Compare", "S is isolated"),
    ]:
        choose(page, algorithm)
        pause_at_end(page, ending)
    expect(page.locator(".rival h2")).to_have_text(["Bottom-up: 3,650 images", "Top-down: 87,296 images"])


@pytest.mark.long
def test_another_map_and_a_bad_link(visit):
    page = visit("view=steps&map=henon,a:6,b:0.3&steps.algorithm=4&steps.frame=-3&steps.speed=0.25")
    expect(page).not_to_have_url(re.compile("steps.frame"))
    expect(page.locator(".sentence")).to_contain_text("for the standard map only")
    expect(page.get_by_role("button", name="Play")).to_be_disabled()
    choose(page, "5 Periodic")
    pause_at_end(page, "at least 0.6931471805599")

    page.get_by_role("button", name="Examples").click()
    page.get_by_role("menuitem", name="A flood").click()
    pause_at_end(page, "whole domain")
    page.keyboard.press("Home")
    at_step(page, 0)
    page.get_by_role("textbox", name="ε").press("ArrowRight")  # the keys are not taken from a field
    page.get_by_role("button", name="Step forward").click()
    at_step(page, 1)
