"""A flow's field and its variational equation in floats, read from the formulas' tape.

The last axis of each array is a *lane*, with one orbit in each. An instruction is then decoded once for
many orbits, and the processor applies it to several at a time.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from core.compiled import inline
from core.maps.assembler import ADD, COS, MUL, POW, SIN, SUB, ZERO
from core.maps.tape import Tape, on_floats

Floats = NDArray[np.float64]


@inline
def _run(code: NDArray[np.int64], registers: Floats, start: int, stop: int, lanes: int) -> None:
    for row in range(start, stop):
        op, result, a = code[row, 0], registers[code[row, 1]], registers[code[row, 2]]
        b, c = a if op == POW else registers[code[row, 3]], registers[code[row, 4]]
        if op == ADD:
            for k in range(lanes):
                result[k] = a[k] + b[k]
        elif op == SUB:
            for k in range(lanes):
                result[k] = a[k] - b[k]
        elif op == MUL or (op == POW and code[row, 3] == 2):
            for k in range(lanes):
                result[k] = a[k] * b[k]
        elif op == POW and code[row, 3] == 3:
            for k in range(lanes):
                result[k] = a[k] * a[k] * a[k]
        elif op == POW:
            for k in range(lanes):
                result[k] = a[k] ** code[row, 3]
        elif op == SIN:
            for k in range(lanes):
                result[k] = on_floats(SIN, a[k], 0.0, 0.0)
        elif op == COS:
            for k in range(lanes):
                result[k] = on_floats(COS, a[k], 0.0, 0.0)
        else:
            for k in range(lanes):
                result[k] = on_floats(op, a[k], b[k], c[k])


@inline
def derivative(tape: Tape, registers: Floats, n: int, state: Floats, slope: Floats, lanes: int) -> None:
    """The velocity of a point of n numbers and of its tangent vectors. The time is in its register."""
    size = len(state)
    for i in range(n):
        for k in range(lanes):
            registers[i, k] = state[i, k]
    _run(tape.code, registers, tape.values_from, len(tape.code) if size > n else tape.derivatives_from, lanes)
    for i in range(n):
        value = registers[tape.outputs[i]]
        for k in range(lanes):
            slope[i, k] = value[k]
        for vector in range(n, size, n):
            total = slope[vector + i]
            for k in range(lanes):
                total[k] = 0.0
            for j in range(n):
                place = tape.outputs[n + i * n + j]
                entry, part = registers[place], state[vector + j]
                if place != ZERO:
                    for k in range(lanes):
                        total[k] += entry[k] * part[k]
