"""Horseshoe proves chaos: rigorous lower bounds on the topological entropy of maps and flows.

>>> import horseshoe
>>> horseshoe.prove("2").entropy_lower_bound > 0.4
True

It offers all of `core.__all__`, with `plot` and `__version__`. Names load on first use.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from horseshoe._clash import require_no_clash

if TYPE_CHECKING:
    from core import *  # noqa: F403
    from explorer.export import plot as plot

    __version__: str


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("horseshoe-explorer")
    if name == "__all__" or not name.startswith("_"):
        require_no_clash("core")
        core = importlib.import_module("core")
        if name == "__all__":
            return [*core.__all__, "plot"]
        if name in core.__all__:
            return getattr(core, name)
    if name == "plot":
        require_no_clash("explorer")
        return importlib.import_module("explorer.export").plot
    raise AttributeError(f"module 'horseshoe' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__getattr__("__all__"), "__version__"]
