"""The built wheel holds everything, and works away from the checkout without writing beside its code."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).resolve().parent.parent
SCRIPT = """
import sys
from importlib import metadata
import core.assets
assert core.assets.ASSETS.is_relative_to(sys.argv[1]), core.assets.ASSETS
(installed,) = metadata.distributions(path=sys.argv[1:2])
sys.exit(installed.entry_points["horseshoe"].load()(sys.argv[2:]))
"""


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def test_the_wheel_works_away_from_the_checkout(tmp_path):
    site = tmp_path / "site"
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    installed = files_in(site)
    assert files_in(site / "core" / "_assets") == files_in(ROOT / "assets")
    sources = {
        path.relative_to(ROOT) for name in ("core", "explorer") for path in (ROOT / name).rglob("*.py")
    }
    public = Path("explorer/public")
    assert {
        path.relative_to(public) if path.is_relative_to(public) else path for path in sources
    } <= installed

    # Listing the records needs the code, the entry point and the assets, but no half minute of compiling.
    environment = {**os.environ, "PYTHONPATH": str(site)}
    command = [sys.executable, "-B", "-c", SCRIPT, str(site), "records", "--epsilon", "0.7", "--json"]
    result = subprocess.run(
        command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
    )
    assert float(json.loads(result.stdout)["records"][0]["entropy_lower_bound"]) > 0.2
    assert files_in(site) == installed
