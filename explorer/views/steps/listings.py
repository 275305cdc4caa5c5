"""Pseudocode for each algorithm, with the events that light each line."""

from __future__ import annotations

import re
from dataclasses import dataclass

from core.events import Step
from explorer.views.steps.exhibits import PROOF_STAGES


@dataclass(frozen=True)
class Listing:
    """A line is its text, indented by two spaces a level, and its events: "stage" or "stage/line".

    In the text, `backticks` mark a mathematical name and *stars* a keyword.
    """

    title: str
    aim: str
    lines: tuple[tuple[str, str], ...]

    def lit(self, step: Step) -> list[int]:
        names = {step.stage, f"{step.stage}/{step.line}"}
        return [number for number, (_, events) in enumerate(self.lines) if names & set(events.split())]

    def html(self, step: Step | None) -> str:
        lit, items = self.lit(step) if step else [], []
        for number, (text, _) in enumerate(self.lines):
            level, state = (len(text) - len(text.lstrip())) // 2, ' aria-current="step"' * (number in lit)
            items.append(f'<li style="--level: {level}"{state}>{typeset(text.strip())}</li>')
        return f'<ol class="listing">{"".join(items)}</ol>'


def typeset(text: str) -> str:
    return re.sub(r"\*(.+?)\*", r"<b>\1</b>", re.sub(r"`(.+?)`", r"<var>\1</var>", text))


_ENDING = (
    ("join every pair of them by Algorithm 2", "tangle/pairs connections"),
    ("grow those paths by Algorithm 3", "skeleton growth"),
    ("prove a bound from the isolated set", " ".join(PROOF_STAGES)),
)

LISTINGS = {
    "1": Listing(
        "Algorithm 1: isolate in a known graph",
        "All images are computed first. Then a guess grows until its invariant part lies well inside it.",
        (
            ("compute the graph `F`; let `S` be the guess", "isolating/start"),
            ("*repeat*", ""),
            ("  `I` ← the boxes on endless paths within `S`", "isolating/invariant"),
            ("  *if* all that touches `I` is in `S`, *return* `I`", "isolating/isolated"),
            ("  `S` ← `I` and the boxes that touch it", "isolating/onebox"),
        ),
    ),
    "2": Listing(
        "Algorithm 2: connect points",
        "Paths of large boxes show where to look for paths of small ones, so few images are needed.",
        (
            ("take pairs of end points", "tangle/pairs"),
            ("*for* each depth, from coarse to fine", ""),
            ("  put the boxes of the end points in the tree", "connections/insert"),
            ("  *while* some pair has no path in the tree", "connections/search"),
            ("    add the boxes that touch the tree", "connections/onebox"),
            ("  take a cheapest path for each pair", "connections/paths"),
            ("  delete every box that is on none of them", "connections/delete"),
            ("  *if* this is the last depth, *return* the tree", "connections/done"),
            ("  cut each box in four", "connections/subdivide"),
        ),
    ),
    "3": Listing(
        "Algorithm 3: grow until isolated",
        "No graph is given. A box's image is computed only once a path from the set has reached it.",
        (
            ("`S` ← the boxes of the skeleton", "growth/seed"),
            ("*repeat*", ""),
            ("  the collar ← the boxes that touch `S`", "growth/round"),
            ("  follow `F` from `S` through the collar", "growth/round"),
            ("  add to `S` each box that leads back to `S`", "growth/round"),
            ("*until* no box was added", "growth/isolated"),
        ),
    ),
    "4": Listing(
        "Algorithm 4: the homoclinic tangle",
        "The paper's proof for the standard map, from the fixed point's manifolds to the bound.",
        (
            ("compute the stable and unstable manifolds", "tangle/manifolds"),
            ("find two points where they cross", "tangle/homoclinic"),
            ("add their mirror images and the fixed point", "tangle/points"),
            *_ENDING,
        ),
    ),
    "5": Listing(
        "Algorithm 5: add periodic orbits",
        "More orbits to connect can give more words. Line 1 is for the standard map only.",
        (
            ("take the points of Algorithm 4", "tangle/manifolds tangle/homoclinic tangle/points"),
            ("add the hyperbolic orbits up to period `P`", "periodic"),
            *_ENDING,
        ),
    ),
    "proof": Listing(
        "The proof",
        "From here on nothing is guessed: every step is checked from the boxes alone.",
        (
            ("take an isolated set `S`", "growth"),
            ("find the exit set; check that its image misses `S`", "index-pair"),
            ("split `S` into connected regions", "index-map/regions"),
            ("find generators: paths from exit to exit", "index-map/generators"),
            ("map each one, and count what its image crosses", "index-map/matrix"),
            ("drop the generators that die out", "symbols/reduce"),
            ("build the automaton of proved words", "symbols/automaton"),
            ("bound the words' growth rate from below", "bound"),
        ),
    ),
    "windows": Listing(
        "The proof by windows",
        "Boxes that lie along orbits, each stretched across the next.",
        (
            ("take a window: the hub", "windows/hub"),
            ("*while* following an orbit back to the hub", "windows/loop"),
            ("  check that each window covers the next", "windows/cover"),
            ("do so for more loops", "windows/loops windows/edges"),
            ("check that different paths part somewhere", "windows/diamonds"),
            ("bound the paths' growth rate from below", "windows/count windows/bound"),
        ),
    ),
    "top-down": Listing(
        "Top-down: discard and subdivide",
        "Algorithm 1's setting. It needs no guess, but on a torus whose areas are kept it discards nothing.",
        (
            ("cover the whole domain with boxes", "top-down/cover"),
            ("*repeat*", ""),
            ("  compute the image of every box, and", "top-down/invariant"),
            ("  delete those that lie on no endless path", "top-down/invariant"),
            ("  *if* this is the last depth, *return* the rest", "top-down/done"),
            ("  cut each box in four", "top-down/subdivide"),
        ),
    ),
}


def listings_for(algorithm: str, step: Step | None) -> list[Listing]:
    """The algorithm's listing, then that of the algorithm which it is calling at this step, if any."""
    own = LISTINGS[algorithm]
    if algorithm not in ("4", "5") or step is None:
        return [own]
    called = [LISTINGS[name] for name in ("2", "3", "proof") if LISTINGS[name].lit(step)]
    # The proof needs the room for its figures.
    return called if step.stage in PROOF_STAGES else [own, *called[:1]]
