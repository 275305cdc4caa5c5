"""Horseshoe proves chaos: rigorous lower bounds on the topological entropy of maps and flows.

>>> import core
>>> core.prove("2").entropy_lower_bound > 0.4
True

The names listed here are the public interface, which `import horseshoe` offers too. They load on first use,
so that importing costs nothing.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from core.arithmetic.exact import Interval
    from core.certificate import Certificate
    from core.certificates.windows import Window, WindowCertificate
    from core.checker import Verdict, verify
    from core.conley.growth import Neighbourhood
    from core.conley.index_map import IndexMap
    from core.conley.index_pair import IndexPair
    from core.conley.regions import Regions
    from core.conley.sets import Boxes
    from core.errors import InputError, NothingProved
    from core.estimation.estimate import Estimate, estimate
    from core.events import Step
    from core.maps.definition import Map
    from core.proof.result import Proof
    from core.search.prove import prove
    from core.sweeps.bound import Bound
    from core.sweeps.result import Sweep
    from core.sweeps.sweep import sweep
    from core.symbolic.shift import Shift
    from core.windows.covering import Covering
    from core.windows.periodic import EnclosedOrbit

_HOMES = {
    "Bound": "core.sweeps.bound",
    "Boxes": "core.conley.sets",
    "Certificate": "core.certificate",
    "Covering": "core.windows.covering",
    "EnclosedOrbit": "core.windows.periodic",
    "Estimate": "core.estimation.estimate",
    "IndexMap": "core.conley.index_map",
    "IndexPair": "core.conley.index_pair",
    "InputError": "core.errors",
    "Interval": "core.arithmetic.exact",
    "Map": "core.maps.definition",
    "Neighbourhood": "core.conley.growth",
    "NothingProved": "core.errors",
    "Proof": "core.proof.result",
    "Regions": "core.conley.regions",
    "Shift": "core.symbolic.shift",
    "Step": "core.events",
    "Sweep": "core.sweeps.result",
    "Verdict": "core.checker",
    "Window": "core.certificates.windows",
    "WindowCertificate": "core.certificates.windows",
    "estimate": "core.estimation.estimate",
    "prove": "core.search.prove",
    "sweep": "core.sweeps.sweep",
    "verify": "core.checker",
}
__all__ = [
    "Bound",
    "Boxes",
    "Certificate",
    "Covering",
    "EnclosedOrbit",
    "Estimate",
    "IndexMap",
    "IndexPair",
    "InputError",
    "Interval",
    "Map",
    "Neighbourhood",
    "NothingProved",
    "Proof",
    "Regions",
    "Shift",
    "Step",
    "Sweep",
    "Verdict",
    "Window",
    "WindowCertificate",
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
