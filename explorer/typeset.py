"""A system's formulas as TeX. They are written from the syntax tree, so no text of a user's is ever TeX."""

from __future__ import annotations

import re
import unicodedata

from core.maps.definition import Map
from core.maps.names import GREEK
from core.maps.node import EULER, Node, comparison

_BINDING = {"add": 1, "sub": 1, "neg": 2, "mul": 2, "div": 3, "pow": 4, "rpow": 4}
_ATOM = 5
_FORMS = {
    "sqrt": r"\sqrt{%s}",
    "cbrt": r"\sqrt[3]{%s}",
    "abs": r"\left|%s\right|",
    "floor": r"\left\lfloor %s\right\rfloor ",
}
_OPERATORS = {
    **{op: rf"\arc{op[1:]}" for op in ("asin", "acos", "atan")},
    **{op: rf"\operatorname{{{op}}}" for op in ("sign", "atan2", "mod")},
}
_SIGNS = {">": ">", "<": "<", ">=": r"\ge", "<=": r"\le"}
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"  # TeX has no command for the rest
_LETTERS = {word: rf"\{word} " for word in GREEK.values() if word.islower() or word in _CAPITALS.split()}
_LETTERS |= {"epsilon": r"\varepsilon ", "eps": r"\varepsilon ", "omicron": "o"}


def formulas(map: Map) -> str:
    return rf"$$\begin{{aligned}} {rows(map)} \end{{aligned}}$$"


def rows(map: Map) -> str:
    """The intermediates and then the equations, as the rows of an aligned environment."""
    if map.offers.tex:
        return map.offers.tex
    flow = map.kind == "flow"
    keys = [*map.intermediates, *(f"{name}'" for name in map.variables)]
    lines = (f"{_name(key, flow)} &= {tex(map.written[key], flow)}" for key in keys if key in map.written)
    return r" \\ ".join(lines)


def symbol(name: str) -> str:
    """A parameter's name in ordinary text."""
    return "ε" if name == "epsilon" else name


def tex(node: Node, flow: bool = False) -> str:
    """In a `flow`, a prime is a derivative in time, and is set as a dot."""
    if node.op == "name":
        return _name(str(node.value), flow)
    if not node.args:
        return r"\pi " if node.op == "pi" else str(node)
    if node is EULER:
        return r"\mathrm{e}"
    parts, first, last = [tex(arg, flow) for arg in node.args], node.args[0], node.args[-1]
    match node.op:
        case "div":
            return rf"\frac{{{parts[0]}}}{{{parts[1]}}}"
        case "pow" | "rpow":
            return f"{{{_bracketed(first, parts[0], _ATOM)}}}^{{{parts[1] if parts[1:] else node.value}}}"
        case "neg":
            return f"-{_following(first, parts[0], 2)}"
        case "mul":
            right = _following(last, parts[1], 2)
            times = r" \cdot " if right.lstrip("{")[0].isdigit() or right.startswith(r"\frac") else r"\,"
            return _bracketed(first, parts[0], 2) + times + right
        case "add":
            return f"{parts[0]} + {_following(last, parts[1], 1)}"
        case "sub":
            return f"{parts[0]} - {_following(last, parts[1], 2)}"
        case "if":
            left, sign, other = comparison(node)
            sides = (parts[0] if side is first else tex(side, flow) for side in (left, other))
            condition = f" {_SIGNS[sign]} ".join(sides)
            cases = rf"{parts[1]} & \text{{if }} {condition} \\ {parts[2]} & \text{{otherwise}}"
            return rf"\left\{{\begin{{array}}{{ll}} {cases} \end{{array}}\right\}}"
    call = _OPERATORS.get(node.op, "\\" + node.op) + r"\mathopen{}\left(%s\right)"
    return _FORMS.get(node.op, call) % r",\, ".join(parts)


def _bracketed(node: Node, text: str, binding: int) -> str:
    return rf"\left({text}\right)" if _BINDING.get(node.op, _ATOM) < binding else text


def _following(node: Node, text: str, binding: int) -> str:
    """After an operator, where a leading minus sign needs brackets too."""
    text = _bracketed(node, text, binding)
    return rf"\left({text}\right)" if text.startswith("-") else text


def _name(name: str, flow: bool) -> str:
    """theta_1, theta1 and θ₁ are all set as θ with a subscript."""
    plain = unicodedata.normalize("NFKC", re.sub("(?<=[^₀-ₜᵢⱼᵣ_])(?=[₀-ₜᵢⱼᵣ])", "_", name.rstrip("'")))
    primes = name.count("'")
    parts = re.fullmatch(r"([^_]+)_([^_]+)|([^_0-9]+)([0-9]+)", plain)
    head, index = (parts[1] or parts[3], parts[2] or parts[4]) if parts else (plain, "")
    text = _word(head)
    if flow and primes in (1, 2):
        text, primes = rf"\{'d' * primes}ot{{{text}}}", 0
    return text + (f"_{{{index if index.isdigit() else _word(index)}}}" if index else "") + "'" * primes


def _word(word: str) -> str:
    if letter := _LETTERS.get(GREEK.get(word, word)):
        return letter
    return word if len(word) == 1 and word != "_" else r"\mathit{" + word.replace("_", r"\_") + "}"
