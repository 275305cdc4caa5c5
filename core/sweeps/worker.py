"""What runs on a dask worker: one proof or one check, within its share of the machine."""

from __future__ import annotations

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any

import locket
import platformdirs
from distributed import Worker, get_worker
from numba.core import event

from core import certificates
from core.errors import InputError
from core.events import Step
from core.request import Request
from core.resources import Share, sharing
from core.search.prove import run
from core.sweeps.bound import details_in
from core.sweeps.outcome import Check, Outcome

_LONGEST_COMPILATION = 120  # seconds; after that, whoever holds the lock is taken to be stuck


def perform(task: Request | Check, neighbours: int, verify: bool, topic: str) -> Outcome:
    """Run a task beside `neighbours` - 1 others on this machine. Notices are posted under `topic`."""
    worker = get_worker()
    _take_turns_compiling()

    def on_step(step: Step) -> None:
        if step.stage == "compiling":
            worker.log_event(topic, step.message)

    try:
        with _abandonment(worker) as cancel, sharing(Share(neighbours, cores_only=True)):
            if isinstance(task, Check):
                return judge(task, cancel)
            with sharing(Share(neighbours, worker.state.nthreads, worker.memory_manager.memory_limit)):
                proof = run(task, on_step, cancel)
            outcome, map = Outcome.of(proof), proof.map
            del proof  # the checker needs its memory
            if not (verify and outcome.certificate):
                return outcome
            claims = outcome.entropy_lower_bound, outcome.entropy_per_time_lower_bound
            verdict = judge(Check(outcome.certificate, map, *claims), cancel)
            return replace(outcome, verified=True) if verdict.verified else verdict
    except MemoryError:
        return Outcome(reason="memory ran out; use fewer workers or a larger machine", shortage="memory")
    except Exception as error:  # one task's trouble must not end a batch of thousands
        return Outcome(reason=f"an error stopped the work ({type(error).__name__}: {error})", accident=True)


def judge(check: Check, cancel: threading.Event | None = None) -> Outcome:
    """The checker's verdict. Raises InputError if it cannot give one."""
    from core.checker import verify

    def stop_if_cancelled(step: str, fraction: float) -> None:
        if cancel and cancel.is_set():
            raise InterruptedError("the task was cancelled")

    certificate = certificates.from_bytes(check.certificate)
    per_time = details_in(certificate).get("entropy_per_time_lower_bound")
    if check != Check(check.certificate, certificate.map, Decimal(certificate.entropy_lower_bound), per_time):
        raise InputError("the certificate has changed since it was listed")
    verdict = verify(certificate, on_progress=stop_if_cancelled)
    if not verdict.accepted:
        return Outcome(reason=f"the checker rejects the certificate: {verdict.reason}")
    return Outcome(check.entropy_lower_bound, verified=True)


@contextmanager
def _abandonment(worker: Worker) -> Iterator[threading.Event]:
    """An event that is set once nobody waits for the current task. dask cannot stop a running one."""
    task = worker.state.tasks[worker.get_current_task()]
    abandoned, finished = threading.Event(), threading.Event()

    def watch() -> None:
        while not finished.wait(0.25):
            if task.state == "cancelled":
                abandoned.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield abandoned
    finally:
        finished.set()
    if abandoned.is_set():  # dask may revive the task, and a search cut short is not its result
        raise InterruptedError("the task was cancelled")


class _CompilerTurns(event.Listener):
    """Widens numba's compiler lock to the machine: one worker compiles a kernel, and the rest load it."""

    def __init__(self) -> None:
        self._path = platformdirs.user_cache_path("horseshoe") / "compiling.lock"
        self._thread = threading.local()

    def on_start(self, happening: Any) -> None:
        held = self._thread.__dict__.setdefault("held", [])
        lock = None
        if not held:
            with suppress(OSError, locket.LockError):
                self._path.parent.mkdir(parents=True, exist_ok=True)
                wanted = locket.lock_file(str(self._path), timeout=_LONGEST_COMPILATION, retry_period=0.005)
                wanted.acquire()
                lock = wanted
        held.append(lock)

    def on_end(self, happening: Any) -> None:
        if (held := getattr(self._thread, "held", None)) and (lock := held.pop()):
            lock.release()


_TURNS = _CompilerTurns()


@functools.cache
def _take_turns_compiling() -> None:
    event.register("numba:compiler_lock", _TURNS)  # two threads may both get here, and one listener nests
