"""What runs on a dask worker: one request, from its share of the memory to its certificate."""

from __future__ import annotations

import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import locket
import platformdirs
from distributed import Worker, get_worker
from numba.core import event

from core.certificate import Certificate
from core.events import Step
from core.request import Request, default_budget
from core.resources import free_memory
from core.search.prove import run
from core.sweeps.outcome import Outcome

_LONGEST_COMPILATION = 120  # seconds; after that, whoever holds the lock is taken to be stuck


def prove(request: Request, neighbours: int, verify: bool, topic: str) -> Outcome:
    """Run a request beside `neighbours` - 1 others on this machine. Notices are posted under `topic`."""
    worker = get_worker()
    _take_turns_compiling()

    def on_step(step: Step) -> None:
        if step.stage == "compiling":
            worker.log_event(topic, step.message)

    try:
        request = replace(request, max_boxes=request.max_boxes or _share_of_budget(worker, neighbours))
        with _abandonment(worker) as cancel:
            outcome = Outcome.of(run(request, on_step, cancel))
        return _verified(outcome) if verify else outcome
    except Exception as error:  # one request's trouble must not end a batch of thousands
        return Outcome(reason=f"an error stopped the proof ({type(error).__name__}: {error})", accident=True)


def _verified(outcome: Outcome) -> Outcome:
    from core.checker import verify

    if outcome.certificate is None:
        return outcome
    verdict = verify(Certificate.from_bytes(outcome.certificate))
    if verdict.accepted:
        return replace(outcome, verified=True)
    return Outcome(reason=f"the checker rejects the certificate: {verdict.reason}")


def _share_of_budget(worker: Worker, neighbours: int) -> int:
    share = 1 / neighbours
    if limit := worker.memory_manager.memory_limit:  # a batch system may grant far less than is free
        share = min(share, limit / worker.state.nthreads / free_memory())
    return max(1, int(default_budget() * share))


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
