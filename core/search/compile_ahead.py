"""On the first run, a second process compiles the later stages while this one compiles the earlier ones.

numba compiles on one core, so threads would not do. The two meet only in the cache on disk: each loads what
the other has finished, and neither waits. If the second process fails, the run is merely slower.
"""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np
from scipy import sparse

from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid
from core.compiled import on_compiling
from core.conley.growth import as_given
from core.conley.homology import homology
from core.conley.index_pair import IndexPair, with_collar
from core.conley.regions import regions
from core.events import Monitor
from core.kernel_cache import is_writable
from core.limits import MIN_DEPTH
from core.maps.definition import Map
from core.resources import cores, free_memory
from core.symbolic.automaton import automaton
from core.symbolic.blocks import recurrent_core, split_into_blocks
from core.symbolic.spectral import growth_rate

_MEMORY = 1_000_000_000  # bytes free, at least; the process takes about a quarter of this
_unstarted = threading.Lock()  # taken for good by the first to start one, as a second would add nothing


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Start the process if this thread has to compile inside the block, and end it with the block."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if cores() > 1 and free_memory() > _MEMORY and is_writable() and _unstarted.acquire(blocking=False):
            path, quiet = os.pathsep.join(map(os.path.abspath, sys.path)), subprocess.DEVNULL
            with suppress(OSError):
                command, environment = (
                    [sys.executable, "-P", "-m", __name__],
                    os.environ | {"PYTHONPATH": path},
                )
                started.append(
                    subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)
                )

    try:
        with on_compiling(start):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def exercise() -> None:
    """Run the kernels after growth that are the same for all maps, in the order of a proof."""
    monitor, box = Monitor(), as_given(Enclosure(Grid(Map.standard(2), MIN_DEPTH), "box"), np.array([0]))
    pair = IndexPair(box, with_collar(box))
    homology(pair, monitor)
    regions(pair).of(box)
    # Two regions that may follow each other freely, and a third that dies out.
    matrix = sparse.csc_array(np.array([[1, 1, 1], [1, 1, 0], [0, 0, 0]]))
    blocks = recurrent_core(split_into_blocks(matrix, np.arange(3), 3), monitor)
    growth_rate(automaton(blocks, monitor).transitions, monitor)


if __name__ == "__main__":
    exercise()
