"""The entry to every proof: choose what a request leaves open, and keep the best bound found."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace

from core.arithmetic.exact import IntervalLike
from core.compiled import reporting_to
from core.errors import Cancelled, NothingProved, OutOfTime
from core.events import Monitor, Step
from core.files import PathLike
from core.maps.definition import Map
from core.proof.result import Proof
from core.request import Request, resolve_map
from core.search.attempts import Attempts
from core.search.plan import search


def prove(
    epsilon: IntervalLike | None = None,
    *,
    map: Map | PathLike | None = None,
    parameters: Mapping[str, IntervalLike] | None = None,
    effort: str = "quick",
    skeleton: str | None = None,
    depth: int | None = None,
    enclosure: str | None = None,
    max_period: int | None = None,
    extra_period: int | None = None,
    weights: str | None = None,
    action_constant: float | None = None,
    max_boxes: int | None = None,
    time_limit: float | None = None,
    rounds: int | None = None,
    method: str | None = None,
    on_step: Callable[[Step], None] | None = None,
    cancel: threading.Event | None = None,
) -> Proof:
    """Prove a lower bound on a map's topological entropy.

    Parameters
    ----------
    epsilon
        The standard map's parameter, read exactly: "0.5", or an interval as "0.7:0.701" or a pair.
    map, parameters
        Another map: a `Map`, the name of a built-in one or a map file, and values that replace its own.
    effort
        "quick" stops at the first depths that prove something. "best" searches until the time limit.
    skeleton, depth, enclosure, max_period
        Whichever is None is chosen. Given the first three, exactly that runs, once.
    extra_period
        With the "periodic" skeleton, also add the orbits up to this period, with no connections.
    weights, action_constant
        An edge in Algorithm 2 weighs 1 ("unit"), or K plus the averaged action ("action", the standard
        map's default). K must exceed K* = 1/8 + |ε|/4π², and is 2K* by default.
    max_boxes
        The most boxes that S may have. By default it follows the free memory.
    time_limit
        In seconds, without compilation. By default 60 for "best" with no `rounds`, and otherwise none.
    rounds
        Stop "best" after this many rounds. With `max_boxes` and no time limit, every run is the same.
    method
        "boxes", "windows", or "both", which keeps the higher bound. By default boxes are tried wherever they
        can serve, and windows otherwise.
    on_step, cancel
        A function that receives each `Step`, possibly on another thread, and an event that stops the work
        within a second.

    Returns
    -------
    The best proof found, also after a cancel or Ctrl-C. If its bound is 0, its `reason` says why.

    Raises
    ------
    InputError
        If an argument is malformed or past a stated limit.

    Examples
    --------
    >>> print(prove("0.5", skeleton="homoclinic", depth=15, enclosure="box"))
    The topological entropy of the standard map with epsilon = 0.5 is at least 0.1732515918346.
    """
    request = Request(
        resolve_map(epsilon, map, parameters),
        effort=effort,
        skeleton=skeleton,
        depth=depth,
        enclosure=enclosure,
        max_period=max_period,
        extra_period=extra_period,
        weights=weights,
        action_constant=action_constant,
        max_boxes=max_boxes,
        time_limit=time_limit,
        rounds=rounds,
        method=method,
    )
    return run(request, on_step, cancel)


def run(
    request: Request, on_step: Callable[[Step], None] | None = None, cancel: threading.Event | None = None
) -> Proof:
    """`prove`, for a request that is already made."""
    monitor = Monitor(on_step, cancel, request.time_limit)
    attempts = Attempts(request, monitor)
    try:
        with reporting_to(monitor):
            search(attempts)
    except NothingProved as error:
        attempts.give_up(str(error))
    except OutOfTime as error:
        attempts.give_up(str(error))
        if request.effort == "quick" or not attempts.best.proved:  # best effort is meant to end so
            attempts.shortage = "time"
    except (Cancelled, KeyboardInterrupt):
        attempts.give_up("the work was cancelled before it found a proof; let it run longer")
        attempts.shortage = "cancelled"
    except MemoryError:
        attempts.give_up("memory ran out; lower the box budget or the depth")
        attempts.shortage = "memory"
    return replace(_with_beaten(attempts), seconds=monitor.clock.seconds, shortage=attempts.shortage)


def _with_beaten(attempts: Attempts) -> Proof:
    """A caller who chose no method may read a proof's depth, boxes and shift, so windows keep the boxes'."""
    best, beaten = attempts.best, attempts.beaten
    if beaten is None or best.method == "boxes":
        return best
    sizes = ("depth", "enclosure", "skeleton", "boxes", "exit_boxes", "homology_rank", "regions")
    return replace(best, **{name: getattr(beaten, name) for name in (*sizes, "_shift", "_skeleton")})
