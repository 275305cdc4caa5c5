"""The Entropy view's long jobs. They run on the server's queue and within its budget, not on a cluster."""

from __future__ import annotations

import shutil
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from core.arithmetic.exact import Interval
from core.errors import InputError
from core.events import Monitor, Step
from core.maps.definition import Map
from core.request import Request
from core.sweeps.campaign import Campaign
from core.sweeps.folder import Folder
from core.sweeps.outcome import Outcome
from explorer.views.entropy.marks import Mark, Sample

OnStep = Callable[[Step], None]

_SPARE_DISK = 500_000_000  # bytes that visitors' sweeps leave free
_SAMPLES = 9
_COARSE_TO_FINE = (0, 8, 4, 2, 6, 1, 3, 5, 7)


def sweep(
    root: Path,
    path: Path,
    request: Request,
    parameter: str,
    intervals: Sequence[Interval],
    on_step: OnStep,
    cancel: threading.Event,
) -> bool:
    """Returns whether nothing is left to try. Each "sweep" step's result is (new marks, fraction done)."""
    from core.search.prove import run

    def report(marks: Sequence[Mark]) -> None:
        working = f"{parameter} {campaign.pending[0]}" if campaign.pending else ""
        on_step(Step("sweep", "", working, result=(marks, float(campaign.fraction_done))))

    def compiling(step: Step) -> None:
        if step.stage == "compiling":
            on_step(step)

    try:
        with Folder(path, request.map, parameter).claimed() as folder:
            campaign = Campaign(folder, request, intervals)
            report([Mark("opened", row) for row in campaign.state().bounds])
            while campaign.pending:
                if shutil.disk_usage(path).free < _SPARE_DISK:
                    raise InputError("the server's disk is nearly full; free some of it, then resume")
                interval = campaign.pending.popleft()
                wanted = campaign.request_for(interval)
                outcome = Outcome.of(run(wanted, compiling, cancel))
                if cancel.is_set():  # a search cut short is not this interval's result
                    return False
                row = campaign.settle(interval, outcome)
                if row is None:
                    report([])
                elif row.entropy_lower_bound > outcome.entropy_lower_bound:
                    report([Mark("opened", row)])
                else:  # a quick search is sure to find the same proof again, and sooner than it is checked
                    report([Mark("proved", row, wanted if wanted.effort == "quick" else None)])
            return not any(row.provisional for row in campaign.state().bounds)
    except InputError as error:
        raise InputError(str(error).replace(str(root), root.name)) from None


def estimates(
    family: Map, parameter: str, span: Interval, on_step: OnStep, cancel: threading.Event
) -> tuple[Sample, ...]:
    """Estimates across the span. The result of each "sample" step is all of them so far."""
    from core.estimation.estimate import estimate_map

    samples: tuple[Sample, ...] = ()
    for index in _COARSE_TO_FINE:
        value = span.low + span.width * index / (_SAMPLES - 1)
        result = estimate_map(family.with_parameters({parameter: value}), Monitor(cancel=cancel))
        samples += (Sample(float(value), result.entropy_estimate, result.uncertainty),)
        on_step(Step("sample", "", f"Estimating: {len(samples)} of {_SAMPLES}", result=samples))
    return samples
