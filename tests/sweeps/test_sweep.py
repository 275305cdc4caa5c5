"""Sweeps on real dask clusters, all on loopback."""

import csv
import json
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager

import psutil
import pytest
from distributed import Client

import core
from core.sweeps.sweep import plan

COMMAND = [sys.executable, "-m", "explorer.cli", "sweep", "--json"]
CHEAP = {"skeleton": "homoclinic", "depth": 9, "enclosure": "box"}
FLAGS = [f"--{name}={value}" for name, value in CHEAP.items()]


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result


@contextmanager
def running(*command, **options):
    with psutil.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options
    ) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                process.kill()


def certificates(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.json.gz")}


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_on_a_scheduler_with_two_workers_that_share_no_disk(tmp_path, small_proof):
    dask = (sys.executable, "-m", "dask")
    quiet = ("--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
    contact, elsewhere = tmp_path / "scheduler.json", tmp_path / "elsewhere"
    elsewhere.mkdir()
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            running(*dask, "scheduler", *quiet, "--port=0", f"--scheduler-file={contact}")
        )
        worker = (*dask, "worker", *quiet, "--nthreads=1", "--no-nanny", f"--scheduler-file={contact}")
        workers = [stack.enter_context(running(*worker, cwd=elsewhere)) for _ in range(2)]
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=180)

        def kill_a_worker(step):
            if step.stage == "interval" and workers[0].poll() is None:
                workers[0].kill()

        out = tmp_path / "out"
        result = core.sweep("1.9:2", step="0.005", out=out, scheduler=address, on_step=kill_a_worker, **CHEAP)
        assert workers[0].wait(10) != 0
        assert (result.complete, result.gaps, len(result.bounds)) == (True, (), 20)
        assert result.bounds[-1].entropy_lower_bound == small_proof.entropy_lower_bound
        assert core.verify(result.bounds[0].certificate).accepted
        assert not list(elsewhere.iterdir())

        # Once nobody wants a hopeless proof, the worker drops it and is free for the next sweep.
        cancel = threading.Event()
        threading.Timer(1, cancel.set).start()
        endless = {"effort": "best", "time_limit": 3600, "max_boxes": 200_000}
        assert not core.sweep(
            "3:3.001", step=1, out=tmp_path / "long", scheduler=address, cancel=cancel, **endless
        ).complete

        with pytest.raises(ConnectionError, match="scheduler went away"):
            core.sweep(
                "2:3",
                step="0.001",
                out=out,
                scheduler=address,
                on_step=lambda step: (
                    step.stage == "interval" and scheduler.poll() is None and scheduler.kill()
                ),
                **CHEAP,
            )
    assert len((out / "bounds.csv").read_text().splitlines()) == 1 + len(certificates(out)) > 21


def test_a_local_sweep_outlives_its_worker_and_resumes_after_a_kill_or_an_interrupt(tmp_path, small_proof):
    command = (*COMMAND, *FLAGS, "--epsilon=1.8:2", "--step=0.001", "--workers=1", f"--out={tmp_path}")
    with running(*command) as sweep:
        wait_for(lambda: certificates(tmp_path))
        (worker,) = sweep.children()
        listeners = [
            c for p in (sweep, worker) for c in p.net_connections() if c.status == psutil.CONN_LISTEN
        ]
        assert {listener.laddr.ip for listener in listeners} == {"127.0.0.1"}
        assert 8787 not in {listener.laddr.port for listener in listeners}
        worker.kill()
        count = len(certificates(tmp_path))
        wait_for(lambda: len(certificates(tmp_path)) > count + 5)
        (worker,) = sweep.children()
        sweep.kill()
    wait_for(lambda: has_ended(worker))
    finished = certificates(tmp_path)
    assert len(finished) < 200

    with running(*command) as sweep:
        wait_for(lambda: len(certificates(tmp_path)) > len(finished))
        sweep.send_signal(signal.SIGINT)
        output, errors = sweep.communicate(timeout=60)
    assert (sweep.returncode, json.loads(output)["complete"]) == (130, False)
    assert f"Resuming: {len(finished)} finished" in errors
    assert "Traceback" not in errors
    assert finished.items() <= certificates(tmp_path).items()
    with open(tmp_path / "bounds.csv") as file:
        assert {row["certificate"] for row in csv.DictReader(file)} == set(certificates(tmp_path))


@pytest.mark.long
def test_a_script_without_a_main_guard_sweeps_another_map(tmp_path):
    (tmp_path / "list.csv").write_text("Hénon\na_low;a_high\n6;6,001\n0,2;0,2\n", encoding="utf-16")
    script = (
        "import core\nprint(core.sweep(map='henon', intervals='list.csv', out='out', workers=1).to_json())"
    )
    (tmp_path / "script.py").write_text(script)
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True, timeout=300)
    with open(tmp_path / "out" / "bounds.csv") as file:
        gap, proved = csv.DictReader(file)
    assert (gap["epsilon_low"], gap["entropy_lower_bound"], gap["note"][:4]) == ("0.2", "0", "gap:")
    assert (proved["parameter"], proved["entropy_lower_bound"][:8]) == ("a", "0.693147")
    assert core.verify(tmp_path / "out").accepted


def test_the_swept_parameter_is_the_one_with_a_range_or_without_a_value():
    assert plan(None, "henon", {"a": "1.4", "b": "0.2:0.3"}, None, "0.05", None)[1] == "b"
    assert plan(None, "henon", {"a": "1:2", "b": "0.2:0.3"}, "a", "0.05", None)[1] == "a"
    assert plan(None, "henon", {"b": "0.3"}, None, None, ["1:2"])[1] == "a"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"epsilon": "1:2"}, "either a range with a step"),
        ({"epsilon": "1:2", "step": 0}, "positive width"),
        ({"epsilon": "1:2", "step": "1e-30"}, "over 20,000 intervals"),
        ({"epsilon": "1", "step": 1}, "needs a range"),
        ({"epsilon": "1:2", "step": 1, "min_width": 0}, "least width"),
        ({"epsilon": "1:2", "step": 1, "workers": 0}, "workers is 0"),
        ({"epsilon": "1:2", "step": 1, "scheduler": " "}, "no address"),
        ({"epsilon": "1:2", "step": 1, "over": "a"}, "no parameter 'a'"),
        ({"epsilon": "1:2", "intervals": ["1:2"]}, "both a value and a list"),
        ({"intervals": []}, "0 intervals"),
        ({"intervals": "missing.csv"}, "cannot read"),
        ({"map": "henon", "intervals": ["1:2"]}, "unclear which of a, b"),
    ],
)
def test_bad_input_is_refused_before_a_folder_is_made(tmp_path, arguments, message):
    with pytest.raises(core.InputError, match=message):
        core.sweep(out=tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()
