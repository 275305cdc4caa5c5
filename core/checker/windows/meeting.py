"""Which windows may meet. Two do, unless a plane is proved to part them for every translate.

There may be millions of pairs, so planes are tested in floats, many at once, with a bound on the rounding.
Where floats are too coarse, Arb first moves the pair into the coordinates of one of the two.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.typing import NDArray

from core.limits import MAX_TRANSLATES

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
# From two windows and a count of periods: [A | B | d], in some coordinates, and the sum of each row's errors.
Magnifier = Callable[[int, int, Floats], tuple[Floats, Floats]]

ROUNDING = 2.0**-44  # 512 roundings; a plane's test makes under 50, each relative to the sum of its terms
_UNDERFLOW = 1e-140  # above the root of whatever a sum of squares may lose
_THIN = 2.0**-30  # a window narrower than this, beside its coordinates, needs more digits than floats have
_REWEIGHTINGS = 24
_MAGNIFYING = 50  # the work of one pair in Arb, in pairs of floats


class Layout:
    """Windows whose numbers, and periods (0 for none), are each within two roundings of the truth."""

    def __init__(
        self, centres: Floats, axes: Floats, unstable: int, periods: Floats, magnify: Magnifier | None = None
    ) -> None:
        self.charge: Callable[[int], None] = lambda pairs: None  # hears of work before it is done
        self._centres, self._axes, self._u = centres, axes.transpose(0, 2, 1), unstable
        self._periods, self._magnify = periods, magnify
        with np.errstate(all="ignore"):
            self._reach = np.abs(axes).sum(axis=1)
            self._size = np.abs(centres) + self._reach
            self._thin = ~(
                (np.abs(_inverse(self._axes)) @ self._size[..., None]).max(axis=(1, 2)) < 1 / _THIN
            )

    @np.errstate(all="ignore")  # after an overflow no comparison holds, and the pair is taken to meet
    def may_meet(self, a: Integers, b: Integers) -> Flags:
        """For each k, False only if windows a[k] and b[k] are proved to be disjoint."""
        circles = self._periods > 0
        periods = np.where(circles, self._periods, np.inf)
        nearest = np.rint((self._centres[b] - self._centres[a]) / periods)
        # A translate that is more than `spans` periods from the nearest is out of reach along that axis.
        spans = np.floor((self._reach[a] + self._reach[b]) / periods + 0.51)
        counted = ((self._size[a] + self._size[b]) / periods < 2**30).all(axis=1)
        meet = ~(counted & ((2 * spans + 1).prod(axis=1) <= MAX_TRANSLATES))
        for span in np.unique(spans[~meet], axis=0) if spans.any() else spans[:1]:
            group = np.flatnonzero((spans == span).all(axis=1))
            for turn in product(*(range(-k, k + 1) for k in map(int, span))):
                group = group[~meet[group]]
                meet[group] = ~self._apart(a[group], b[group], nearest[group] + turn)
        return meet

    def _apart(self, a: Integers, b: Integers, turns: Floats) -> Flags:
        self.charge(len(a))
        offsets = self._centres[b] - self._centres[a] - turns * self._periods
        errors = ROUNDING * (self._size[a] + self._size[b] + np.abs(turns * self._periods))
        apart = (np.abs(offsets) > self._reach[a] + self._reach[b] + errors + _UNDERFLOW).any(axis=1)
        if len(near := np.flatnonzero(~apart)):
            a, b, turns, errors = a[near], b[near], turns[near], errors[near]
            pairs = np.concatenate([self._axes[a], self._axes[b], offsets[near, :, None]], axis=2)
            if self._magnify:
                for k in np.flatnonzero(self._thin[a] | self._thin[b]):
                    self.charge(_MAGNIFYING)
                    pairs[k], errors[k] = self._magnify(a[k], b[k], turns[k])
            apart[near] = _parted(pairs, errors, self._u)
        return apart


def _separates(normals: Floats, pairs: Floats, errors: Floats, u: int) -> Flags:
    """The proof: along one of the normals w, |w·d| exceeds the two windows' extents and all errors."""
    normals = normals / np.abs(normals).max(axis=2, keepdims=True)
    seen = normals @ pairs
    doubt = (np.abs(normals) @ errors[..., None])[..., 0] + _UNDERFLOW
    return (np.abs(seen[..., -1]) > _extents(seen, u).sum(axis=-1) + doubt).any(axis=1)


def _extents(seen: Floats, u: int) -> Floats:
    """Of the balls that make up the two windows, from the products of a normal with [A | B | d]."""
    n = seen.shape[-1] // 2
    return np.sqrt(np.add.reduceat(seen[..., :-1] ** 2, [0, u, n, n + u] if u < n else [0, n], axis=-1))


def _parted(pairs: Floats, errors: Floats, u: int) -> Flags:
    """Guess normals, and test them: the windows' own faces first, and then by reweighted least squares."""
    n = pairs.shape[1]
    into = _inverse(pairs[..., :n])
    parted = _separates(np.concatenate([into, _inverse(pairs[..., n:-1])], axis=1), pairs, errors, u)
    if u == 1 and n <= 2:  # parallelograms that are apart are parted by a face
        return parted
    left = np.flatnonzero(~parted)
    local, weights = into[left] @ pairs[left], np.ones((len(left), 1, 2 * n))
    for _ in range(_REWEIGHTINGS):
        if not len(left):
            break
        balls, offsets = local[..., :-1], local[..., -1:]
        normals = (_inverse((balls * weights) @ balls.transpose(0, 2, 1)) @ offsets).transpose(0, 2, 1)
        parted[left] = _separates(normals @ into[left], pairs[left], errors[left], u)
        extents = _extents(normals @ local, u)
        extents = np.maximum(extents, 1e-9 * extents.max(axis=2, keepdims=True))
        extents = np.repeat(extents, [u, n - u] * 2 if u < n else [n, n], axis=2)
        undecided = ~parted[left] & ((extents * weights).max(axis=(1, 2)) > 1)  # else d is a sum of points
        left, local, weights = left[undecided], local[undecided], 1 / extents[undecided]
    return parted


def _inverse(matrices: Floats) -> Floats:
    """Only a guess: NaN where floats find none."""
    regular = np.isfinite(np.linalg.slogdet(matrices)[1])
    inverses = np.full(matrices.shape, math.nan)
    inverses[regular] = np.linalg.inv(matrices[regular])
    return inverses
