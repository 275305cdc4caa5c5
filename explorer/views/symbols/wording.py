"""The Symbols view's sentences, as HTML."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from core.maps.definition import Map
from explorer import parts
from explorer.views.symbols.analysis import Findings, Judgement, Sketch, Symbols

INTRODUCTION = """
<h2>From a proof to an alphabet</h2>
<p>A proof splits its set of boxes into separate <b>regions</b>, and numbers them. Write down the regions that
an orbit visits, and the orbit becomes a word.</p>
<p>The proof also says which words really occur: those that follow the arrows of a graph. Their number grows
exponentially with their length, and the rate is the bound on entropy.</p>
<p>Here you can see that graph and its matrix beside the regions, and ask whether a cycle of regions holds a
periodic orbit. In a proof by windows, the letters are loops of windows.</p>
<p class="muted">Prove the map on the left, or start from an example.</p>
"""
HINT = '<p class="muted small">Click a region, a node of the graph or a row of the matrix.</p>'
_LONGEST_LIST = 12
_DIAMOND = '<i class="key diamond" style="--c: var(--hs-cycle); margin-left: 0.2em"></i>'


def spelt(word: Sequence[int], longest: int = 1000, between: str = " ") -> str:
    return between.join(map(str, word[:longest])) + " …" * (len(word) > longest)


def summary(symbols: Symbols, findings: Findings | None) -> str:
    proof, shift = symbols.proof, symbols.proof.shift
    kinds = {True: "yes", False: "no, sofic", None: "unknown"}
    rows = {
        "Entropy": f"h\u00a0≥\u00a0{proof.entropy_lower_bound:f}",
        "Regions": proof.regions,
        "States": f"{len(shift.state_regions):,}" + " (capped)" * (not shift.is_complete),
        "Of finite type": kinds[findings.finite_type] if findings else "…",
    }
    return subject(proof.map) + parts.facts(rows)


def subject(map: Map) -> str:
    title = str(map).replace("epsilon", "ε") if map.builtin == "standard" else str(map)
    return f'<p class="small">{parts.plain(title[0].upper() + title[1:])}.</p>'


def about_graph(symbols: Symbols, sketch: Sketch | None) -> str:
    """What the pictures leave out, if anything."""
    nodes, notes = len(symbols.regions), []
    if not nodes:
        notes.append("The graph is empty: this set proves no endless word.")
    elif symbols.merged:
        states = len(symbols.proof.shift.state_regions)
        notes.append(
            f"The {states:,} states are merged into one for each region, so not every path is proved."
        )
    elif nodes > len(set(symbols.regions.tolist())):
        notes.append("A region has several nodes where what may follow it depends on what came before.")
    if sketch and len(sketch.nodes) < nodes:
        notes.append(
            f"The graph shows {len(sketch.nodes)} of its {nodes:,} nodes. Choose a region to move there."
        )
    return f'<p class="muted small">{" ".join(notes)}</p>' if notes else ""


def about_region(symbols: Symbols, region: int) -> str:
    rows = {
        "Boxes": int((symbols.labels == region).sum()),
        "Recurrent generators": int((symbols.proof.shift.generator_regions == region).sum()),
        "May come after": spelt(symbols.preceding(region), _LONGEST_LIST, ", ") or "none",
        "May go on to": spelt(symbols.following(region), _LONGEST_LIST, ", ") or "none",
    }
    return parts.facts(rows)


def verdict(judgement: Judgement, symbols: Symbols) -> str:
    word, number = judgement.word, judgement.lefschetz
    interval = any(value.width for value in symbols.proof.map.parameters.values())
    if number:
        repeats = any(word == word[k:] + word[:k] for k in range(1, len(word)))
        orbit = (
            "A fixed point lies in this region"
            if len(word) == 1
            else (f"An orbit of period {'dividing ' * repeats}{len(word)} follows this cycle")
        )
        orbit += ", at every parameter" * interval
        text = f"<b>Proved.</b> {orbit}: its Lefschetz number is {_signed(number)}."
    elif number is None:
        text = "<b>Not proved.</b> One of these regions has H₀ or H₂, so the trace on H₁ is not enough."
    elif judgement.vanishes_at:
        start = (word + word[:1])[: judgement.vanishes_at]
        path = "… " * (len(start) > _LONGEST_LIST) + spelt(start[-_LONGEST_LIST:], between=" → ")
        text = f"<b>Not proved.</b> The index map is zero along {path}."
    else:
        text = "<b>Not proved.</b> Some orbit goes once round this cycle, but its Lefschetz number is 0."
    if judgement.orbit is None:
        found = "Newton's method found no saddle orbit that follows it."
    else:
        found = f"Newton's method finds {'it' if number else 'one all the same'}"
        found += f"{' at the middle parameter' * interval}, marked&nbsp;{_DIAMOND}"
    tone = "good" if number else "bad"
    return f'<div class="callout small {tone}" role="status"><p>{text}</p><p>{found}</p></div>'


def orbit_table(judgement: Judgement) -> str:
    points = np.empty((0, 2)) if judgement.orbit is None else judgement.orbit.round(8) + 0.0
    rows = "".join(
        f"<tr><td>{region}</td><td>{x:.8f}</td><td>{y:.8f}</td></tr>"
        for region, (x, y) in zip(judgement.word, points, strict=False)
    )
    style = "width: 100%; text-align: right; font-variant-numeric: tabular-nums"
    head = '<tr class="muted"><th>Region</th><th><var>x</var></th><th><var>y</var></th></tr>'
    return f'<table class="small" style="{style}">{head}{rows.replace("-", "−")}</table>'


def _signed(number: int) -> str:
    return f"{number:,}".replace("-", "−") if abs(number) < 10**12 else "a very large integer"
