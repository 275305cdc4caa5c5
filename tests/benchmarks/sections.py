"""Each section takes a `Run` and yields the rows of one table. Its docstring is the title and note."""

import csv
import tempfile
from decimal import Decimal
from pathlib import Path

from core.assets import ASSETS
from tests.benchmarks.flows import best_flows, flows
from tests.benchmarks.harness import duration, ratio, shown, total
from tests.benchmarks.peers import PAIRS, cmgdb, cmgraph
from tests.benchmarks.targets import LARGE, record, waits
from tests.benchmarks.windows import more_windows, windows

DESCENT = [PAIRS[-1], ("0.4", 17, "box"), LARGE]


def named(case):
    return {"ε": case[0], "Depth": str(case[1]), "Enclosure": case[2]}


def growth(run):
    """Three ways to an isolated set.

    Incremental growth and Algorithm 3 as printed start from the same orbits. Top-down starts from the whole
    torus, and can discard none of it, as the map preserves area.
    """
    for case in [("2", 8, "box")] + ([] if run.small else PAIRS[:2]):
        for method in ("incremental", "as printed", "top-down"):
            cost = run.now.call("stages.isolate", *case, method)
            counts = {key.title(): f"{cost[key]:,}" if key in cost else "" for key in ("boxes", "images")}
            yield named(case) | {"Method": method, **counts, "Cost": cost.get("failure") or shown(cost)}


def scaling(run):
    """How the cost grows as ε falls.

    Memory is the peak of the whole process. The whole proof is `core.prove`, in a run of its own.
    """
    first = None
    for case in PAIRS[:2] if run.small else DESCENT:
        parts, proof = run.now.call("stages.stages", *case), run.now.call("proofs.whole", *case)
        per_box = proof["seconds"] / parts["boxes"]
        first = first or per_box
        yield named(case) | {
            "S": f"{parts['boxes']:,}",
            **{stage.capitalize(): shown(cost) for stage, cost in parts["costs"].items()},
            "Whole proof": shown(proof),
            "Per box": f"{1e9 * per_box:.0f} ns ({per_box / first:.2f}×)",
            "Bound": parts["bound"],
        }


def formulas(run):
    """The standard map typed as formulas.

    Both start from the same boxes. The two `tight` enclosures are defined differently, so their sets differ.
    """
    for kind in ("box", "tight"):
        case = (*PAIRS[0 if run.small else -1][:2], kind)
        runs = [run.now.call("stages.stages", *case, typed) for typed in (False, True)]
        built_in, typed = (total(*run["costs"].values()) for run in runs)
        yield named(case) | {
            "S, built in and typed": " and ".join(f"{run['boxes']:,}" for run in runs),
            "Built in": shown(built_in),
            "Typed": shown(typed),
            "Slower by": ratio(typed, built_in),
        }


def intervals(run):
    """The paper's table.

    `horseshoe sweep` at quick effort on two workers, from start to exit.
    """

    def bounds(path):
        rows = list(csv.reader(path.read_text().splitlines()))[1:]
        return {(Decimal(row[0]), Decimal(row[1])): Decimal(row[2]) for row in rows}

    lines = (ASSETS / "paper_bounds.csv").read_text().splitlines()
    run.now.call("proofs.whole", *PAIRS[0])  # so that the kernels are compiled
    with tempfile.TemporaryDirectory() as name:
        table, out = Path(name) / "table.csv", Path(name) / "sweep"
        table.write_text("\n".join(lines[:1] + lines[-4:] if run.small else lines))
        cost = run.now.horseshoe("sweep", "--intervals", table, "--out", out, "--workers", 2)
        theirs, ours = bounds(table), bounds(out / "bounds.csv")
    met = sum(ours.get(interval, 0) >= bound for interval, bound in theirs.items())
    yield {"Intervals": str(len(theirs)), "At or above the paper's bound": str(met), "Cost": shown(cost)}


def dashboard(run):
    """The dashboard.

    In Chromium, once the kernels are compiled. The server and the browser share the machine.
    """
    times = [version.call("dashboard.measure", run.small) for version in run.versions]
    for what in times[-1]:
        yield {"Measure": what} | run.compared([each[what] for each in times], duration)


_USUAL = waits, cmgdb, cmgraph, growth, scaling, formulas, intervals, windows, flows
_LONG = more_windows, best_flows, dashboard, record
SECTIONS = {section.__name__: section for section in _USUAL + _LONG}
LONG = [section.__name__ for section in _LONG]
