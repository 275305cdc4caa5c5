"""Small certificates written by hand: true ones, and forgeries that each differ from one in a single way."""

import json
from dataclasses import replace

import numpy as np

from core import Map, WindowCertificate

LOG_2 = "0.6931471805599"


def system(formulas, side=(-9, 9), periodic=False, **parameters):
    """The map with these formulas for x, y, z, … in turn."""
    names = "xyzuvwpq"[: len(formulas)]
    lines = [f'{name} = "{formula}"' for name, formula in zip(names, formulas, strict=True)]
    lines += ["[parameters]", *(f"{name} = {json.dumps(value)}" for name, value in parameters.items())]
    lines += ["[domain]", *(f"{name} = {list(side)}" for name in names)]
    return Map.from_toml("\n".join([*lines, f"periodic = {json.dumps([periodic] * len(names))}"]))


def box(centre, radii):
    return [str(x) for x in centre], [
        [str(r) if i == k else "0" for i in range(len(radii))] for k, r in enumerate(radii)
    ]


def certificate(f, windows, edges, bound="0", unstable=1):
    return WindowCertificate(f, unstable, windows, np.array(edges, np.int64).reshape(-1, 2), bound)


def self_edge(formulas, unstable=1, **parameters):
    """The claim that the unit window covers itself, so that the formulas are g itself."""
    n = len(formulas)
    return certificate(system(formulas, **parameters), [box([0] * n, [1] * n)], [[0, 0]], unstable=unstable)


FULL = [[0, 0], [0, 1], [1, 0], [1, 1]]
TENT = system(["5*min(x, 1 - x) - 0.5"], (0, 1))  # whose orbits that stay are a full shift on two symbols
HALVES = [box([0.2], [0.19]), box([0.8], [0.19])]
HORSESHOE = certificate(TENT, HALVES, FULL, LOG_2)
TRIPLING = system(["3*x"], (0, 1), periodic=True)
SADDLE = system(["3*x", "y/3"])
BEYOND_FLOATS = "1." + "0" * 39


def tiny_pair(second):
    """Two windows round the repelling point 1, of a map with no chaos, that floats cannot tell apart."""
    windows = [box([1], ["1e-40"]), box([BEYOND_FLOATS + second], ["1e-40"])]
    return certificate(system(["9*x - 8"]), windows, FULL, LOG_2)


def straddling(edges, bound):
    """The same, round a point that lies half way between two floats."""
    point = "1.00000000000000011102230246251565404236316680908203125"
    windows = [box([point[:-2] + last], ["1e-40"]) for last in ("20", "30")]
    return certificate(system([f"9*x - 8*{point}"]), windows, edges, bound)


# The fixed point (0, 0) is in all three, but in the long one only after a turn round the torus.
PLANE = system(["99*x", "99*y"], (0, 1), periodic=True)
SLANTED = [
    box([0, 0], [0.1, 0.1]),
    box([0, 0], [0.01, 0.01]),
    (["0.7", "0.21"], [["0.8", "0.24"], ["0", "0.05"]]),
]
FORK = [[0, 1], [0, 2], [1, 0], [2, 0]]

# Each is the step that must reject it, the forgery, and a neighbour that is true.
FORGERIES = {
    "raised bound": ("bound", replace(HORSESHOE, entropy_lower_bound="0.6931471805600"), HORSESHOE),
    "bound of a mere cycle": (
        "bound",
        certificate(TENT, HALVES, [[0, 1], [1, 0]], "0.0000000000001"),
        certificate(TENT, HALVES, [[0, 1], [1, 0]]),
    ),
    "edge listed twice": (
        "edges",
        certificate(TENT, HALVES, [[0, 0], [0, 0]]),
        certificate(TENT, HALVES, [[0, 0]]),
    ),
    "copies of a window": (
        "diamonds",
        certificate(SADDLE, [box([0, 0], [1, 1])] * 2, FULL, LOG_2),
        certificate(SADDLE, [box([0, 0], [1, 1])] * 2, [[0, 0], [0, 1]]),
    ),
    "copies that part for three steps": (
        "diamonds",
        certificate(SADDLE, [box([0, 0], [1, 1])] * 4, [[0, 0], [0, 1], [1, 2], [2, 3], [3, 0]], "0.3"),
        certificate(SADDLE, [box([0, 0], [1, 1])] * 4, [[0, 1], [1, 2], [2, 3], [3, 0]]),
    ),
    "shifted copies": (
        "diamonds",
        certificate(SADDLE, [box([0.3, 0.3], [1, 1]), box([-0.3, -0.3], [1, 1])], FULL, LOG_2),
        certificate(SADDLE, [box([0.3, 0.3], [1, 1]), box([-0.3, -0.3], [1, 1])], [[0, 1], [1, 0]]),
    ),
    "copy a whole period away": (
        "diamonds",
        certificate(TRIPLING, [box([0], [0.1]), box([7], [0.1])], FULL, LOG_2),
        certificate(TRIPLING, [box([0.125], [0.37]), box([7.5], [0.001])], [[0, 0], [0, 1], [1, 1]]),
    ),
    "copies beyond floats": (
        "diamonds",
        tiny_pair("05"),
        replace(tiny_pair("05"), edges=[[0, 1], [1, 0]], entropy_lower_bound="0"),
    ),
    "dependent axes": (
        "windows",
        certificate(SADDLE, [(["0", "0"], [["1", "2"], ["0.5", "1"]])], []),
        certificate(SADDLE, [(["0", "0"], [["1", "2"], ["0.5", "1.000001"]])], []),
    ),
    "past the low end": (
        "windows",
        certificate(TENT, [box([0.2], ["0.2000000000000000000001"]), HALVES[1]], FULL, LOG_2),
        certificate(TENT, [box([0.2], [0.2]), HALVES[1]], FULL, LOG_2),
    ),
    "past the high end": (
        "windows",
        certificate(TENT, [HALVES[0], box([0.8], ["0.2000000000000000000001"])], FULL, LOG_2),
        certificate(TENT, [HALVES[0], box([0.8], [0.2])], FULL, LOG_2),
    ),
    "wholly past an end": (
        "windows",
        certificate(TENT, [box([1.5], [0.1])], []),
        certificate(TENT, [box([0.9], [0.1])], []),
    ),
    "copy that meets only past the nearest translate": (
        "diamonds",
        certificate(PLANE, SLANTED, FORK, unstable=2),
        certificate(PLANE, SLANTED, FORK[:3], unstable=2),
    ),
    "copies whose centres round apart": ("diamonds", straddling(FULL, LOG_2), straddling(FULL[:2], "0")),
    "corner past an end": (
        "windows",
        certificate(SADDLE, [(["0", "0"], [["5", "1"], ["4.1", "-1"]])], []),
        certificate(SADDLE, [(["0", "0"], [["5", "1"], ["4", "-1"]])], []),
    ),
    "undefined on a window": (
        "windows",
        certificate(system(["3*x + 0.001/(x - 0.99)"]), [box([0], [1])], []),
        certificate(system(["3*x + 0.001/(x - 1.5)"]), [box([0], [1])], []),
    ),
    "jump": ("windows", self_edge(["3*x + floor(x/4 + 0.9)"]), self_edge(["3*x + floor(x/4 + 0.5)"])),
    "infinite slope": ("windows", self_edge(["3*x + sqrt(x + 1)/9"]), self_edge(["3*x + sqrt(x + 2)/9"])),
    "too many unstable directions": ("covering", self_edge(["3*x", "y/3"], 2), self_edge(["3*x", "y/3"], 1)),
    "too few unstable directions": ("covering", self_edge(["3*x", "3*y"], 1), self_edge(["3*x", "3*y"], 2)),
}

# For each term of the two inequalities, a map g in which that term alone tips the balance as k goes 0.9 → 1.
TERMS = {
    "stretch": (1, ["x/k", "0"]),
    "unstable miss": (1, ["2*x + k", "0"]),
    "shear": (1, ["2*x + k*y", "0"]),
    "bending": (1, ["2*x + k*x^2/2", "0"]),
    "bending seen only off the axis": (1, ["2*x + k*y^2/2", "0"]),
    "fold": (1, ["2*x + k*abs(x - 0.9) - 0.9*k", "0"]),
    "squeeze": (1, ["2*x", "k*y"]),
    "stable miss": (1, ["2*x", "y/2 + k/2"]),
    "tilt": (1, ["2*x", "y/2 + k*x/2"]),
    "stretch of a disc": (2, ["9*x", "y/k", "0"]),
    "miss of a disc": (2, ["2*x + 0.6*k", "2*y + 0.8*k", "0"]),
    "shear of a disc": (2, ["2*x + 0.6*k*z", "2*y + 0.8*k*z", "0"]),
    "bending of a disc": (2, ["2*x + k*y^2/2", "2*y", "0"]),
    "squeeze of a disc": (1, ["2*x", "k*(0.6*y + 0.8*z)", "k*(0.8*y - 0.6*z)"]),
    "eight dimensions": (5, ["y/k", "z/k", "u/k", "v/k", "x/k", "0.9*p", "0.9*q", "0.9*w"]),
}
for name, (unstable, formulas) in TERMS.items():
    FORGERIES[name] = ("covering", *(self_edge(formulas, unstable, k=k) for k in (1, 0.9)))
for name in ("unstable miss", "squeeze", "miss of a disc"):
    FORGERIES[f"{name}, at one end of a parameter"] = (
        "covering",
        *(self_edge(*TERMS[name][::-1], k=k) for k in ([0, 1], [0, 0.9])),
    )
