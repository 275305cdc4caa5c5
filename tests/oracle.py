"""CMGDB as an outside judge of the index map, for the tests and the benchmarks.

The judge can err. On the pair that test_index_map.py settles by counting orbits, CMGDB 1.5.2 gives answers
that depend on the order of the cubes. So look into a disagreement before you blame either side.
"""

import re
from typing import NamedTuple

import numpy as np
from flint import nmod_mat, nmod_poly

from core.boxes.grid import decode
from core.conley.index_map import recurrent_generators

MODULUS = 5  # CMGDB's coefficients


class Problem(NamedTuple):
    """The arguments of CMGDB.ComputeConleyIndex, in its order."""

    cubes: list
    exits: list
    sizes: list
    periodic: list
    images: dict


def problem(pair):
    """X = S ∪ F(S) and A = X ∖ S, with F clipped to X. F(S) must lie in the domain."""
    enclosure, size = pair.enclosure, pair.enclosure.grid.size

    def numbers(keys):
        i, j = decode(keys)
        return (i + size * j).tolist()

    cubes = np.union1d(pair.boxes, enclosure.edges(pair.boxes)[1])
    sources, targets = enclosure.edges(cubes)
    inside = np.isin(targets, cubes)
    names = numbers(cubes)
    images = {name: [] for name in names}
    for source, target in zip(sources[inside].tolist(), numbers(targets[inside]), strict=True):
        images[names[source]].append(target)
    exits = numbers(np.setdiff1d(cubes, pair.boxes))
    return Problem(names, exits, [size, size], list(enclosure.grid.map.periodic), images)


def cmgdb_factors(problem):
    """CMGDB's invariant factors of the index map on H1, as sorted coefficient lists, lowest power first."""
    import CMGDB  # slow to import

    degrees = CMGDB.ComputeConleyIndex(*problem, True)
    if not degrees:
        raise RuntimeError("CMGDB could not compute this index")
    return _parse(degrees[1])


def _parse(text):
    """Monic factors follow one another with no separator, as in x^2-1x^10-1. None has the root 0."""
    factors = []
    while text not in ("", "0"):
        terms = {}
        while 0 not in terms:
            term = re.match(r"([+-]?)(\d?)(?:x(?:\^(\d+))?)?", text)
            degree = int(term[3] or 1) if "x" in term[0] else 0
            if degree >= min(terms, default=degree + 1):  # a constant term, and then the next factor
                term, degree = re.match(r"([+-]?)(\d)", text), 0
            terms[degree], text = int(term[1] + (term[2] or "1")), text[term.end() :]
        factors.append(_coefficients(nmod_poly([terms.get(k, 0) for k in range(max(terms) + 1)], MODULUS)))
    return sorted(factors)


def _coefficients(polynomial):
    monic = polynomial * polynomial.leading_coefficient() ** -1
    return [int(c) for c in monic.coeffs()]


def invariant_factors(matrix):
    """The same for a sparse integer matrix: its invariant factors mod 5, without powers of x."""
    kept = recurrent_generators(matrix.tocsc())
    if not len(kept):
        return []
    m = nmod_mat((matrix.tocsc()[kept][:, kept].toarray() % MODULUS).tolist(), MODULUS)
    factors = []  # the largest first
    for prime, multiplicity in m.charpoly().factor()[1]:
        if prime[0] == 0:
            continue
        # The k-th rise in the nullity of p(M)^k counts the invariant factors that p^k divides.
        counts = _nullity_rises(m, prime, multiplicity) if multiplicity > 1 else [1]
        for count in counts:
            factors += [nmod_poly([1], MODULUS)] * (count - len(factors))
            factors[:count] = [factor * prime for factor in factors[:count]]
    return sorted(map(_coefficients, factors))


def _nullity_rises(m, prime, multiplicity):
    identity, value, rises = m**0, m * 0, []
    for coefficient in reversed(prime.coeffs()):
        value = value * m + identity * coefficient
    power = identity
    while sum(rises) < multiplicity:
        power *= value
        rises.append((m.nrows() - power.rank()) // prime.degree() - sum(rises))
    return rises
