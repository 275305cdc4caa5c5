"""`horseshoe verify`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from core.errors import InputError
from explorer.cli import options
from explorer.cli.output import Status, counted, show, show_json, show_table, tell
from explorer.cli.progress import Bar
from explorer.cli.statement import coverage, setting

if TYPE_CHECKING:
    from core import Verdict


def verify(
    source: Annotated[str, typer.Argument(metavar="FILE_OR_FOLDER", hidden=True)],
    json: options.Json = False,
) -> Status:
    """Check certificates with an independent implementation.

    Give one certificate, or a folder of *.json and *.json.gz files. The exit status is 0 if all are
    accepted, 1 if one is rejected, and 2 if the one file given cannot be checked.

    A certificate holds a map, a set S of boxes or windows in its domain, and a number h. If it is accepted,
    then for every choice of parameters in their intervals, the map is continuous on S, and the points whose
    forward orbits stay in S form a compact set on which it has topological entropy at least h, in natural
    logarithms. For a flow, the map is that over one period, or the first return to a section.

    You must trust the argument (mathematics.md, windows.md and flows.md in the source's docs), the checker in
    core/checker, the code that reads files and formulas and proves them periodic, python-flint, NumPy, SciPy
    and Python. You need not trust the prover, or whoever made the file. Compare the map that is printed with
    the one you mean.
    """
    try:
        with Bar("Reading") as bar:
            from core import checker

            verdict = checker.verify(
                source, on_progress=lambda step, fraction: bar.update(f"Checking {step}", fraction)
            )
    except InputError as error:
        if json:
            show_json({"accepted": False, "reason": str(error)})
        raise
    if json:
        show_json(verdict.to_json())
    elif verdict.parts:
        _summarise_folder(verdict)
    elif verdict.accepted and verdict.map:
        show(str(verdict), "")
        show_table(setting(verdict.map))
    else:
        show(str(verdict))
    if verdict.accepted and not json:
        if not verdict.entropy_lower_bound:
            show("A bound of 0 holds for every map: it claims no chaos.")
        tell("For what this means and what must be trusted, see `horseshoe verify --help`.")
    return Status.of(verdict.accepted)


def _summarise_folder(verdict: Verdict) -> None:
    show_table(map(_cells, verdict.parts))
    if verdict.accepted:
        show(str(verdict))
        if covered := coverage([part.map for part in verdict.parts if part.map]):
            show(covered)
    else:
        total = counted(len(verdict.parts), "certificate")
        show(f"Rejected {sum(not part.accepted for part in verdict.parts):,} of {total}.")


def _cells(part: Verdict) -> tuple[object, ...]:
    name = part.path.name if part.path else ""
    if part.accepted and part.map:
        return name, "accepted", f"h ≥ {part.entropy_lower_bound:f} for {part.map}"
    return name, "REJECTED", part.reason
