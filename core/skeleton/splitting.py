"""The stable and unstable directions along an orbit, and the linear equation that they solve.

An error r[n] at each step moves an orbit by δ[n], where δ[n+1] = Df δ[n] + r[n]. Its stable part is summed
forward in time and its unstable part backward, so neither amplifies rounding. With the residuals for r this
is a step of Newton's method. With the worst errors of size one it is the *shadowing constant*, which says
how many boxes thick a set must be round the orbit. Lengths are in units of the domain's sides.

These kernels use only + − × ÷ and square roots, so their results are the same on every machine.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from core.compiled import inline, kernel
from core.maps.dynamics import FloatMap, evaluate, jacobian

Track = NDArray[np.float64]  # a row for each point of an orbit, with these columns:
X, Y = 0, 1  # the point
A, B, C, D = range(2, 6)  # Df there, row by row
UX, UY, SX, SY = range(6, 10)  # the unstable and stable directions u and s, as unit vectors
GROWS, SHRINKS = 10, 11  # Df takes u and s to these multiples of the next point's
ALONG_U, ALONG_S = 12, 13  # δ, in that basis
ERROR_U, ERROR_S = 14, 15  # the error r on arriving at the point, in that basis


def new_track(length: int) -> Track:
    return np.zeros((length + 1, ERROR_S + 1))


@kernel
def linearise(f: FloatMap, t: Track, n: int) -> tuple[float, float]:
    """Store Df at point n, and return the point's image."""
    image = evaluate(f, t[n, X], t[n, Y], True)
    a, b, c, d = jacobian(f)
    t[n, A], t[n, B], t[n, C], t[n, D] = a, b * f.width[1] / f.width[0], c * f.width[0] / f.width[1], d
    return image


@inline
def _unit(x: float, y: float) -> tuple[float, float, float]:
    length = np.sqrt(x * x + y * y)
    return x / length, y / length, length


@kernel
def split(t: Track, steps: int) -> None:
    """Carry the unstable direction forward from point 0, and the stable one back from the last point.

    The stable direction is normal to a covector that Dfᵀ pulls back, so Df need not be invertible.
    """
    t[0, UX], t[0, UY], _ = _unit(t[0, UX], t[0, UY])
    t[steps, SX], t[steps, SY], _ = _unit(t[steps, SX], t[steps, SY])
    for n in range(steps):
        x, y = t[n, UX], t[n, UY]
        t[n + 1, UX], t[n + 1, UY], t[n, GROWS] = _unit(t[n, A] * x + t[n, B] * y, t[n, C] * x + t[n, D] * y)
    for n in range(steps - 1, -1, -1):
        x, y = t[n + 1, SX], t[n + 1, SY]
        t[n, SX], t[n, SY], length = _unit(t[n, D] * x - t[n, B] * y, t[n, A] * y - t[n, C] * x)
        t[n, SHRINKS] = (t[n, A] * t[n, D] - t[n, B] * t[n, C]) / length


@inline
def sine_between(t: Track, n: int) -> float:
    """Of the angle from the unstable direction to the stable one. It is small near a tangency."""
    return t[n, UX] * t[n, SY] - t[n, UY] * t[n, SX]


@kernel
def sum_errors(t: Track, steps: int, turn_u: float, turn_s: float) -> None:
    """Solve for δ = ALONG_U·u + ALONG_S·s, given the parts ERROR_U and ERROR_S of the error at each point.

    Round a cycle, each direction returns as `turn` = ±1 times itself. On an open orbit the turns are 0.
    """
    t[0, ALONG_S] = t[steps, ALONG_U] = 0.0
    for _ in range(2 if turn_u else 1):
        back = forth = 1.0
        for n in range(steps):
            m = steps - 1 - n
            t[n + 1, ALONG_S] = t[n, SHRINKS] * t[n, ALONG_S] + t[n + 1, ERROR_S]
            t[m, ALONG_U] = (t[m + 1, ALONG_U] - t[m + 1, ERROR_U]) / t[m, GROWS]
            back, forth = back / t[m, GROWS], forth * t[n, SHRINKS]
        if turn_u and t[0, ALONG_S] == t[steps, ALONG_U] == 0.0:
            t[0, ALONG_S] = t[steps, ALONG_S] / (turn_s - forth)
            t[steps, ALONG_U] = t[0, ALONG_U] / (turn_u - back)


@kernel
def measure_shadowing(t: Track, steps: int, closed: bool) -> None:
    """Sum the worst errors of one unit along each axis. Read the result with `shadowing`."""
    for n in range(1, steps + 1):
        sine = abs(sine_between(t, n))
        t[n, ERROR_U] = -(abs(t[n, SX]) + abs(t[n, SY])) / sine
        t[n, ERROR_S] = (abs(t[n, UX]) + abs(t[n, UY])) / sine
        t[n - 1, SHRINKS] = abs(t[n - 1, SHRINKS])
    sum_errors(t, steps, 1.0 * closed, 1.0 * closed)


@inline
def shadowing(t: Track, n: int) -> float:
    return t[n, ALONG_U] + t[n, ALONG_S]


@inline
def random_fraction(state: NDArray[np.uint64]) -> float:
    """The next number in [0, 1) of Knuth's 64-bit congruential generator."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (state[0] >> np.uint64(11)) * 2.0**-53
