"""The memory and cores that this process may use, as the host, its cgroups and its own limits allow."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

import psutil


def total_memory() -> int:
    """Bytes that this process and its children may hold together."""
    return min([psutil.virtual_memory().total, *(limit for limit, _ in _cgroup_memory())])


def free_memory() -> int:
    """Bytes that this process may still take."""
    room = (limit - used for limit, used in (*_cgroup_memory(), *_process_memory()))
    return max(0, min([psutil.virtual_memory().available, *room]))


def cores() -> int:
    """How many cores this process may keep busy."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min([allowed, *map(math.ceil, _cgroup_cores())]))


def _cgroups(controller: str) -> Iterator[Path]:
    """This process's cgroups, in versions 2 and 1, and those above them, whose limits bind it too."""
    for line in _read(Path("/proc/self/cgroup")).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            yield from (Path("/sys/fs/cgroup", controllers, level) for level in (own, *own.parents))


def _cgroup_memory() -> Iterator[tuple[int, int]]:
    """Each limit, and the use that counts against it. Files that are merely cached can be dropped."""
    for folder in _cgroups("memory"):
        for limit_file, use_file, cache_key in (
            ("memory.max", "memory.current", "inactive_file"),
            ("memory.high", "memory.current", "inactive_file"),
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
        ):
            if (limit := _read(folder / limit_file)).isdigit():
                words = _read(folder / "memory.stat").split()
                cached = int(dict(zip(words[::2], words[1::2], strict=False)).get(cache_key, 0))
                yield int(limit), max(0, int(_read(folder / use_file) or 0) - cached)


def _cgroup_cores() -> Iterator[float]:
    for folder in _cgroups("cpu"):
        old = [_read(folder / f"cpu.cfs_{name}_us") for name in ("quota", "period")]
        quota, period = _read(folder / "cpu.max").split() or old
        if quota.isdigit() and period.isdigit():
            yield int(quota) / int(period)


def _process_memory() -> Iterator[tuple[int, int]]:
    """The limits that `ulimit -v` and `ulimit -d` set, each with its use."""
    if sys.platform == "linux":
        import resource

        for kind, field in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit, getattr(psutil.Process().memory_info(), field)


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        return ""
