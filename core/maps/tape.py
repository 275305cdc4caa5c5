"""A map's formulas and their derivatives as a list of instructions, which kernels interpret.

Nothing is generated from a user's text, and a new formula needs no compilation.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arithmetic import interval as iv
from core.arithmetic.exact import Interval
from core.arithmetic.series import TAU, exponential, logarithm, sine
from core.compiled import inline
from core.maps.assembler import (
    ABS,
    ADD,
    ATAN2,
    COS,
    DIV,
    EITHER,
    EXP,
    FLOOR,
    IF,
    LOG,
    MAX,
    MUL,
    NEG,
    POW,
    RPOW,
    SIN,
    SLOPE,
    SQRT,
    SUB,
    Assembler,
)
from core.maps.definition import Map
from core.maps.node import Node

X, Y = 0, 1  # variable k is in register k


class Tape(NamedTuple):
    """Rows (operation, result, a, b, c) on registers, in three parts: constants, values and derivatives.

    `outputs` has the registers of the n values, and then those of the Jacobian, row by row.
    """

    code: NDArray[np.int64]
    values_from: int
    derivatives_from: int
    outputs: NDArray[np.int64]


@functools.lru_cache(maxsize=32)
def _assemble(trees: tuple[Node, ...], variables: tuple[str, ...]) -> tuple[Tape, Assembler]:
    assembler = Assembler(variables)
    values = assembler.values(trees)
    derivatives_from = len(assembler.code)
    columns = [assembler.derivatives(trees, axis) for axis in range(len(variables))]
    outputs = values + [entry for row in zip(*columns, strict=True) for entry in row]
    code = np.array(assembler.constants + assembler.code, dtype=np.int64).reshape(-1, 5)
    constants = len(assembler.constants)
    return Tape(code, constants, constants + derivatives_from, np.array(outputs, np.int64)), assembler


def assemble(map: Map, *, at_middle: bool = False) -> tuple[Tape, NDArray[np.float64]]:
    """The map's tape, and interval registers that hold its numbers and parameters.

    With `at_middle`, each parameter is the midpoint of its interval. The tape's constants are not yet run.
    """
    middles = {name: Interval(value.middle, value.middle) for name, value in map.parameters.items()}
    return assemble_trees(map.trees, map.variables, middles if at_middle else map.parameters)


def assemble_trees(
    trees: tuple[Node, ...], variables: tuple[str, ...], parameters: Mapping[str, Interval]
) -> tuple[Tape, NDArray[np.float64]]:
    tape, assembler = _assemble(trees, variables)
    registers = np.zeros((assembler.size, 2))
    for register, leaf in assembler.leaves.items():
        if leaf == "pi":
            registers[register] = iv.PI
        else:
            registers[register] = (
                parameters[leaf] if isinstance(leaf, str) else Interval(leaf, leaf)
            ).outward()
    return tape, registers


@inline
def _on_intervals(op: int, a: iv.Pair, b: iv.Pair) -> iv.Pair:
    if op == ADD:
        return iv.add(a, b)
    if op == SUB:
        return iv.sub(a, b)
    if op == MUL:
        return iv.mul(a, b)
    if op == DIV:
        return iv.div(a, b)
    if op == NEG:
        return iv.neg(a)
    if op == SIN:
        return iv.sin(a)
    if op == COS:
        return iv.cos(a)
    if op == EXP:
        return iv.exp(a)
    if op == LOG:
        return iv.log(a)
    if op == SQRT:
        return iv.sqrt(a)
    if op == ABS:
        return iv.absolute(a)
    if op == SLOPE:
        return iv.sign(a)
    if op == FLOOR:
        return iv.floor(a)
    if op == MAX:
        return max(a[0], b[0]), max(a[1], b[1])
    return iv.real_power(a, b) if op == RPOW else iv.atan2(a, b)


@inline
def _selected(op: int, guard: iv.Pair, a: iv.Pair, b: iv.Pair) -> iv.Pair:
    if guard[0] > 0.0:
        return a
    if guard[1] < 0.0:
        return b
    if op == EITHER and iv.is_finite(guard) and iv.is_finite(a) and iv.is_finite(b):
        return min(a[0], b[0]), max(a[1], b[1])
    return iv.UNDEFINED


@inline
def read(registers: NDArray[np.float64], register: int) -> iv.Pair:
    return registers[register, 0], registers[register, 1]


@inline
def run_intervals(code: NDArray[np.int64], registers: NDArray[np.float64], start: int, stop: int) -> bool:
    """Run part of a tape in interval arithmetic. False if a step is undefined, overflows or may jump.

    Such a step gives NaN, and so does all that depends on it. It may lie in a branch that is not taken, so
    it is the outputs that tell whether the map is defined.
    """
    defined = True
    for row in range(start, stop):
        op, result, a = code[row, 0], code[row, 1], read(registers, code[row, 2])
        b = a if op == POW else read(registers, code[row, 3])
        if op >= IF:
            value = _selected(op, a, b, read(registers, code[row, 4]))
        elif math.isnan(a[0] + b[0]):
            value = iv.UNDEFINED
        else:
            value = iv.power(a, code[row, 3]) if op == POW else _on_intervals(op, a, b)
        if not iv.is_finite(value):
            value, defined = iv.UNDEFINED, False
        registers[result, 0], registers[result, 1] = value
    return defined


@inline
def on_floats(op: int, a: float, b: float, c: float) -> float:
    if op == ADD:
        return a + b
    if op == SUB:
        return a - b
    if op == MUL:
        return a * b
    if op == DIV:
        return a / b
    if op == NEG:
        return -a
    if op <= COS:
        return sine(a / TAU, op - SIN) if abs(a) < 1e15 else math.nan
    if op == EXP:
        return exponential(max(a, -700.0)) if a < 700.0 else math.nan
    if op == LOG:
        return logarithm(a) if 0.0 < a < math.inf else math.nan
    if op == SQRT:
        return np.sqrt(a)
    if op <= SLOPE:
        return abs(a) if op == ABS else math.copysign(1.0, a)
    if op == FLOOR:
        return np.floor(a)
    if op == RPOW:
        return a**b if a > 0.0 or (a == 0.0 and b > 0.0) else math.nan
    if op == ATAN2:
        return math.atan2(a, b)
    if op == MAX:
        return a if a > b else b if a <= b else math.nan
    return b if a > 0.0 else c if a <= 0.0 else math.nan


@inline
def run_floats(code: NDArray[np.int64], registers: NDArray[np.float64], start: int, stop: int) -> None:
    """Run part of a tape in plain floats, for guesses and pictures."""
    for row in range(start, stop):
        op, a, b = code[row, 0], registers[code[row, 2]], code[row, 3]
        registers[code[row, 1]] = (
            a**b if op == POW else on_floats(op, a, registers[b], registers[code[row, 4]])
        )
