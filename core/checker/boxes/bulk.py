"""A program's ranges on many boxes at once, which is ten times quicker than one box at a time.

Sums, differences, products and quotients are done in NumPy: IEEE 754 puts each result within one float of
the truth, so the next float outward is a bound. Every other operation goes to Arb. A result that is not
finite says nothing, and is for the caller to work out in Arb alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np
from flint import arb

from core.arithmetic.exact import Interval
from core.checker.balls import Range, Undefined, exactly, float_above, float_below, floats_around
from core.checker.boxes.grid import Array
from core.checker.calculus import Evaluation, operation
from core.checker.program import Program, Step

Ranges = tuple[Array, Array]  # floats: the lower ends, and the upper ends
_UNKNOWN = math.nan, math.nan


def floats_are_sound() -> bool:
    """Some libraries set the processor to flush tiny numbers to zero, which IEEE 754 does not allow."""
    return bool(((np.full(8, 5e-324) * 3).view(np.int64) == 3).all())


def _outward(low: Array, high: Array) -> Ranges:
    return np.nextafter(low, -np.inf), np.nextafter(high, np.inf)


def _hull(p: Array, q: Array, r: Array, s: Array) -> Ranges:
    """NumPy's minimum and maximum keep a NaN."""
    low = np.minimum(np.minimum(p, q), np.minimum(r, s))
    return _outward(low, np.maximum(np.maximum(p, q), np.maximum(r, s)))


def _divide(u: Ranges, v: Ranges) -> Ranges:
    low = np.where((v[0] > 0) | (v[1] < 0), v[0], np.nan)
    return _hull(u[0] / low, u[0] / v[1], u[1] / low, u[1] / v[1])


IN_FLOATS: dict[str, Callable[..., Ranges]] = {
    "add": lambda u, v: _outward(u[0] + v[0], u[1] + v[1]),
    "sub": lambda u, v: _outward(u[0] - v[1], u[1] - v[0]),
    "neg": lambda u: (-u[1], -u[0]),
    "mul": lambda u, v: _hull(u[0] * v[0], u[0] * v[1], u[1] * v[0], u[1] * v[1]),
    "div": _divide,
}


def _in_floats(function: Callable[..., Range], *args: object) -> tuple[float, float]:
    try:
        low, high = function(*args)
        return float_below(low), float_above(high)
    except Undefined:
        return _UNKNOWN


def _in_arb(step: Step, args: Sequence[Ranges]) -> Ranges:
    """Equal arguments are worked out once: what depends on x alone is the same all the way up a column."""
    function, ends = operation(step), np.array(np.broadcast_arrays(*(end for arg in args for end in arg)))
    rows = list(zip(*np.where(np.isfinite(ends).all(axis=0), ends, 0).tolist(), strict=True))
    known = {row: _in_floats(function, *map(exactly, row[::2], row[1::2])) for row in set(rows)}
    low, high = np.where(np.isfinite(ends).all(axis=0), np.array([known[row] for row in rows]).T, np.nan)
    return low, high


def _waves(u: Ranges) -> dict[str, Ranges]:
    """The ranges of sin and cos, from Arb's values at the ends alone wherever they are proved monotone.

    On a range shorter than π the slope has at most one zero, at which it changes sign.
    """
    points, places = np.unique(np.concatenate(u), return_inverse=True)
    sines, cosines = zip(*(arb(point).sin_cos() for point in points.tolist()), strict=True)
    at_ends = {"sin": floats_around(sines), "cos": floats_around(cosines)}
    found = {}
    for name, slope in (("sin", "cos"), ("cos", "sin")):
        low, high, least, most = (end[places].reshape(2, -1) for end in (*at_ends[name], *at_ends[slope]))
        low, high = np.maximum(low.min(axis=0), -1), np.minimum(high.max(axis=0), 1)
        monotone = (u[1] - u[0] < 3) & ((least > 0).all(axis=0) | (most < 0).all(axis=0))
        if not monotone.all():
            low[~monotone], high[~monotone] = _in_arb(Step(name), [(u[0][~monotone], u[1][~monotone])])
        found[name] = low, high
    return found


class Bulk:
    """Like an `Evaluation`, with an array of ranges for each input. Make and call it at one precision."""

    def __init__(
        self,
        program: Program,
        outputs: Sequence[int],
        inputs: Sequence[Step],
        parameters: Mapping[str, Interval],
    ) -> None:
        self._inputs, self._outputs = [program.place(step) for step in inputs], outputs
        self._moving = {place: program.steps[place] for place in program.moving(outputs, self._inputs)}
        used = {*outputs, *(arg for step in self._moving.values() for arg in step.args)}
        fixed = sorted(used - {*self._moving, *self._inputs})
        self._constants = {
            place: np.array(_UNKNOWN if isinstance(value, Undefined) else _in_floats(tuple, value))
            for place, value in zip(
                fixed, Evaluation(program, fixed, [], parameters).outcomes([]), strict=True
            )
        }

    @np.errstate(all="ignore")
    def __call__(self, inputs: Sequence[Ranges]) -> Array:
        """The rows are the lower and upper ends of each output in turn."""
        slots: dict[int, Ranges] = {place: (low, high) for place, (low, high) in self._constants.items()}
        slots.update(zip(self._inputs, inputs, strict=True))
        waves = cache(lambda place: _waves(slots[place]))  # a derivative needs the other of sin and cos
        for place, step in self._moving.items():
            args = [slots[arg] for arg in step.args]
            if step.op in IN_FLOATS:
                slots[place] = IN_FLOATS[step.op](*args)
            else:
                slots[place] = (
                    waves(*step.args)[step.op] if step.op in ("sin", "cos") else _in_arb(step, args)
                )
        shape = inputs[0][0].shape
        return np.array([np.broadcast_to(end, shape) for place in self._outputs for end in slots[place]])
