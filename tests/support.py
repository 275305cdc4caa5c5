"""Helpers that several tests share. None of them uses the prover's or the checker's arithmetic."""

import math
import operator
from fractions import Fraction

import numpy as np
from flint import arb, fmpq

from core import Map
from core.boxes.enclosure import Enclosure
from core.boxes.grid import Grid, decode, distinct, encode
from core.events import Monitor
from core.maps.format1 import FUNCTIONS
from core.proof.pipeline import attempt
from core.skeleton.skeleton import Skeleton

PRECISION = 400  # bits


def ball(number):
    number = Fraction(number)
    return arb(fmpq(number.numerator, number.denominator))


def value_of(node, names):
    """A formula's value in Arb, where the names have these values."""
    args = [value_of(arg, names) for arg in node.args]
    match node.op:
        case "number":
            return ball(node.value)
        case "name":
            return ball(names[node.value])
        case "pi":
            return arb.pi()
        case "pow":
            power = math.prod([args[0]] * abs(node.value), start=arb(1))
            return power if node.value >= 0 else 1 / power
        case "sqrt" if args[0].contains(0):
            return args[0].nonnegative_part().sqrt()
        case "div":
            return args[0] / args[1]
        case "add" | "sub" | "mul" | "neg" | "abs":
            return getattr(operator, node.op)(*args)
    return getattr(args[0], node.op)()


def random_formula(rng, height, leaves=("x", "y", "x", "y", "a", "pi", "0.3", "2")):
    """The text of a formula that uses any of the operations."""
    if height == 0:
        return rng.choice(leaves)
    u, v = (random_formula(rng, rng.randrange(height), leaves) for _ in range(2))
    forms = [f"({u} {symbol} {v})" for symbol in "+-**/"] + [f"(-{u})", f"({u})^{rng.randint(-2, 4)}"]
    return rng.choice(forms + [f"{name}({u})" for name in FUNCTIONS])


def typed(builtin):
    """The same map, as a user would type it."""
    fields = {name: getattr(builtin, name) for name in ("parameters", "domain", "periodic")}
    return Map.from_formulas(builtin.x, builtin.y, **fields)


def as_set(keys):
    return set(zip(*(index.tolist() for index in decode(keys)), strict=True))


def as_keys(boxes):
    return distinct(encode(*np.array(list(boxes), np.int64).reshape(-1, 2).T))


def ring(boxes, size):
    """The boxes that touch these, on the torus, and are not among them."""
    return {
        ((i + a) % size, (j + b) % size) for i, j in boxes for a in (-1, 0, 1) for b in (-1, 0, 1)
    } - boxes


def prove_from(family, depth, kind, points):
    """One pass through the pipeline, from the boxes that hold these points."""
    enclosure = Enclosure(Grid(family, depth), kind)
    return attempt(enclosure, Skeleton("given", enclosure.grid.cover(points), points), 500_000, Monitor())


def henon_horseshoe(a, b, length=9):
    """Points of every orbit of this period in a full Hénon horseshoe, by contraction from their signs."""
    signs = 1 - 2 * (np.arange(2**length)[:, None] >> np.arange(length) & 1)
    x = signs / np.sqrt(a)
    for _ in range(200):
        x = signs * np.sqrt(np.maximum(1 + b * np.roll(x, 1, axis=1) - np.roll(x, -1, axis=1), 0) / a)
    return np.column_stack([x[:, 1], b * x[:, 0]])
