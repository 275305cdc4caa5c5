"""Worker processes give results in order, pass errors on, and never outlive their caller."""

import math
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from core import processes
from core.errors import Cancelled
from core.processes import in_processes


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(processes, "cores", lambda: 2)


def workers(parent=None):
    children = psutil.Process(parent).children()
    return [child for child in children if child.status() != "zombie" and "core.processes" in child.cmdline()]


def test_results_come_in_order_from_any_thread():
    with ThreadPoolExecutor(2) as threads:
        runs = list(threads.map(lambda n: list(in_processes(math.factorial, range(n))), [20, 30]))
    assert runs == [[math.factorial(k) for k in range(n)] for n in (20, 30)]
    assert workers() == []


def test_one_core_needs_no_process(monkeypatch):
    monkeypatch.setattr(processes, "cores", lambda: 1)
    assert list(in_processes(lambda _: os.getpid(), range(3))) == [os.getpid()] * 3


def test_an_error_is_raised_in_the_caller():
    with pytest.raises(ValueError, match="negative"):
        list(in_processes(math.factorial, [3, -1]))


def test_a_lost_worker_is_reported():
    with pytest.raises(ChildProcessError, match="ended unexpectedly"):
        list(in_processes(os._exit, [1, 1]))


def test_cancelling_ends_work_in_progress():
    calls = []

    def check():
        calls.append(workers())
        if len(calls) > 3:
            raise Cancelled

    with pytest.raises(Cancelled):
        list(in_processes(time.sleep, [3600] * 4, check))
    assert len(calls[-1]) == 2 and workers() == []


def test_workers_need_no_main_guard_and_die_with_their_parent(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import time\nfrom core import processes\nprocesses.cores = lambda: 2\n"
        "for _ in processes.in_processes(time.sleep, [0, 3600, 3600]): print('started', flush=True)\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(processes.__file__).parent.parent)}
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, env=environment) as parent:
        assert parent.stdout.readline().strip() == b"started"
        children = workers(parent.pid)
        parent.kill()
    _, alive = psutil.wait_procs(children, timeout=5)
    assert len(children) == 2 and all(child.status() == "zombie" for child in alive)
