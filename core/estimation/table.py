"""The stored estimates for the standard map. `python -m core.estimation.table` recomputes them."""

from __future__ import annotations

import csv
import functools
from typing import NamedTuple

from core.assets import ASSETS
from core.files import write_atomically

PATH = ASSETS / "estimates.csv"
_LOW, _HIGH, _POINTS = 0.25, 10, 49


class StoredEstimate(NamedTuple):
    epsilon: float
    entropy_estimate: float
    uncertainty: float


@functools.cache
def stored_estimates() -> tuple[StoredEstimate, ...]:
    _, *rows = csv.reader(PATH.read_text(encoding="utf-8").splitlines())
    return tuple(StoredEstimate(*map(float, row)) for row in rows)


def recompute() -> None:
    from core.estimation.estimate import estimate

    lines = [",".join(StoredEstimate._fields)]
    for index in range(_POINTS):
        epsilon = f"{_LOW * (_HIGH / _LOW) ** (index / (_POINTS - 1)):.3g}"
        result = estimate(epsilon)
        print(result, flush=True)
        lines.append(f"{epsilon},{result.entropy_estimate:.4f},{result.uncertainty:.4f}")
    write_atomically(PATH, "\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    recompute()
