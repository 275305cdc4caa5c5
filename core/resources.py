"""The memory and cores that this process may use, as the host, cgroups, a batch job and `ulimit` allow."""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

import psutil

_MEMBERSHIP, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
# For each batch system: a variable that marks its jobs, and those that count the job's cores, best first.
_BATCH_CORES = {
    "SLURM_JOB_ID": ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"),
    "PBS_JOBID": ("NCPUS", "PBS_NUM_PPN"),
    "LSB_JOBID": ("LSB_DJOB_NUMPROC",),
    "SGE_ROOT": ("NSLOTS",),
}


class Share(NamedTuple):
    """How many tasks run at once on this machine and in this process, and the bytes granted to the latter."""

    on_machine: int = 1
    in_process: int = 1
    granted: int | None = None
    cores_only: bool = False  # for a task that cannot make do with less memory
    max_boxes: int | None = None  # a server's cap, which counts as a limit on memory does


_WHOLE = Share()
_share = ContextVar("share", default=_WHOLE)


@contextmanager
def sharing(share: Share) -> Iterator[None]:
    """Within this, and on this thread, `free_memory` and `cores` give one task's part."""
    token = _share.set(share)
    try:
        yield
    finally:
        _share.reset(token)


def box_cap() -> int | None:
    return _share.get().max_boxes


def total_memory() -> int:
    """Bytes that this process and its children may hold together."""
    return min([psutil.virtual_memory().total, *(limit for limit, _ in _joint_memory())])


def free_memory() -> int:
    """Bytes that this process may still take."""
    share = _WHOLE if _share.get().cores_only else _share.get()
    joint = [psutil.virtual_memory().available, *(limit - used for limit, used in _joint_memory())]
    own = [limit - used for limit, used in _process_memory(share.granted)]
    return max(0, min([min(joint) // share.on_machine, *(room // share.in_process for room in own)]))


def cores() -> int:
    """How many cores this process may keep busy."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    allotted = (_first_count(*names) for mark, names in _BATCH_CORES.items() if mark in os.environ)
    limits = [allowed, *map(math.ceil, _cgroup_cores()), *filter(None, allotted)]
    return max(1, min(limits) // _share.get().on_machine)


def _joint_memory() -> Iterator[tuple[int, int]]:
    """Each limit that this process shares with others, and the use that counts against it."""
    yield from _cgroup_memory()
    # Some sites enforce Slurm's grant by polling, with no cgroup. 0 stands for the whole node.
    per_core = _first_count("SLURM_MEM_PER_CPU") * (_first_count("SLURM_CPUS_ON_NODE") or 1)
    if mebibytes := _first_count("SLURM_MEM_PER_NODE") or per_core:
        yield mebibytes << 20, _resident_with_children()


def _cgroups(controller: str) -> Iterator[Path]:
    """This process's cgroups, in versions 2 and 1, and those above them, whose limits bind it too."""
    for line in _read(_MEMBERSHIP).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            for mount in {controllers, controllers and controller}:  # "cpu,cpuacct" may be mounted as "cpu"
                yield from (_CGROUPS / mount / level for level in (own, *own.parents))


def _cgroup_memory() -> Iterator[tuple[int, int]]:
    """Files that are merely cached can be dropped, so they are no use of memory."""
    for folder in _cgroups("memory"):
        for limit_file, use_file, prefix in (
            ("memory.max", "memory.current", ""),
            ("memory.high", "memory.current", ""),
            ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
        ):
            if limit := _count(_read(folder / limit_file)):
                words = _read(folder / "memory.stat").split()
                stat = dict(zip(words[::2], words[1::2], strict=False))
                cached = sum(_count(stat.get(f"{prefix}{age}_file", "")) for age in ("active", "inactive"))
                yield limit, max(0, _count(_read(folder / use_file)) - cached)


def _cgroup_cores() -> Iterator[float]:
    for folder in _cgroups("cpu"):
        old = " ".join(_read(folder / f"cpu.cfs_{name}_us") for name in ("quota", "period"))
        quota, _, period = (_read(folder / "cpu.max") or old).partition(" ")
        if _count(quota) and _count(period):
            yield int(quota) / int(period)


def _process_memory(granted: int | None) -> Iterator[tuple[int, int]]:
    """The limits of this process alone, each with its use: a grant, and `ulimit -v`, `-d` and `-m`."""
    if granted:
        yield granted, psutil.Process().memory_info().rss
    if sys.platform == "linux":
        import resource

        kinds = {"vms": resource.RLIMIT_AS, "data": resource.RLIMIT_DATA, "rss": resource.RLIMIT_RSS}
        for field, kind in kinds.items():
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                yield limit, getattr(psutil.Process().memory_info(), field)


def _resident_with_children() -> int:
    own, total = psutil.Process(), 0
    for process in (own, *own.children(recursive=True)):
        with suppress(psutil.Error):  # it has just ended
            total += process.memory_info().rss
    return total


def _first_count(*variables: str) -> int:
    return next(filter(None, (_count(os.environ.get(name, "")) for name in variables)), 0)


def _count(text: str) -> int:
    """0 for anything but a whole number, such as the "max" and -1 that mean no limit."""
    return int(text) if text.isdecimal() else 0


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        return ""
