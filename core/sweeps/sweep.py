"""Prove a bound on every interval of a range of one parameter."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from core.arithmetic.exact import Interval, IntervalLike, Number
from core.errors import InputError
from core.events import Step
from core.files import PathLike
from core.maps.builtin import check_known
from core.maps.definition import Map
from core.request import Request, resolve_map
from core.sweeps.campaign import DEFAULT_PARTS, Campaign, read_min_width
from core.sweeps.cluster import Cluster
from core.sweeps.folder import Folder
from core.sweeps.intervals import MAX_INTERVALS, tile
from core.sweeps.result import Sweep
from core.sweeps.table import load_table


def sweep(
    epsilon: IntervalLike | None = None,
    *,
    out: PathLike,
    step: Number | None = None,
    intervals: PathLike | Iterable[IntervalLike] | None = None,
    map: Map | PathLike | None = None,
    parameters: Mapping[str, IntervalLike] | None = None,
    over: str | None = None,
    min_width: Number | None = None,
    check: bool = True,
    method: str | None = None,
    effort: str = "quick",
    skeleton: str | None = None,
    depth: int | None = None,
    enclosure: str | None = None,
    max_period: int | None = None,
    max_boxes: int | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    on_step: Callable[[Step], None] | None = None,
    on_progress: Callable[[str, float], None] | None = None,
    cancel: threading.Event | None = None,
) -> Sweep:
    """Prove a lower bound on each of many parameter intervals, in parallel, and save the certificates.

    Parameters
    ----------
    epsilon, map, parameters
        As for `prove`. The swept parameter's interval is the whole range, such as "0.7:2".
    out
        The folder for the certificates and bounds.csv. What it holds already is kept and not repeated,
        but for work that an error or a lack of memory or time cut short.
    step, intervals
        One of them: the width that tiles the range, or the intervals themselves, or a CSV file of them.
    over
        The name of the swept parameter, where more than one could be meant.
    min_width
        An interval that proves nothing is halved while the halves are at least this wide: by default,
        a sixteenth of the interval. What still fails is a gap.
    check
        Whether the checker goes over the certificates that the folder already has.
        One that it rejects is proved again. Without this they are `unchecked`, and do not count as proved.
    method, effort, skeleton, depth, enclosure, max_period, max_boxes, time_limit
        As for `prove`, for each interval. By default the workers on a machine share its free memory.
    workers, scheduler
        How many local processes to use, or the address of a dask scheduler whose workers to use.
    on_step
        Receives a `Step` of stage "interval" with the `Bound` of each new result, or of stage "notice".
    on_progress, cancel
        A function of a description and the fraction done, and an event that stops the work.

    Returns
    -------
    What is proved, also after a cancel or Ctrl-C.

    Raises
    ------
    InputError
        If an argument is malformed, or the folder holds another map or is in use.
    ConnectionError
        If the scheduler is lost. No finished interval is.
    """
    family, parameter, wanted = plan(epsilon, map, parameters, over, step, intervals)
    request = Request(
        family,
        method=method,
        effort=effort,
        skeleton=skeleton,
        depth=depth,
        enclosure=enclosure,
        max_period=max_period,
        max_boxes=max_boxes,
        time_limit=time_limit,
    )
    read_min_width(min_width, wanted)
    cluster = Cluster(workers, scheduler)
    emit, progress = on_step or (lambda step: None), on_progress or (lambda text, fraction: None)

    def notice(message: str) -> None:
        emit(Step("notice", "", message))

    with Folder(out, family, parameter).claimed() as folder:
        campaign = Campaign(folder, request, wanted, min_width, check)
        for name in folder.unreadable:
            notice(f"{name} is no readable certificate, so it is left out.")
        if done := len(campaign.state().bounds):
            notice(f"Resuming: {done:,} finished, {campaign.to_prove:,} to go.")
        if campaign.checking:
            notice(f"Certificates in the folder that the checker will go over: {len(campaign.checking):,}.")
        if campaign.to_prove:
            floor = f"1/{DEFAULT_PARTS} of its width" if min_width is None else f"a width of {min_width}"
            notice(f"An interval that proves nothing is halved, down to {floor}.")
        progress("Starting the workers", float(campaign.fraction_done))
        outcomes = cluster.run(campaign.pending, campaign.task_for, on_notice=notice, cancel=cancel)
        with suppress(KeyboardInterrupt), outcomes as finished:
            for interval, outcome in finished:
                where = f"{parameter} {interval}"
                if interval in campaign.checking:
                    if trouble := campaign.judge(interval, outcome):
                        notice(trouble)
                    message = f"{where}: {'not accepted' if trouble else 'checked'}"
                elif (row := campaign.settle(interval, outcome)) is None:
                    message = f"{where}: nothing proved, so it is halved"
                else:
                    message = f"{where}: " + (
                        f"a gap: {row.reason}" if row.reason else f"h ≥ {row.entropy_lower_bound:f}"
                    )
                    message += " is claimed, unchecked" if row.unchecked else ""
                    emit(Step("interval", "", message, depth=row.depth, boxes=row.boxes or 0, result=row))
                progress(message, float(campaign.fraction_done))
        return campaign.state()


def plan(
    epsilon: IntervalLike | None,
    map: Map | PathLike | None,
    parameters: Mapping[str, IntervalLike] | None,
    over: str | None,
    step: Number | None,
    intervals: PathLike | Iterable[IntervalLike] | None,
) -> tuple[Map, str, list[Interval]]:
    """The map on the first interval, the name of the swept parameter, and the intervals."""
    if (step is None) == (intervals is None):
        raise InputError("give either a range with a step, such as 0.7:2 with 0.005, or a file of intervals")
    given = {**(parameters or {}), **({} if epsilon is None else {"epsilon": epsilon})}
    if intervals is None:
        assert step is not None
        family = resolve_map(epsilon, map, parameters)
        ranges = [name for name, value in family.parameters.items() if value.width]
        over = over or _only([name for name in ranges if name in given] or ranges or list(given), family)
        check_known({over: None}, tuple(family.parameters))
        wanted = tile(family.parameters[over], step)
    else:
        wanted, named = _listed(intervals)
        if map is None or map == "standard":
            over = over or named or "epsilon"
            check_known({over: None}, ("epsilon",))
            family = resolve_map(None, map, {"epsilon": wanted[0], **given})
        else:
            family = resolve_map(epsilon, map, {**(parameters or {}), **({over: wanted[0]} if over else {})})
            free = [name for name in family.parameters if name not in given]
            over = over or _only(
                [name for name in free if name.lower() == (named or "epsilon").lower()] or free, family
            )
        if over in given:
            raise InputError(f"{over} has both a value and a list of intervals; give only one of them")
    return family.with_parameters({over: wanted[0]}), over, wanted


def _listed(intervals: PathLike | Iterable[IntervalLike]) -> tuple[list[Interval], str | None]:
    if isinstance(intervals, str | os.PathLike):
        table = load_table(intervals)
        return list(table.intervals), table.parameter
    wanted = [Interval.parse(interval, "an interval") for interval in intervals]
    if not 0 < len(wanted) <= MAX_INTERVALS:
        raise InputError(f"there are {len(wanted):,} intervals; give from 1 to {MAX_INTERVALS:,}")
    return wanted, None


def _only(candidates: list[str], family: Map) -> str:
    if not family.parameters:
        raise InputError("the map has no parameter to sweep; put one in its formulas")
    if len(candidates) != 1:
        names = ", ".join(family.parameters)
        raise InputError(
            f"it is unclear which of {names} to sweep; name one with --over, and give it a range"
        )
    return candidates[0]
