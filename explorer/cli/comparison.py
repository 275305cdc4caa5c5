"""What `reproduce` and `records` share: recomputing stated bounds under a progress bar, and the verdict."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from explorer.cli.output import Status, counted, show, show_json, show_table, tell
from explorer.cli.progress import Bar, cancel_on_interrupt

if TYPE_CHECKING:
    from core.records.recompute import Claim, Comparison
    from core.sweeps.cluster import Cluster


def compare(
    claims: Sequence[Claim], source: str, cluster: Cluster, verify: bool, out: str | None, json: bool
) -> Status:
    """Print each claim beside what is proved now. `source` names whose claims they are."""
    from core.records.recompute import recompute

    def report(comparison: Comparison, fraction: float) -> None:
        line = f"epsilon {comparison.claim.epsilon}: h ≥ {comparison.outcome.entropy_lower_bound:f}"
        bar.update(line, fraction)
        if not comparison.reached:
            bar.say(f"{line} falls short of {comparison.claim.stated:f}")

    with cancel_on_interrupt() as cancel, Bar("Starting the workers") as bar:
        results = recompute(
            claims, cluster, verify=verify, out=out, on_notice=bar.say, on_comparison=report, cancel=cancel
        )
    short, complete = sum(not result.reached for result in results), len(results) == len(claims)
    if json:
        rows = [result.to_json() for result in results]
        show_json({"reached": complete and not short, "complete": complete, "short": short, "results": rows})
    elif results:
        show_table([("epsilon", source, "proved now", "depth", "boxes", ""), *map(_cells, results)])
        checked = ", and the checker accepts them" if verify and not short else ""
        show("", f"Reached {len(results) - short:,} of {counted(len(results), 'bound')}{checked}.")
    if not complete:
        tell(f"Interrupted after {len(results):,} of {len(claims):,}.")
        return Status.INTERRUPTED
    return Status.of(not short)


def _cells(comparison: Comparison) -> tuple[object, ...]:
    claim, outcome = comparison.claim, comparison.outcome
    verdict = "ok" if comparison.reached else "SHORT" + (f": {outcome.reason}" if outcome.reason else "")
    label = f"{claim.epsilon} {claim.name}".strip()
    bounds = f"{claim.stated:f}", f"{outcome.entropy_lower_bound:f}"
    return label, *bounds, outcome.depth or "", f"{outcome.boxes:,}", verdict
