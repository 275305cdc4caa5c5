"""The results of Frongillo and Treviño (arXiv 1008.3918), each with the request that reproduces it."""

from __future__ import annotations

import functools
from decimal import Decimal

from core.assets import ASSETS
from core.maps.definition import Map
from core.records.recompute import Claim
from core.request import Request
from core.sweeps.table import load_table

_TABLE_ROUNDING = Decimal("0.000001")  # the table has six places, rounded to the nearest


@functools.cache
def table() -> tuple[Claim, ...]:
    """The 500 intervals that tile [0.7, 2]."""
    rows = load_table(ASSETS / "paper_bounds.csv", with_bounds=True)
    return tuple(
        Claim(Request(Map.standard(interval)), bound, _TABLE_ROUNDING)
        for interval, bound in zip(rows.intervals, rows.bounds, strict=True)
    )


def theorems() -> tuple[Claim, ...]:
    """The bounds at single values of ε."""
    half, two = Map.standard("0.5"), Map.standard(2)
    return (
        Claim(
            Request(half, skeleton="homoclinic", depth=15, enclosure="box"),
            Decimal("0.1732515918346"),
            name="homoclinic",
        ),
        Claim(
            Request(two, skeleton="periodic", max_period=2, depth=9, enclosure="box"),
            Decimal("0.44722970117798"),
            name="periods-1-2",
        ),
        Claim(
            Request(two, skeleton="periodic", max_period=2, extra_period=4, depth=8, enclosure="tight"),
            Decimal("0.54518888942276"),
            name="periods-1-4",
        ),
    )
