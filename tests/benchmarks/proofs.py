"""Measurements through the public functions alone, so that any version can run them."""

import functools

import core
from tests.benchmarks.harness import measuring

WARM_UP = ("10", 8, "box")
REPEATS, SHORT = 7, 0.5  # a proof of fewer seconds than this is made so many times, and the best counts


def warmed(function):
    """A small ε, depth and enclosure go first, so that loading the kernels is not timed."""

    @functools.wraps(function)
    def measure(*arguments):
        function(*WARM_UP, *arguments[len(WARM_UP) :])
        return function(*arguments)

    return measure


def proved(**options):
    """The cost of `core.prove`, with the size and the bound of its proof."""
    costs = {}
    with measuring(costs, "proof"):
        proof = core.prove(**options)
    if not proof.proved:
        raise SystemExit(str(proof))
    return costs["proof"] | {"boxes": proof.boxes, "bound": str(proof.entropy_lower_bound)}


@warmed
def whole(epsilon, depth, kind):
    """A proof from the four homoclinic orbits."""
    once = functools.partial(proved, epsilon=epsilon, skeleton="homoclinic", depth=depth, enclosure=kind)
    first = once()
    more = [once() for _ in range(REPEATS - 1 if first["seconds"] < SHORT else 0)]
    return min([first, *more], key=lambda cost: cost["seconds"]) | {"bytes": first["bytes"]}
