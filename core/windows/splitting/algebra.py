"""Linear algebra on long stacks of small matrices, and reductions over groups of rows."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from core.windows.graph import Floats, Integers

Mask = NDArray[np.bool_]

TINY, HUGE = 1e-300, 1e300  # stand in for zero as a divisor, and for infinity


def transposed(matrices: Floats) -> Floats:
    return np.swapaxes(matrices, -1, -2)


def applied(matrices: Floats, vectors: Floats) -> Floats:
    return np.einsum("...ij,...j->...i", matrices, vectors)


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def norms(matrices: Floats) -> Floats:
    """The operator norms. Small shapes have closed forms, which are much faster than LAPACK."""
    squares = np.einsum("mij,mij->m", matrices, matrices)
    if min(matrices.shape[1:]) <= 1:
        return np.sqrt(squares)
    if matrices.shape[1:] == (2, 2):
        return np.sqrt((squares + np.sqrt(np.maximum(squares**2 - 4 * determinants(matrices) ** 2, 0))) / 2)
    result, finite = np.full(len(matrices), np.inf), np.isfinite(squares)
    result[finite] = np.sqrt(np.linalg.eigvalsh(transposed(matrices[finite]) @ matrices[finite])[:, -1])
    return result


def mean_stretches(matrices: Floats) -> Floats:
    """The root mean square of each square matrix's singular values."""
    return np.sqrt(np.einsum("mij,mij->m", matrices, matrices) / max(matrices.shape[1], 1))


def determinants(matrices: Floats) -> Floats:
    if matrices.shape[-1] == 1:
        return matrices[:, 0, 0]
    if matrices.shape[-1] == 2:
        return matrices[:, 0, 0] * matrices[:, 1, 1] - matrices[:, 0, 1] * matrices[:, 1, 0]
    return np.linalg.det(matrices)


def inverses(matrices: Floats) -> Floats:
    """The inverses, with NaN for a matrix that has none."""
    size, det = matrices.shape[-1], determinants(matrices)
    det = np.where(det == 0, np.nan, det)
    if size == 1:
        return 1 / det[:, None, None]
    if size == 2:
        return transposed(matrices[:, ::-1, ::-1]) * [[1, -1], [-1, 1]] / det[:, None, None]
    result, regular = np.full(matrices.shape, np.nan), np.isfinite(det)
    result[regular] = np.linalg.inv(matrices[regular])
    return result


def orthonormal(frames: Floats, spare: Floats) -> tuple[Floats, Floats]:
    """Gram-Schmidt on the columns: the new frames, and the volumes that the old ones spanned.

    A frame that has collapsed, or is not finite, is replaced by the `spare` one.
    """
    result, volumes = frames.copy(), np.ones(len(frames))
    for k in range(frames.shape[2]):
        column = result[:, :, k]
        for earlier in range(k):
            other = result[:, :, earlier]
            column -= other * np.einsum("mi,mi->m", other, column)[:, None]
        length = lengths(column)
        column /= length[:, None] + TINY
        volumes *= length
    lost = ~(np.isfinite(volumes) & (volumes > 0))
    result[lost], volumes[lost] = spare[lost], 0
    return result, volumes


def sums(groups: Integers, values: Floats, count: int) -> Floats:
    """The sum of the rows of each group."""
    rows = len(groups)
    members = sparse.csc_array((np.ones(rows), groups, np.arange(rows + 1)), shape=(count, rows))
    width = int(np.prod(values.shape[1:]))
    return np.asarray(members @ values.reshape(rows, width)).reshape(count, *values.shape[1:])


def means(groups: Integers, values: Floats, count: int) -> Floats:
    sizes = np.maximum(np.bincount(groups, minlength=count), 1)
    return sums(groups, values, count) / sizes.reshape(-1, *[1] * (values.ndim - 1))


def largest(groups: Integers, values: Floats, count: int, least: float = -np.inf) -> Floats:
    result = np.full(count, least, dtype=np.float64)
    np.maximum.at(result, groups, values)
    return result


def midranges(groups: Integers, values: Floats, count: int) -> Floats:
    return (largest(groups, values, count, -HUGE) - largest(groups, -values, count, -HUGE)) / 2


def leaders(groups: Integers, values: np.ndarray, count: int) -> Integers:
    """The row with the largest value in each group, or -1 for a group with none."""
    rows = np.flatnonzero(values == largest(groups, values, count)[groups])
    result = np.full(count, -1)
    result[groups[rows]] = rows
    return result


def ranges(starts: Integers, sizes: Integers) -> tuple[Integers, Integers]:
    """All the integers of the given ranges, one range after another, and the range that each came from."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return np.arange(len(owners)) + (starts - np.cumsum(sizes) + sizes)[owners], owners
