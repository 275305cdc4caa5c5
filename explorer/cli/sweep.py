"""`horseshoe sweep`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from explorer.cli import options
from explorer.cli.options import option
from explorer.cli.output import Status, counted, show, show_json, show_table, suggest_verifying, tell
from explorer.cli.progress import Bar, cancel_on_interrupt
from explorer.cli.statement import bracketed

if TYPE_CHECKING:
    from core import Sweep

_GAPS_SHOWN = 20


def sweep(
    out: Annotated[str, option("--out", "FOLDER", "Where the certificates and bounds.csv go.")],
    epsilon: Annotated[str | None, option("--epsilon", "LOW:HIGH", "The standard map's range.")] = None,
    step: Annotated[str | None, option("--step", "WIDTH", "Tile the range with intervals this wide.")] = None,
    intervals: Annotated[
        str | None, option("--intervals", "FILE", "Or take them from a CSV file: epsilon_low,epsilon_high.")
    ] = None,
    map: options.MapName = None,
    param: options.Parameters = None,
    over: Annotated[
        str | None, option("--over", "NAME", "The parameter to sweep. By default the one given as a range.")
    ] = None,
    min_width: Annotated[
        str | None,
        option("--min-width", "WIDTH", "Halve a failing interval down to this. By default 1/16 of it."),
    ] = None,
    no_check: Annotated[
        bool, typer.Option("--no-check", help="List the folder's certificates as unchecked, to save time.")
    ] = False,
    method: options.Method = None,
    effort: options.Effort = "quick",
    time_limit: options.TimeLimit = None,
    max_boxes: options.MaxBoxes = None,
    depth: options.Depth = None,
    enclosure: options.Enclosure = None,
    skeleton: options.Skeleton = None,
    max_period: options.MaxPeriod = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
) -> Status:
    """Prove a bound on every interval of a parameter's range.

    Stop it at any time: the same command resumes. The checker then goes over what the folder holds.
    The exit status is 1 if a gap or an unchecked certificate remains.

    \b
    horseshoe sweep --epsilon 1.98:2 --step 0.005 --out near-2
    horseshoe sweep --map henon --param a=5.5:6 --step 0.01 --out henon
    """
    with cancel_on_interrupt() as cancel, Bar("Reading the folder") as bar:
        import core

        result = core.sweep(
            epsilon,
            out=out,
            step=step,
            intervals=intervals,
            map=map,
            parameters=options.parameters_of(param),
            over=over,
            min_width=min_width,
            check=not no_check,
            method=method,
            effort=effort,
            skeleton=skeleton,
            depth=depth,
            enclosure=enclosure,
            max_period=max_period,
            max_boxes=max_boxes,
            time_limit=time_limit,
            workers=workers,
            scheduler=scheduler,
            on_step=lambda step: bar.say(step.message) if step.stage == "notice" else None,
            on_progress=bar.update,
            cancel=cancel,
        )
    if json:
        show_json(result.to_json())
    else:
        _summarise(result)
    if not result.complete:
        tell("Interrupted. Every finished interval is saved, and the same command resumes.")
        return Status.INTERRUPTED
    if again := sum(gap.provisional for gap in result.gaps):
        tell(f"The same command tries {counted(again, 'gap')} again, where the work was cut short.")
    if len(result.bounds) > len(result.gaps):
        suggest_verifying("Check the certificates with", out)
    return Status.of(not (result.gaps or result.unchecked))


def _summarise(result: Sweep) -> None:
    gaps, certificates = result.gaps, len(result.bounds) - len(result.gaps)
    show(f"Theorem. {result}" if result.proved else str(result))
    if result.bounds:
        table = result.folder / "bounds.csv"
        show(f"{counted(certificates, 'certificate')} and {counted(len(gaps), 'gap')} are listed in {table}")
    if gaps:
        show_table((f"gap {bracketed(gap.interval)}", gap.reason) for gap in gaps[:_GAPS_SHOWN])
    if len(gaps) > _GAPS_SHOWN:
        show(f"  and {len(gaps) - _GAPS_SHOWN:,} more")
