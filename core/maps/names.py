"""Names: which may be defined, which spellings mean the same one, and which may appear in a statement."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable

from core.errors import InputError
from core.limits import MAX_NAME_LENGTH
from core.maps.functions import FUNCTIONS

_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = {chr(ord("α") + place): word for place, word in enumerate(_WORDS.split())}
GREEK |= {letter.upper(): word.title() for letter, word in GREEK.items()}

LETTERS = "A-Za-zÀ-ÖØ-öø-ÿΑ-Ωα-ωϵϑϕϱϰµ"
SUBSCRIPTS = "₀-₉ₐₑₒₓₕ-ₜᵢⱼᵣ"
NAME = re.compile(rf"[{LETTERS}_][{LETTERS}{SUBSCRIPTS}0-9_]*")
RESERVED = ("pi", "π", "sin", "cos", "exp", "log", "sqrt", "abs")  # any other built-in yields to a definition

_TWINS = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", "ABEZHIKMNOPTYXo")  # Greek letters that print as Latin ones
_PLAIN_SCRIPTS = ("LATIN", "GREEK", "CYRILLIC", "CJK", "HIRAGANA", "KATAKANA", "HANGUL SYLLABLE")
_STROKES = "\ua78b\ua78c\u01c0\u01c1\u01c3"  # Latin letters that print as ticks: saltillos and clicks


def check_name(name: object, role: str) -> str:
    """The name, if it can be that of a parameter or a variable."""
    if not isinstance(name, str) or not NAME.fullmatch(name) or len(name) > MAX_NAME_LENGTH:
        raise InputError(
            f"{str(name)[:40]!r} cannot name {role}; use a short word of Latin or Greek letters, such as k2"
        )
    if name in RESERVED:
        raise InputError(f"{name} cannot name {role}, as formulas already use it; rename it")
    return name


def check_distinct(names: Iterable[str]) -> None:
    """Refuse names that a reader could not tell from one another, or from a built-in name."""
    seen: dict[str, str] = {}
    for name in names:
        look = unicodedata.normalize("NFKC", name).translate(_TWINS)
        if seen.get(look) == name:
            raise InputError(f"{name} is defined twice; rename one of them")
        if look in seen or (look != name and look in (*FUNCTIONS, *RESERVED, "e", "t")):
            raise InputError(f"the name {name} ({name!a}) looks like {seen.get(look, look)}; rename it")
        seen[look] = name


def spelling(name: str) -> str:
    """What the spellings of one name share: θ₁, theta_1 and theta1 all give theta1."""
    plain = re.sub("(?<=[^_])_(?=[^_'])", "", unicodedata.normalize("NFKC", name))
    return "".join(GREEK.get(letter, letter) for letter in plain)


def resolve(name: str, defined: Collection[str]) -> str | None:
    """The defined name that this one spells, if there is exactly one."""
    if name in defined:
        return name
    wanted = spelling(name)
    matches = [other for other in defined if spelling(other) == wanted]
    return matches[0] if len(matches) == 1 else None


def clean_title(name: object) -> str:
    """A map's name, with its spaces tidied."""
    text = unicodedata.normalize("NFC", " ".join(name.split())) if isinstance(name, str) else ""
    unjoined = text.replace("\u200c", "").replace("\u200d", "")  # Persian and emoji need these two
    if not unjoined or len(text) > MAX_NAME_LENGTH or not unjoined.isprintable():
        raise InputError(f"the map's name must be text of 1 to {MAX_NAME_LENGTH} printable characters")
    return text


def is_quotable(title: str) -> bool:
    """Whether a map's name stays plainly a name between quotation marks.

    Unicode has dozens of characters that look like such marks, and scripts that reorder their neighbours,
    so this lists what is safe and not what is harmful. An apostrophe is safe only inside a word.
    """
    return all(
        letter in " -–_.,()+&/0123456789"
        or (
            unicodedata.category(letter) in ("Lu", "Ll", "Lo")
            and unicodedata.name(letter, "").startswith(_PLAIN_SCRIPTS)
            and letter not in _STROKES
        )
        for letter in re.sub(r"(?<=\w)['’](?=\w)", "", title)
    )
