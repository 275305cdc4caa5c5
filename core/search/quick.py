"""Quick effort by boxes: each enclosure at the lowest depth where it proves something.

A skeleton's shadowing constant C says how fine a grid isolates it, and in how many boxes. That tells which
depth to start at, and how early to give up on a depth that floods. The constants below were fitted to the
standard map from ε = 0.25 to 10. The records' recipes depend on them.
"""

from __future__ import annotations

import math

from core.boxes.enclosure import TooCoarse
from core.errors import NothingProved, OutOfBoxes
from core.limits import MAX_BOXES, MAX_DEPTH
from core.maps.definition import Map
from core.proof.result import Proof
from core.search.attempts import Attempts
from core.skeleton.homoclinic import MIN_EPSILON, shadowing_constant, strength
from core.skeleton.loops import easiest_loops, easiest_of

_ACROSS = 22  # times C: the fewest boxes along an axis that have isolated a skeleton
_COARSEST = 64  # boxes along an axis, below which regions never part
_PER_STRETCH = 4  # boxes along an axis for each unit of ε, or an image wraps round the torus
_LOOP_TO_KINK = 1.4  # a loop's C is measured in the plane, and is this much above the action's on one orbit
_FEWEST, _LIKELY, _FLOOD = 60, 100, 300  # times C: the boxes that a proof needs, and those of a flood
_SLACK = 200_000  # boxes, which cost too little time to be worth refusing
_LARGER = 1.5  # the budget at each depth, over that at the one before
_DEPTHS = 7  # tried with one skeleton
_BOX_DEPTHS = 3  # tried with box enclosures, once tight ones have proved something
_TOP_DOWN_DEPTHS, _TOP_DOWN_ASKED = range(6, 10), range(5, 15)  # unasked, it must take under a second
_WIDEST = 50  # boxes across one image, past which a proof is hopeless
_MOST_SMEAR = 8  # boxes; an interval thickens the set by its smear, up to this
_LARGE = 2_000_000  # boxes; past this a second enclosure is tried at the same depth only
_COSTLY = 1_000_000  # boxes; a whole budget of this size is not flooded twice over


def quick(attempts: Attempts) -> None:
    """Try the skeleton that the request names, or those that suit its map."""
    request = attempts.request
    if request.is_single:
        attempts.run(str(request.skeleton), request.depth or 0, str(request.enclosure), attempts.budget)
    elif request.skeleton == "top-down":
        _ascend(attempts, "top-down", _TOP_DOWN_ASKED, attempts.budget)
    elif request.skeleton or request.knows_orbits:
        from_orbits(attempts, request.skeleton or "homoclinic")
    else:
        if not all(request.map.periodic):
            _ascend(attempts, "top-down", _TOP_DOWN_DEPTHS, attempts.budget, both=False)
        from_orbits(attempts, "orbits")


def fits_in_boxes(attempts: Attempts) -> bool:
    """False if the map's known orbits show, at no cost, that its chaos is too thin for the memory."""
    request = attempts.request
    if not request.knows_orbits:
        return True
    epsilon = request.map.parameters["epsilon"]
    if epsilon.low <= 0 <= epsilon.high:
        return True  # so that the boxes say why there is no chaos
    if abs(epsilon.middle) < MIN_EPSILON:
        return False
    room = MAX_BOXES if request.max_boxes else attempts.budget
    return _LIKELY * shadowing_constant(strength(request.map)) <= room


def from_orbits(attempts: Attempts, skeleton: str) -> None:
    """Ascend from the depth that the shadowing constant suggests. Raises NothingProved if none will do."""
    request = attempts.request
    if request.knows_orbits and skeleton != "orbits":
        epsilon = strength(request.map)
        constant = shadowing_constant(epsilon)
        across = max(_ACROSS * constant, _COARSEST, _PER_STRETCH * epsilon)
    else:
        loops = easiest_of(attempts.loops) or easiest_loops(request.map, request.max_period, attempts.monitor)
        constant = loops[0].shadowing / _LOOP_TO_KINK
        across = max(_ACROSS * constant, _COARSEST)
    first = math.ceil(math.log2(across))
    if request.depth is None and (first > MAX_DEPTH or _FEWEST * constant > attempts.budget):
        boxes = float(f"{_LIKELY * constant:.1g}")
        needs = f"more than the limit of {MAX_BOXES:,} boxes;"
        if boxes <= MAX_BOXES and first <= MAX_DEPTH:
            attempts.note_budget()
            needs = f"about {boxes:,.0f} boxes, and the budget is {attempts.budget:,}; raise the box budget,"
        raise NothingProved(
            f"the chaos here is so thin that it needs {needs} use the windows method, "
            "or take more chaotic parameters"
        )
    if request.depth is None and request.knows_orbits and _smear(request.map, first) > _WIDEST:
        raise NothingProved(
            f"the interval is too wide for one proof, as it smears each image over more than {_WIDEST} "
            "boxes; narrow it, or sweep it in steps"
        )
    depths = range(first, min(first + _DEPTHS, MAX_DEPTH + 1))
    _ascend(attempts, skeleton, depths, int(_FLOOD * constant) + _SLACK)


def _ascend(attempts: Attempts, skeleton: str, depths: range, usual: int, both: bool = True) -> None:
    """Tight enclosures at each depth until they prove something, then with `both` box enclosures too.

    `usual` is the box budget at the first depth, past which the set is taken to flood.
    """
    request = attempts.request
    if request.depth:
        depths, usual = range(request.depth, request.depth + 1), attempts.budget
    proof = _lowest(attempts, skeleton, request.enclosure or "tight", depths, usual)
    if both and not request.enclosure and proof and proof.depth and not _is_slender(proof):
        stop = min(depths.stop, proof.depth + (1 if proof.boxes > _LARGE else _BOX_DEPTHS))
        usual = usual if request.depth else min(usual, 2 * proof.boxes + _SLACK)
        _lowest(attempts, skeleton, "box", range(proof.depth, stop), usual)


def _smear(map: Map, depth: int) -> float:
    """Over how many boxes the parameters' intervals spread an image. For other maps it is a rough guess."""
    return float(max((value.width for value in map.parameters.values()), default=0)) * 2**depth / math.tau


def _is_slender(proof: Proof) -> bool:
    """Whether the images are so long that rectangles round them would be hopelessly large."""
    inner = proof.neighbourhood
    sample = inner.keys[:: len(inner) // 50 + 1]
    return len(inner.enclosure.runs(sample)) > _WIDEST * len(sample) / 2


def _lowest(attempts: Attempts, skeleton: str, kind: str, depths: range, usual: int) -> Proof | None:
    """The proof at the first of these depths that gives one. Each depth gets a larger budget."""
    map, outcome = attempts.request.map, None
    for tried, depth in enumerate(depths):
        smear = _smear(map, depth)
        budget = int(usual * (1 + min(smear, _MOST_SMEAR)) * _LARGER**tried)
        outcome = attempts.run(skeleton, depth, kind, budget)
        if isinstance(outcome, Proof) and outcome.proved:
            return outcome
        if not isinstance(outcome, Proof | OutOfBoxes | TooCoarse):
            return None  # no depth will do
        if tried and (
            smear > _WIDEST / 2 or (isinstance(outcome, OutOfBoxes) and budget >= attempts.budget > _COSTLY)
        ):
            break
    if isinstance(outcome, OutOfBoxes):
        narrower = "narrow the interval or sweep it, " if smear else ""
        attempts.give_up(f"{outcome}; {narrower}raise the box budget or use the windows method")
    return None
