"""The figure of each page of the lessons."""

from __future__ import annotations

from explorer.lessons import (
    bottom_up,
    enclosures,
    flows,
    index_pairs,
    leak,
    standard_map,
    symbols,
    tangle,
    windows,
)
from explorer.lessons.demo import Demo

PAGES: dict[str, type[Demo]] = {
    "1.step": standard_map.OneStep,
    "1.1": standard_map.Portrait,
    "1.2": standard_map.Twins,
    "2.1": tangle.Manifolds,
    "2.2": tangle.Horseshoe,
    "3.1": enclosures.Rounding,
    "3.2": enclosures.OneBox,
    "4.leak": leak.OneLeak,
    "4.1": index_pairs.Leaks,
    "4.2": index_pairs.Flood,
    "4.3": index_pairs.Exits,
    "5.1": symbols.Generators,
    "5.2": symbols.Arrows,
    "5.word": symbols.OneWord,
    "5.3": symbols.Words,
    "6.1": bottom_up.TopDown,
    "6.2": bottom_up.BottomUp,
    "6.3": bottom_up.Cost,
    "7.1": windows.OneWindow,
    "7.2": windows.OneLoop,
    "7.3": windows.Loops,
    "8.1": flows.Returns,
    "8.2": flows.Hump,
    "8.3": flows.OnTheSection,
}
