"""A result's theorem as a small LaTeX document. Formulas come from the syntax tree, and names are escaped."""

from __future__ import annotations

import unicodedata
from decimal import Decimal

from core.arithmetic.exact import Interval
from core.errors import InputError
from core.maps.definition import Map
from core.maps.node import ZERO, Node
from core.sweeps.intervals import union
from core.sweeps.result import Sweep
from explorer import typeset
from explorer.export.subject import Result, Subject, is_proved

_ESCAPES = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    **{
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "`": r"\textasciigrave{}",
    },
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''", "–": "--", "’": "'"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escaped(text: str) -> str:
    """ASCII that prints as this text under any engine. A letter that TeX lacks prints as its code point."""
    return "".join(map(_letter, text))


def _letter(letter: str) -> str:
    if letter in _ESCAPES or letter.isascii():
        return _ESCAPES.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    greek = typeset.tex(Node("name", value=letter)) if letter.isalpha() else letter
    return f"${greek}$" if greek.isascii() else f"[U+{ord(letter):04X}]"


def _ascii(mathematics: str) -> str:
    return "".join(c if c.isascii() else rf"\text{{{_letter(c)}}}" for c in mathematics)


def _name(name: str, flow: bool) -> str:
    return typeset.tex(Node("name", value=name), flow)


def _range(value: Interval) -> str:
    return rf"\in [{', '.join(value.texts)}]" if value.width else f"= {value}"


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _setting(map: Map, swept: dict[str, str]) -> list[str]:
    """The sentences that define f."""
    flow = map.kind == "flow"
    named = f" ``{escaped(map.name)}''" * (map.name != "map")
    label = escaped(map.offers.title) if map.offers.title else f"the {map.kind}{named}"
    values = {name: _range(value) for name, value in map.parameters.items()} | swept
    values |= {name: f"= {typeset.tex(map.written[name])}" for name in map.constants}
    facts = [f"${_name(name, flow)} {values[name]}$" for name in sorted(values)]
    for name, (low, high), circle in zip(map.variables, map.ends, map.periodic, strict=True):
        if circle:
            period = typeset.tex(high if low is ZERO else Node("sub", (high, low)))
            facts.append(f"${_name(name, flow)}$ taken modulo ${period}$")
        elif map.dimension == 1 and map.domain_given:
            facts.append(rf"${_name(name, flow)} \in [{typeset.tex(low)}, {typeset.tex(high)}]$")
    if map.period:
        label = f"the map over one period, from $t = 0$ to ${typeset.tex(map.period)}$, of {label}"
    elif map.section:
        axis, level, direction = map.section
        variable, way = _name(map.variables[axis], flow), "rising" if direction > 0 else "falling"
        plane = f"${variable} = {typeset.tex(level)}$"
        label = f"the first-return map to {plane}, with ${variable}$ {way}, of {label}"
    elif flow:
        label = f"the first-return map, to the section that each certificate states, of {label}"
    equations = rf"\[ \begin{{aligned}} {typeset.rows(map)} \end{{aligned}}{'' if facts else '.'} \]"
    return [f"Let $f$ be {label},", equations, *([f"with {_listed(facts)}."] if facts else [])]


def _swept(sweep: Sweep) -> tuple[dict[str, str], Decimal, Decimal | None]:
    rows = [row for row in sweep.bounds if row.entropy_lower_bound]
    if not rows:
        raise InputError("this sweep has no bound on any interval, so it has no theorem")
    parts = union(row.interval for row in rows)
    sets = (f"[{', '.join(part.texts)}]" if part.width else rf"\{{{part}\}}" for part in parts)
    where = r"\in " + r" \cup ".join(sets) if parts[1:] else _range(parts[0])
    times = [row.entropy_per_time_lower_bound or Decimal(0) for row in rows]
    return {sweep.parameter: where}, min(row.entropy_lower_bound for row in rows), min(times) or None


def document(subject: Subject) -> bytes:
    """Anything that has not been verified is set as a claim, and never as a theorem."""
    map, proved = subject.map, is_proved(subject)
    swept, bound, per_time = ({}, *subject.bounds) if isinstance(subject, Result) else _swept(subject)
    where = ", on a compact invariant set that avoids its jumps," * map.has_jumps
    lines = [*_setting(map, swept), f"Then the topological entropy of $f${where} is at least ${bound:f}$."]
    if per_time is not None:
        lines.append(f"That of the flow is at least ${per_time:f}$ per unit of time.")
    count = 0 if isinstance(subject, Result) else len(subject.bounds) - len(subject.gaps)
    evidence = (
        f"a certificate of {subject.evidence}"
        if isinstance(subject, Result)
        else f"{count:,} certificate{'s' * (count != 1)}"
    )
    kind, title = ("theorem", "Theorem") if proved else ("claim", "Claim (not verified)")
    check = r"\texttt{horseshoe verify}"
    after = (
        rf"\begin{{proof}} Computer-assisted, by {evidence}, which {check} checks. \end{{proof}}"
        if proved
        else f"This is the claim of {evidence}. Check it with {check}."
    )
    text = [
        r"\documentclass{article}",
        r"\usepackage{amsmath,amsthm}",
        rf"\newtheorem*{{{kind}}}{{{title}}}",
        r"\begin{document}",
        rf"\begin{{{kind}}}",
        *lines,
        rf"\end{{{kind}}}",
        after,
        r"\end{document}",
    ]
    return _ascii("\n".join([*text, ""])).encode()
