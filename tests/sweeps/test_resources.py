"""What the process may use, under made-up cgroups and batch jobs, and under a real `ulimit`."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from core import InputError, resources
from core.request import default_budget
from core.resources import Share, cores, free_memory, sharing, total_memory
from core.sweeps.cluster import Cluster

GB = 10**9
UNLIMITED = 9223372036854771712  # what version 1 writes for no limit


@pytest.fixture(autouse=True)
def cgroups(tmp_path, monkeypatch):
    """A host of 64 cores and 100 GB, 80 of them free. The result puts the process into cgroups."""
    monkeypatch.setattr(resources, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(resources, "_CGROUPS", tmp_path)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=100 * GB, available=80 * GB))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name in list(os.environ):
        if name.startswith(("SLURM_", "PBS_", "LSB_", "SGE_")):
            monkeypatch.delenv(name)

    def join(membership, files):
        for name, text in {"cgroup": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")

    return join


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        pytest.param("", {}, (100, 80, 64), id="none"),
        pytest.param("0::/", {"memory.max": "max", "cpu.max": "max 100000"}, (100, 80, 64), id="no limit"),
        pytest.param(
            "0::/",
            {
                "memory.max": 4 * GB,
                "memory.current": 3 * GB,
                "memory.stat": f"anon {GB}\nactive_file {GB}\ninactive_file {GB}",
                "cpu.max": "150000 100000",
            },
            (4, 3, 2),
            id="container with cached files",
        ),
        pytest.param(
            "0::/job/step",
            {"job/memory.max": 8 * GB, "job/memory.current": 7 * GB, "job/step/memory.high": 2 * GB},
            (2, 1, 64),
            id="a parent is nearly full",
        ),
        pytest.param("0::/", {"memory.max": GB, "memory.current": 2 * GB}, (1, 0, 64), id="over the limit"),
        pytest.param(
            "5:memory:/job\n3:cpuacct,cpu:/job\n1:name=systemd:/other",
            {
                "memory/memory.limit_in_bytes": UNLIMITED,
                "memory/job/memory.limit_in_bytes": 6 * GB,
                "memory/job/memory.usage_in_bytes": 3 * GB,
                "memory/job/memory.stat": f"total_inactive_file {GB}",
                "memory/other/memory.limit_in_bytes": GB,
                "cpu/cpu.cfs_quota_us": -1,
                "cpu/cpu.cfs_period_us": 100000,
                "cpu/job/cpu.cfs_quota_us": 300000,
                "cpu/job/cpu.cfs_period_us": 100000,
            },
            (6, 4, 3),
            id="version 1",
        ),
        pytest.param(
            "5:memory:/docker/abc", {"memory/memory.limit_in_bytes": GB}, (1, 1, 64), id="mounted at the root"
        ),
        pytest.param("?\n0::/", {"memory.max": "", "cpu.max": "5 0 x"}, (100, 80, 64), id="nonsense"),
    ],
)
def test_cgroups(cgroups, membership, files, expected):
    cgroups(membership, files)
    assert (total_memory() / GB, free_memory() / GB, cores()) == expected


@pytest.mark.parametrize(
    ("variables", "count", "memory"),
    [
        ("SLURM_JOB_ID=1 SLURM_CPUS_PER_TASK=4 SLURM_CPUS_ON_NODE=8 SLURM_MEM_PER_CPU=512", 4, 4 << 30),
        ("SLURM_JOB_ID=1 SLURM_CPUS_ON_NODE=8 SLURM_MEM_PER_NODE=2048", 8, 2 << 30),
        ("SLURM_JOB_ID=1 SLURM_CPUS_PER_TASK=many SLURM_MEM_PER_NODE=0", 64, None),
        ("PBS_JOBID=1 NCPUS=3", 3, None),
        ("LSB_JOBID=1 LSB_DJOB_NUMPROC=200", 64, None),
        ("SGE_ROOT=/sge NSLOTS=5", 5, None),
        ("NCPUS=3", 64, None),
    ],
)
def test_batch_jobs(monkeypatch, variables, count, memory):
    for assignment in variables.split():
        monkeypatch.setenv(*assignment.split("="))
    assert (cores(), total_memory()) == (count, memory or 100 * GB)
    assert free_memory() < total_memory()


def test_workers_and_budgets_follow_the_limits(cgroups):
    cgroups("0::/", {"memory.max": 2 * GB, "cpu.max": "800000 100000"})
    whole = default_budget()
    assert whole < 2 * GB / 100
    with pytest.raises(InputError, match="from 1 to 4,"):
        Cluster(workers=5)
    with sharing(Share(on_machine=4)):
        assert (free_memory(), cores(), default_budget()) == (GB / 2, 2, whole // 4)
    with sharing(Share(on_machine=4, cores_only=True)):
        assert (free_memory(), cores()) == (2 * GB, 2)
    assert default_budget() == whole


def test_the_threads_of_a_worker_divide_its_grant():
    with sharing(Share(on_machine=2, in_process=2, granted=20 * GB)):
        assert 5 * GB < free_memory() < 10 * GB


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce these limits")
@pytest.mark.parametrize("flag", ["-v", "-d"])
def test_what_is_free_under_ulimit_can_be_had_and_no_more(flag):
    script = (
        "from core.resources import free_memory\n"
        "free = free_memory()\nbytes(free * 9 // 10)\nprint(free)\nbytes(free * 11 // 10)"
    )
    command = ["bash", "-c", f'ulimit {flag} 400000 && exec "$0" -c "$1"', sys.executable, script]
    result = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert 100_000_000 < int(result.stdout) < 400_000 * 1024
    assert result.stderr.rstrip().endswith("MemoryError")
