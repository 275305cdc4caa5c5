"""Reading files as people save them, and writing files that are never left half done."""

from __future__ import annotations

import codecs
import os
import secrets
from pathlib import Path

from core.errors import InputError

PathLike = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def decode_text(data: bytes | str, what: str = "the file") -> str:
    """The text of a file in any of the usual encodings, with "\\n" line ends and no byte-order mark."""
    text = data if isinstance(data, str) else _decode(data)
    if text is None or "\0" in text:
        raise InputError(f"{what} is not text, or is cut short; save it as UTF-8")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a file's first four bytes give away, if they do."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    return ("utf-16-be" if data[0] == 0 else "utf-16-le") if 0 in data[:2] else None


def _decode(data: bytes) -> str | None:
    encoding = marked_encoding(data)
    # Numbers and keys are ASCII, so a wrong guess of code page can misspell only a name or a comment.
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        return None if encoding else data.decode("cp1252", errors="replace")


def read_bytes(path: PathLike, limit: int) -> bytes:
    """The contents of a file of at most `limit` bytes."""
    pieces, size = [], 0
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size <= limit:
                size = 0  # a pipe has no size, so count what arrives
                while size <= limit and (piece := file.read(1 << 22)):
                    pieces.append(piece)
                    size += len(piece)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_cause(error)}; check the path") from None
    if size > limit:
        raise InputError(
            f"{path} is larger than the limit of {limit:,} bytes; check that it is the right file"
        )
    return b"".join(pieces)


def check_writable(path: PathLike) -> None:
    """Raise InputError now if `write_atomically(path, ...)` would fail, so that no work is wasted."""
    _write(path, b"", keep=False)


def write_atomically(path: PathLike, data: bytes) -> None:
    """Afterwards the file holds all of `data` or, even after a crash, what it held before."""
    _write(path, data, keep=True)


def _write(path: PathLike, data: bytes, keep: bool) -> None:
    try:
        target = Path(os.path.realpath(path))  # write through a link, and leave the link in place
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise InputError(f"cannot write {path}: it is a folder; give the name of a file")
        if target.exists() and not target.is_file():
            raise InputError(f"cannot write {path}: it is not an ordinary file; give the name of one")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}; create it first")
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with open(draft, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if keep:
                os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {_cause(error)}; choose another place") from None


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
