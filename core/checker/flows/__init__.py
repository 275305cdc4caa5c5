"""The validated integrator, which encloses a flow's map and its derivative on each window.

`field` differentiates the formulas, `series` expands their solutions, `step` bounds one Taylor step, `lohner`
carries a window from step to step, `section` proves its return, and `integrator` chooses the steps.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import closing
from fractions import Fraction
from functools import partial

from flint import arb, arb_mat

from core.certificates.windows import Window
from core.checker.balls import Undefined, between, enclosing, fraction_above, fraction_below, precision
from core.checker.flows.integrator import BITS, Integrator
from core.checker.verdict import Progress, Rejected
from core.checker.windows.enclosure import Enclosure
from core.limits import MAX_FLOW_WINDOWS
from core.maps.definition import Map
from core.processes import in_processes

_BATCH = 16  # windows in one task, which then takes about as long as starting a process
_Ends = list[tuple[Fraction, Fraction]]  # of an enclosure's balls, which do not pickle


def enclosures(
    flow: Map, windows: Sequence[Window], progress: Progress, in_thirds: bool = False
) -> Iterator[Enclosure | Undefined]:
    """For each window in order, its enclosure or why it has none. Each depends on no other window."""
    if len(windows) > MAX_FLOW_WINDOWS:
        raise Rejected("flow", f"a flow may have at most {MAX_FLOW_WINDOWS:,} windows")
    with precision(BITS):
        Integrator(flow)  # a fault of the whole flow is found before any process starts
    size = _BATCH // 3 if in_thirds else _BATCH
    batches = [windows[k : k + size] for k in range(0, len(windows), size)]
    done = 0
    work = in_processes(
        partial(_enclose, flow, in_thirds), batches, lambda: progress("windows", done / len(windows))
    )
    with closing(work):
        for batch in work:
            done += len(batch)
            for outcome in batch:
                yield outcome if isinstance(outcome, Undefined) else _unpack(outcome, len(flow.axes))


def _enclose(flow: Map, in_thirds: bool, windows: Sequence[Window]) -> list[_Ends | Undefined]:
    outcomes: list[_Ends | Undefined] = []
    with precision(BITS):
        integrator = Integrator(flow)
        for window in windows:
            try:
                outcomes.append(_pack(integrator.enclose(window, in_thirds)))
            except Undefined as fault:
                outcomes.append(Undefined(*fault.args))
    return outcomes


def _pack(enclosure: Enclosure) -> _Ends:
    image, derivative, time, frame = enclosure
    assert time is not None and frame is not None
    balls = [time, *image.entries(), *derivative.entries(), *frame.entries()]
    return [(fraction_below(x), fraction_above(x)) for x in balls]


def _unpack(ends: _Ends, n: int) -> Enclosure:
    with precision(2 * BITS):
        balls: list[arb] = [enclosing(between(*pair)) for pair in ends]
    image, derivative, frame = balls[1 : n + 1], balls[n + 1 : -n * n], balls[-n * n :]
    return Enclosure(arb_mat(n, 1, image), arb_mat(n, n, derivative), balls[0], arb_mat(n, n, frame))
