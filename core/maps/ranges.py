"""Rigorous ranges of formulas over boxes, in floats. The last axis of each array is (low, high)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from core.compiled import kernel
from core.maps.assembler import TIME
from core.maps.definition import Map
from core.maps.node import Node
from core.maps.tape import Tape, assemble, assemble_trees, run_intervals

Ranges = NDArray[np.float64]


@kernel
def run_rows(code: NDArray[np.int64], registers: Ranges, start: int, stop: int) -> bool:
    """`run_intervals`, compiled once for Python and for every kernel that calls it."""
    return run_intervals(code, registers, start, stop)


@kernel
def _enclose(tape: Tape, registers: Ranges, boxes: Ranges, results: Ranges) -> None:
    """A box has a range for each variable. A row of `results` takes every output of the tape."""
    for n in range(len(boxes)):
        for axis in range(boxes.shape[1]):
            registers[axis, 0], registers[axis, 1] = boxes[n, axis, 0], boxes[n, axis, 1]
        run_rows(tape.code, registers, tape.values_from, len(tape.code))
        for k in range(len(tape.outputs)):
            results[n, k, 0], results[n, k, 1] = registers[tape.outputs[k], 0], registers[tape.outputs[k], 1]


def enclose(
    map: Map, low: ArrayLike, high: ArrayLike, time: tuple[float, float] = (0.0, 0.0)
) -> tuple[Ranges, Ranges]:
    """Over each box, for all parameters: the values, of shape (n, d, 2), and the Jacobian, (n, d, d, 2).

    An entry is NaN where it may be undefined. Where a value is, as at a jump, so is its row of the Jacobian.
    """
    size, (tape, registers) = map.dimension, assemble(map)
    boxes = np.stack([np.asarray(end, np.float64).reshape(-1, size) for end in (low, high)], axis=-1)
    boxes = np.ascontiguousarray(np.where(np.isfinite(boxes).all(axis=-1, keepdims=True), boxes, np.nan))
    registers[TIME] = time
    run_rows(tape.code, registers, 0, tape.values_from)
    results = np.empty((len(boxes), len(tape.outputs), 2))
    _enclose(tape, registers, boxes, results)
    values, jacobians = results[:, :size], results[:, size:].reshape(-1, size, size, 2)
    return values, np.where(np.isnan(values)[:, :, None], np.nan, jacobians)


def enclose_constants(trees: Sequence[Node]) -> Ranges:
    """The range of each formula of numbers alone, or NaN."""
    tape, registers = assemble_trees(tuple(trees), (), {})
    run_rows(tape.code, registers, 0, len(tape.code))
    return registers[tape.outputs]
