"""The parts of a finished proof, as things to draw: regions, generators with their images, and words."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from core.boxes.grid import Grid
from core.events import Monitor
from core.maps.geometry import Floats, nearest_image
from core.proof.result import Proof
from core.symbolic.automaton import Automaton
from explorer.figures.viewport import Bounds

MAX_GENERATORS = 40  # traced for one proof


@dataclass(frozen=True, eq=False)
class Generator:
    """A generator of H₁ and its image, as polylines broken by NaN."""

    region: int
    cycle: Floats
    image: Floats
    crossed: tuple[int, ...]  # the regions of the generators that its image crosses


def region_tops(proof: Proof) -> Floats:
    """The middle of each region's highest box, where its number goes. A region may straddle a seam."""
    grid, boxes = proof.index_pair.enclosure.grid, proof.neighbourhood.keys
    labels, centres = proof.index_map.regions.of(boxes), grid.centres(boxes)
    anchors = np.empty((proof.regions, 2))
    anchors[labels] = centres
    heights = nearest_image(grid.map, centres - anchors[labels])[:, 1]
    order = np.argsort(heights)
    anchors[labels[order]] = centres[order]
    return anchors


def generators(proof: Proof, monitor: Monitor) -> list[Generator]:
    """The generators that recur, in order of region. If they are many, those that branch most."""
    induced, found = proof.index_map, []
    numbers = induced.recurrent_generators
    entries = np.diff(induced.matrix.indptr)[numbers]
    numbers = numbers[np.argsort(-entries, kind="stable")[:MAX_GENERATORS]]
    for number in numbers[np.argsort(induced.generator_regions[numbers], kind="stable")].tolist():
        monitor.check()
        cycle, image = _polyline(induced.cycle(number)), _polyline(induced.image(number))
        crossed = np.unique(induced.generator_regions[induced.matrix[:, [number]].indices])
        found.append(Generator(int(induced.generator_regions[number]), cycle, image, tuple(crossed.tolist())))
    return found


def _polyline(segments: Floats) -> Floats:
    return np.concatenate([segments, np.full((len(segments), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def close_up(grid: Grid, points: Floats, near: Floats, margin: float = 5) -> Bounds:
    """A window that holds these points and so many boxes round them, in the period nearest `near`."""
    points = points[np.isfinite(points[:, 0])]
    points = near + nearest_image(grid.map, points[0] - near) + nearest_image(grid.map, points - points[0])
    low, high = points.min(axis=0), points.max(axis=0)
    reach = (0.6 * ((high - low) / grid.box_size).max() + margin) * grid.box_size
    (left, bottom), (right, top) = (low + high) / 2 - reach, (low + high) / 2 + reach
    return left, right, bottom, top


def word_counts(automaton: Automaton, longest: int) -> Floats:
    """How many words of each length from 1 it accepts. A region's first state is where its words start."""
    walks = np.zeros(len(automaton.state_regions))
    walks[np.unique(automaton.state_regions, return_index=True)[1]] = 1
    counts, forward = np.empty(longest), automaton.transitions.T.astype(float)
    for length in range(longest):
        counts[length], walks = walks.sum(), forward @ walks
    return counts


def listed(regions: tuple[int, ...]) -> str:
    """HTML for some regions in a sentence."""
    if not 0 < len(regions) <= 8:
        return f"{len(regions)} regions"
    *others, last = (f"<b>{region}</b>" for region in regions)
    return f"regions {', '.join(others)} and {last}" if others else f"region {last}"
