"""Subspaces mod a prime, for kernels.

A product that is not zero mod p is not zero over Z, so working mod p can only lose words.
A subspace of dimension-d space is a flat d × d array in reduced echelon form, with the vector whose leading
entry is in column c stored as row c. So equal subspaces are equal arrays.
"""

import numpy as np

from core.boxes.grid import Integers
from core.compiled import inline, wide

PRIME = 2**31 - 1


@inline
def multiply_add(a: int, b: int, c: int) -> int:
    """ab + c mod PRIME, for numbers from 0 to PRIME."""
    return wide(np.uint64(a * b + c) % np.uint64(PRIME))


@inline
def _inverse(a: int) -> int:
    """By Fermat's little theorem. Most pivots are ±1, their own inverses."""
    if a == 1 or a == PRIME - 1:
        return a
    result, exponent = 1, PRIME - 2
    while exponent:
        if exponent & 1:
            result = multiply_add(result, a, 0)
        a, exponent = multiply_add(a, a, 0), exponent >> 1
    return result


@inline
def extend(space: Integers, at: int, d: int, vector: Integers) -> bool:
    """Add a vector, which is spoilt, to the subspace stored from space[at]. True if the subspace grew."""
    lead = -1
    for c in range(d):
        if vector[c] and space[at + c * d + c]:
            factor = PRIME - vector[c]
            for k in range(c, d):
                vector[k] = multiply_add(factor, space[at + c * d + k], vector[k])
        elif vector[c] and lead < 0:
            lead = c
    if lead < 0:
        return False
    scale = _inverse(vector[lead])
    for k in range(lead, d):
        space[at + lead * d + k] = vector[k] = multiply_add(scale, vector[k], 0)
    for row in range(at, at + lead * d, d):
        if space[row + lead]:
            factor = PRIME - space[row + lead]
            for k in range(lead, d):
                space[row + k] = multiply_add(factor, vector[k], space[row + k])
    return True
