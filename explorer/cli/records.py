"""`horseshoe records`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from core.errors import InputError
from explorer.cli import options
from explorer.cli.comparison import compare
from explorer.cli.output import Status, counted, show, show_json, show_table

if TYPE_CHECKING:
    from core.records.stored import Record

_DETAILS = ("method", "depth", "boxes", "windows", "rounds", "max_boxes")


def records(
    epsilon: Annotated[
        str | None,
        options.option("--epsilon", "VALUE", "Only the rows that hold this value, or meet LOW:HIGH."),
    ] = None,
    sample: options.Sample = None,
    seed: options.Seed = 0,
    verify: Annotated[
        bool, typer.Option("--verify", help="Prove the rows again, and run the checker on each.")
    ] = False,
    out: options.Keep = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
) -> Status:
    """List our stored bounds, or prove them again.

    They are for the standard map. With --verify the exit status is 1 if a row falls short or is rejected,
    and all rows take hours.
    """
    from core.records import recompute
    from core.sweeps.cluster import Cluster

    if not verify and (out, workers, scheduler) != (None, None, None):
        raise InputError("--out, --workers and --scheduler are for proving rows again; add --verify")
    rows = recompute.sample(_meeting(epsilon), sample, seed)
    if not rows:
        raise InputError("the sample is empty; give at least 1")
    if verify:
        claims = [recompute.Claim(row.request, row.entropy_lower_bound) for row in rows]
        return compare(claims, "stored", Cluster(workers, scheduler), verify, out, json)
    _list(rows, json)
    return Status.SUCCESS


def _meeting(epsilon: str | None) -> Sequence[Record]:
    from core.arithmetic.exact import Interval
    from core.records import stored

    if epsilon is None:
        return stored.records()
    span = Interval.parse(epsilon, "epsilon")
    rows = [row for row in stored.records() if row.epsilon.low <= span.high and span.low <= row.epsilon.high]
    if not rows:
        raise InputError(f"no stored bound is for epsilon {span}; try `horseshoe prove --epsilon {span}`")
    return rows


def _list(rows: Sequence[Record], json: bool) -> None:
    fields = [
        {
            "epsilon": list(row.epsilon.texts),
            "entropy_lower_bound": f"{row.entropy_lower_bound:f}",
            **{name: getattr(row, name) for name in _DETAILS},
        }
        for row in rows
    ]
    if json:
        show_json({"stored": True, "records": fields})
        return
    cells = [(row.epsilon, *list(each.values())[1:]) for row, each in zip(rows, fields, strict=True)]
    show_table([("epsilon", "stored bound", *_DETAILS), *cells])
    show("", f"{counted(len(rows), 'stored bound')}. Add --verify to prove and check again.")
