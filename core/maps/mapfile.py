"""Map files as people save them: TOML, in any usual encoding, perhaps still inside a Markdown fence."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Mapping
from typing import Any

from core.errors import InputError
from core.files import decode_text
from core.limits import MAX_MAP_FILE_BYTES
from core.maps.names import GREEK

# A run of accented letters, a character of UTF-8, or a byte that Windows-1252 lacks.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")
_FENCE = re.compile(r"\A(\s*)(```|~~~).*$|^[ \t]*(?:```+|~~~+)\s*\Z", re.MULTILINE)
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
# A key such as θ, x'' or dx/dt, which TOML wants in quotes.
_LOOSE_KEY = re.compile(r"""^([ \t]*)([^\s"'#=\[.][^\s"#=.]{0,99})(?=[ \t]*=)""", re.MULTILINE)
# A formula in double quotes with TeX in it. TOML would refuse \sin, and read \nu as a new line and u.
_TEX_WORDS = "|".join(
    [*GREEK.values(), "frac|tfrac|tanh?|times|text|right|rvert|rfloor|bmod|begin|big+[lr]?"]
)
_TEX = re.compile(rf"(?<!\\)\\(?:(?:{_TEX_WORDS})(?![A-Za-z])|[^btnfruU\\\"\n])")
_QUOTED = re.compile(r"""^([^=#\n]+=[ \t]*)"([^"\n]+)"(?=[ \t]*(?:#|$))""", re.MULTILINE)
_DECIMAL = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")


def read_toml(data: str | bytes) -> dict[str, Any]:
    """The tables of a map file. Decimals stay text, so that they are read exactly."""
    if len(data) > MAX_MAP_FILE_BYTES:
        raise InputError(
            f"the map file is over {MAX_MAP_FILE_BYTES:,} bytes; check that it is the right file"
        )
    text = decode_text(data, "the map file").replace("\xa0", " ")  # text pasted from the web has these spaces
    if not text.strip():
        raise InputError("the map file is empty; give it formulas x and y and a domain")
    if isinstance(data, bytes):
        _check_code_page(data)
    text = _FENCE.sub(lambda fence: fence[1] or "", text)
    text = _QUOTED.sub(lambda line: line[1] + _quoted(line[2]) if _TEX.search(line[2]) else line[0], text)
    try:
        try:
            return _tables(text)
        except tomllib.TOMLDecodeError:
            return _tables(_LOOSE_KEY.sub(lambda line: line[1] + _key(line[2]), text))
    except tomllib.TOMLDecodeError as error:
        cure = _cure(text, str(error))
        raise InputError(f"the map file is not valid TOML: {str(error)[:120]}; {cure}") from None
    except (ValueError, RecursionError):
        raise InputError("the map file has an endless number or list; shorten it") from None


def _cure(text: str, complaint: str) -> str:
    """What to do about the line of which TOML complains."""
    if re.search(r"^\s*(```|~~~)", text, re.MULTILINE):
        return "keep only what is inside the Markdown fence (```)"
    place = re.search(r"at line (\d+)", complaint)
    line = text.rstrip().split("\n")[int(place[1]) - 1 :][:1] if place else text.rstrip().split("\n")[-1:]
    key, _, value = (part.strip() for part in "".join(line).partition("#")[0][:200].partition("="))
    faults = {
        "give each key once; write y' where a formula needs the new y": "overwrite" in complaint,
        "begin a comment with #": key.startswith(("%", "//")),
        "write each line as key = value": not value,
        "leave a variable alone on the left, as in x or x''": " " in key,
        "remove the semicolon": re.search(r'["\d\]]\s*;', value),
        "write true and false in lower case": re.search("True|False|TRUE|FALSE", value),
        "write a range in square brackets, as in [0, 1]": re.fullmatch(r"\(.*,.*\)", value),
        "write decimals with a point, as in -0.5": re.fullmatch(r"[-+−]?[\d.,]+", value),
        'write each end as a decimal such as -0.5, or in quotes, as in [0, "2*pi"]': value.startswith("["),
    }
    general = 'put a formula in straight quotes, as in x = "1 - x^2" or b = "8/3"'
    return next((cure for cure, found in faults.items() if found), general)


def _tables(text: str) -> dict[str, Any]:
    return tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))


def _check_code_page(data: bytes) -> None:
    """A file that is not Unicode is read as Western European. Refuse it where that would garble a name."""
    if b"\0" in data or data.decode("utf-8", errors="ignore").encode() == data:
        return
    for number, line in enumerate(data.splitlines(), 1):
        if _NOT_WESTERN.search(line.partition(b"#")[0]):
            raise InputError(f"line {number} of the map file is in an unknown encoding; save it as UTF-8")


def write_toml(layout: Mapping[str, Any]) -> str:
    tables = {key: layout[key] for key in ("parameters", "domain") if key in layout}
    lines = [f"{_key(key)} = {_quoted(value)}" for key, value in layout.items() if key not in tables]
    for title, table in tables.items():
        lines += ["", f"[{title}]", *(f"{_key(key)} = {_values(value)}" for key, value in table.items())]
    return "\n".join([*lines, ""])


def _quoted(value: object) -> str:
    return json.dumps(" ".join(value.split()) if isinstance(value, str) else value, ensure_ascii=False)


def _key(key: str) -> str:
    return key if _BARE_KEY.fullmatch(key) else _quoted(key)


def _values(value: str | list[str] | list[bool]) -> str:
    """A formula, a list of flags, or the two ends of a range, which are one number if they are equal."""
    if isinstance(value, str) or isinstance(value[0], bool):
        return _quoted(value)
    low, high = (end if _DECIMAL.fullmatch(str(end)) else _quoted(end) for end in value)
    return str(low) if low == high else f"[{low}, {high}]"
