"""The checker shares with the prover only the reading of numbers, formulas and files."""

import ast
import subprocess
import sys
from pathlib import Path

import core

# docs/mathematics.md lists these as trusted. None holds an enclosure, homology or an automaton.
SHARED = {
    *("core", "core.assets", "core.certificate", "core.errors", "core.files", "core.limits"),
    *("core.processes", "core.resources"),
    "core.theorem",
    *("core.certificates", "core.certificates.boxes", "core.certificates.document"),
    *("core.certificates.scanner", "core.certificates.windows"),
    *("core.arithmetic", "core.arithmetic.exact"),
    *("core.maps", "core.maps.builtin", "core.maps.definition", "core.maps.descent"),
    *(f"core.maps.{name}" for name in ("cursor", "formula", "loading", "mapfile", "operands")),
    *(f"core.maps.{name}" for name in ("constants", "format1", "functions", "names", "node", "offers")),
    *(f"core.maps.{name}" for name in ("reading", "scope", "source", "tokens", "values", "wording")),
}
SOURCE = Path(core.__file__).parent


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (
                (f"core.{name.name}" for name in node.names) if node.module == "core" else [node.module]
            )
        elif isinstance(node, ast.Import):
            yield from (name.name for name in node.names)


def ours(modules):
    return {name for name in modules if name.split(".")[0] == "core" and not name.startswith("core.checker")}


def test_the_checker_imports_nothing_else():
    assert ours(name for path in (SOURCE / "checker").rglob("*.py") for name in imports(path)) <= SHARED


def test_the_prover_imports_nothing_of_the_checker():
    for folder in ("arithmetic", "maps", "boxes", "conley", "symbolic"):
        for path in (SOURCE / folder).glob("*.py"):
            assert not any(name.startswith("core.checker") for name in imports(path)), path


def test_verifying_loads_nothing_else_and_no_compiler(fixtures):
    script = "import sys, core; assert core.verify(sys.argv[1]).accepted; print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", script, fixtures],
        cwd=SOURCE.parent,
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = run.stdout.split()
    assert ours(loaded) <= SHARED and "numba" not in loaded and "flint" in loaded
