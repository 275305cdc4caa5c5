"""`horseshoe reproduce`."""

from __future__ import annotations

from typing import Annotated

import typer

from explorer.cli import options
from explorer.cli.comparison import compare
from explorer.cli.output import Status


def reproduce(
    sample: options.Sample = None,
    seed: options.Seed = 0,
    verify: Annotated[
        bool, typer.Option("--verify", help="Also run the checker on each certificate.")
    ] = False,
    out: options.Keep = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
) -> Status:
    """Recompute the paper's theorems and table, beside ours.

    The paper is Frongillo and Treviño, "Efficient Automation of Index Pairs in Computational Conley Index
    Theory". Its three single theorems always run. The exit status is 1 if any bound falls short.
    """
    from core.records import paper, recompute
    from core.sweeps.cluster import Cluster

    claims = [*recompute.sample(paper.table(), sample, seed), *paper.theorems()]
    return compare(claims, "the paper", Cluster(workers, scheduler), verify, out, json)
