"""Run many requests on a dask cluster. Results come back over the network, so workers need no disk."""

from __future__ import annotations

import logging
import numbers
import queue
import threading
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from core.errors import InputError
from core.request import Request
from core.resources import cores, total_memory
from core.sweeps.local import LocalWorkers
from core.sweeps.outcome import Check, Outcome

if TYPE_CHECKING:
    from distributed import Client, Future

Item = TypeVar("Item")

MAX_WORKERS = 256
_BYTES_PER_WORKER = 500_000_000  # before it proves anything, with room to compile
_CONNECT_SECONDS = 10
_TASKS_PER_THREAD = 3  # one running, and enough behind it that no worker waits for the network
_KILLED = "it killed every worker that tried it, most likely by using up the memory; use fewer workers"


class ClusterLost(ConnectionError):
    """The scheduler went away, or cannot run Horseshoe's tasks."""


@dataclass(frozen=True)
class Cluster:
    """Where to run: on `workers` local processes (by default one per core), or on a scheduler's."""

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        count = self.workers
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler.strip()):
            raise InputError("the scheduler has no address; give one such as tcp://127.0.0.1:8786")
        if count is not None and not (isinstance(count, numbers.Integral) and 1 <= count <= _most_workers()):
            limit = f"from 1 to {_most_workers()}, the most that the memory allows"
            raise InputError(f"workers is {count!r}; give a whole number {limit}")

    def run(
        self,
        pending: deque[Item],
        task_of: Callable[[Item], Request | Check],
        *,
        verify: bool = False,
        on_notice: Callable[[str], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> closing[Generator[tuple[Item, Outcome], None, None]]:
        """A context that yields (item, outcome) pairs as they finish. The caller may add to `pending`."""
        notice, stop = on_notice or (lambda message: None), cancel or threading.Event()
        return closing(self._outcomes(pending, task_of, verify, notice, stop))

    def _outcomes(
        self,
        pending: deque[Item],
        task_of: Callable[[Item], Request | Check],
        verify: bool,
        notice: Callable[[str], None],
        cancel: threading.Event,
    ) -> Generator[tuple[Item, Outcome], None, None]:
        if not pending or cancel.is_set():
            return
        with ExitStack() as stack:
            stack.enter_context(_quiet_dask())
            local, count = None, self.workers or min(cores(), _most_workers())
            if self.scheduler is None:
                local = stack.enter_context(LocalWorkers(count))
                local.start()
            elif self.workers:
                notice("The scheduler brings its own workers, so no local ones are started.")
            client = stack.enter_context(_connect(local.address if local else str(self.scheduler)))
            batch = _Batch(client, verify, notice, count if local else None)
            while (pending or batch.running) and not cancel.is_set():
                if local:
                    local.revive()
                while pending and batch.has_room():
                    item = pending.popleft()
                    batch.submit(item, task_of(item))
                yield from batch.collect(0.1)
            yield from batch.collect(0)


class _Batch:
    """The tasks in flight. Only a few go out at a time, so that order is kept and stopping is quick."""

    def __init__(
        self, client: Client, verify: bool, notice: Callable[[str], None], local: int | None
    ) -> None:
        self.running: dict[Future, Any] = {}
        self._client, self._verify, self._notice, self._local = client, verify, notice, local
        self._threads = self._neighbours = local or 0
        self._counted_at, self._fetch_seconds = 0.0, 2.0
        self._told: set[str] = set()
        self._arrivals: queue.SimpleQueue[Future | str] = queue.SimpleQueue()
        self._topic = f"horseshoe-{uuid.uuid4().hex}"
        client.subscribe_topic(self._topic, lambda event: self._arrivals.put(str(event[1])))

    def has_room(self) -> bool:
        if not self._local and time.monotonic() > self._counted_at + 1:  # remote workers come and go
            hosts: Counter[str] = Counter()
            with self._connection():
                for address, threads in self._client.nthreads().items():
                    hosts[address.rpartition(":")[0]] += threads
            self._threads, self._neighbours = hosts.total(), max(hosts.values(), default=1)
            self._counted_at = time.monotonic()
            if not hosts:
                self._arrivals.put("The scheduler has no workers yet. Waiting for one to join.")
        # With no workers one task still goes out, since that is what makes an adaptive cluster start some.
        return len(self.running) < max(1, _TASKS_PER_THREAD * self._threads)

    def submit(self, item: Any, task: Request | Check) -> None:
        with self._connection():
            future = self._client.submit(
                _perform, _Parcel(task), self._neighbours, self._verify, self._topic, pure=False
            )
        self.running[future] = item
        future.add_done_callback(self._arrivals.put)

    def collect(self, patience: float) -> Iterator[tuple[Any, Outcome]]:
        """What has finished, after waiting this many seconds for something to."""
        with suppress(queue.Empty):
            for _ in range(max(1, self._arrivals.qsize())):
                arrival = self._arrivals.get(timeout=patience)
                if not isinstance(arrival, str):
                    if (outcome := self._outcome(arrival)) is not None:
                        yield self.running.pop(arrival), outcome
                elif arrival not in self._told:
                    self._told.add(arrival)
                    self._notice(arrival)

    def _outcome(self, future: Future) -> Outcome | None:
        """None if the worker died with the result, which dask then computes again."""
        from distributed import KilledWorker

        with self._connection():
            try:
                if future.done():
                    return future.result(timeout=self._fetch_seconds)
            except TimeoutError:
                self._fetch_seconds *= 2  # in case the network is merely slow
            except KilledWorker:
                return Outcome(reason=_KILLED, shortage="memory")
        future.add_done_callback(self._arrivals.put)
        return None

    @contextmanager
    def _connection(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise ClusterLost("the scheduler went away; start it again and repeat the command") from None
            cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0][:200]}"
            cure = "install the same Horseshoe on the scheduler and on every worker"
            raise ClusterLost(f"the cluster cannot run the proofs ({cause}); {cure}") from None


class _Parcel:
    """Keeps dask from taking a task apart, as it does any dataclass."""

    def __init__(self, task: Request | Check) -> None:
        self.task = task


def _perform(parcel: _Parcel, neighbours: int, verify: bool, topic: str) -> Outcome:
    from core.sweeps import worker  # only workers pay for loading the compiled code

    return worker.perform(parcel.task, neighbours, verify, topic)


def _connect(address: str) -> Client:
    from distributed import Client

    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception:
        cure = "start one with `dask scheduler`, and give its address, such as tcp://127.0.0.1:8786"
        raise InputError(f"no dask scheduler answers at {address[:80]!r}; {cure}") from None


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """dask logs a traceback for each mishap that it recovers from. What it cannot mend is raised anyway."""
    names = ("distributed", "distributed.client", "distributed.scheduler", "tornado", "asyncio")
    loggers = [logging.getLogger(name) for name in names]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _most_workers() -> int:
    return max(1, min(MAX_WORKERS, total_memory() // _BYTES_PER_WORKER))
