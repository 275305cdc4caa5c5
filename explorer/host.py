"""What the visitors of one server share: its queues, its budgets and its folder of sweeps."""

from __future__ import annotations

import os
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from core.jobs.queue import JobQueue, Work
from core.request import Request, default_budget
from core.resources import cores

SHARED_SECONDS = 600.0  # of one job, on a server that others can reach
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
    """`brief` takes work of about a second, so that figures and lessons never wait behind a long proof."""

    max_boxes: int = field(default_factory=default_budget)
    sweeps: Path = field(default_factory=default_sweeps)
    jobs: JobQueue = field(default_factory=JobQueue)
    brief: JobQueue = field(default_factory=lambda: JobQueue(2, 200, BRIEF_SECONDS, 1 << 28))

    @classmethod
    def for_server(cls, shared: bool, max_boxes: int | None, sweeps: Path | None) -> Host:
        """On a shared server every worker may be busy at once, so each has its part of the memory."""
        workers = min(4, max(2, cores()))
        return cls(
            max_boxes or default_budget() // (workers if shared else 1),
            Path(sweeps or default_sweeps()).resolve(),
            JobQueue(workers, time_limit=SHARED_SECONDS if shared else None),
        )

    def within_budget(self, request: Request) -> Request:
        return replace(request, max_boxes=min(request.max_boxes or self.max_boxes, self.max_boxes))

    def close(self) -> None:
        self.jobs.close()
        self.brief.close()
