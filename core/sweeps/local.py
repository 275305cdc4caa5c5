"""A dask cluster on this machine, which listens on loopback only and serves no dashboard.

Its workers are plain subprocesses, not dask's nannies: those import the caller's script again, which
breaks any script without a `__main__` guard, and they die noisily on Ctrl-C.
"""

from __future__ import annotations

import asyncio
import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, suppress

HOST = "127.0.0.1"
_SETTINGS: dict[str, object] = {"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_FAILED_STARTS = 3


class LocalWorkers(ExitStack):
    """A scheduler in this process, and worker processes that end when this one does, however it ends."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self._count, self._failures = count, 0
        self._processes: list[subprocess.Popen[bytes]] = []
        self.address = ""

    def start(self) -> None:
        self._errors = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self.callback(self._stop)
        self._processes += [self._spawn() for _ in range(self._count)]  # they load while the scheduler does

        import dask
        from distributed import LocalCluster

        with dask.config.set(_SETTINGS):
            scheduler = LocalCluster(
                n_workers=0,
                host=HOST,
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": f"{HOST}:0"},  # dask always opens this port
                silence_logs=logging.CRITICAL,
            )
        self.enter_context(scheduler)
        self.callback(self._stop)  # before the scheduler, which would wait for running proofs
        self.address = scheduler.scheduler_address
        for process in self._processes:
            self._introduce(process)

    def revive(self) -> None:
        """Replace any worker that has died. Raises RuntimeError if they keep failing by themselves."""
        for index, process in enumerate(self._processes):
            if process.poll() is None:
                continue
            self._failures += process.returncode == 1  # an exception, and not a signal
            if self._failures > _FAILED_STARTS * self._count:
                self._errors.seek(0)
                last = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                raise RuntimeError(f"the worker processes keep failing: {last}")
            _end(process)
            self._processes[index] = self._spawn()
            self._introduce(self._processes[index])

    def _spawn(self) -> subprocess.Popen[bytes]:
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "core.sweeps.local"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=self._errors,
            bufsize=0,
            env={**_ONE_THREAD, **os.environ, "PYTHONPATH": path},
            start_new_session=True,  # Ctrl-C is for the sweep to handle
        )

    def _introduce(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdin
        with suppress(OSError):  # it has died already, and will be revived
            process.stdin.write(f"{self.address}\n".encode())

    def _stop(self) -> None:
        while self._processes:
            _end(self._processes.pop())


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.communicate()


def _work() -> None:
    """Serve the scheduler named on standard input, until that input closes."""
    import dask
    from distributed import Worker

    import core.sweeps.worker  # noqa: F401

    def follow_parent() -> None:
        while os.read(0, 1):
            time.sleep(1)
        os._exit(0)

    async def serve(address: str) -> None:
        async with Worker(address, nthreads=1, host=HOST, memory_limit=0, dashboard=False) as worker:
            await worker.finished()

    if address := sys.stdin.readline().strip():
        threading.Thread(target=follow_parent, daemon=True).start()
        dask.config.set({**_SETTINGS, "distributed.worker.profile.enabled": False})
        logging.disable(logging.ERROR)
        asyncio.run(serve(address))


if __name__ == "__main__":
    _work()
