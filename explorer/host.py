"""What the visitors of one server share: its queues, its budgets and its folder of sweeps."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from core import certificates
from core.certificates import AnyCertificate, Certificate
from core.errors import InputError
from core.jobs.queue import JobQueue, Work
from core.limits import MAX_CERTIFICATE_BYTES
from core.request import Request, default_budget
from core.resources import Share, cores, free_memory, sharing

SHARED_SECONDS = 600.0  # of one job, on a server that others can reach
SHARED_CHECK_BYTES = 1_000_000_000  # of memory for one upload there, however much is free
_READING_BYTES = 16  # of memory for each byte of a certificate's text: twice the most that was seen
BRIEF_SECONDS = 120.0  # with room for a first compilation


def default_sweeps() -> Path:
    return Path.cwd() / "sweeps"


def in_background(work: Work) -> Work:
    """The same work, which gives way to the pages when the processor is short."""

    def yielding(*arguments: Any) -> Any:
        if sys.platform == "linux":  # elsewhere this would lower the whole process, not the job's thread
            os.nice(10)
        return work(*arguments)

    return yielding


@dataclass(frozen=True)
class Host:
    """`brief` takes work of about a second, so that figures and lessons never wait behind a long proof.

    `memory` is the bytes that the check of one uploaded certificate may take.
    """

    max_boxes: int = field(default_factory=default_budget)
    sweeps: Path = field(default_factory=default_sweeps)
    jobs: JobQueue = field(default_factory=JobQueue)
    brief: JobQueue = field(default_factory=lambda: JobQueue(2, 200, BRIEF_SECONDS, 1 << 28))
    memory: int = field(default_factory=free_memory)
    tasks: int = 1  # that share the cores and the memory

    @classmethod
    def for_server(cls, shared: bool, max_boxes: int | None, sweeps: Path | None) -> Host:
        """On a shared server every worker may be busy at once, so each has its part of the memory."""
        workers = min(4, max(2, cores()))
        tasks = workers if shared else 1
        with sharing(Share(tasks)):
            budget, memory = default_budget(), free_memory()
        return cls(
            max_boxes or budget,
            Path(sweeps or default_sweeps()).resolve(),
            JobQueue(workers, time_limit=SHARED_SECONDS if shared else None),
            memory=min(memory, SHARED_CHECK_BYTES) if shared else memory,
            tasks=tasks,
        )

    def within_budget(self, request: Request) -> Request:
        """A request with no budget of its own keeps none: `limited` bounds it, as a lack of memory would."""
        return replace(request, max_boxes=request.max_boxes and min(request.max_boxes, self.max_boxes))

    def limited(self, work: Work) -> Work:
        """The same work, within one job's share of the machine."""

        def within_share(*arguments: Any) -> Any:
            with sharing(Share(self.tasks, max_boxes=self.max_boxes)):
                return work(*arguments)

        return within_share

    def read_certificate(self, data: bytes) -> AnyCertificate:
        """An uploaded file of any format. Raises InputError, soon, if it would take too much memory."""
        most = min(MAX_CERTIFICATE_BYTES, self.memory // _READING_BYTES)
        certificate = certificates.from_bytes(data, max_bytes=most)
        if isinstance(certificate, Certificate) and certificate.boxes > self.max_boxes:
            raise InputError(
                f"its {certificate.boxes:,} boxes pass this server's {self.max_boxes:,}; run horseshoe verify"
            )
        return certificate

    def close(self) -> None:
        self.jobs.close()
        self.brief.close()
