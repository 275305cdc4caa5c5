"""Run an algorithm for the Steps view, and record what it reports. This is the work of a queued job."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid, Integers, Keys, distinct
from core.boxes.tree import BoxTree
from core.conley.growth import grow
from core.conley.isolating import grow_isolating
from core.conley.top_down import top_down
from core.errors import InputError, NothingProved, OutOfBoxes
from core.events import Monitor, Step
from core.proof.pipeline import attempt
from core.proof.result import Proof
from core.request import Request
from core.search import prove as search
from core.skeleton.catalogue import guess
from core.skeleton.skeleton import Skeleton
from explorer.views.steps.exhibits import Exhibits, exhibits_of
from explorer.views.steps.timeline import Timeline, subdivided

MAX_SET = 2_000_000  # boxes in one frame, so that seeking stays quick
MAX_GRAPH = 4**10  # boxes that Algorithm 1 or top-down takes the images of at once
MAX_CHANGES = 5_000_000  # boxes added and removed in one run
COARSE_DEPTH = 9  # the default where no set has to be isolated


@dataclass(frozen=True, eq=False)
class Run:
    """One timeline, or two side by side. Row n of `positions` is the step of each that frame n shows."""

    enclosure: Enclosure
    timelines: tuple[Timeline, ...]
    positions: Integers
    skeleton_images: int = 0  # computed for the skeleton, before the first frame
    exhibits: Exhibits | None = None

    def __len__(self) -> int:
        return len(self.positions)

    def milestones(self) -> list[int]:
        """The frames that do not repeat, where playback lingers however fast it is going."""
        steps = [self.timelines[0].steps[n] for n in self.positions[:, 0]]
        names = np.array([f"{step.stage}/{step.line}" for step in steps])
        _, first, counts = np.unique(names, return_index=True, return_counts=True)
        return sorted(first[counts == 1].tolist())


def record(algorithm: str, request: Request, monitor: Monitor) -> Run:
    """Whatever the request leaves open is chosen as a proof would choose it.

    A run that fails ends with a frame that says why. NothingProved is raised only if it cannot start.
    """
    request = _completed(algorithm, request)
    if algorithm in ("2", "top-down"):
        enclosure = Enclosure(Grid(request.map, request.depth or COARSE_DEPTH), request.enclosure or "box")
        if algorithm == "top-down":
            return _single(enclosure, _top_down(enclosure, request, monitor))
        timeline = _recorded(lambda m: guess("connections", request, enclosure, m), monitor)
        return _single(enclosure, timeline, lambda step: step.line == "pairs")

    enclosure, name, skeleton = _choose(request, monitor)
    if algorithm in ("4", "5"):
        timeline = _recorded(
            lambda m: attempt(enclosure, guess(name, request, enclosure, m), request.budget, m), monitor
        )
        return _with_exhibits(_single(enclosure, timeline), monitor)

    skeleton = skeleton or guess(name, request, enclosure, monitor)
    run = _from_skeleton(algorithm, request, enclosure, skeleton, monitor)
    images = sum(count for fact, count in skeleton.facts.items() if fact.endswith("_images"))
    return replace(run, skeleton_images=int(images))


def _completed(algorithm: str, request: Request) -> Request:
    """The request with the algorithm's skeleton, this view's budget and the paper's enclosure."""
    standard = request.map.builtin == "standard"
    if algorithm == "4" and not standard:
        raise InputError(
            "Algorithm 4 is for the standard map only, as it rests on that map's symmetry; "
            "choose the standard map, or Algorithm 5, which works for any"
        )
    skeletons = {"2": "connections", "4": "connections", "5": "periodic", "proof": None}
    return replace(
        request,
        method="boxes",
        skeleton=skeletons.get(algorithm, "homoclinic" if standard else "orbits"),
        enclosure=request.enclosure or ("box" if standard else None),
        max_boxes=min(request.budget, MAX_SET),
    )


def _choose(request: Request, monitor: Monitor) -> tuple[Enclosure, str, Skeleton | None]:
    """The grid and skeleton on which a quick search succeeds, or else those on which it last failed."""
    if request.is_single:
        grid = Grid(request.map, request.depth or 0)
        return Enclosure(grid, str(request.enclosure)), str(request.skeleton), None
    proof = search.run(request, monitor.on_step, monitor.cancel)
    monitor.check()
    if not (proof.depth and proof.enclosure and proof.skeleton):
        raise NothingProved(f"there is nothing to step through: {proof.reason}")
    skeleton = (
        Skeleton(proof.skeleton, proof.skeleton_boxes.keys.copy(), proof.skeleton_points, facts=proof.facts)
        if proof.has_index_pair
        else None
    )
    if (
        proof.skeleton == "periodic"
        and proof.proved
        and not request.depth
        and proof.boxes > 4**proof.depth / 4
    ):
        # The least depth that proves anything has merged the regions into a blot. The next one parts them.
        return Enclosure(Grid(request.map, proof.depth + 1), proof.enclosure), proof.skeleton, None
    return Enclosure(Grid(request.map, proof.depth), proof.enclosure), proof.skeleton, skeleton


def _from_skeleton(
    algorithm: str, request: Request, enclosure: Enclosure, seed: Skeleton, monitor: Monitor
) -> Run:
    budget = request.budget
    if algorithm == "1":
        return _single(enclosure, _recorded(lambda m: _isolate(enclosure, seed.boxes, budget, m), monitor))
    if algorithm == "proof":
        timeline = _recorded(lambda m: attempt(enclosure, seed, budget, m), monitor)
        return _with_exhibits(_single(enclosure, timeline, lambda step: step.line == "isolated"), monitor)
    growth = _recorded(lambda m: grow(enclosure, seed.boxes, budget, m), monitor)
    if algorithm == "3":
        return _single(enclosure, growth)
    return _race(enclosure, growth, _top_down(enclosure, request, monitor))


def _recorded(work: Callable[[Monitor], object], monitor: Monitor) -> Timeline:
    steps: list[Step] = []
    changes = 0

    def listen(step: Step) -> None:
        nonlocal changes
        changes += sum(len(boxes) for boxes in (step.added, step.removed) if boxes is not None)
        if changes > MAX_CHANGES:
            raise OutOfBoxes(f"over {MAX_CHANGES:,} boxes have come and gone, too many to replay")
        steps.append(step)

    try:
        work(Monitor(listen, monitor.cancel))
    except NothingProved as error:
        steps.append(Step("failed", "failed", f"It stops here: {error}."))
    return Timeline(steps)


def _single(enclosure: Enclosure, timeline: Timeline, starts: Callable[[Step], bool] = lambda _: True) -> Run:
    """The frames from the first step that `starts`, or only the last if the run failed before it."""
    first = next((n for n, step in enumerate(timeline.steps) if starts(step)), len(timeline) - 1)
    return Run(enclosure, (timeline,), np.arange(first, len(timeline))[:, None])


def _with_exhibits(run: Run, monitor: Monitor) -> Run:
    proof = run.timelines[0].latest(-1, Proof)
    return replace(run, exhibits=exhibits_of(proof, monitor)) if proof else run


def _race(enclosure: Enclosure, *timelines: Timeline) -> Run:
    """The runs on one clock, which is the number of images that each has computed."""
    clock = np.concatenate([timeline.images for timeline in timelines])
    owner = np.repeat(np.arange(len(timelines)), [len(timeline) for timeline in timelines])
    clock[np.flatnonzero(np.diff(owner, prepend=-1))] = -1  # each shows its first step from the start
    taken = np.cumsum(owner[np.argsort(clock, kind="stable"), None] == np.arange(len(timelines)), axis=0)
    return Run(enclosure, timelines, taken[len(timelines) - 1 :] - 1)


def _top_down(enclosure: Enclosure, request: Request, monitor: Monitor) -> Timeline:
    def work(recorder: Monitor) -> None:
        budget, depth = min(request.budget, MAX_GRAPH), enclosure.grid.depth
        try:
            top_down(enclosure, budget, recorder)
        except OutOfBoxes:
            raise OutOfBoxes(
                f"the next depth needs more than the {budget:,} boxes that this view gives it, "
                f"and depth {depth} has up to {4**depth:,}"
            ) from None

    return _recorded(work, monitor)


def _isolate(enclosure: Enclosure, seed: Keys, budget: int, recorder: Monitor) -> None:
    """Algorithm 1 on the whole domain or, if that is too large, on the widest margin round the seed."""
    depth, keys = enclosure.grid.depth, seed
    for coarse in range(depth):
        grid = Grid(enclosure.grid.map, coarse)
        tree = BoxTree(Enclosure(grid, enclosure.kind), distinct(seed >> 2 * (depth - coarse)))
        tree.insert_onebox(tree.keys)
        if len(tree) << 2 * (depth - coarse) <= min(budget, MAX_GRAPH):
            keys = subdivided(tree.keys, depth - coarse)
            break
    tree = BoxTree(enclosure, keys, monitor=recorder)
    invariant = grow_isolating(tree, seed, recorder)
    if len(tree.insert_onebox(invariant)):
        raise NothingProved(
            f"I reaches the edge of the {len(keys):,} boxes on which F was computed, so it is not "
            "isolated in the whole domain. Algorithm 3 needs no such guess"
        )
