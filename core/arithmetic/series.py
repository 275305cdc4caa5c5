"""Sine, exponential, logarithm and angle of floats, with proved error bounds. libm's are not trusted.

They use only IEEE operations, so they also give the same bits on every machine.
Below, u = 2⁻⁵³ is the unit roundoff.
"""

import math

import numpy as np

from core.compiled import inline

TAU = 6.283185307179586  # 2π, within u relative
LOG_2 = 0.6931471805599453  # within u relative
SERIES_ERROR = 2.0**-48  # 32u

_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, -1, -1))
_COS = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, -1, -1))
_EXP = tuple(1 / math.factorial(k) for k in range(14, -1, -1))
_ATANH = tuple(1 / (2 * k + 1) for k in range(11, -1, -1))


@inline
def _horner(coefficients: tuple[float, ...], z: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * z + coefficient
    return total


@inline
def sine(turns: float, quarters: int) -> float:
    """sin 2π(turns + quarters/4), within SERIES_ERROR, for |turns| < 2⁵⁰.

    The reduction to |z| ≤ π/4 is exact before the product with 2π, which moves z by under 2u. The series
    are cut after z¹⁷ and z¹⁶, with remainders under u/50. Horner's rule puts at most 3k + 2 roundings on
    the term in z²ᵏ, which sums to under 5u.
    """
    nearest = np.rint(4.0 * turns)
    z = TAU * (turns - 0.25 * nearest)
    quadrant = int(nearest) + quarters
    value = _horner(_COS, z * z) if quadrant & 1 else z * _horner(_SIN, z * z)
    return -value if quadrant & 2 else value


@inline
def exponential(x: float) -> float:
    """exp x, within (1 + |x|)·SERIES_ERROR relative, for |x| ≤ 700.

    With x = k log 2 + r, the computed |r| ≤ 0.35 is off by under (2|x| + 2)u. The remainder after r¹⁴ is
    under u/100, and Horner's rule adds under 4u relative.
    """
    k = np.rint(x / LOG_2)
    return math.ldexp(_horner(_EXP, x - k * LOG_2), int(k))


@inline
def logarithm(x: float) -> float:
    """log x, within (1 + |log x|)·SERIES_ERROR, for finite x > 0.

    With x = 2ᵏm, log m = 2 atanh s for s = (m − 1)/(m + 1), |s| < 0.18. The remainder after s²³ is under
    u/1000, the series has under 3u of rounding, and the sum with k log 2 under (3|log x| + 1)u.
    """
    m, k = math.frexp(x)
    if m < 0.7071:
        m, k = 2.0 * m, k - 1
    s = (m - 1.0) / (m + 1.0)
    return k * LOG_2 + 2.0 * s * _horner(_ATANH, s * s)


@inline
def angle(y: float, x: float) -> float:
    """atan2(y, x), within SERIES_ERROR, for finite x and y that are not both 0.

    The ratio z ≤ 1 has one rounding. Halving its angle twice adds under 4u relative each time, and leaves
    z < 0.2. The remainder after z²³ is under u/100 relative, and the series adds under 3u, so the angle in
    the first octant is off by under 10u. The two reflections add under 2u and 4u.
    """
    z = min(abs(x), abs(y)) / max(abs(x), abs(y))
    for _ in range(2):
        z /= 1.0 + np.sqrt(1.0 + z * z)
    value = 4.0 * z * _horner(_ATANH, -z * z)
    if abs(y) > abs(x):
        value = 0.25 * TAU - value
    if x < 0.0:
        value = 0.5 * TAU - value
    return -value if y < 0.0 else value
