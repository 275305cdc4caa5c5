"""The cache of kernels heals itself. Each `fresh` kernel is what a new process would start with."""

import errno
import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from core import kernel_cache
from core.compiled import inline, kernel, on_compiling

ROOT = Path(__file__).resolve().parent.parent


@inline
def _square(x):
    return x * x


def sum_of_squares(values):
    total = values[0] * 0
    for n in range(len(values)):
        total += _square(values[n])
    return total


def fresh(values=(1, 2, 3)):
    """Whether a new kernel had to be compiled. Either way its answer must be right."""
    compiled = []
    with on_compiling(lambda: compiled.append(True)):
        assert kernel(sum_of_squares)(np.array(values)) == sum(value**2 for value in values)
    return bool(compiled)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def zeroed(data, start):
    return data[:start] + bytes(len(data[start : start + 512])) + data[start + 512 :]


DAMAGE = {
    "emptied": lambda data: b"",
    "first block zeroed": lambda data: zeroed(data, 0),
    "a block of machine code zeroed": lambda data: zeroed(data, 512),
    "cut in half": lambda data: data[: len(data) // 2],
    "last byte lost": lambda data: data[:-1],
    "lengthened": lambda data: data + b"\0",
    "one bit flipped": lambda data: data[:700] + bytes([data[700] ^ 1]) + data[701:],
}


def test_a_kernel_is_compiled_once(cache):
    assert [fresh(), fresh()] == [True, False]
    assert len(files(cache)) == 1 and gc.isenabled()


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_replaced(cache, damage):
    fresh()
    (path,) = files(cache)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [fresh(), fresh()] == [True, False]


def test_a_sound_file_of_another_signature_is_not_run(cache):
    fresh(), fresh((0.5, 1.5))
    first, second = files(cache)
    one, other = first.read_bytes(), second.read_bytes()
    first.write_bytes(other), second.write_bytes(one)
    assert fresh() and fresh((0.5, 1.5))


def test_the_folder_may_be_deleted_at_any_time(cache):
    fresh()
    shutil.rmtree(cache)
    assert [fresh(), fresh()] == [True, False]


def test_with_nowhere_to_write_every_run_compiles(cache):
    cache.write_text("a file, where the folder should be")
    assert not kernel_cache.is_writable()
    assert [fresh(), fresh()] == [True, True]


def test_a_folder_in_the_place_of_a_file_is_passed_over(cache):
    fresh()
    (path,) = files(cache)
    path.unlink(), path.mkdir()
    assert fresh()


@pytest.mark.parametrize("cause", [errno.ENOSPC, errno.EROFS, errno.EACCES])
def test_a_failed_write_leaves_nothing_behind(cache, monkeypatch, cause):
    def fail(_):
        raise OSError(cause, os.strerror(cause))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        assert fresh() and files(cache) == []
    assert [fresh(), fresh()] == [True, False]


def test_processes_that_fill_the_cache_at_once_leave_it_sound(cache):
    script = (
        "import sys; from tests.test_kernel_cache import fresh; print(flush=True); input()\n"
        "for values in [(1, 2), (0.5, 2.5)][:: int(sys.argv[1])]: fresh(values)"
    )
    command, pipes = [sys.executable, "-c", script], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    processes = [subprocess.Popen([*command, order], cwd=ROOT, **pipes) for order in ("1", "-1", "1")]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        process.stdin.write(b"\n"), process.stdin.flush()
    for process in processes:
        process.communicate()
    assert [process.returncode for process in processes] == [0, 0, 0]
    assert len(files(cache)) == 2


def test_a_change_in_a_helper_of_another_module_changes_the_name(tmp_path, monkeypatch):
    def name(step):
        root = tmp_path / str(step)
        (root / "core").mkdir(parents=True)
        (root / "core/inner.py").write_text(f"from core.compiled import inline\nSTEP = {step % 10}\n")
        (root / "core/middle.py").write_text(
            "from core.compiled import inline\nfrom core.inner import STEP\n"
        )
        (root / "core/outer.py").write_text("from core.middle import (\n    helper,\n)\n")
        monkeypatch.setattr(kernel_cache, "_ROOT", root)
        kernel_cache._source_of.cache_clear()
        return kernel_cache.fingerprint(root / "core/outer.py")

    try:
        assert name(1) == name(11) != name(2)
    finally:
        kernel_cache._source_of.cache_clear()
