"""Recompute stated bounds, the paper's or our own, and compare."""

from __future__ import annotations

import random
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from core.arithmetic.exact import Interval
from core.errors import InputError
from core.files import PathLike, write_atomically
from core.request import Request
from core.sweeps.cluster import Cluster
from core.sweeps.folder import JOURNAL, certificate_name, make_folder
from core.sweeps.outcome import Outcome

Row = TypeVar("Row")


@dataclass(frozen=True)
class Claim:
    """A stated bound for the standard map, and the request that should reach it, less `rounding`."""

    request: Request
    stated: Decimal
    rounding: Decimal = Decimal(0)
    name: str = ""  # tells apart claims about the same ε

    @property
    def epsilon(self) -> Interval:
        return self.request.map.parameters["epsilon"]


@dataclass(frozen=True)
class Comparison:
    claim: Claim
    outcome: Outcome

    @property
    def reached(self) -> bool:
        ours = self.outcome.entropy_lower_bound
        return ours > 0 and ours >= self.claim.stated - self.claim.rounding

    def to_json(self) -> dict[str, Any]:
        claim, outcome = self.claim, self.outcome
        more = ("method", "windows", "edges", "unstable") if outcome.method == "windows" else ("method",)
        return {
            **({"name": claim.name} if claim.name else {}),
            "epsilon": list(claim.epsilon.texts),
            "stated": f"{claim.stated:f}",
            "entropy_lower_bound": f"{outcome.entropy_lower_bound:f}",
            "reached": self.reached,
            **({"reason": outcome.reason} if outcome.reason else {}),
            **({"shortage": outcome.shortage} if outcome.shortage else {}),
            **{name: getattr(outcome, name) for name in ("verified", "depth", "enclosure", "boxes", *more)},
            "seconds": round(outcome.seconds, 4),
        }


def sample(rows: Sequence[Row], count: int | None, seed: int) -> list[Row]:
    """`count` of the rows, or all of them, in their order."""
    if count is not None and count < 0:
        raise InputError(f"the sample is {count}; give a number of rows, such as 10")
    chosen = random.Random(seed).sample(
        range(len(rows)), min(len(rows), len(rows) if count is None else count)
    )
    return [rows[index] for index in sorted(chosen)]


def recompute(
    claims: Sequence[Claim],
    cluster: Cluster,
    *,
    verify: bool = False,
    out: PathLike | None = None,
    on_notice: Callable[[str], None] | None = None,
    on_comparison: Callable[[Comparison, float], None] | None = None,
    cancel: threading.Event | None = None,
) -> list[Comparison]:
    """The comparisons in the order of the claims; after a cancel, only those that finished."""
    folder = None if out is None else make_folder(out)
    if folder and (folder / JOURNAL).exists():  # the names would collide, and a better bound could be lost
        raise InputError(f"{folder} holds a sweep; choose another folder")
    done: dict[int, Comparison] = {}
    outcomes = cluster.run(
        deque(range(len(claims))),
        lambda index: claims[index].request,
        verify=verify,
        on_notice=on_notice,
        cancel=cancel,
    )
    with suppress(KeyboardInterrupt), outcomes as finished:
        for index, outcome in finished:
            path = folder and _path(folder, claims[index])
            # What a search found before it was cut short must not replace what a whole one found.
            if path and outcome.certificate and (outcome.final or not path.exists()):
                write_atomically(path, outcome.certificate)
            done[index] = Comparison(claims[index], replace(outcome, certificate=None))
            if on_comparison:
                on_comparison(done[index], len(done) / len(claims))
    return [done[index] for index in sorted(done)]


def _path(folder: Path, claim: Claim) -> Path:
    name = certificate_name("epsilon", claim.epsilon)
    return folder / (f"{claim.name}_{name}" if claim.name else name)
