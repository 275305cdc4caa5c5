"""`import horseshoe` offers the whole API, and a user's own `core.py` or `explorer.py` breaks nothing."""

import json
import os
import subprocess
import sys
from pathlib import Path

import horseshoe
import pytest

import core

ROOT = Path(__file__).resolve().parent.parent


def python_in(folder, *arguments):
    path = os.pathsep.join(map(str, [folder, ROOT, ROOT / "explorer" / "public"]))
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": path},
        capture_output=True,
        text=True,
    )


def test_it_offers_all_that_core_does():
    assert all(getattr(horseshoe, name) is getattr(core, name) for name in core.__all__)
    assert set(dir(horseshoe)) == {*core.__all__, "plot", "__version__"}
    assert horseshoe.__version__[0].isdigit()
    assert not hasattr(horseshoe, "nothing")


@pytest.mark.parametrize("file", ["core.py", "explorer.py", "core/__init__.py", "explorer/__init__.py"])
def test_the_command_works_beside_a_users_module_and_does_not_run_it(tmp_path, fixtures, file):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("raise SystemExit('the module of the user ran')")
    run = python_in(tmp_path, "-m", "horseshoe", "verify", str(fixtures / "standard.json"), "--json")
    assert json.loads(run.stdout)["accepted"], run.stderr


@pytest.mark.parametrize("before", ["", "import core; "])
def test_the_library_names_the_clash(tmp_path, before):
    (tmp_path / "core.py").write_text("")
    run = python_in(tmp_path, "-c", f"{before}import horseshoe; horseshoe.prove")
    assert f"{tmp_path / 'core.py'} hides Horseshoe's package `core`; rename it" in run.stderr
