"""A validated request for a proof. Plain data: it hashes, pickles and imports no compiled code."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from core.arithmetic.exact import IntervalLike
from core.errors import InputError
from core.files import PathLike
from core.limits import MAX_BOXES, MAX_DEPTH, MAX_PERIOD, MIN_DEPTH
from core.maps.definition import Map
from core.resources import box_cap, free_memory

EFFORTS = ("quick", "best")
METHODS = ("boxes", "windows", "both")
ENCLOSURES = ("box", "tight")
# Each skeleton, and whether it needs the standard map.
SKELETONS = {
    "homoclinic": True,
    "connections": False,
    "periodic": False,
    "orbits": False,
    "top-down": False,
    "iterated": True,
}
WEIGHTS = ("action", "unit")
CONNECTED_PERIOD = 2  # the default P of Algorithm 5
BEST_SECONDS = 60.0
MAX_ROUNDS = 100_000
_BYTES_PER_BOX = 400  # of S at the peak of a proof, with room for a second one and for the best so far


def default_budget() -> int:
    """How many boxes of S the free memory allows."""
    return min(max(100_000, free_memory() // _BYTES_PER_BOX), box_cap() or MAX_BOXES, MAX_BOXES)


def action_threshold(map: Map) -> float:
    """The paper's K*: the greatest size of the standard map's generating function on the torus."""
    return 1 / 8 + abs(float(map.parameters["epsilon"].middle)) / (4 * math.pi**2)


def resolve_map(
    epsilon: IntervalLike | None = None,
    map: Map | PathLike | None = None,
    parameters: Mapping[str, IntervalLike] | None = None,
) -> Map:
    """The map that these arguments of the public functions name. `epsilon` is short for that parameter."""
    if isinstance(epsilon, Map | os.PathLike) or str(epsilon).endswith(".toml"):
        raise InputError("epsilon is the standard map's parameter; give another map as map=")
    given = dict(parameters or {})
    if epsilon is not None:
        if "epsilon" in given:
            raise InputError("epsilon is given twice; give it once")
        given["epsilon"] = epsilon
    if map is None and not given:
        raise InputError("no map is given; give epsilon for the standard map, such as 0.5, or another map")
    if isinstance(map, Map):
        return map.with_parameters(given) if given else map
    return Map.load("standard" if map is None else map, given)


@dataclass(frozen=True)
class Request:
    """What to prove and how. `core.prove` describes the fields; whatever is None is chosen."""

    map: Map
    effort: str = "quick"
    skeleton: str | None = None
    depth: int | None = None
    enclosure: str | None = None
    max_period: int | None = None
    max_boxes: int | None = None
    time_limit: float | None = None
    extra_period: int | None = None
    weights: str | None = None
    action_constant: float | None = None
    rounds: int | None = None
    method: str | None = None

    def __post_init__(self) -> None:
        _choice("effort", self.effort, EFFORTS)
        named = {"method": METHODS, "enclosure": ENCLOSURES, "skeleton": SKELETONS, "weights": WEIGHTS}
        for name, choices in named.items():
            if getattr(self, name) is not None:
                _choice(name, getattr(self, name), choices)
        self._whole("depth", MIN_DEPTH, MAX_DEPTH)
        self._whole("max_period", 1, MAX_PERIOD)
        self._whole("max_boxes", 1, MAX_BOXES)
        self._whole("rounds", 1, MAX_ROUNDS)
        if self.rounds and self.effort != "best":
            raise InputError("rounds are counted by the best effort only; choose that effort")
        limit = self.time_limit
        if limit is not None and not (isinstance(limit, int | float) and 0 < limit < math.inf):
            raise InputError(f"the time limit is {limit!r}; give a positive number of seconds")
        self._check_method()
        if self.skeleton and SKELETONS[self.skeleton] and not self.knows_orbits:
            general = ", ".join(name for name, standard in SKELETONS.items() if not standard)
            raise InputError(f"the {self.skeleton} skeleton is for the standard map; choose one of {general}")
        self._check_variants()

    def _check_method(self) -> None:
        if not self.map_suits_boxes and (self.method == "boxes" or self.has_box_options):
            what = (
                "a flow"
                if self.map.kind == "flow"
                else f"a map of {self.map.dimension} variable" + "s" * (self.map.dimension > 1)
            )
            raise InputError(
                f"boxes serve maps of two variables, and this is {what}; leave out the method, "
                "and the skeleton, depth, enclosure and periods, which are for boxes"
            )
        if self.method == "windows" and self.has_box_options:
            raise InputError(
                "the skeleton, depth, enclosure and periods are for boxes; leave them out, or choose boxes"
            )

    def _check_variants(self) -> None:
        """The options of Algorithms 2 and 5, which mean nothing to other skeletons."""
        self._whole("extra_period", 2, MAX_PERIOD)
        if self.extra_period and self.skeleton != "periodic":
            raise InputError("an extra period is for the periodic skeleton; choose that skeleton")
        if self.extra_period and self.extra_period <= (self.max_period or CONNECTED_PERIOD):
            raise InputError("the extra period adds nothing; make it greater than the max period")
        constant = self.action_constant
        if (self.weights or constant is not None) and self.skeleton not in ("connections", "periodic"):
            raise InputError("weights are for the connections and periodic skeletons; choose one of them")
        if (self.weights == "action" or constant is not None) and not self.map.offers.action:
            raise InputError("the action is known for the standard map only; use unit weights")
        if constant is not None:
            if self.weights == "unit":
                raise InputError("unit weights have no action constant; give one or the other")
            least = action_threshold(self.map)
            if not (isinstance(constant, int | float) and least < constant <= 1e6):
                raise InputError(
                    f"the action constant is {constant!r}; give a number above K* = {least:.6g}, up to 1e6"
                )

    def _whole(self, name: str, low: int, high: int) -> None:
        value = getattr(self, name)
        if value is None:
            return
        if (
            isinstance(value, bool)
            or not isinstance(value, numbers.Integral)
            or not low <= int(value) <= high
        ):
            what = name.replace("_", " ")
            raise InputError(f"{what} is {value!r}; give a whole number from {low} to {high:,}")
        object.__setattr__(self, name, int(value))

    @property
    def budget(self) -> int:
        return self.max_boxes or default_budget()

    @property
    def map_suits_boxes(self) -> bool:
        return self.map.kind == "map" and self.map.dimension == 2

    @property
    def has_box_options(self) -> bool:
        """Whether it sets anything that only boxes have. A budget only limits them."""
        return any((self.skeleton, self.depth, self.enclosure, self.max_period, self.extra_period))

    @property
    def knows_orbits(self) -> bool:
        """Whether the map comes with its homoclinic orbits."""
        return self.map.offers.known_orbits

    @property
    def is_single(self) -> bool:
        """Whether nothing is left to choose, so that it runs once."""
        return None not in (self.skeleton, self.depth, self.enclosure)


def _choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"there is no {name} {str(value)[:40]!r}; choose one of {', '.join(choices)}")
