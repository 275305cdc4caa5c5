"""The functions that a formula may call, by the names that people give them."""

from __future__ import annotations

import functools
from collections.abc import Callable
from fractions import Fraction

from core.maps.node import ONE, PI, TWO, ZERO, Node, number

MANY = range(2, 17)  # arguments of min and max
_HALF, _TEN = number(Fraction(1, 2)), number(10)


def _op(op: str, *args: Node) -> Node:
    return Node(op, args)


def _square(u: Node) -> Node:
    return Node("pow", (u,), 2)


def _folded(op: str, *args: Node) -> Node:
    return functools.reduce(functools.partial(_op, op), args)


def truth(larger: Node, sign: str, smaller: Node) -> Node:
    """A comparison, as the number 1 where it holds and 0 elsewhere."""
    return Node("if", (larger if smaller is ZERO else _op("sub", larger, smaller), ONE, ZERO), sign)


def is_truth(node: Node) -> bool:
    return node.op == "if" and node.args[1:] == (ONE, ZERO)


def choice(condition: Node, then: Node, otherwise: Node) -> Node:
    return Node("if", (condition.args[0], then, otherwise), condition.value)


def joined(op: str, first: Node, second: Node) -> Node:
    """Two conditions as one: both hold where the "min" of their guards is positive, and either for "max"."""
    if first.value == second.value:
        return Node("if", (_op(op, first.args[0], second.args[0]), ONE, ZERO), first.value)
    return truth(_op(op, first, second), ">", _HALF)


_UNARY = "sin cos tan asin acos sinh cosh tanh exp log sqrt cbrt abs sign floor"
# For each name, how many arguments it takes and what it builds. The parser itself builds powers.
FUNCTIONS: dict[str, tuple[range, Callable[..., Node]]] = {
    name: (range(count, count + 1), build)
    for count, table in {
        1: {
            **{op: functools.partial(_op, op) for op in _UNARY.split()},
            "cot": lambda u: _op("div", _op("cos", u), _op("sin", u)),
            "sec": lambda u: _op("div", ONE, _op("cos", u)),
            "csc": lambda u: _op("div", ONE, _op("sin", u)),
            "sech": lambda u: _op("div", ONE, _op("cosh", u)),
            "coth": lambda u: _op("div", ONE, _op("tanh", u)),
            "asinh": lambda u: _op("log", _op("add", u, _op("sqrt", _op("add", _square(u), ONE)))),
            "acosh": lambda u: _op("log", _op("add", u, _op("sqrt", _op("sub", _square(u), ONE)))),
            "atanh": lambda u: _op(
                "div", _op("log", _op("div", _op("add", ONE, u), _op("sub", ONE, u))), TWO
            ),
            "sinpi": lambda u: _op("sin", _op("mul", PI, u)),
            "cospi": lambda u: _op("cos", _op("mul", PI, u)),
            "log2": lambda u: _op("div", _op("log", u), _op("log", TWO)),
            "log10": lambda u: _op("div", _op("log", u), _op("log", _TEN)),
            "log1p": lambda u: _op("log", _op("add", ONE, u)),
            "expm1": lambda u: _op("sub", _op("exp", u), ONE),
            "square": _square,
            "ceil": lambda u: _op("neg", _op("floor", _op("neg", u))),
            "round": lambda u: _op("floor", _op("add", u, _HALF)),
            "mod2pi": lambda u: _op("mod", u, _op("mul", TWO, PI)),
            "heaviside": lambda u: truth(u, ">=", ZERO),
        },
        2: {
            "atan2": functools.partial(_op, "atan2"),
            "mod": functools.partial(_op, "mod"),
            "pow": functools.partial(_op, "rpow"),
            "hypot": lambda u, v: _op("sqrt", _op("add", _square(u), _square(v))),
        },
        3: {"if": choice, "clip": lambda u, low, high: _op("min", _op("max", u, low), high)},
    }.items()
    for name, build in table.items()  # type: ignore[attr-defined]
}
FUNCTIONS["atan"] = range(1, 3), lambda *args: Node("atan2" if args[1:] else "atan", args)  # as in Julia
FUNCTIONS |= {op: (MANY, functools.partial(_folded, op)) for op in ("min", "max")}

_SYNONYMS = {
    "log": "ln", "abs": "fabs absolute", "sign": "sgn", "min": "minimum fmin", "max": "maximum fmax",
    "asin": "arcsin", "acos": "arccos", "atan": "arctan", "atan2": "arctan2", "asinh": "arcsinh",
    "acosh": "arccosh", "atanh": "arctanh", "pow": "power", "if": "where ifelse", "clip": "clamp",
    "square": "abs2",
}  # fmt: skip
FUNCTIONS |= {other: FUNCTIONS[name] for name, others in _SYNONYMS.items() for other in others.split()}
_CAPITALISED = (  # by Mathematica and SymPy
    "Sin Cos Tan Cot Sec Csc Sinh Cosh Tanh Sech Coth ArcSin ArcCos ArcSinh ArcCosh ArcTanh "
    "Exp Log Log2 Log10 Sqrt Abs Sign Floor Round Mod Min Max If"
)
FUNCTIONS |= {name: FUNCTIONS[name.lower()] for name in _CAPITALISED.split()}
FUNCTIONS["ArcTan"] = range(1, 2), FUNCTIONS["atan"][1]  # with two arguments, their order is not atan2's

# What to write in place of a call with other arguments than those above.
OTHER_ARGUMENTS = {
    **dict.fromkeys(("log", "Log"), "write log(u)/log(b) for the base b"),
    "ArcTan": "write atan2(y, x) for ArcTan[x, y]",
    "heaviside": "write heaviside(u), since no proof uses its value at 0",
}

# Names whose meaning differs between languages, and what to write in their place.
DISPUTED = {
    **dict.fromkeys(("rem", "fmod", "remainder"), "write mod(u, v), which has the sign of v"),
    **dict.fromkeys(("frac", "fract", "modf"), "write mod(u, 1)"),
    **dict.fromkeys(("int", "fix", "trunc"), "write floor(u), or sign(u)*floor(abs(u))"),
    **{f"{op}d": f"write {op}(pi*u/180)" for op in ("sin", "cos", "tan")},
    **dict.fromkeys(("Piecewise", "piecewise", "Which", "select"), "write if(x < 0, a, b)"),
    "mod1": "write v - mod(-u, v)",
    "rem2pi": "write mod(u, 2*pi)",
    "lg": "write log10(u) or log2(u)",
    "sinc": "write sin(u)/u or sin(pi*u)/(pi*u)",
}
