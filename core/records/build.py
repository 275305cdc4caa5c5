"""Build the table of records: `python -m core.records.build`. It searches only for the missing rows.

A row by boxes gets a few seconds of processor time, and the round that gave its best bound becomes its
recipe. A row by windows gets a number of rounds.
"""

from __future__ import annotations

import argparse
import csv
import io
import multiprocessing
import threading
import time
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from core.arithmetic.exact import Interval
from core.events import Step
from core.files import write_atomically
from core.maps.definition import Map
from core.proof.result import Proof
from core.records.stored import COLUMNS, TABLE, Record, records
from core.request import MAX_ROUNDS, Request
from core.resources import cores
from core.search.prove import run
from core.sweeps.intervals import halves, tile

# Rows (from, to, width, seconds). On [0.7, 2] the intervals are the paper's. No seconds means quick effort.
_STRETCHES = [
    ("0.7", "0.85", "0.001", 3.0),
    ("0.85", "1", "0.001", 2.0),
    ("1", "2", "0.005", 2.0),
    ("2", "4", "0.02", 1.2),
    ("4", "10", "0.04", 1.0),
    ("0.62", "0.7", "0.0005", 4.5),
    ("0.58", "0.62", "0.0004", 4.5),
    ("0.53", "0.58", "0.0002", 2.8),
    ("0.5", "0.53", "0.0001", 2.8),
    ("0.47", "0.5", "0.0001", 0.0),
]
_INTERVAL_BOXES = 2_000_000
_NARROWEST = Fraction(1, 10**6)  # a failure at this width is no fault of the width


class Task(NamedTuple):
    epsilon: Interval
    seconds: float
    budget: int
    window_rounds: int = 0  # if not 0, the proof is by windows


def search(task: Task) -> list[Record]:
    """The record of an interval, or those of its parts if it proves nothing whole."""
    proof, rounds = _by_windows(task) if task.window_rounds else _by_boxes(task)
    if proof.proved:
        sizes = (0, 0, 0) if task.window_rounds else (task.budget, proof.depth or 0, proof.boxes)
        return [Record(task.epsilon, proof.entropy_lower_bound, rounds, *sizes, proof.windows)]
    if proof.shortage or task.epsilon.width < _NARROWEST:  # a stored row must not depend on the machine
        raise RuntimeError(str(proof))
    return [record for half in halves(task.epsilon) for record in search(task._replace(epsilon=half))]


def _by_windows(task: Task) -> tuple[Proof, int]:
    rounds = task.window_rounds
    return run(Request(Map.standard(task.epsilon), effort="best", rounds=rounds, method="windows")), rounds


def _by_boxes(task: Task) -> tuple[Proof, int]:
    """The best proof in the task's seconds, and the round that gave it."""
    cancel, started, finished, recipe = threading.Event(), time.process_time(), 0, 0

    def stop_in_time() -> None:
        while not cancel.wait(0.05):
            if time.process_time() - started > task.seconds:
                cancel.set()

    def follow(step: Step) -> None:
        nonlocal finished, recipe
        if step.stage == "best" and step.result._skeleton.climbed:
            recipe = finished + 1
        elif step.stage == "search":
            finished = step.result
            if finished == 1:  # so that quick effort is never cut short
                threading.Thread(target=stop_in_time).start()

    effort, rounds = ("best", MAX_ROUNDS) if task.seconds else ("quick", None)
    request = Request(
        Map.standard(task.epsilon), effort, max_boxes=task.budget, rounds=rounds, method="boxes"
    )
    proof = run(request, follow, cancel)
    cancel.set()
    return proof, recipe


def _missing(known: Iterable[Record]) -> Iterator[Task]:
    starts = {record.epsilon.low for record in known if record.epsilon.width}
    for low, high, width, seconds in _STRETCHES:
        for interval in tile(Interval.parse((low, high)), width):
            if interval.low not in starts:
                yield Task(interval, seconds, _INTERVAL_BOXES)


def _add(found: Iterable[Record]) -> None:
    """Put rows in the table, unless it has a higher bound on the same interval."""
    records.cache_clear()
    table = {r.epsilon: r for r in sorted([*found, *records()], key=lambda r: r.entropy_lower_bound)}
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [COLUMNS, *(table[key].to_row() for key in sorted(table))]
    )
    write_atomically(TABLE, text.getvalue().encode())


def _warm_up() -> None:
    run(Request(Map.standard("2"), effort="best", rounds=8))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("epsilon", nargs="*", help="search for these values or intervals instead")
    parser.add_argument("--seconds", type=float, default=60, help="of processor time for each of them")
    parser.add_argument("--max-boxes", type=int, default=30_000_000, help="for each of them")
    parser.add_argument("--windows", type=int, default=0, metavar="ROUNDS", help="prove them by windows")
    parser.add_argument("--workers", type=int, default=cores())
    options = parser.parse_args()
    chosen = [
        Task(Interval.parse(text), options.seconds, options.max_boxes, options.windows)
        for text in options.epsilon
    ]
    with multiprocessing.get_context("spawn").Pool(options.workers, _warm_up) as pool:
        for found in pool.imap_unordered(search, chosen or list(_missing(records()))):
            _add(found)
            for record in found:
                print(f"ε = {record.epsilon}: h ≥ {record.entropy_lower_bound:f}", flush=True)


if __name__ == "__main__":
    main()
