"""What every format shares: one JSON object, perhaps gzipped, in any usual encoding, within stated limits."""

from __future__ import annotations

import codecs
import gzip
import io
import json
import os
import re
import zlib
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import IO, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from core.arithmetic.exact import exact
from core.certificates.scanner import MAX_VALUE_LENGTH, Malformed, Scanner, without_repeats
from core.errors import InputError
from core.files import PathLike, marked_encoding, read_bytes, write_atomically
from core.limits import MAX_CERTIFICATE_BYTES, MAX_INFLATION, SMALL_CERTIFICATE_BYTES

T = TypeVar("T")
Lists = Mapping[str, Callable[[Scanner], Any]]  # for each field that may be a long list, what reads it

_MAX_FIELDS = 100
_SPARE_ITEMS = 100_000  # beyond one for each byte of the file; gzip needs more for an item that is new
_MAX_HEADER_LENGTH = 4 * MAX_VALUE_LENGTH  # characters, of all the fields together but the long lists
_OURS = re.compile(r"horseshoe-[a-z]{1,20}/[0-9.]{1,9}")
_FOREIGN = "this is not a Horseshoe certificate; give a file written by `horseshoe prove --out`"
_WRAPPED = "the certificate has text around it, such as a Markdown fence or a comment; keep only its { … }"
_DAMAGED = "the certificate is cut short or damaged; copy it again, or prove it again"


def read_fields(data: bytes, formats: Mapping[str, Lists], max_bytes: int) -> dict[str, Any]:
    """The members of a file's object, whose "format" is one of `formats`. Raises InputError."""
    encoding, named = _survey(data, min(max_bytes, MAX_CERTIFICATE_BYTES))
    text = io.TextIOWrapper(_opened(data), encoding, errors="replace")
    scanner = Scanner(text, max_items=len(data) + _SPARE_ITEMS)
    if not scanner.peek():
        raise InputError("the file is empty; give a certificate written by `horseshoe prove --out`")
    if not scanner.take("{"):
        raise InputError(_WRAPPED if named else _FOREIGN)
    try:
        fields = _members(scanner, formats)
    except (Malformed, InputError) as fault:
        if named and named not in formats:  # a newer format may list things otherwise
            _check_format(named, formats)
        if isinstance(fault, InputError):
            raise
        raise InputError(_DAMAGED if named else _FOREIGN) from None
    _check_format(fields.get("format"), formats)
    return fields


def _members(scanner: Scanner, formats: Mapping[str, Lists]) -> dict[str, Any]:
    lists = {name: read for own in formats.values() for name, read in own.items()}
    members: list[tuple[str, Any]] = []
    header = 0
    while not members or scanner.take(","):
        name = scanner.value()
        scanner.expect(":")
        if not isinstance(name, str) or len(members) == _MAX_FIELDS or header > _MAX_HEADER_LENGTH:
            raise Malformed
        is_list, start = scanner.peek() == "[", scanner.position
        if is_list and name in lists:
            value = lists[name](scanner)
        else:
            value = scanner.value()
            header += len(name) + scanner.position - start
        if name == "format":
            _check_format(value, formats)
            lists = dict(formats[value])
        members.append((name, value))
    scanner.expect("}")
    scanner.take("\x1a")  # the end of a file, to old editors
    if scanner.peek():
        raise Malformed
    return without_repeats(members)


def _check_format(name: object, formats: Collection[str]) -> None:
    if not isinstance(name, str) or not _OURS.fullmatch(name):
        raise InputError(_FOREIGN)
    if name not in formats:
        raise InputError(
            f"the format is {name}, and this reads {', '.join(formats)}; "
            "use `horseshoe verify`, from a newer Horseshoe if need be"
        )


def _opened(data: bytes) -> IO[bytes]:
    stream = io.BytesIO(data)
    return gzip.GzipFile(fileobj=stream) if data.startswith(b"\x1f\x8b") else stream  # type: ignore[return-value]


def _survey(data: bytes, max_bytes: int) -> tuple[str, str | None]:
    """The text's encoding, and the first format that it names. Nothing is kept, so a bomb costs no memory."""
    size, named, tail = 0, None, ""
    try:
        marked = marked_encoding(_opened(data).read(4))
        encoding, stream = marked or "utf-8", _opened(data)
        decoder = codecs.getincrementaldecoder(encoding)()
        while piece := stream.read(1 << 20):
            size += len(piece)
            _check_size(max(size, len(data)), len(data), max_bytes)
            try:
                text = tail + decoder.decode(piece)
            except UnicodeError:
                if marked:
                    raise InputError("the file is not text, or is cut short; save it as UTF-8") from None
                encoding, decoder = "cp1252", codecs.getincrementaldecoder("cp1252")("replace")
                text = tail + decoder.decode(piece)
            if not named and (match := re.search(rf'"format"\s*:\s*"({_OURS.pattern})"', text)):
                named = match[1]
            tail = text[-100:]
    except (OSError, EOFError, zlib.error):
        raise InputError(_DAMAGED) from None
    return encoding, named


def _check_size(size: int, stored: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise InputError(f"the certificate is over the limit of {max_bytes:,} bytes; prove a smaller one")
    if size > SMALL_CERTIFICATE_BYTES + MAX_INFLATION * stored:
        raise InputError(
            f"the file inflates over the limit of {MAX_INFLATION} times its size, which no true certificate "
            "does; give the file as `horseshoe prove --out` wrote it, or unzip it first"
        )


def required(fields: Mapping[str, Any], *names: str) -> list[Any]:
    for name in names:
        if name not in fields:
            raise InputError(f'the certificate has no "{name}"; copy it again, or prove it again')
    return [fields[name] for name in names]


def checked_claim(claim: object) -> str:
    """The text of an `entropy_lower_bound`."""
    if not isinstance(claim, str) or exact(claim, "entropy_lower_bound") < 0:
        raise InputError('entropy_lower_bound must be a decimal of 0 or more in quotes, such as "0.25"')
    return claim.strip().replace("−", "-")


def load(path: PathLike, from_bytes: Callable[[bytes], T], max_bytes: int = MAX_CERTIFICATE_BYTES) -> T:
    """Read a file, and name it in any error."""
    data = read_bytes(path, max_bytes)
    try:
        return from_bytes(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def row_texts(rows: NDArray[np.integer]) -> list[str]:
    """The rows of an array as items for `write`, many at a time."""
    row = "[" + ",".join(["%d"] * rows.shape[1]) + "]"
    batches = (rows[start : start + 100_000] for start in range(0, len(rows), 100_000))
    return [",".join([row] * len(batch)) % tuple(batch.ravel().tolist()) for batch in batches]


def write(header: Mapping[str, Any], lists: Mapping[str, Iterable[str]], compress: bool) -> bytes:
    """A file's contents: the short fields, and then the long lists, from the JSON of their items."""
    members = [f'  "{key}": {json.dumps(value)}' for key, value in header.items()]
    members += [f'  "{key}": [{",".join(items)}]' for key, items in lists.items()]
    data = ("{\n" + ",\n".join(members) + "\n}\n").encode()
    _check_size(len(data), len(data), MAX_CERTIFICATE_BYTES)
    if not compress:
        return data
    packed = gzip.compress(data, compresslevel=4, mtime=0)
    # What is written must open again, even if it repeats itself so much that it would look like a bomb.
    items = data.count(b"],") + data.count(b"},")
    plausible = len(data) <= SMALL_CERTIFICATE_BYTES + MAX_INFLATION * len(packed)
    if plausible and items + _MAX_FIELDS <= len(packed) + _SPARE_ITEMS:
        return packed
    return gzip.compress(data, compresslevel=0, mtime=0)


def save(path: PathLike, to_bytes: Callable[[bool], bytes]) -> None:
    """Write a file atomically, gzipped if its name ends in .gz."""
    write_atomically(path, to_bytes(os.fspath(path).lower().endswith(".gz")))
