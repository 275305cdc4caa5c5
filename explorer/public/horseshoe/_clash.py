"""Our packages are called `core` and `explorer`, and a user's own modules may be too."""

from __future__ import annotations

import os
import sys
from importlib.machinery import PathFinder
from pathlib import Path

_LANDMARKS = {"core": "checker/verdict.py", "explorer": "cli/prove.py"}  # a file that only our package has


def _stranger(name: str, folders: list[str] | None = None) -> str | None:
    """The file that would be imported from these folders in place of our package, if there is one."""
    loaded = sys.modules.get(name) if folders is None else None
    spec = loaded.__spec__ if loaded else PathFinder.find_spec(name, folders)
    if spec is None or spec.origin is None:  # a folder with no __init__.py hides no package
        return None
    ours = spec.submodule_search_locations and (Path(spec.origin).parent / _LANDMARKS[name]).is_file()
    return None if ours else spec.origin


def require_no_clash(name: str) -> None:
    if path := _stranger(name):
        raise ImportError(
            f"{path} hides Horseshoe's package `{name}`; rename it, or take its folder off Python's path"
        )


def avoid_clashes() -> None:
    """Take the user's folders that hide our packages off the path, for this process and its workers.

    A command runs none of the user's code, so nothing is lost.
    """

    def harmless(folder: str) -> bool:
        has_our_libraries = Path(folder).name in ("site-packages", "dist-packages")
        return has_our_libraries or not any(_stranger(name, [folder]) for name in _LANDMARKS)

    sys.path[:] = filter(harmless, sys.path)
    if "PYTHONPATH" in os.environ:
        os.environ["PYTHONPATH"] = os.pathsep.join(
            filter(harmless, os.environ["PYTHONPATH"].split(os.pathsep))
        )
    for name in _LANDMARKS:
        require_no_clash(name)
