"""Versions of the product, and the time and memory of fresh processes that run them."""

import compileall
import contextlib
import io
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import tomllib
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
PRODUCT = ("core", "explorer", "assets", "pyproject.toml")
PACKAGES = ("numba", "numpy", "python-flint", "cmgdb")


class Failed(Exception):
    """A measured process did not succeed, as when an earlier commit lacks what it was asked for."""


@dataclass(frozen=True)
class Version:
    """The product in a folder. Its `tests` are always today's, so both versions run the same measurements."""

    name: str
    root: Path

    def environment(self, **more):
        """For any process that should import this version."""
        path = os.pathsep.join(map(str, (self.root, self.root / "explorer" / "public")))
        return os.environ | {"PYTHONPATH": path} | more

    def command(self, *arguments):
        """What the installed `horseshoe` would run."""
        project = tomllib.loads((self.root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
        module, function = project["scripts"]["horseshoe"].split(":")
        script = f"import sys; from {module} import {function}; sys.exit({function}())"
        return [sys.executable, "-c", script, *map(str, arguments)]

    def horseshoe(self, *arguments, **environment):
        """The cost of a command from start to exit, with its "output"."""
        return self._run(self.command(*arguments), environment)

    def call(self, function, *arguments):
        """What "module.function" of this package returns in a process of its own. All goes through JSON."""
        module, name = function.split(".")
        script = (
            f"import json, sys; from tests.benchmarks.{module} import {name}; "
            f"print(json.dumps({name}(*json.loads(sys.argv[1]))))"
        )
        command = [sys.executable, "-c", script, json.dumps(arguments)]
        done = subprocess.run(command, cwd=self.root, env=self.environment(), capture_output=True, text=True)
        if done.returncode:
            raise Failed(f"{function} failed in {self.name}: {done.stderr}")
        return json.loads(done.stdout.splitlines()[-1])

    def _run(self, command, environment):
        """Memory is sampled, and summed over the command's processes."""
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            start, before, peak = time.perf_counter(), _children_seconds(), 0
            process = psutil.Popen(
                command, stdout=output, stderr=errors, cwd=self.root, env=self.environment(**environment)
            )
            try:
                while process.poll() is None:
                    young = time.perf_counter() < start + 2  # so short that looking for children would show
                    with contextlib.suppress(psutil.Error):
                        family = [process] if young else [process, *process.children(recursive=True)]
                        peak = max(peak, sum(each.memory_info().rss for each in family))
                    time.sleep(0.002 if young else 0.05)
            finally:
                if process.poll() is None:
                    process.terminate()
            cost = {"seconds": time.perf_counter() - start, "processor": _children_seconds() - before}
            output.seek(0), errors.seek(0)
            if process.returncode:
                said = (output.read() + errors.read()).decode()
                raise Failed(f"horseshoe {' '.join(command[3:])} failed in {self.name}: {said}")
            return cost | {"bytes": peak, "output": output.read().decode()}


def _children_seconds():
    times = os.times()
    return times.children_user + times.children_system


def _with_bytecode(version):
    """As after an installation."""
    for package in ("core", "explorer"):
        compileall.compile_dir(version.root / package, quiet=2)
    return version


def present():
    return _with_bytecode(Version("now", ROOT))


@contextlib.contextmanager
def earlier(commit):
    """The product as it was at a commit, in a temporary folder. It runs on the libraries installed now."""
    found = subprocess.run(
        ["git", "archive", "--end-of-options", commit, *PRODUCT], cwd=ROOT, capture_output=True
    )
    if found.returncode:
        raise Failed(f"git cannot give the product at {commit!r}: {found.stderr.decode().strip()}")
    with tempfile.TemporaryDirectory(prefix="horseshoe-") as name:
        with tarfile.open(fileobj=io.BytesIO(found.stdout)) as archive:
            archive.extractall(name, filter="data")
        shutil.copytree(ROOT / "tests", Path(name) / "tests")
        yield _with_bytecode(Version(commit, Path(name)))


@dataclass(frozen=True)
class Run:
    """What a section is given. `before` is None unless a commit was named."""

    now: Version
    before: Version | None = None
    small: bool = False

    @property
    def versions(self):
        return [version for version in (self.before, self.now) if version]

    def best(self, measure, times=1):
        """For each version, the quickest cost that `measure(version)` gives. The versions take turns."""
        rounds = [[measure(version) for version in self.versions] for _ in range(1 if self.small else times)]
        return [min(costs, key=lambda cost: cost["seconds"]) for costs in zip(*rounds, strict=True)]

    def compared(self, values, show, better="Faster by"):
        """Cells for one value of each version, of which less is better, and for their ratio."""
        cells = {
            version.name.capitalize() if version is self.now else f"`{version.name}`": show(value)
            for version, value in zip(self.versions, values, strict=True)
        }
        return cells | ({better: f"{values[0] / values[1]:.2f}×"} if self.before else {})


def hardware():
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in PACKAGES)
    return (
        f"{named[1] if named else platform.machine()}, {psutil.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()}; "
        f"Python {platform.python_version()}, {packages}. Load at the start: {psutil.getloadavg()[0]:.1f}."
    )


@contextlib.contextmanager
def measuring(costs, name):
    """Record a stage's time and the process's peak memory: in that stage on Linux, and so far elsewhere."""
    import resource

    status = Path("/proc/self/status")
    with contextlib.suppress(OSError):
        status.with_name("clear_refs").write_text("5")
    start, processor = time.perf_counter(), time.process_time()
    yield
    cost = {"seconds": time.perf_counter() - start, "processor": time.process_time() - processor}
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    usage = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    costs[name] = cost | {"bytes": 1024 * int(found[1]) if found else usage}


def shown(cost):
    return f"{duration(cost['seconds'])}, {megabytes(cost['bytes'])}"


def megabytes(count):
    return f"{count / 1e6:,.0f} MB"


def duration(seconds):
    if seconds < 0.9995:
        return f"{1000 * seconds:.3g} ms"
    return f"{seconds:.3g} s" if seconds < 100 else f"{seconds:.0f} s"


def ratio(slow, fast):
    times = slow["seconds"] / fast["seconds"]
    return f"{times:.0f}×" if times >= 20 else f"{times:.1f}×"


def total(*costs):
    """Of stages that follow one another."""
    return {"seconds": sum(cost["seconds"] for cost in costs), "bytes": max(cost["bytes"] for cost in costs)}
