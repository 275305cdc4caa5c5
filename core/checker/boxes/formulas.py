"""F for a map given by formulas: their interval extension, cut down for `tight` by the mean value theorem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from core.arithmetic.exact import Interval
from core.checker.balls import Undefined, ceil, exactly, floor, less, precision
from core.checker.boxes.bulk import Bulk, floats_are_sound
from core.checker.boxes.grid import Array, Grid
from core.checker.boxes.images import PRECISION
from core.checker.calculus import Evaluation, constant
from core.checker.program import Program, Step
from core.checker.verdict import Rejected
from core.maps.definition import Map

UNIT = 2**36  # results count in steps of 1/UNIT of a box, far finer than the prover's margin
_FAR = 2.0**61  # boxes; an index must fit an int64
_BLUR = 2.0**-24  # of a box: the most that floats may add to the image of a point, well inside that margin
_SAMPLE = 64  # the blur is measured at one box in so many
_INDICES = (Step("name", value="#i"), Step("name", value="#j"))  # no formula can hold these names

Faults = dict[int, str]  # for the place of a box in a batch, why a range is undefined on it


class FormulaEnclosure:
    """Works with the map in grid units: from (i, j) to the domain, through the formulas, and back."""

    longest = 1

    def __init__(self, f: Map, grid: Grid, tight: bool) -> None:
        self.grid, self.tight = grid, tight
        _require_ordered_ends(f)
        program = Program()
        values = _in_grid_units(program, f, grid.size)
        columns = [program.derivatives(values, index.value) for index in _INDICES] if tight else []
        jacobian = [entry for row in zip(*columns, strict=True) for entry in row]
        lowest = {name: Interval(value.low, value.low) for name, value in f.parameters.items()}
        self.batch = max(1, min(2**12, 2**21 // len(program.steps)))  # each step holds two floats for a box
        self.on_box = _Sampler(program, values + jacobian, f.parameters, (0, 1))
        self.at_centre = _Sampler(program, values, f.parameters, (0.5, 0.5))
        self.at_vertex = _Sampler(program, values, lowest, (0, 0))

    def cover(self, i: Array, j: Array, heights: Array) -> tuple[Array, list[Array]]:
        quick = self._floats_will_do(i, j)
        found, faults = self.on_box.bounds(i, j, quick)
        _require_defined(faults[0] | faults[1], i, j)
        ends, bands = found[:4], []
        if self.tight:
            centre, more = self.at_centre.bounds(i, j, quick)
            found[5::2] += 1
            linear = np.concatenate([centre, found[4:] // 2])  # half the Jacobian, rounded outward
            rough = sorted(set().union(*faults, *more))  # with no derivative, the zonotope is the rectangle
            linear[:4, rough], linear[4:, rough] = ends[:, rough], 0
            bands = _zonotope(linear, ends)
        ends[::2] -= 1  # a box that is only touched from above or from the right counts too
        return (ends // UNIT).astype(np.int64), bands

    def vertex_images(self, i: Array, j: Array) -> Array:
        keys, places = np.unique(i * self.grid.size + j, return_inverse=True)
        i, j = self.grid.indices(keys)
        ends, faults = self.at_vertex.bounds(i, j, self._floats_will_do(i, j))
        _require_defined(faults[0] | faults[1], i, j)
        for k in np.flatnonzero((ends[1::2] - ends[::2] >= UNIT // 2).any(axis=0))[:1]:
            reason = "the image of a corner of {box} is not known to half a box"
            raise Rejected("index map", reason, (i[k], j[k]))
        return ((ends[::2] + UNIT // 2) // UNIT).astype(np.int64)[:, places]

    def _floats_will_do(self, i: Array, j: Array) -> bool:
        """Either answer is rigorous. Where floats blur the images, they might add a box to the prover's."""
        ends = self.at_vertex.floats(i[::_SAMPLE], j[::_SAMPLE])
        return floats_are_sound() and bool(
            np.isfinite(ends).all() and (ends[1::2] <= ends[::2] + _BLUR).all()
        )


def _require_ordered_ends(f: Map) -> None:
    for name, (low, high) in zip(f.variables, f.ends, strict=True):
        with precision(PRECISION), suppress(Undefined):
            if less(constant(low)[1], constant(high)[0]):
                continue
        raise Rejected("boxes", f"the domain of {name} is not proved to run from a lower end to a higher one")


def _in_grid_units(program: Program, f: Map, size: int) -> list[int]:
    def step(op: str, *args: int) -> int:
        return program.place(Step(op, args))

    origins, sides, coordinates = [], [], {}
    for name, ends, index in zip(f.variables, f.ends, _INDICES, strict=True):
        low, high = program.formulas(ends)
        side = step("div", step("sub", high, low), program.place(Step("number", value=Fraction(size))))
        coordinates[name] = step("add", low, step("mul", program.place(index), side))
        origins.append(low)
        sides.append(side)
    images = zip(program.formulas(f.trees, coordinates), origins, sides, strict=True)
    return [step("div", step("sub", image, origin), side) for image, origin, side in images]


class _Sampler:
    """The ranges of some steps on the square (i, j) + part², for all the given parameters."""

    def __init__(
        self,
        program: Program,
        outputs: Sequence[int],
        parameters: Mapping[str, Interval],
        part: Sequence[float],
    ) -> None:
        self.count, self.part = len(outputs), part
        self.single = Evaluation(program, outputs, _INDICES, parameters)
        with precision(PRECISION):
            self.bulk = Bulk(program, outputs, _INDICES, parameters)

    def floats(self, i: Array, j: Array) -> Array:
        with precision(PRECISION):
            return self.bulk([(k + float(self.part[0]), k + float(self.part[1])) for k in (i, j)])

    def bounds(self, i: Array, j: Array, quick: bool) -> tuple[Array, list[Faults]]:
        """Rows of each range's two ends × UNIT, rounded outward to Python integers, and its faults."""
        floats = self.floats(i, j) if quick else np.full((2 * self.count, len(i)), np.nan)
        settled = (abs(floats) < _FAR).all(axis=0)
        floats = np.where(settled, floats, 0) * UNIT  # exact, as UNIT is a power of two
        floats[::2], floats[1::2] = np.floor(floats[::2]), np.ceil(floats[1::2])
        ends = np.asarray(np.frompyfunc(int, 1, 1)(floats))
        faults = [Faults() for _ in range(self.count)]
        with precision(PRECISION):
            for k in np.flatnonzero(~settled).tolist():
                square = [
                    exactly(int(index[k]) + self.part[0], int(index[k]) + self.part[1]) for index in (i, j)
                ]
                for row, outcome in enumerate(self.single.outcomes(square)):
                    if isinstance(outcome, Undefined):
                        faults[row][k] = str(outcome)
                    elif less(-_FAR, outcome[0]) and less(outcome[1], _FAR):
                        ends[2 * row : 2 * row + 2, k] = floor(outcome[0] * UNIT), ceil(outcome[1] * UNIT)
                    else:
                        faults[row][k] = "a value is too large"
        return ends, faults


def _require_defined(faults: Faults, i: Array, j: Array) -> None:
    if faults:
        k = min(faults)
        reason = f"the map is not proved to be defined and continuous on {{box}}: {faults[k]}"
        raise Rejected("enclosure", reason, (i[k], j[k]))


def _zonotope(linear: Array, ends: Array) -> list[Array]:
    """Clip the rectangles `ends` to m + G·[−1, 1]² + [−rx, rx] × [−ry, ry], and give its slanted sides.

    A box meets the zonotope if its centre is in the zonotope widened by half a box. That has one pair of
    sides along each axis and one along each column of G. The entries are Python integers, so this is exact.
    """
    middle = (linear[::2] + linear[1::2]) // 2
    radius = linear[1::2] - middle
    mx, my, gxx, gxy, gyx, gyy = middle
    rx, ry = radius[0] + radius[2] + radius[3], radius[1] + radius[4] + radius[5]
    for axis, (m, reach) in enumerate([(mx, rx + abs(gxx) + abs(gxy)), (my, ry + abs(gyx) + abs(gyy))]):
        ends[2 * axis] = np.maximum(ends[2 * axis], m - reach)
        ends[2 * axis + 1] = np.minimum(ends[2 * axis + 1], m + reach)
    half, bands = UNIT // 2, []
    for gx, gy in ((gxx, gyx), (gxy, gyy)):
        gx, gy = abs(gx), np.where(gx < 0, -gy, gy)
        width = abs(gxx * gyy - gxy * gyx) + abs(gy) * (rx + half) + gx * (ry + half)
        offset = gy * (half - mx) - gx * (half - my)
        band = np.array([gy * UNIT, offset - width, offset + width, gx * UNIT])
        band[:, gx == 0] = [[0], [-(2**62)], [2**62], [1]]  # upright sides are the rectangle's
        bands.append(band)
    return bands
