"""The enclosure F: for each box B, a contractible set that holds every box meeting f(B).

This is the last stage that knows which map it serves. Later kernels call `cover`, `image_pieces` and
`vertex_image`, and numba compiles in the standard map's version or the one for formulas.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba.extending import overload

from core.boxes import bits, formula_cover, standard_cover
from core.boxes.bits import Pieces
from core.boxes.formula_cover import UNDEFINED, FormulaCover
from core.boxes.grid import Grid, Integers, Keys, as_integers, box_of, decode, ranges
from core.boxes.standard_cover import StandardCover
from core.compiled import OPTIONS, kernel
from core.errors import NothingProved
from core.limits import MAX_IMAGE_SPAN

Cover = StandardCover | FormulaCover


class TooCoarse(NothingProved):
    """The boxes are too large for this map or this set. A greater depth may do."""


def cover(f: Cover, i: int, j: int, rows: Integers) -> tuple[int, int]:
    """F of box (i, j), not wrapped: its first column and its number of columns, or a negative fault.

    Column first + k holds the rows from rows[k, 0] to rows[k, 1], and touches the next column.
    """
    raise TypeError("only kernels can call this")


def image_pieces(f: Cover, i: int, j: int, rows: Integers, pieces: Pieces) -> int:
    """Write the same boxes as pieces. Returns how many, or a negative fault. `rows` is scratch."""
    raise TypeError("only kernels can call this")


def vertex_image(f: Cover, i: int, j: int) -> tuple[int, int, bool]:
    """A grid vertex less than one box from the image of vertex (i, j) at one fixed parameter, if found."""
    raise TypeError("only kernels can call this")


@overload(cover, strict=False, jit_options=OPTIONS | {"forceinline": True})
def _choose_cover(f: Any, i: Any, j: Any, rows: Any) -> Any:
    return standard_cover.cover if f.instance_class is StandardCover else formula_cover.cover


@overload(image_pieces, strict=False, jit_options=OPTIONS | {"forceinline": True})
def _choose_image_pieces(f: Any, i: Any, j: Any, rows: Any, pieces: Any) -> Any:
    return standard_cover.image_pieces if f.instance_class is StandardCover else _cover_in_pieces


@overload(vertex_image, strict=False, jit_options=OPTIONS)
def _choose_vertex_image(f: Any, i: Any, j: Any) -> Any:
    return standard_cover.vertex_image if f.instance_class is StandardCover else formula_cover.vertex_image


def _cover_in_pieces(f: Cover, i: int, j: int, rows: Integers, pieces: Pieces) -> int:
    first, count = cover(f, i, j, rows)
    return count if count < 0 else bits.split(first, count, rows, pieces)


def new_rows() -> Integers:
    """Scratch for `cover`."""
    return np.empty((MAX_IMAGE_SPAN, 2), np.int64)


@kernel
def _list_runs(f: Cover, keys: Keys, start: int, rows: Integers, out: Integers) -> tuple[int, int, int]:
    """Write the images of keys[start:], as `Enclosure.runs` gives them, until `out` is full.

    Returns the next box, the number of runs and any fault. No image is written in part.
    """
    written = 0
    for n in range(start, len(keys)):
        i, j = box_of(keys[n])
        first, count = cover(f, i, j, rows)
        if count < 0 or written + count > len(out):
            return n, written, min(count, 0)
        for k in range(count):
            out[written, 0], out[written, 1] = n, first + k
            out[written, 2], out[written, 3] = rows[k, 0], rows[k, 1]
            written += 1
    return len(keys), written, 0


@dataclass(frozen=True)
class Enclosure:
    """F on a grid. The kind is "box", the cover of a rectangle round f(B), or "tight", of a convex set."""

    grid: Grid
    kind: str

    def for_kernels(self) -> Cover:
        """What `cover` takes. It holds scratch, so each thread needs its own."""
        module = standard_cover if self.grid.map.offers.enclosure == "standard" else formula_cover
        return module.prepare(self.grid, self.kind == "tight", MAX_IMAGE_SPAN)

    def runs(self, keys: Keys, *, skip_faults: bool = False) -> Integers:
        """The images as rows (position in keys, column, lowest row, highest row), not wrapped.

        A box whose image is undefined or too wide raises NothingProved, or with `skip_faults` has no rows.
        """
        keys, f, rows = as_integers(keys), self.for_kernels(), new_rows()
        out = np.empty((MAX_IMAGE_SPAN + min(8 * len(keys), 1 << 18), 4), np.int64)
        parts, done = [out[:0]], 0
        while done < len(keys):
            done, written, fault = _list_runs(f, keys, done, rows, out)
            parts.append(out[:written].copy())
            if fault and not skip_faults:
                i, j = decode(keys[done])
                raise self.refusal(fault, int(i[0]), int(j[0]))
            done += bool(fault)
        return np.concatenate(parts)

    def edges(self, keys: Keys, *, skip_faults: bool = False) -> tuple[Integers, Keys]:
        """Every pair (position in keys, key of a box in its image), for the image boxes inside the domain."""
        source, column, low, high = self.runs(keys, skip_faults=skip_faults).T
        height = high - low + 1
        targets, inside = self.grid.wrap(np.repeat(column, height), ranges(low, height))
        return np.repeat(source, height)[inside], targets[inside]

    def place(self, i: int, j: int) -> str:
        x, y = self.grid.origin + (np.array([i, j]) + 0.5) * self.grid.box_size
        return f"box ({i}, {j}) at depth {self.grid.depth}, near x = {x:.6g}, y = {y:.6g}"

    def leaves_domain(self, i: int, j: int) -> NothingProved:
        """The error for a set whose collar passes the domain's edge near box (i, j)."""
        return TooCoarse(
            f"the set meets the edge of the domain by {self.place(i, j)}; "
            "try a wider domain or a greater depth"
        )

    def refusal(self, fault: int, i: int, j: int) -> NothingProved:
        """The error for a fault that `cover` gave at box (i, j)."""
        if fault == UNDEFINED:
            return TooCoarse(
                f"the map is undefined or overflows on {self.place(i, j)}; "
                "choose a domain, skeleton or greater depth that avoids this place"
            )
        return TooCoarse(
            f"the image of {self.place(i, j)}, wraps round the domain or spans over {MAX_IMAGE_SPAN} boxes; "
            "try a greater depth or narrower parameter intervals"
        )
