"""The waits that users feel, through the command line and `core.prove`, so that any version can run them."""

import json
import tempfile
from pathlib import Path

from tests.benchmarks.harness import duration, megabytes
from tests.benchmarks.peers import DISAGREE, PAIRS

MAPS = Path(__file__).parent / "maps"
LARGE = ("0.3", 20, "tight")
RECORD = ("--epsilon", "0.7", "--effort", "best", "--rounds", 26, "--max-boxes", 60_000_000)


def _row(run, what, costs, field="seconds", show=duration):
    bounds = {cost.get("bound") for cost in costs}
    same = "" if bounds == {None} else "yes" if len(bounds) == 1 else DISAGREE
    cells = run.compared([cost[field] for cost in costs], show, "Better by")
    return {"Measure": what, **cells} | ({"Same bound": same} if run.before else {})


def _with_bound(cost):
    return cost | {"bound": str(json.loads(cost["output"])["entropy_lower_bound"])}


def _first_run(version, epsilon):
    with tempfile.TemporaryDirectory() as empty:
        return _with_bound(version.horseshoe("prove", "--epsilon", epsilon, "--json", NUMBA_CACHE_DIR=empty))


def _verified(run, *request):
    """Each version's cost of verifying one certificate, which the earliest wrote."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.json.gz"
        run.versions[0].horseshoe("prove", *request, "--out", path)
        return run.best(lambda version: version.horseshoe("verify", path))


def waits(run):
    """The waits that users feel.

    Commands are timed from start to exit, and `core.prove` inside a process that has loaded its kernels.
    Each time under a few seconds is the best of several. Memory for each box is the process's whole peak over
    the boxes of S.
    """
    yield _row(run, "`horseshoe --help`", run.best(lambda version: version.horseshoe("--help"), 9))
    warm = run.best(lambda version: _with_bound(version.horseshoe("prove", "--epsilon", 2, "--json")), 6)
    yield _row(run, "`horseshoe prove --epsilon 2`", warm)
    if not run.small:
        first = run.best(lambda version: _first_run(version, "0.5"))
        yield _row(run, "`horseshoe prove --epsilon 0.5`, with nothing compiled", first)
    for case in PAIRS[:1] if run.small else (PAIRS[-1], LARGE):
        costs = run.best(lambda version, case=case: version.call("proofs.whole", *case), 2)
        yield _row(run, "`core.prove` at ε = {}, depth {}, {} enclosure".format(*case), costs)
    costs = [cost | {"each": cost["bytes"] / cost["boxes"]} for cost in costs]
    yield _row(run, "Its peak memory, for each box", costs, "each", "{:,.0f} B".format)
    epsilon, depth, kind = PAIRS[0 if run.small else -1]
    paper = ("--epsilon", epsilon, "--skeleton", "homoclinic", "--depth", depth, "--enclosure", kind)
    yield _row(run, f"`horseshoe verify` at ε = {epsilon}, depth {depth}", _verified(run, *paper))
    if not run.small:
        ikeda = _verified(run, "--map", MAPS / "ikeda.toml")
        yield _row(run, "`horseshoe verify` of the Ikeda map, written out as two formulas", ikeda)


def record(run):
    """A very large certificate.

    `horseshoe verify` of the proof by boxes at ε = 0.7 that has 60 million of them. It needs 12 GB free.
    """
    costs = _verified(run, *(("--epsilon", "0.7") if run.small else RECORD))
    yield _row(run, "Time", costs)
    yield _row(run, "Peak memory", costs, "bytes", megabytes)
