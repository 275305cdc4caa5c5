"""A rate of growth and its uncertainty, from several independent runs."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

_RESOLUTION = 0.001  # the order of the bias from sampling


def fit(history: NDArray[np.float64], shaken: NDArray[np.bool_]) -> tuple[float, float]:
    """From log sizes with a row per step and a column per run. The `shaken` runs had larger errors."""
    alive = np.isfinite(history[-1])  # a run that left the domain, or shrank away, says nothing
    if not alive.any():
        return 0.0, 0.0
    rates, noisy = _slopes(history[:, alive]), shaken[alive]
    earlier, later = (_slopes(half).mean() for half in np.array_split(history[:, alive], 2))
    rate, uncertainty = rates.mean(), 2 * abs(earlier - later) + _RESOLUTION
    uncertainty += 2.5 * rates.std(ddof=1) / math.sqrt(len(rates)) if len(rates) > 1 else abs(rate)
    if noisy.any() and not noisy.all():
        slow, fast = sorted((rates[noisy], rates[~noisy]), key=np.mean)
        if fast.min() > slow.max() and fast.mean() > 1.1 * slow.mean() + 0.01:
            uncertainty = max(uncertainty, rate)  # small errors steer the growth, and may be all its cause
    if rate < 0:  # entropy never is
        rate, uncertainty = 0, max(0, rate + uncertainty)
    return float(rate), float(uncertainty)


def _slopes(history: NDArray[np.float64]) -> NDArray[np.float64]:
    """By least squares, which an oscillation disturbs less than it does the two ends."""
    return np.polyfit(np.arange(len(history)), history, 1)[0]
