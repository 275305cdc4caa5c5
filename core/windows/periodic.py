"""The periodic orbit of a cycle of windows, enclosed tightly.

Newton's method guesses it. Shrunken copies of the windows are then put round the guess. If each lies in its
original and covers the next, the theorem puts a periodic orbit in them, and the checker's own test says so.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from flint import arb, arb_mat
from scipy import sparse
from scipy.sparse.linalg import spsolve

from core.certificates.windows import Window, WindowCertificate
from core.checker import balls
from core.checker.balls import precision
from core.checker.windows.enclosure import Frame, length
from core.checker.windows.proof import Examination, bits_for
from core.errors import InputError
from core.limits import MAX_WINDOW_DIGITS
from core.windows.graph import Floats
from core.windows.local import examined, middles, radii

_SPARE_DIGITS = 6  # of the centres, below the size of the shrunken windows
_NEWTON_STEPS = 8  # before the step is that of floats, which then gains about 10 digits each time


@dataclass(frozen=True, eq=False)
class EnclosedOrbit:
    """For every parameter of the map, a periodic orbit is proved to pass through these places in turn.

    Attributes
    ----------
    cycle
        The windows that it visits. Its least period divides their number.
    points, radii
        Of shape (len(cycle), n). Coordinate c of point k lies within `radii[k, c]` of `points[k, c]`.
    windows
        The same in exact decimals, and far tighter than floats can be: point k lies in window k.
    time
        For a flow, the least and the greatest time that one lap may take. Otherwise None.
    """

    cycle: tuple[int, ...]
    points: Floats = field(repr=False)
    radii: Floats = field(repr=False)
    windows: tuple[Window, ...] = field(repr=False)
    time: tuple[float, float] | None = None

    def __len__(self) -> int:
        return len(self.cycle)

    def __repr__(self) -> str:
        start = ", ".join(f"{x:.12g}" for x in self.points[0])
        return f"<EnclosedOrbit: {len(self):,} points from ({start}), each within {self.radii.max():.1e}>"


def enclosed_orbit(certificate: WindowCertificate, cycle: tuple[int, ...], digits: int) -> EnclosedOrbit:
    if not all(np.isfinite(part[list(cycle)]).all() for part in (certificate.centres, certificate.axes)):
        raise InputError("a window of this cycle reaches beyond the range of floats; choose another cycle")
    # The copies keep to a certificate's limit on digits, even if a centre moves past a power of ten.
    digits = max(0, min(digits, MAX_WINDOW_DIGITS - certificate.places - _SPARE_DIGITS - 1))
    with precision(bits_for(certificate) + 4 * (digits + _SPARE_DIGITS)):
        best = outer = examined(certificate, [certificate.windows[i] for i in cycle])
        if not digits:
            return _read(outer, cycle)
        centres, residual = _newton(outer, digits)
        power = min(digits, math.floor(-math.log10(max(residual, 1e-300)))) if residual else digits
        for shrinking in range(power, max(power - _SPARE_DIGITS, 0), -1):
            inner = _shrunken(outer, centres, shrinking, digits)
            if _holds_an_orbit(inner, outer):
                best = inner
                break
        return _read(best, cycle)


def _frames(windows: Examination) -> list[Frame]:
    return [windows.frames[i] for i in windows.original]


def _shrunken(outer: Examination, centres: list[arb_mat], shrinking: int, digits: int) -> Examination:
    given = outer.certificate
    numbers = (x for window in given.windows for vector in (window.centre, *window.axes) for x in vector)
    places = max(0, *(-int(Decimal(x).as_tuple().exponent) for x in numbers)) + digits + _SPARE_DIGITS

    def text(x: arb) -> str:
        return f"{round(balls.fraction_below(x) * 10**places)}e-{places}"

    def scaled(number: str) -> str:
        sign, figures, exponent = Decimal(number).as_tuple()
        return str(Decimal((sign, figures, int(exponent) - shrinking)))

    windows = [
        Window(tuple(map(text, centre.entries())), tuple(tuple(map(scaled, axis)) for axis in window.axes))
        for centre, window in zip(centres, given.windows, strict=True)
    ]
    return examined(given, windows)


def _newton(outer: Examination, digits: int) -> tuple[list[arb_mat], float]:
    """Points near the orbit, and how far their images may miss, in units of the windows."""
    frames, count = _frames(outer), len(outer.original)
    after, centres = frames[1:] + frames[:1], [frame.centre for frame in frames]
    lifts = []
    for k, i in enumerate(outer.original):
        offset = outer.offset(k, (k + 1) % count)
        assert offset is not None, "every edge of the cycle covers"
        lifts.append(_whole_periods(outer.enclosures[i].image - after[k].centre - offset, outer))
    n, shrinking, worst = centres[0].nrows(), digits + 1, 1.0
    for _ in range(_NEWTON_STEPS + digits // 8):
        points = _shrunken(outer, centres, shrinking, digits)
        if len(points.enclosures) < len(set(points.original)):
            return centres, 1.0
        found = [points.enclosures[i] for i in points.original]
        gaps = [
            after[k].inverse * (found[k].image - lifts[k] - centres[(k + 1) % count]) for k in range(count)
        ]
        size = balls.greatest(*(balls.magnitude(x) for gap in gaps for x in gap.entries()))
        if balls.less(size, arb(10) ** -(digits + _SPARE_DIGITS // 2)):
            return centres, 0.0
        misses, doubts = (np.hstack([read(gap / size)[:, 0] for gap in gaps]) for read in (middles, radii))
        worst = balls.guess(size)
        if np.abs(misses).max() < doubts.max():
            break
        slopes = [middles(found[k].seen_by(after[k].inverse) * 10**shrinking) for k in range(count)]
        turn = sparse.kron(sparse.eye(count, k=1) + sparse.eye(count, k=1 - count), sparse.eye(n))
        steps = spsolve(sparse.csc_array(turn - sparse.block_diag(slopes)), misses).reshape(count, n, 1)
        if not np.isfinite(steps).all():
            return centres, 1.0
        centres = [
            (centre + frame.axes * arb_mat(step.tolist()) * size).mid()
            for centre, frame, step in zip(centres, frames, steps, strict=True)
        ]
    return centres, worst


def _whole_periods(lift: arb_mat, windows: Examination) -> arb_mat:
    """The same lift, without the width that the parameters gave to the two terms of its difference."""
    pairs = zip(lift.entries(), windows.periods, strict=True)
    return arb_mat([[0 if p is None else balls.floor(balls.middle(x / p) + 0.5) * p] for x, p in pairs])


def _holds_an_orbit(inner: Examination, outer: Examination) -> bool:
    count, u = len(inner.original), inner.certificate.unstable
    if any(inner.offset(k, (k + 1) % count) is None for k in range(count)):
        return False
    for small, large in zip(_frames(inner), _frames(outer), strict=True):
        z = (large.inverse * (small.centre - large.centre)).entries()
        scale = (large.inverse * small.axes)[0, 0]  # the axes are an exact multiple of the original's
        if not all(balls.at_most(length(part) + scale, 1) for part in (z[:u], z[u:])):
            return False
    return True


def _read(windows: Examination, cycle: tuple[int, ...]) -> EnclosedOrbit:
    given, points = windows.certificate, windows.certificate.centres
    extents = [
        [
            balls.float_above(abs(x - near) + extent)
            for x, near, extent in zip(frame.centre.entries(), row, frame.extent, strict=True)
        ]
        for frame, row in zip(_frames(windows), points.tolist(), strict=True)
    ]
    times = [time for i in windows.original if (time := windows.enclosures[i].time) is not None]
    lap = sum(times, arb(0))
    period = (balls.float_below(lap), balls.float_above(lap)) if times else None
    return EnclosedOrbit(cycle, points, np.array(extents), given.windows, period)
