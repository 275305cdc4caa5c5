"""What Explore's right-hand panel says, as HTML."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from core.certificates import Certificate
from core.events import Step
from core.maps.definition import Map
from core.proof.result import Proof
from explorer.parts import facts, plain, term, waiting
from explorer.state import is_planar
from explorer.views.explore.checking import Checked

if TYPE_CHECKING:
    from core.checker import Verdict

_BY_BOXES = f"""The proof grows a set of boxes {term("S", "set")} round a few orbits, finds the
{term("exit set", "exit")} through which points leave it, and counts the routes that orbits are
forced to take."""
_BY_WINDOWS = f"""The proof lays small {term("windows", "window")} along orbits, checks that each is stretched
across the next, and counts the routes that orbits are forced to take."""

_STAGES = (
    "Guess a skeleton of orbits",
    "Grow it until it is isolated",
    "Check the index pair",
    "Map its homology",
    "Count the words of regions",
    "Look for a better bound",
)
# A stage reports when it is done, so the work is by then on the next one.
_NEXT = {
    "seed": 1,
    "round": 1,
    "isolated": 2,
    "index-pair": 3,
    "index-map": 4,
    "symbols": 4,
    "bound": 5,
    "best": 5,
    "search": 5,
}
_WINDOW_STAGES = (
    "Follow orbits",
    "Lay windows along them",
    "Check that each covers the next",
    "Look for more",
)
_NEXT_FOR_WINDOWS = {"orbits": 1, "hub": 1, "loop": 1, "split": 1, "check": 2, "cover": 2, "diamonds": 2}
_FACTS = {"splitting_angle": "Splitting angle (estimate)", "periodic_orbits": "Periodic orbits"}


def welcome(map: Map) -> str:
    return f"""
<h2>Is this {map.kind} chaotic?</h2>
<p>A picture can only suggest it. <b>Prove</b> settles it, with a lower bound on the topological entropy
<var>h</var> that holds in spite of rounding. If <var>h</var>&nbsp;&gt;&nbsp;0, the {map.kind} is chaotic.</p>
<p>{_BY_BOXES if is_planar(map) else _BY_WINDOWS}</p>
<h2 class="heading spaced">Try</h2>
<ul class="small tips">
<li>Click the picture to launch an orbit.</li>
<li>Scroll or pinch to zoom, and drag to pan.</li>
<li>Change a parameter, and press Prove.</li>
<li>Drop a certificate on this page to verify it.</li>
</ul>"""


def return_map(map: Map) -> str:
    """The title of a flow's map."""
    if map.section:
        name, way = map.variables[map.section.axis], "rising" if map.section.direction > 0 else "falling"
        title, where = "Its return map", f"to {name} = {map.section.level}, {way}"
    elif map.period:
        title, where = "Its map", f"over a time of {map.period}"
    else:
        title, where = "Its return map", "Choosing a section…"
    return f'<b>{title}</b> <span class="small muted">{plain(where)}</span>'


def theorem(result: Proof | Verdict, searching: bool = False, footnote: str = "") -> str:
    map, per_time = result.map, result.entropy_per_time_lower_bound
    assert map is not None
    if map.offers.published == "standard":
        epsilon = map.parameters["epsilon"]
        values = (
            f"every <var>ε</var> in [{', '.join(epsilon.texts)}]"
            if epsilon.width
            else f"<var>ε</var> = {epsilon}"
        )
        subject = f"For {values}, the standard map has topological entropy"
    else:
        every = ", for all these parameters," * any(value.width > 0 for value in map.parameters.values())
        subject = f"The topological entropy of {plain(map)}{every} is"
    footnote = footnote or (
        "The search for a better bound goes on." if searching else f"So the {map.kind} is chaotic."
    )
    rates = ""
    if per_time is not None:
        step = "period" if map.period else "return"
        rates = f'<p>per {step}, and at least <b class="per-time">{per_time:f}</b> per unit of time.</p>'
    return (
        f'<div class="theorem" role="status"><p><b>Theorem.</b> {subject}</p>'
        f'<p class="bound"><var>h</var> ≥ {result.entropy_lower_bound:f}</p>{rates}'
        f'<p class="small muted">{footnote}</p></div>'
    )


def nothing_proved(sentence: str) -> str:
    return f'<div class="callout bad" role="status"><p><b>Nothing proved.</b> {plain(sentence)}</p></div>'


def verdict(checked: Checked) -> str:
    source = "this proof" if checked.file is None else plain(checked.file[:80])
    if not checked.verdict.accepted:
        pieces = "boxes" if isinstance(checked.certificate, Certificate) else "windows"
        return (
            f'<div class="callout bad" role="status"><p><b>Rejected.</b> In {source}, '
            f"{plain(checked.verdict.reason)}.</p>"
            f'<p class="small muted">Its {pieces} are shown, but prove nothing.</p></div>'
        )
    if not checked.verdict.entropy_lower_bound:
        return (
            f'<div class="callout" role="status"><p><b>Verified,</b> but {source} claims no chaos.</p></div>'
        )
    return theorem(
        checked.verdict,
        footnote=f'<b class="good">✓ Verified.</b> The independent checker accepts {source}.',
    )


def progress(job: str, place: int, step: Step | None, seconds: float, by_windows: bool) -> str:
    title = f'<h2 class="heading">{"Proving" if job == "proving" else "Verifying"}</h2>'
    message = waiting(place) if place else plain(step.message) if step else "Starting…"
    if place or step is None or step.stage == "compiling":
        return f'{title}<p role="status">{message}</p>'
    time = {"Time": f"{seconds:.1f} s"}
    if job == "checking":
        bar = f'<progress value="{step.result:.2f}"></progress>'
        return f'{title}<p class="small">{message}</p>{bar}{facts(time)}'
    names: Sequence[str]
    if by_windows or step.stage == "windows" or (step.stage == "best" and step.result.windows):
        names, sizes = _WINDOW_STAGES, {}
        now = 0 if step.stage == "setting" else _NEXT_FOR_WINDOWS.get(step.line, 3)
    else:
        names, sizes = _STAGES, {"Depth": step.depth or "…", "Boxes": step.boxes or "…"}
        now = _NEXT.get(step.line if step.stage in ("skeleton", "growth") else step.stage, 0)
    stages = "".join(
        f'<li class="{"done" if n < now else "now" if n == now else ""}">{name}</li>'
        for n, name in enumerate(names)
    )
    counts = facts({**sizes, **time})
    return f'{title}<ol class="stages">{stages}</ol>{counts}<p class="small muted latest">{message}</p>'


def anatomy(proof: Proof) -> str:
    if proof.windows:
        sizes = {
            term("Windows", "window"): proof.windows,
            "Edges": proof.edges,
            "Unstable directions": proof.unstable,
        }
        spent = {"Time": f"{proof.seconds:.2f} s"} if proof.seconds else {}
        return f'<h2 class="heading">The proof</h2>{facts(sizes | spent)}'
    rows: dict[str, object] = {
        "Depth": proof.depth,
        "Enclosure": proof.enclosure,
        "Skeleton": proof.skeleton,
        term("Boxes in S", "set"): proof.boxes,
        term("Exit boxes", "exit"): proof.exit_boxes,
        "Rank of <var>H</var>₁": proof.homology_rank,
        "Regions (symbols)": proof.regions,
        **{label: f"{proof.facts[name]:.4g}" for name, label in _FACTS.items() if name in proof.facts},
        "Time": f"{proof.seconds:.2f} s",
    }
    hint = '<p class="small muted spaced">Click a box to see its image and its enclosure.</p>'
    return f'<h2 class="heading">The proof</h2>{facts(rows)}{hint}'


def improvements(bests: Sequence[tuple[float, Decimal]]) -> str:
    rows = {f"{n}. after {seconds:.1f} s": f"{bound:f}" for n, (seconds, bound) in enumerate(bests, 1)}
    latest = dict(list(rows.items())[::-1][:6])
    return f'<h2 class="heading spaced">Better bounds</h2>{facts(latest)}' if rows else ""
