"""A flow's field and its variational equation in floats, read from the formulas' tape."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.compiled import inline
from core.maps.assembler import TIME
from core.maps.definition import Map
from core.maps.dynamics import float_tape
from core.maps.tape import Tape, run_floats


class FloatField(NamedTuple):
    """The registers are scratch, so each thread has its own."""

    tape: Tape
    registers: NDArray[np.float64]
    dimension: int


def float_field(map: Map) -> FloatField:
    return FloatField(*float_tape(map), map.dimension)


@inline
def derivative(f: FloatField, t: float, work: NDArray[np.float64], source: int, target: int) -> None:
    """Put in row `target` the velocity of the state in row `source`: a point, and then tangent vectors."""
    n, size, tape, registers = f.dimension, work.shape[1], f.tape, f.registers
    registers[TIME] = t
    for i in range(n):
        registers[i] = work[source, i]
    run_floats(tape.code, registers, tape.values_from, len(tape.code) if size > n else tape.derivatives_from)
    for i in range(n):
        work[target, i] = registers[tape.outputs[i]]
        for vector in range(n, size, n):
            total = 0.0
            for j in range(n):
                total += registers[tape.outputs[n + i * n + j]] * work[source, vector + j]
            work[target, vector + i] = total
