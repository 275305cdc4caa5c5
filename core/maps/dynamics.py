"""A map or a vector field in floats, at the middle of its parameters. For guesses and pictures only."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.compiled import inline, kernel
from core.maps.assembler import TIME
from core.maps.definition import Map
from core.maps.tape import Tape, X, Y, assemble, run_floats

Points = NDArray[np.float64]  # shape (n, dimension)


class FloatMap(NamedTuple):
    """What a kernel needs to evaluate a planar map. The registers are scratch, so each thread has its own."""

    tape: Tape
    registers: NDArray[np.float64]
    low: tuple[float, float]
    width: tuple[float, float]
    periodic: tuple[bool, bool]


def float_tape(map: Map) -> tuple[Tape, NDArray[np.float64]]:
    """The tape of a system of any dimension, and registers in which its constants have been run."""
    tape, intervals = assemble(map, at_middle=True)
    registers, point = intervals[:, 0].copy(), np.zeros((1, map.dimension))
    _run(tape, registers, 0, tape.values_from, point, np.zeros(1), np.empty((1, 0)))
    return tape, registers


def float_map(map: Map) -> FloatMap:
    (x, y), (across, up) = map.domain, map.periodic
    low, width = (float(x.low), float(y.low)), (float(x.width), float(y.width))
    return FloatMap(*float_tape(map), low, width, (across, up))


@inline
def evaluate(f: FloatMap, x: float, y: float, derivatives: bool) -> tuple[float, float]:
    """The lift's value. With `derivatives`, `jacobian` can be read afterwards."""
    f.registers[X], f.registers[Y] = x, y
    stop = len(f.tape.code) if derivatives else f.tape.derivatives_from
    run_floats(f.tape.code, f.registers, f.tape.values_from, stop)
    return f.registers[f.tape.outputs[0]], f.registers[f.tape.outputs[1]]


@inline
def jacobian(f: FloatMap) -> tuple[float, float, float, float]:
    r, outputs = f.registers, f.tape.outputs
    return r[outputs[2]], r[outputs[3]], r[outputs[4]], r[outputs[5]]


@inline
def wrapped(f: FloatMap, value: float, axis: int) -> float:
    if f.periodic[axis]:
        return value - f.width[axis] * np.floor((value - f.low[axis]) / f.width[axis])
    return value


@kernel
def _run(
    tape: Tape,
    registers: NDArray[np.float64],
    start: int,
    stop: int,
    points: Points,
    times: Points,
    results: Points,
) -> None:
    """Run these rows at each point and time. A row of `results` takes as many outputs as it has room for."""
    for n in range(len(points)):
        registers[TIME] = times[n]
        for axis in range(points.shape[1]):
            registers[axis] = points[n, axis]
        run_floats(tape.code, registers, start, stop)
        for k in range(results.shape[1]):
            results[n, k] = registers[tape.outputs[k]]


@kernel
def _iterate(tape: Tape, registers: NDArray[np.float64], sides: Points, orbits: NDArray[np.float64]) -> None:
    """Fill each orbit from its first point. A row of `sides` is an axis's low end, width and periodicity."""
    for n in range(orbits.shape[0]):
        for t in range(orbits.shape[1]):
            inside = True
            for axis in range(len(sides)):
                value = registers[tape.outputs[axis]] if t else orbits[n, 0, axis]
                low, width = sides[axis, 0], sides[axis, 1]
                if sides[axis, 2]:
                    value -= width * np.floor((value - low) / width)
                inside &= 0.0 <= value - low <= width
                orbits[n, t, axis] = value
            if not inside:
                for later in range(t, orbits.shape[1]):
                    for axis in range(len(sides)):
                        orbits[n, later, axis] = np.nan
                break
            for axis in range(len(sides)):
                registers[axis] = orbits[n, t, axis]
            run_floats(tape.code, registers, tape.values_from, tape.derivatives_from)


def _as_points(map: Map, points: ArrayLike) -> Points:
    return np.array(points, dtype=np.float64, order="C").reshape(-1, map.dimension)


def _outputs(map: Map, points: ArrayLike, time: ArrayLike, derivatives: bool) -> Points:
    (tape, registers), start = float_tape(map), _as_points(map, points)
    stop, count = (
        (len(tape.code), len(tape.outputs)) if derivatives else (tape.derivatives_from, map.dimension)
    )
    results = np.empty((len(start), count))
    _run(tape, registers, tape.values_from, stop, start, np.full(len(start), time, np.float64), results)
    return results


def images(map: Map, points: ArrayLike, time: ArrayLike = 0.0) -> Points:
    """The points' images under the lift of the map, or a flow's velocities. NaN where it is undefined."""
    return _outputs(map, points, time, False)


def linearise(map: Map, points: ArrayLike, time: ArrayLike = 0.0) -> tuple[Points, NDArray[np.float64]]:
    """The images, and the derivative at each point, of shape (n, dimension, dimension)."""
    results, size = _outputs(map, points, time, True), map.dimension
    return results[:, :size].copy(), results[:, size:].reshape(-1, size, size).copy()


def jacobians(map: Map, points: ArrayLike, time: ArrayLike = 0.0) -> NDArray[np.float64]:
    return linearise(map, points, time)[1]


def orbits(map: Map, starts: ArrayLike, length: int) -> NDArray[np.float64]:
    """A map's orbits, wrapped, of shape (n, length, dimension). NaN from where one leaves the domain."""
    start = _as_points(map, starts)
    result = np.empty((len(start), length, map.dimension))
    result[:, 0] = start
    sides = [(side.low, side.width, circle) for side, circle in zip(map.domain, map.periodic, strict=True)]
    _iterate(*float_tape(map), np.array(sides, np.float64), result)
    return result
