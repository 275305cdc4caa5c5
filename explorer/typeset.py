"""A map's formulas as TeX. They are written from the syntax tree, so no text of a user's is ever TeX."""

from __future__ import annotations

from core.maps.definition import Map
from core.maps.format1 import FUNCTIONS
from core.maps.formula import Node

_GREEK = ("alpha", "beta", "gamma", "delta", "kappa", "lambda", "mu", "nu", "omega", "sigma", "tau", "theta")
_BINDING = {"add": 1, "sub": 1, "neg": 2, "mul": 2, "div": 3, "pow": 4}
_STANDARD = r"x' &= x + y' \\ y' &= y + \frac{\varepsilon}{2\pi} \sin 2\pi x"


def formulas(map: Map) -> str:
    x, y = (tex(tree) for tree in map.trees)
    lines = _STANDARD if map.builtin == "standard" else rf"x' &= {x} \\ y' &= {y}"
    return rf"$$\begin{{aligned}} {lines} \end{{aligned}}$$"


def symbol(name: str) -> str:
    """A parameter's name in ordinary text."""
    return "ε" if name == "epsilon" else name


def tex(node: Node) -> str:
    if node.op == "name":
        return _name(str(node.value))
    if not node.args:
        return r"\pi " if node.op == "pi" else str(node)
    first, last = node.args[0], node.args[-1]
    if node.op in FUNCTIONS:
        forms = {"sqrt": r"\sqrt{%s}", "abs": r"\left|%s\right|"}
        return forms.get(node.op, rf"\{node.op}\mathopen{{}}\left(%s\right)") % tex(first)
    if node.op == "div":
        return rf"\frac{{{tex(first)}}}{{{tex(last)}}}"
    if node.op == "pow":
        return f"{{{_bracketed(first, 5)}}}^{{{node.value}}}"
    if node.op == "neg":
        return f"-{_following(first, 2)}"
    if node.op == "mul":
        right = _following(last, 2)
        times = r" \cdot " if right.lstrip("{")[0].isdigit() or right.startswith(r"\frac") else r"\,"
        return _bracketed(first, 2) + times + right
    return (
        f"{tex(first)} + {_following(last, 1)}"
        if node.op == "add"
        else f"{tex(first)} - {_following(last, 2)}"
    )


def _bracketed(node: Node, binding: int) -> str:
    return rf"\left({tex(node)}\right)" if _BINDING.get(node.op, 5) < binding else tex(node)


def _following(node: Node, binding: int) -> str:
    """After an operator, where a leading minus sign needs brackets too."""
    text = _bracketed(node, binding)
    return rf"\left({text}\right)" if text.startswith("-") else text


def _name(name: str) -> str:
    if name == "epsilon":
        return r"\varepsilon "
    if name in _GREEK:
        return rf"\{name} "
    return name if len(name) == 1 and name != "_" else r"\mathit{" + name.replace("_", r"\_") + "}"
