"""Work in Python shared among the cores, by processes that end with the call that started them.

They are plain subprocesses. Those of `multiprocessing` either fork, which is unsafe beside threads, or
import the caller's script again, which breaks a script with no `__main__` guard. These import only the
module of the function that they are given.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from core.resources import cores

Task = TypeVar("Task")
Result = TypeVar("Result")

_PATIENCE = 0.1  # seconds between calls of `check`
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def in_processes(
    function: Callable[[Task], Result], tasks: Sequence[Task], check: Callable[[], object] = lambda: None
) -> Generator[Result, None, None]:
    """`function(task)` for each task, in order. With one core or one task, no process is started.

    The function, the tasks and the results must pickle. The function is sent once to each process, so
    a `functools.partial` can carry what the tasks share. What it raises is raised here.
    `check` is called several times a second, and cancels the work by raising. So does closing the generator.
    """
    count = min(cores(), len(tasks))
    if count < 2:
        for task in tasks:
            check()
            yield function(task)
        return

    workers: list[_Worker] = []
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()

    def run(task: Task) -> Any:
        worker = idle.get()
        try:
            return worker.compute(task)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(count, "horseshoe-process")
    try:
        for _ in range(count):
            workers.append(_Worker(pickle.dumps(function)))
            idle.put(workers[-1])
        for future in [threads.submit(run, task) for task in tasks]:
            check()
            while not wait([future], _PATIENCE).done:
                check()
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.process.kill()
        threads.shutdown()
        for worker in workers:
            worker.close()


def from_a_process(
    source: Callable[[], Iterator[Result]], check: Callable[[], object]
) -> Generator[Result, None, None]:
    """What `source()` yields, each computed in one other process when it is asked for. Otherwise as above."""
    worker, thread = (
        _Worker(pickle.dumps(partial(_resumed, source, []))),
        ThreadPoolExecutor(1, "horseshoe-process"),
    )
    try:
        while True:
            future = thread.submit(worker.compute, None)
            while not wait([future], _PATIENCE).done:
                check()
            if not future.result():
                return
            yield future.result()[0]
    finally:
        worker.process.kill()
        thread.shutdown()
        worker.close()


class _Worker:
    """One process, which reads a function and then tasks, and answers each task."""

    def __init__(self, function: bytes) -> None:
        self._unsent = function
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "core.processes"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path},
            start_new_session=True,  # Ctrl-C is for the caller to handle
        )

    def compute(self, task: object) -> Any:
        assert self.process.stdin and self.process.stdout
        message, self._unsent = self._unsent + pickle.dumps(task), b""
        try:
            self.process.stdin.write(message)
            self.process.stdin.flush()
            succeeded, answer = pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise ChildProcessError(
                "a worker process ended unexpectedly, perhaps for lack of memory; try again"
            ) from None
        if not succeeded:
            raise answer
        return answer

    def close(self) -> None:
        for pipe in (self.process.stdin, self.process.stdout):
            assert pipe
            with suppress(OSError):  # a write that the process never read
                pipe.close()
        self.process.wait()


def _resumed(source: Callable[[], Iterator[Result]], begun: list[Iterator[Result]], _: None) -> list[Result]:
    """The next item, or none. The process keeps `begun` from call to call."""
    if not begun:
        begun.append(source())
    return list(islice(begun[0], 1))


def _serve() -> None:
    """Answer tasks until standard input closes, which it does however the parent ends."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a stray print cannot garble an answer
    tasks: queue.SimpleQueue[object] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    try:
        function = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        return
    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            answer = pickle.dumps((True, function(tasks.get())))
        except Exception as error:
            answer = pickle.dumps((False, error))
        try:
            answers.write(answer)
            answers.flush()
        except OSError:
            os._exit(0)


if __name__ == "__main__":
    _serve()
