"""Compiled kernels on disk. Whatever is wrong with a file, its kernel is compiled again and replaces it.

numba's own cache will not do. It misses a change in a helper that lives in another file, and a stale
enclosure would be a false proof. It runs whatever bytes it finds. And two processes can leave its index
pointing at each other's code. Here each kernel and signature has one file, with no index. The file is named
by a hash of all that the code depends on, and starts with a digest of that name and its contents.
"""

from __future__ import annotations

import functools
import hashlib
import os
import pickle
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import platformdirs
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from core.errors import InputError
from core.files import read_bytes, write_atomically

_ROOT = Path(__file__).resolve().parent.parent
_IMPORT = re.compile(r"^from (core[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DIGEST = hashlib.sha256().digest_size
_LARGEST = 1 << 27  # bytes; a kernel has about a thousandth of this
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")  # of numba


def cache_root() -> Path:
    """In the user's cache, so that the package can be installed read-only."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("horseshoe"))


def is_writable() -> bool:
    try:
        cache_root().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache_root()).close()
    except OSError:
        return False
    return True


@functools.cache
def fingerprint(path: Path) -> str:
    """A hash of a module, of the compiled modules that it imports, and of the constants it takes from others.

    It is taken while the module loads, so it describes the code that runs even if the file changes later.
    """
    source = path.read_text(encoding="utf-8")
    digest = hashlib.sha256(source.encode())
    for module, listed in _IMPORT.findall(source):
        for name in re.findall(r"(\w+)(?: as \w+)?", re.sub("#.*", "", listed)):
            whole = _source_of(f"{module}.{name}")
            imported = whole or _source_of(module)
            if imported and (whole or module == "core.compiled" or _is_compiled(imported)):
                digest.update(fingerprint(imported).encode())
            else:
                digest.update(_constant(getattr(sys.modules.get(module), name, None)))
    return digest.hexdigest()[:16]


@functools.cache
def _source_of(module: str) -> Path | None:
    path = _ROOT / (module.replace(".", "/") + ".py")
    return path if path.is_file() else None


@functools.cache
def _is_compiled(path: Path) -> bool:
    return "from core.compiled import" in path.read_text(encoding="utf-8")


def _constant(value: object) -> bytes:
    """The part of a value that numba may build into a kernel."""
    if isinstance(value, tuple):
        return b"(" + b",".join(map(_constant, value)) + b")"
    if hasattr(value, "dtype") and not isinstance(value, type):
        return pickle.dumps(value)
    return repr(value).encode() if isinstance(value, int | float | complex | str) else b""


class KernelCache(NullCache):
    """One kernel's files, in the place of numba's cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._source = fingerprint(Path(function.__code__.co_filename).resolve())

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        path, key = self._entry(sig, target_context.codegen())
        try:
            data = read_bytes(path, _LARGEST)
        except InputError:
            return None
        digest, payload = data[:_DIGEST], data[_DIGEST:]
        if digest != hashlib.sha256(key + payload).digest():
            return None
        return CompileResult._rebuild(target_context, *pickle.loads(payload))

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # addresses, which mean nothing to another process
            return
        path, key = self._entry(sig, cres.codegen)
        payload = serialize.dumps(cres._reduce())
        with suppress(OSError, InputError):  # with nowhere to write, each run compiles
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, hashlib.sha256(key + payload).digest() + payload)

    def _entry(self, sig: Any, codegen: Any) -> tuple[Path, bytes]:
        function = self._function
        name = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        closure = serialize.dumps([cell.cell_contents for cell in function.__closure__ or ()])
        compiler = sys.version, numba.__version__, llvmlite.__version__, codegen.magic_tuple()
        settings = [getattr(numba.config, setting, None) for setting in _SETTINGS]
        described = repr((self._source, name, closure, str(sig), compiler, settings))
        key = hashlib.sha256(described.encode()).digest()
        return cache_root() / self._source / f"{function.__name__}-{key.hex()[:16]}.kernel", key
