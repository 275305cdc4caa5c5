"""The site's folder. A list of checksums says which files are ours, and no other is ever replaced."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from core.errors import InputError
from core.files import PathLike, check_writable, read_bytes, write_atomically

MANIFEST = ".horseshoe-site.json"
_FORMAT = "horseshoe-site/1"
_MOST_BYTES = 50_000_000  # no file of ours is near this

Checksums = dict[str, list[str]]  # two for a file that an interrupted run may or may not have replaced


def prepare(folder: PathLike, names: Iterable[str]) -> None:
    """Make the folder. Raises InputError, before any work is done, if these files cannot be written there."""
    if not os.fspath(folder):
        raise InputError("the folder's name is empty; give one, such as --out site")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(
            f"cannot write to {folder}: a file is in the way; give the name of a folder"
        ) from None
    except (OSError, ValueError) as error:
        cause = (getattr(error, "strerror", None) or str(error)).lower()
        raise InputError(f"cannot make the folder {folder}: {cause}; choose another place") from None
    _ours(Path(folder), names)
    check_writable(Path(folder, MANIFEST))


def write(folder: PathLike, files: Mapping[str, bytes]) -> None:
    root = Path(folder)
    before = _ours(root, files)  # again, as the folder may have changed while the pages were made
    after = {name: [_checksum(data)] for name, data in files.items()}
    _note(root, before | {name: [*sums, *before.get(name, [])] for name, sums in after.items()})
    for name, data in files.items():
        write_atomically(root / name, data)
    _note(root, before | after)


def _ours(root: Path, names: Iterable[str]) -> Checksums:
    known = _manifest(root / MANIFEST)
    foreign = [name for name in names if os.path.lexists(root / name) and not _holds(root / name, known)]
    if foreign:
        others = f" (and {len(foreign) - 1} more)" if foreign[1:] else ""
        why = (
            "has been changed since it was written"
            if foreign[0] in known
            else "was not written by this command"
        )
        raise InputError(
            f"{root / foreign[0]}{others} {why}, so nothing was replaced; "
            "move it away, or choose another folder"
        )
    return known


def _holds(path: Path, known: Checksums) -> bool:
    if path.name not in known or not _is_plain(path):
        return False
    return _checksum(read_bytes(path, _MOST_BYTES)) in known[path.name]


def _is_plain(path: Path) -> bool:
    return path.is_file() and not path.is_symlink() and path.stat().st_size <= _MOST_BYTES


def _manifest(path: Path) -> Checksums:
    if not os.path.lexists(path):
        return {}
    data = read_bytes(path, _MOST_BYTES) if _is_plain(path) else b""
    try:
        match json.loads(data):
            case {"format": str(kind), "files": dict(files)} if kind == _FORMAT:
                if all(isinstance(sums, list) for sums in files.values()):
                    return files
    except (ValueError, RecursionError):
        pass
    raise InputError(
        f"{path} is not this command's list of its files; choose another folder, or empty this one"
    )


def _note(root: Path, files: Checksums) -> None:
    write_atomically(root / MANIFEST, json.dumps({"format": _FORMAT, "files": files}, indent=1).encode())


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
