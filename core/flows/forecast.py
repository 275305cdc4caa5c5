"""What the checker's enclosures of a flow will be like, foretold in floats.

An enclosure of the derivative is its true range over the window, and an excess. The excess grows like the
cube of the window's size on its way, by a factor that is learnt from the checker itself on a few windows.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import arb, arb_mat

from core.certificates.windows import Window
from core.checker.balls import Undefined, guess, precision, radius
from core.checker.flows.integrator import BITS, TOLERANCE, Integrator, scales
from core.checker.verdict import Rejected
from core.errors import InputError, NothingProved
from core.flows.field import Floats
from core.flows.flow import Flow

_STAGES = 12  # times at which the size of a window is looked at
_TRIALS = 10  # windows from which the checker's ways are learnt
_TRIAL_SIZE, _TRIAL_THICKNESS = 1e-3, 0.1  # of the domain at its longest on the way, and of its own length
_POINT = 1e-3  # of a trial's size, at which there is no excess to speak of
_WIDER = 1.15  # than the range that differences show
_FLOOR = 1e-6  # of an axis's image, the least radius: the tolerance of the derivative, over many steps
_REMAINDER = 4e-4  # of the domain: the size whose excess equals that of Taylor's remainders
_LEAK = 0.1  # of the first axis's stretching, which rounding into frames lends to the others
_FEEDBACK = 3.0  # a doubt widens the window and so itself, by e to this times its share of the derivative
_USUAL = 0.85  # the share of trials that the forecast holds; the checker cuts the others in thirds
_STEP_SECONDS, _WORK_SECONDS = 1e-3, 3e-5  # one step of the checker, and each unit of its work


class Shape(NamedTuple):
    """Of Df·A over each window, in the checker's units, and in the coordinates of `frames`."""

    frames: Floats
    lengths: Floats  # (m, 1, n), of the axes' images
    ranges: Floats  # how far each entry moves from its value at the centre
    excess: Floats  # up to the factor
    widest: Floats  # (m,), the greatest half-length of the window on its way


class Habits(NamedTuple):
    """What the checker was seen to do on one flow."""

    factors: Floats  # (n, 1), of the excess in each row
    floor: float  # of the radii, relative to an axis's image
    error: float  # of an image, in the checker's units
    seconds: float  # for one window


def units(flow: Flow) -> Floats:
    return np.array(scales(flow.map))


def shape(flow: Flow, centres: Floats, axes: Floats) -> Shape:
    (m, d), unit = centres.shape, units(flow)[flow.axes, None]
    points = centres[:, None] + np.hstack([np.zeros((m, 1, d)), axes, -axes])
    slopes = flow.linearise(points.reshape(-1, d))[1].reshape(m, 2 * d + 1, d, d)
    slopes = slopes @ axes.swapaxes(1, 2)[:, None] / unit
    frames = np.linalg.qr(np.nan_to_num(slopes[:, 0], posinf=0, neginf=0))[0]
    changes = np.abs(frames.swapaxes(1, 2)[:, None] @ (slopes[:, 1:] - slopes[:, :1]))
    ranges = np.maximum(changes[:, :d], changes[:, d:]).sum(axis=1)
    lengths = np.linalg.norm(slopes[:, 0], axis=1, keepdims=True)
    return Shape(frames, lengths, ranges, *_excess(flow, centres, axes.swapaxes(1, 2) / unit, frames))


def _excess(flow: Flow, centres: Floats, columns: Floats, frames: Floats) -> tuple[Floats, Floats]:
    """∫ (how much a doubt at time t counts at the end) × (the window's size)² × (an axis's length) dt."""
    unit, cut = units(flow), flow.leg.axis
    times = np.nan_to_num(flow.returns(centres).times[:, 0], nan=1e-9)
    stages, velocities = flow.stages(centres, times, _STAGES)
    stages, velocities = stages * unit / unit[:, None], velocities / unit
    rows = frames.swapaxes(1, 2)
    if cut >= 0:
        columns, rows = np.insert(columns, cut, 0.0, axis=1), np.insert(rows, cut, 0.0, axis=2)
        rows[:, :, cut] = -(rows @ velocities[:, -1, :, None])[..., 0] / velocities[:, -1, [cut]]
    lengths, weights, first = [], [], np.linalg.norm(columns, axis=1)
    for k in range(_STAGES):
        columns = stages[:, k] @ columns
        if cut >= 0:  # the checker keeps the window nearly square to the flow
            along = velocities[:, k, :, None] / np.linalg.norm(velocities[:, k], axis=1)[:, None, None]
            columns = columns - along * (along * columns).sum(axis=1, keepdims=True)
        lengths.append(np.linalg.norm(columns, axis=1))
        weights.append(np.linalg.norm(rows, axis=2))
        rows = rows @ stages[:, -1 - k]
    sizes = np.sum(lengths, axis=2)
    bends = sizes * (sizes + _REMAINDER * (flow.high - flow.low).max()) * times / _STAGES
    leaked = _LEAK * np.array(lengths)[..., :1] * first / first[:, :1]
    excess = np.einsum("kmi,km,kmj->mij", weights[::-1], bends, np.fmax(lengths, leaked))
    return excess, sizes.max(axis=0)


def radii(shape: Shape, habits: Habits) -> Floats:
    least, excess = _WIDER * shape.ranges + habits.floor * shape.lengths, habits.factors * shape.excess
    share = (least + excess)[:, :1, :1] / shape.lengths[..., :1]
    return least + excess * np.exp(_FEEDBACK * np.fmin(share, 2.0))


def habits(flow: Flow, points: Floats, check: Callable[[], object]) -> Habits:
    """From windows about some of these points. Nothing is timed, so a search repeats exactly.

    Raises NothingProved if the checker can follow none of them.
    """
    centres, axes = _trials(flow, points)
    with precision(BITS):
        try:
            integrator = Integrator(flow.map)
        except Rejected as fault:
            raise InputError(str(fault)) from None
        # A window of no size shows what the integrator and the parameters' widths leave in doubt.
        family = any(value.width for value in flow.map.parameters.values())
        count = _TRIALS if family else 2
        dots, wide, errors = _tried(flow, integrator, centres, axes * _POINT, count, check)
        floor = float(np.quantile((np.maximum(wide - dots.ranges, 0) / dots.lengths)[:, 0, 0], _USUAL))
        try:
            seen, wide, more = _tried(flow, integrator, centres, axes, _TRIALS, check)
        except NothingProved:
            seen, wide, more = _tried(flow, integrator, centres, axes / 30, _TRIALS, check)
    floor = max(_FLOOR, floor * family)
    factors = np.maximum(wide - seen.ranges - floor * seen.lengths, 0)[..., 0] / seen.excess[..., 0]
    return Habits(
        np.quantile(factors, _USUAL, axis=0)[:, None],
        floor,
        2 * max(errors.max(), more.max(), TOLERANCE * (flow.high - flow.low).max()),
        integrator.steps / (len(errors) + len(more)) * (_STEP_SECONDS + _WORK_SECONDS * integrator.work),
    )


def _tried(
    flow: Flow, integrator: Integrator, centres: Floats, axes: Floats, count: int, check: Callable[[], object]
) -> tuple[Shape, Floats, Floats]:
    """For the first `count` windows that pass: their shape, and the radii of their derivatives and images."""
    seen, unit = shape(flow, centres, axes), units(flow)[flow.axes]
    found: dict[int, tuple[Floats, Floats]] = {}
    fault = "no solution that was tried completes a step of the map"
    for k in np.flatnonzero(np.isfinite(seen.ranges + seen.excess).all(axis=(1, 2))).tolist():
        check()
        try:
            found[k] = _enclosed(integrator, centres[k], axes[k], seen.frames[k] * unit[:, None])
        except Undefined as error:
            fault = str(error)
        if len(found) == count:
            break
    if not found:
        raise NothingProved(f"the validated integrator cannot follow this flow: {fault}")
    wide, errors = map(np.array, zip(*found.values(), strict=True))
    return Shape(*(part[list(found)] for part in seen)), wide, errors / unit


def _trials(flow: Flow, points: Floats) -> tuple[Floats, Floats]:
    """Windows that lie along the directions which the step before them stretched most."""
    centres, slopes = flow.linearise(points[np.random.default_rng(0).permutation(len(points))[: 2 * _TRIALS]])
    unit, lasting = units(flow)[flow.axes], np.isfinite(flow.returns(centres).times[:, 0])
    centres, slopes = centres[lasting][:_TRIALS], slopes[lasting][:_TRIALS]
    axes = np.linalg.svd(slopes * unit / unit[:, None])[0].swapaxes(1, 2) * unit
    axes[:, 1:] *= _TRIAL_THICKNESS
    size = _TRIAL_SIZE * (flow.high - flow.low).max()
    return centres, axes * (size * _POINT / shape(flow, centres, axes * _POINT).widest)[:, None, None]


def _enclosed(integrator: Integrator, centre: Floats, axes: Floats, frame: Floats) -> tuple[Floats, Floats]:
    """The radii of the checker's derivative in this frame, and those of its image."""
    window = Window(tuple(map(repr, centre.tolist())), tuple(tuple(map(repr, a)) for a in axes.tolist()))
    found = integrator.enclose(window)
    derivative = found.seen_by(arb_mat(np.linalg.inv(frame).tolist()))
    return _radii(derivative.entries()).reshape(axes.shape), _radii(found.image.entries())


def _radii(balls: list[arb]) -> Floats:
    return np.array([guess(radius(x)) for x in balls])
