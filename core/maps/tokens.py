"""A formula's text as tokens. Spellings from NumPy, Julia, MATLAB, TeX and print become plain here."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from core.errors import InputError
from core.maps.functions import FUNCTIONS
from core.maps.names import LETTERS, SUBSCRIPTS


class FormulaError(InputError):
    """A fault at one place in a formula.

    `position` counts characters from 0, `length` is that of the faulty part, and `key` names the formula.
    """

    position: int = 0
    length: int = 1
    key: str | None = None


class Token(NamedTuple):
    kind: str  # "number", "name", "raised" (a superscript exponent), "symbol" or "end"
    text: str  # in its plain spelling
    start: int
    end: int


def fault(text: str, token: Token, cause: str, cure: str) -> FormulaError:
    before, after = text[: token.start], text[token.start :]
    shown = "…" * (len(before) > 30) + before[-30:] + "▸" + after[:20] + "…" * (len(after) > 20)
    shown = "".join(letter if letter.isprintable() else " " for letter in shown)
    error = FormulaError(f'{cause} at character {token.start + 1} of "{shown}"; {cure}')
    error.position, error.length = token.start, max(token.end - token.start, 1)
    return error


_DOTS = "·⋅∙"
_PLAIN = {
    **dict.fromkeys("−–‐‑", "-"),
    **dict.fromkeys([*_DOTS, "×", "∗", ".*", r"\cdot", r"\times"], "*"),
    **dict.fromkeys(["÷", "./"], "/"),
    **dict.fromkeys(["**", ".^"], "^"),
    **dict.fromkeys(["≤", "⩽", r"\le", r"\leq"], "<="),
    **dict.fromkeys(["≥", "⩾", r"\ge", r"\geq"], ">="),
    **dict.fromkeys(["∣", r"\lvert", r"\rvert", r"\vert"], "|"),
    **dict.fromkeys([r"\frac", r"\dfrac", r"\tfrac"], r"\frac"),
    **{".(": "(", "&&": "&", r"\lfloor": "⌊", r"\rfloor": "⌋", r"\pmod": r"\mod", r"\bmod": r"\mod"},
    r"\mod": r"\mod",
}
_DIGITS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–‐‑", "0123456789-----")
_PRIMES = str.maketrans({"′": "'", "’": "'", "″": "''", "‴": "'''", "\u0307": "'", "\u0308": "''"})
_ITALIC = "\U0001d434-\U0001d467ℎℯ\U0001d6e2-\U0001d71b"  # what a formula copied from a PDF is made of
_LETTER, _INNER = f"[{LETTERS}{_ITALIC}_]", f"[{LETTERS}{_ITALIC}{SUBSCRIPTS}0-9_]"
_INDEX = r"\s*(?:[nkti]\s*(?:[-+−]\s*[0-9]+)?|[0-9]+)\s*"
_STEP = rf"_\{{{_INDEX}\}}|_\({_INDEX}\)|\[{_INDEX}\]"  # x_{n+1}, x_(n+1), x[n] and x[0]
_WORD = (
    r"(?:\\d?dot\s*(?:\{\s*\\?\w+\s*\}|\\?[A-Za-z]+)|\\(?:mathrm|operatorname|text)\{\w+\}|\\[A-Za-z]+|[ẋẏżẍ]"
    rf"|{_LETTER}(?:(?!_[{{(]){_INNER})*)(?:(?P<step>{_STEP})|_\{{\w+\}}|_\w+|_(?=\()|(?P<next>₊₁))?['′’″‴\u0307\u0308]*"
)
_TOKEN = re.compile(
    r"(?P<skip>\s+|\\(?:left|right|[bB]igg?[lr]?|q?quad)(?![A-Za-z])|\\[,;! ]|(?:;|\\\\|,)[;\s]*$)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−–‐‑]?[0-9]+)?)"
    r"|(?P<raised>⁻?[⁰¹²³⁴-⁹]+)"
    r"|(?P<symbol>\*\*|\.[*/^(]|[<>]=|&&|[-+*/^()%|,<>?:&\[\]{}⌊⌋√−–‐‑·⋅∙×∗÷≤≥⩽⩾∣]"
    r"|\\(?:cdot|times|[lg]eq?|[lr]?vert|[dt]?frac|[lr]floor|[pb]?mod)(?![A-Za-z]))"
    rf"|(?P<module>(?:np|numpy|math|Math|jnp|torch|sp|sympy|mp|mpmath|Base)\.|std::)?"
    rf"(?P<name>\\?(?:{'|'.join(FUNCTIONS)})(?=\[)|{_WORD})"  # Cos[t] has no subscript
    r"|(?P<other>.)",
    re.DOTALL,
)
_FOREIGN_EXPONENT = re.compile(r"([dDf])([-+][0-9]+|0\b)")  # 1d-3 of Fortran and MATLAB, and 1f-3 of Julia
_CURES = {
    "\\": "write TeX's environments and accents plainly, such as if(x < 0, a, b) for cases",
    ";": "give one formula, and each intermediate variable a line of its own",
    "∛": "write cbrt(x)",
    "=": "give only the right-hand side, and compare with < or >",
    "'": "a prime follows the name of a variable, as in y'",
    ".": "write a number as 0.5, and a function as sin(x) or np.sin(x)",
    "!": "there is no factorial; write out the number",
    "$": "leave out the dollar signs",
    "#": "put a comment after the closing quotation mark",
    "°": "give angles in radians, as in 30*pi/180",
}


def tokenise(text: str) -> list[Token]:
    """The tokens, and then an "end". A built-in name from a module, such as np.pi, starts with a point."""
    tokens = []
    for match in _TOKEN.finditer(text):
        kind, found = str(match.lastgroup), match[0]
        token = Token(kind, found, *match.span())
        if kind == "other":
            label = repr(found) if found.isascii() else f"U+{ord(found):04X} {unicodedata.name(found, '')}"
            cure = _CURES.get(found, "retype it with numbers, names, + - * / ^ and functions such as sin(x)")
            raise fault(text, token, f"{label.strip()} is not allowed", cure)
        if kind == "number" and (foreign := _FOREIGN_EXPONENT.match(text, token.end)):
            number, letter, rest = found[:20], foreign[1], foreign[2][:20]
            cure = f"write {number}e{rest} for a power of ten, or {number}*{letter}{rest} for a product"
            raise fault(text, token._replace(end=foreign.end()), "this is ambiguous", cure)
        if re.search(r"[-−]|\+(?!\s*1\s*\D)", match["step"] or ""):
            cure = (
                "a formula sees only this step and the next, so give each earlier value a variable of its own"
            )
            raise fault(text, token, "this step is not allowed", cure)
        if kind == "name":
            tokens.append(token._replace(text="." * bool(match["module"]) + _plain_name(match)))
        elif kind != "skip":
            tokens.append(token._replace(text=_PLAIN.get(found, found.translate(_DIGITS))))
    for before, dot, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        between = text[before.end : after.start]
        if before.kind == after.kind == "number" and text[dot.start] in _DOTS and between[::2] != "  ":
            left, right = before.text[:20], after.text[:20]
            cause = "a raised dot between digits is ambiguous"
            raise fault(
                text, dot, cause, f"write {left}.{right} for a decimal or {left}*{right} for a product"
            )
    return [*tokens, Token("end", "", len(text), len(text))]


def _plain_name(match: re.Match[str]) -> str:
    """The name without TeX, and with a prime for each dot above it or step ahead."""
    name = match["name"]
    if step := match["step"]:
        name = name.replace(step, "'" if "+" in step else "_" + step.strip("_{}()[] "))
    elif match["next"]:
        name = re.sub("[ₙₖₜ]?₊₁", "'", name)
    if dotted := re.fullmatch(r"\\(d?d)ot(.*)", name, re.DOTALL):
        name = dotted[2] + "'" * len(dotted[1])
    name = re.sub(r"\\(?:mathrm|operatorname|text|var)|[\\{}\s]", "", name)
    name = re.sub("[ẋẏżẍ]", lambda letter: unicodedata.normalize("NFD", letter[0]), name)
    name = re.sub(f"[{_ITALIC}]", lambda letter: unicodedata.normalize("NFKC", letter[0]), name)
    return name.translate(_PRIMES)
