"""Proofs by windows: the standard cases, and how their cost grows."""

import time

import core
from core.events import Monitor
from core.windows.certify import certify
from core.windows.separatrix.search import proposals
from tests.benchmarks.harness import duration, measuring, shown
from tests.benchmarks.targets import MAPS


def henon_family(n):
    """(x₁, …, xₙ) → (1.76 − xₙ₋₁² − 0.1xₙ, x₁, …, xₙ₋₁), which has n − 1 unstable directions."""
    lines = [f'x1 = "1.76 - x{n - 1}^2 - 0.1*x{n}"', *(f'x{k + 1} = "x{k}"' for k in range(1, n))]
    return core.Map.from_toml("\n".join([*lines, "[domain]", *(f"x{k + 1} = [-2, 2]" for k in range(n))]))


CASES = {
    "Standard, ε = 0.1": lambda: core.Map.standard("0.1"),
    "Standard, ε = 0.01": lambda: core.Map.standard("0.01"),
    "Logistic": lambda: core.Map.load("logistic"),
    "Hénon": core.Map.henon,
    "Coupled logistic, linearly": lambda: core.Map.load(MAPS / "coupled_logistic.toml"),
    "Generalised Hénon, 3 variables": lambda: henon_family(3),
    "Generalised Hénon, 4 variables": lambda: henon_family(4),
    "Generalised Hénon, 6 variables": lambda: henon_family(6),
}


def one(name):
    costs = {}
    with measuring(costs, "prove"):
        proof = core.prove(map=CASES[name](), method="windows")
    if not proof.proved:
        raise SystemExit(str(proof))
    with measuring(costs, "verify"):
        verdict = core.verify(proof.certificate)
    if not verdict.accepted:
        raise SystemExit(str(verdict))
    return costs | {"bound": str(proof.entropy_lower_bound), "windows": proof.windows}


def sized(budget):
    """Processor seconds to find and to check this many windows at ε = 0.1."""
    f, start = core.Map.standard("0.1"), time.process_time()
    *_, graph = proposals(f, budget, Monitor())
    found = time.process_time()
    certificate = certify(f, graph)
    times = {"search": found - start, "check": time.process_time() - found}
    return times | {"bound": certificate.entropy_lower_bound, "windows": len(certificate.windows)}


def windows(run):
    """Proofs by windows.

    `core.prove` with `method="windows"` at quick effort, and then `core.verify`.
    """
    for name in list(CASES)[: 1 if run.small else None]:
        found = run.now.call("windows.one", name)
        sizes = {"Map": name, "Bound": found["bound"], "Windows": f"{found['windows']:,}"}
        yield sizes | {"Prove": shown(found["prove"]), "Verify": shown(found["verify"])}


def more_windows(run):
    """How the cost grows with the number of windows.

    The standard map at ε = 0.1, with quick effort's budget and with ten times that. Processor time.
    """
    for budget in (1000, 2000) if run.small else (10_000, 100_000):
        found = run.now.call("windows.sized", budget)
        each = (found["search"] + found["check"]) / found["windows"]
        times = {stage.capitalize(): duration(found[stage]) for stage in ("search", "check")}
        yield {"Windows": f"{found['windows']:,}", "Bound": found["bound"], **times, "Each": duration(each)}
