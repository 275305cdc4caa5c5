"""Imports go one way: a module uses its own layer and those below it, and never in a circle."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LAYERS = [
    "errors limits assets files events kernel_cache compiled resources processes pictures",
    "arithmetic",
    "maps",
    "certificate certificates theorem request",
    "checker",
    "boxes",
    "conley",
    "symbolic",
    "skeleton",
    "windows",
    "flows",
    "proof estimation",
    "search",
    "sweeps",
    "records",
    "jobs",
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names.split()}
USER_INTERFACE = {"explorer", "panel", "panel_material_ui", "param", "bokeh", "matplotlib", "typer", "rich"}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("core", "explorer")
    for path in (ROOT / package).rglob("*.py")
}


def imported(node):
    """The modules that the code imports when it runs, inside functions too."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0
        for alias in node.names:
            yield name if (name := f"{node.module}.{alias.name}") in MODULES else node.module
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imported(child)


IMPORTS = {name: set(imported(ast.parse(path.read_text("utf-8")))) for name, path in MODULES.items()}
CORE = {name: uses for name, uses in IMPORTS.items() if name.startswith("core.")}


def test_no_stage_reaches_up_to_a_later_one():
    pairs = [(name, used) for name, uses in CORE.items() for used in uses if used.split(".")[0] == "core"]
    assert len(pairs) > 100
    assert [(a, b) for a, b in pairs if b == "core" or LEVEL[a.split(".")[1]] < LEVEL[b.split(".")[1]]] == []


def test_the_core_knows_no_user_interface():
    assert {used.split(".")[0] for uses in CORE.values() for used in uses} & USER_INTERFACE == set()


def test_no_imports_go_round_in_a_circle():
    assert len(list(graphlib.TopologicalSorter(IMPORTS).static_order())) >= len(MODULES)


def test_the_command_line_starts_without_the_heavy_libraries():
    script = "import sys, explorer.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT, check=True
    )
    assert {"numba", "scipy", "panel", "distributed"} & set(loaded.stdout.split()) == set()
