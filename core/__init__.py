"""Horseshoe proves chaos: rigorous lower bounds on the topological entropy of maps in two dimensions.

>>> import core
>>> core.prove("2").entropy_lower_bound > 0.4
True

The names listed here are the public interface. They load on first use, so that importing costs nothing.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from core.checker import Verdict, verify
    from core.errors import InputError
    from core.estimation.estimate import Estimate, estimate
    from core.events import Step
    from core.maps.definition import Map
    from core.proof.result import Proof
    from core.search.prove import prove
    from core.sweeps.bound import Bound
    from core.sweeps.result import Sweep
    from core.sweeps.sweep import sweep
    from core.symbolic.shift import Shift

_HOMES = {
    "Bound": "core.sweeps.bound",
    "Estimate": "core.estimation.estimate",
    "InputError": "core.errors",
    "Map": "core.maps.definition",
    "Proof": "core.proof.result",
    "Shift": "core.symbolic.shift",
    "Step": "core.events",
    "Sweep": "core.sweeps.result",
    "Verdict": "core.checker",
    "estimate": "core.estimation.estimate",
    "prove": "core.search.prove",
    "sweep": "core.sweeps.sweep",
    "verify": "core.checker",
}
__all__ = [
    "Bound",
    "Estimate",
    "InputError",
    "Map",
    "Proof",
    "Shift",
    "Step",
    "Sweep",
    "Verdict",
    "estimate",
    "prove",
    "sweep",
    "verify",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'core' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
