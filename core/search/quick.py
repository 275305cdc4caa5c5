"""Quick effort: each enclosure at the lowest depth where it proves something.

A skeleton with shadowing constant C isolates once there are some 30 C boxes along an axis, in a few hundred
C boxes. That tells which depth to start at, and how early to give up on a depth that floods.
"""

from __future__ import annotations

import math

from core.boxes.enclosure import TooCoarse
from core.errors import NothingProved, OutOfBoxes
from core.limits import MAX_BOXES, MAX_DEPTH
from core.maps.definition import Map
from core.proof.result import Proof
from core.search.attempts import Attempts
from core.skeleton.homoclinic import shadowing_constant, strength
from core.skeleton.loops import easiest_loops

_DEPTHS = 7  # tried with one skeleton
_TOP_DOWN_DEPTHS = range(6, 10)
_WIDEST = 50  # boxes across one image, past which a proof is hopeless
_LARGE = 2_000_000  # boxes; past this a second enclosure is tried at the same depth only


def quick(attempts: Attempts) -> None:
    """Try the skeleton that the request names, or those that suit its map."""
    request = attempts.request
    if request.is_single:
        attempts.run(str(request.skeleton), request.depth or 0, str(request.enclosure), attempts.budget)
    elif request.skeleton == "top-down":
        _ascend(attempts, "top-down", range(5, 15), attempts.budget)
    elif request.skeleton or request.map.builtin == "standard":
        _from_orbits(attempts, request.skeleton or "homoclinic")
    else:
        if not all(request.map.periodic):
            _ascend(attempts, "top-down", _TOP_DOWN_DEPTHS, attempts.budget, both=False)
        try:
            _from_orbits(attempts, "orbits")
        except NothingProved as error:
            attempts.give_up(str(error))


def _from_orbits(attempts: Attempts, skeleton: str) -> None:
    """Ascend from the depth that the shadowing constant suggests. Raises NothingProved if none will do."""
    request = attempts.request
    if request.map.builtin == "standard" and skeleton != "orbits":
        epsilon = strength(request.map)
        constant = shadowing_constant(epsilon)
        across = max(22 * constant, 64, 4 * epsilon)
    else:
        constant = easiest_loops(request.map, request.max_period, attempts.monitor)[0].shadowing / 1.4
        across = max(22 * constant, 64)
    first = math.ceil(math.log2(across))
    if request.depth is None and (first > MAX_DEPTH or 60 * constant > attempts.budget):
        boxes = float(f"{100 * constant:.1g}")
        needs = f"about {boxes:,.0f} boxes, and the budget is {attempts.budget:,}; raise the box budget, or"
        if boxes > MAX_BOXES or first > MAX_DEPTH:
            needs = f"more than the limit of {MAX_BOXES:,} boxes;"
        raise NothingProved(f"the chaos here is so thin that it needs {needs} take more chaotic parameters")
    if request.depth is None and request.map.builtin == "standard" and _smear(request.map, first) > _WIDEST:
        raise NothingProved(
            f"the interval is too wide for one proof, as it smears each image over more than {_WIDEST} "
            "boxes; narrow it, or sweep it in steps"
        )
    depths = range(first, min(first + _DEPTHS, MAX_DEPTH + 1))
    _ascend(attempts, skeleton, depths, int(300 * constant) + 200_000)


def _ascend(attempts: Attempts, skeleton: str, depths: range, usual: int, both: bool = True) -> None:
    """Tight enclosures at each depth until they prove something, then with `both` box enclosures too.

    `usual` is the box budget at the first depth, past which the set is taken to flood.
    """
    request = attempts.request
    if request.depth:
        depths, usual = range(request.depth, request.depth + 1), attempts.budget
    proof = _lowest(attempts, skeleton, request.enclosure or "tight", depths, usual)
    if both and not request.enclosure and proof and proof.depth and not _is_slender(proof):
        stop = min(depths.stop, proof.depth + (1 if proof.boxes > _LARGE else 3))
        usual = usual if request.depth else min(usual, 2 * proof.boxes + 200_000)
        _lowest(attempts, skeleton, "box", range(proof.depth, stop), usual)


def _smear(map: Map, depth: int) -> float:
    """Over how many boxes the parameters' intervals spread an image. For other maps it is a rough guess."""
    return float(max((value.width for value in map.parameters.values()), default=0)) * 2**depth / math.tau


def _is_slender(proof: Proof) -> bool:
    """Whether the images are so long that rectangles round them would be hopelessly large."""
    pair = proof._require_stages().pair
    sample = pair.boxes[:: len(pair.boxes) // 50 + 1]
    return len(pair.enclosure.runs(sample)) > _WIDEST * len(sample) / 2


def _lowest(attempts: Attempts, skeleton: str, kind: str, depths: range, usual: int) -> Proof | None:
    """The proof at the first of these depths that gives one. Each depth gets a larger budget."""
    map, outcome = attempts.request.map, None
    for tried, depth in enumerate(depths):
        smear = _smear(map, depth)
        budget = int(usual * (1 + min(smear, 8)) * 1.5**tried)
        outcome = attempts.run(skeleton, depth, kind, budget)
        if isinstance(outcome, Proof) and outcome.proved:
            return outcome
        if not isinstance(outcome, Proof | OutOfBoxes | TooCoarse):
            return None  # no depth will do
        if tried and (
            smear > _WIDEST / 2 or (isinstance(outcome, OutOfBoxes) and budget >= attempts.budget > 1e6)
        ):
            break
    if isinstance(outcome, OutOfBoxes):
        narrower = "narrow the interval or sweep it, " if smear else ""
        attempts.give_up(f"{outcome}; {narrower}raise the box budget or try a greater depth")
    return None
