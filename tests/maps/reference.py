"""Formulas in mpmath, straight from the definitions, and random ones that use every operation."""

import operator
from fractions import Fraction

from mpmath import mp

BITS = 2400  # any two floats then add exactly
UNARY = [
    *(arc + op for arc in ("", "a") for op in ("sin", "cos", "tan")),
    *("sinh", "cosh", "tanh", "exp", "log", "sqrt", "cbrt", "abs", "sign", "floor"),
]
BINARY = ["atan2", "min", "max", "mod"]
_OWN = {
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "abs")},
    "div": operator.truediv,
    "min": min,
    "max": max,
    "mod": lambda u, v: u - v * mp.floor(u / v),
    "cbrt": lambda u: mp.sign(u) * mp.cbrt(abs(u)),
    "rpow": lambda u, v: u**v if u > 0 or (u == 0 and v > 0) else mp.nan,
}


class Undefined(Exception):
    pass


def value(node, names):
    """At mpmath's current precision. Only the branch that is taken need be defined."""
    if node.op == "if":
        guard = value(node.args[0], names)
        return value(node.args[1 if guard > 0 or (guard == 0 and node.value == ">=") else 2], names)
    if not node.args:
        leaf = mp.pi if node.op == "pi" else node.value if node.op == "number" else names[str(node)]
        return mp.mpf(leaf.numerator) / leaf.denominator if isinstance(leaf, Fraction) else mp.mpf(leaf)
    args = [value(arg, names) for arg in node.args]
    try:
        result = (
            args[0] ** node.value if node.op == "pow" else (_OWN.get(node.op) or getattr(mp, node.op))(*args)
        )
    except ZeroDivisionError:
        raise Undefined from None
    if not isinstance(result, mp.mpf) or not mp.isfinite(result):
        raise Undefined
    return result


def random_formula(rng, height, leaves=("x", "y", "x", "y", "a", "pi", "0.3", "2")):
    if height == 0:
        return rng.choice(leaves)
    u, v, w = (random_formula(rng, rng.randrange(height), leaves) for _ in range(3))
    return rng.choice(
        [
            *(f"({u} {symbol} {v})" for symbol in "+-*/"),
            rng.choice([f"(-{u})", f"({u})^{rng.randint(-2, 4)}", f"abs({u})^({v})"]),
            *(f"{rng.choice(UNARY)}({u})" for _ in range(3)),
            f"{rng.choice(BINARY)}({u}, {v})",
            f"if({u} {rng.choice(['<', '<=', '>', '>='])} {v}, {w}, {u})",
        ]
    )
