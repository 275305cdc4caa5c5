"""Proofs of flows, through the command line."""

import json
import tempfile
from pathlib import Path

from tests.benchmarks.harness import shown

FLOWS = {
    "Duffing": "duffing",
    "Ueda": "ueda",
    "Pendulum": "pendulum",
    "Rössler": "rossler",
    "Lorenz": "lorenz",
}


def _proved_and_verified(run, *options):
    run.now.horseshoe("estimate", "--map", "rossler")  # so that the integrator is compiled
    for title, name in list(FLOWS.items())[: 1 if run.small else None]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "proof.json.gz"
            cost = run.now.horseshoe("prove", "--map", name, *options, "--json", "--out", path)
            proof, checked = json.loads(cost["output"]), run.now.horseshoe("verify", path)
        yield {
            "Flow": title,
            "Bound": proof["entropy_lower_bound"][:6],
            "Per unit of time": proof["entropy_per_time_lower_bound"][:6],
            "Windows": f"{proof['windows']:,}",
            "Prove": shown(cost),
            "Verify": shown(checked),
        }


def flows(run):
    """Flows.

    `horseshoe prove` with default options, and then `horseshoe verify`, each from start to exit, for the
    gallery's flows. The bound is for one period or one return, and is cut short.
    """
    yield from _proved_and_verified(run)


def best_flows(run):
    """Flows at best effort.

    The same with `--effort best --time-limit 180`.
    """
    yield from _proved_and_verified(run, "--effort", "best", "--time-limit", 20 if run.small else 180)
