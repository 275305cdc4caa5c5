"""Whether one window covers another: the two inequalities of docs/windows.md."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice, product

from flint import arb, arb_mat

from core.checker.balls import ONE, ZERO, Undefined, at_most, floor, integers, less, magnitude, middle, radius
from core.checker.windows.enclosure import Enclosure, Frame, length, reach
from core.limits import MAX_TRANSLATES

Rows = list[list[arb]]
_POWER = 2**20  # for 8 equal singular values, the worst case, a norm is then too high by 1 part in 10^6


def norm(rows: Rows) -> arb:
    """A ball whose upper end is at or above the operator norm of every matrix in this one."""
    if len(rows) <= 1 or len(rows[0]) <= 1:
        return length([*chain(*rows)])
    return _exact_norm([[*map(middle, row)] for row in rows]) + _exact_norm(
        [[*map(radius, row)] for row in rows]
    )


def _exact_norm(rows: Rows) -> arb:
    """‖M‖² is the greatest eigenvalue of G = MᵀM. None is negative, so its k-th power is at most trace Gᵏ."""
    matrix = arb_mat(rows)
    trace = magnitude(((matrix.transpose() * matrix) ** _POWER).trace())
    return ZERO if at_most(trace, ZERO) else trace.root(2 * _POWER)  # Arb's root of 0 is NaN


def covers(source: Enclosure, target: Frame, u: int, offset: arb_mat) -> bool:
    """The test for one lift, on which the centre's image lies at `offset` from the target's centre."""
    slopes, miss = source.seen_by(target.inverse).tolist(), (target.inverse * offset).entries()
    if u < len(miss):
        stable = slopes[u:]
        thickness = length(miss[u:]) + norm([row[:u] for row in stable]) + norm([row[u:] for row in stable])
        if not less(thickness, ONE):
            return False
    if u == 1:
        return less(ONE + abs(miss[0]) + length(slopes[0][1:]), abs(slopes[0][0]))
    shrink = arb_mat([[*map(middle, row[:u])] for row in slopes[:u]]).inv(nonstop=True)  # P⁻¹
    back = shrink * arb_mat(target.inverse.tolist()[:u])
    pulled = source.seen_by(back).tolist()
    defect = [[int(i == j) - x for j, x in enumerate(row[:u])] for i, row in enumerate(pulled)]
    shear = norm([row[u:] for row in pulled])
    return less(norm(shrink.tolist()) + length((back * offset).entries()) + norm(defect) + shear, ONE)


def covering_offset(
    source: Enclosure, target: Frame, u: int, periods: Sequence[arb | None]
) -> arb_mat | None:
    """The offset of a lift on which the edge is proved to cover, or None."""
    try:
        return next((x for x in _lifts(source, target, u, periods) if covers(source, target, u, x)), None)
    except Undefined:
        return None


def _lifts(source: Enclosure, target: Frame, u: int, periods: Sequence[arb | None]) -> Iterator[arb_mat]:
    """The nearest lift, then others that a long image may reach. Any one of them is sound."""
    offset = source.image - target.centre
    if all(period is None for period in periods):
        yield offset
        return
    pairs = zip(offset.entries(), periods, strict=True)
    nearest = [x if p is None else x - floor(x / p + 0.5) * p for x, p in pairs]
    yield arb_mat([[x] for x in nearest])
    choices, image = [], source.derivative if source.frame is None else source.frame * source.derivative
    for x, p, a, b in zip(nearest, periods, reach(image, u), reach(target.axes, u), strict=True):
        turns = [0] if p is None else integers((x - a - b) / p, (x + a + b) / p)[:MAX_TRANSLATES]
        choices.append([[x - k * (ZERO if p is None else p)] for k in turns])
    yield from (arb_mat(list(rows)) for rows in islice(product(*choices), MAX_TRANSLATES))
