"""Every file of the site, by name."""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from latex2mathml.converter import convert

from core.events import Monitor
from core.files import PathLike
from core.maps.gallery import Entry, gallery
from explorer import glossary, typeset
from explorer.gallery import PICTURES, groups
from explorer.lessons.bottom_up import BottomUp
from explorer.lessons.course import PAGES
from explorer.lessons.text import MATHEMATICS, lessons, sections
from explorer.site import folder, layout
from explorer.site.algorithms import EXAMPLES, step_through
from explorer.site.drawing import data_uri
from explorer.site.entropy import entropy_chart
from explorer.site.recording import BUDGET, Recording, record
from explorer.state import named_map
from explorer.views.steps.listings import LISTINGS

Results = dict[Any, Any]
Link = tuple[str, str]  # a file, and its title

_COMPUTED = "Each setting was computed when these pages were written."
_WELCOME = """<h1>How a computer proves chaos</h1>
<p>A picture of a tangled orbit suggests chaos, but rounding spoils any long computed orbit. These lessons
show how to get a theorem all the same: a lower bound on topological entropy, from finitely many checks.</p>
<p>They need calculus and a little linear algebra. Each page has one figure, and something to predict and try.
A dotted term links to the glossary.</p>"""
_ALGORITHMS = """<h1>The algorithms, step by step</h1>
<p>These are from R. Frongillo and R. Treviño, <i>Efficient Automation of Index Pairs in Computational Conley
Index Theory</i> (arXiv:1008.3918). Algorithms 1 to 5 only guess an isolated set of boxes. The proof then
checks it, wherever it came from. Lessons 3 to 6 explain the ideas.</p>"""
_ENTROPY = """<h1>Entropy of the standard map</h1>
<p>The stronger the kick ε, the more chaos can be proved. Each short step of a line is one proof, which holds
for <i>every</i> ε in its interval. A dot is a proof for a single value.</p>
<p>These are lower bounds. The estimate above them comes from floating-point orbits, and shows about how much
is left to prove. The bounds jump about because the search is luckier on some intervals than on others.</p>
<p>Chaos does not begin at the KAM threshold. Below it, it is only shut into thin layers, which is why small ε
is hard.</p><p>Move the slider, or click the chart, to read a bound.</p>"""


def write_site(out: PathLike, on_progress: Callable[[str, float], None] = lambda name, share: None) -> int:
    """Returns the bytes written. Raises InputError, at once, if the folder cannot take the files."""
    wanted, made = files(), dict[str, bytes]()
    folder.prepare(out, wanted)
    for name, make in wanted.items():
        on_progress(name, len(made) / len(wanted))
        made[name] = make().encode()
    folder.write(out, made)
    return sum(map(len, made.values()))


def files() -> dict[str, Callable[[], str]]:
    """Nothing is computed until a file is asked for."""
    results: Results = {}
    return {
        "site.css": layout.style,
        "site.js": layout.script,
        **{_lesson_file(page): partial(_lesson, page, results) for page in PAGES},
        "algorithms.html": _algorithms,
        **{f"algorithm-{name}.html": partial(_algorithm, name) for name in EXAMPLES},
        "gallery.html": _gallery,
        "entropy.html": _entropy,
        glossary.PAGE: layout.glossary_page,
        "index.html": partial(_index, results),
    }


def _lesson_file(page: str) -> str:
    return f"lesson-{page.replace('.', '-')}.html"


def _mathematics(markup: str) -> str:
    return MATHEMATICS.sub(lambda tex: _mathml(tex[1] or tex[2], "block" if tex[1] else "inline"), markup)


def _mathml(tex: str, display: str) -> str:
    """Browsers set it by themselves, but leave no space after a function's name, and raise a prime twice."""
    spaced = re.sub(r"\\(?:sin|cos|log)\b(?!\s*(?:\(|\\left|\^))", r"\g<0>\\,", tex)
    return convert(spaced.replace("'", r"\text{′}"), display=display)


def _turning(links: Sequence[Link], place: int, home: Link) -> str:
    (before, _), (after, title) = [home, *links, home][place], [home, *links, home][place + 2]
    return (
        f'<nav class="turn"><a href="{before}" rel="prev">Back</a>'
        f'<a class="button" href="{after}" rel="next">Next: {title}</a></nav>'
    )


def _lesson(page: str, results: Results) -> str:
    section, links = sections()[page], [(_lesson_file(each.page), each.title) for each in sections().values()]
    text = _mathematics(glossary.linked(section.html))
    body = (
        f'<article class="card lesson"><p class="heading">{section.place}</p><h1>{section.title}</h1>{text}'
        f"</article>{record(PAGES[page](), results).html(_COMPUTED)}"
        f"{_turning(links, list(PAGES).index(page), ('index.html', 'All lessons'))}"
    )
    return layout.page(section.title, f'<div class="spread">{body}</div>', "index.html")


def _index(results: Results) -> str:
    demo = BottomUp(epsilon="0.5")
    proof = results.get((demo.compute, demo.arguments)) or demo.compute(Monitor(), BUDGET, *demo.arguments)
    shown = demo.show(proof)
    picture = (
        f'<figure class="card">{Recording([], lambda: shown).still}<figcaption><p>A stored proof for the '
        f"standard map at ε = {demo.epsilon}. {shown.html}</p></figcaption></figure>"
    )
    items = []
    for lesson in lessons():
        links = "".join(f'<a href="{_lesson_file(each.page)}">{each.title}</a>' for each in lesson.sections)
        items.append(f"<li><b>{lesson.title}</b>{links}</li>")
    start = f'<a class="button" href="{_lesson_file(next(iter(PAGES)))}">Start the first lesson</a>'
    body = (
        f'<article class="card welcome">{glossary.linked(_WELCOME)}{start}</article>{picture}'
        f'<nav class="card" aria-label="Lessons"><ol class="contents">{"".join(items)}</ol></nav>'
    )
    return layout.page("How a computer proves chaos", f'<div class="spread">{body}</div>', "index.html")


def _algorithms() -> str:
    items = (
        f'<li><a href="algorithm-{name}.html">{example.title}</a>{LISTINGS[example.algorithm].aim}</li>'
        for name, example in EXAMPLES.items()
    )
    body = glossary.linked(f'{_ALGORITHMS}<ul class="algorithms">{"".join(items)}</ul>')
    return layout.page("Algorithms", f'<article class="card narrow">{body}</article>', "algorithms.html")


def _algorithm(name: str) -> str:
    example, (recording, note) = EXAMPLES[name], step_through(EXAMPLES[name])
    links = [(f"algorithm-{key}.html", each.title) for key, each in EXAMPLES.items()]
    aim = f"<p>{LISTINGS[example.algorithm].aim} Press → or › to take a step.</p>"
    body = (
        f'<div class="steps"><h1>{example.title}</h1>{glossary.linked(aim)}{recording.html(note)}'
        f"{_turning(links, list(EXAMPLES).index(name), ('algorithms.html', 'All algorithms'))}</div>"
    )
    return layout.page(example.title, body, "algorithms.html")


def _entropy() -> str:
    figure = entropy_chart().html("<code>horseshoe records --verify</code> proves these bounds again.")
    text = f'<article class="card lesson">{glossary.linked(_ENTROPY)}</article>'
    body = f'<div class="spread">{text}{figure}</div>'
    return layout.page("Entropy of the standard map", body, "entropy.html")


def _gallery() -> str:
    entries = {entry.name: entry for entry in gallery()}
    body = ["<h1>Gallery</h1><p>Stored pictures of classic systems, each with its command for a proof.</p>"]
    for group in groups():
        cards = (_system(entries[each["name"]]) for each in group["entries"])
        body.append(f'<h2>{group["title"]}</h2><div class="gallery">{"".join(cards)}</div>')
    return layout.page("Gallery", "".join(body), "gallery.html")


def _system(entry: Entry) -> str:
    map, (_, title, description, credit) = named_map(entry.name), (html.escape(text) for text in entry)
    formulas = _mathml(rf"\begin{{array}}{{l}} {typeset.rows(map).replace('&=', '=')} \end{{array}}", "block")
    values = ", ".join(f"{typeset.symbol(name)} = {value}" for name, value in map.parameters.items())
    option = f"--epsilon {map.parameters['epsilon']}" if entry.name == "standard" else f"--map {entry.name}"
    picture = data_uri((PICTURES / f"{entry.name}.png").read_bytes())
    return (
        f'<section class="card"><img alt="Orbits of the {title} {map.kind}" src="{picture}"><h3>{title}</h3>'
        f'<p>{glossary.linked(description)}</p><div class="formulas">{formulas}</div>'
        f'<p class="small">{html.escape(values)}</p><p class="small muted">{credit}</p>'
        f"<code>horseshoe prove {option}</code></section>"
    )
