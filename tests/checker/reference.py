"""What each operation means, in mpmath, and ranges on which an enclosure of it is most likely to go wrong."""

import itertools
import operator

import mpmath as mp
from flint import arb

EXTRA_BITS = 900  # of the reference over the checker; numbers in a file span 10^±100, or 665 bits

FUNCTIONS = {
    **{name: getattr(operator, name) for name in ("add", "sub", "neg", "mul", "abs")},
    **{name: getattr(mp, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(mp, name) for name in ("asin", "acos", "atan", "atan2")},
    **{name: getattr(mp, name) for name in ["exp", "log", "sqrt", "sign", "floor"]},
    "div": operator.truediv,
    "pow": operator.pow,
    "rpow": operator.pow,
    "cbrt": lambda u: mp.sign(u) * mp.cbrt(abs(u)),
    "min": min,
    "max": max,
    "mod": lambda u, v: u - mp.floor(u / v) * v,
    "if": lambda g, a, b: a if g > 0 else b,
}
ARITY = {**dict.fromkeys(["add", "sub", "mul", "div", "rpow", "atan2", "min", "max", "mod"], 2), "if": 3}


def value_of(node, names):
    """A formula's value. Only the branch that is taken is worked out."""
    if not node.args:
        return (
            +mp.pi
            if node.op == "pi"
            else names[node.value]
            if node.op == "name"
            else mp.mpmathify(node.value)
        )
    if node.op == "if":
        return value_of(node.args[1 if value_of(node.args[0], names) > 0 else 2], names)
    return FUNCTIONS[node.op](
        *(value_of(arg, names) for arg in node.args), *[node.value] * (node.op == "pow")
    )


def to_arb(x):
    sign, mantissa, exponent, _ = mp.mpf(x)._mpf_
    return arb((-int(mantissa) if sign else int(mantissa), int(exponent)))


def to_mp(exact):
    mantissa, exponent = exact.man_exp()
    return mp.ldexp(int(mantissa), int(exponent))


def holds_zero(u):
    return u[0] <= 0 <= u[1]


def multiples(u, unit, offset=0):
    """The first few points (k + offset)·unit in a range."""
    first, last = int(mp.ceil(u[0] / unit - offset)), int(mp.floor(u[1] / unit - offset))
    return [(k + offset) * unit for k in range(first, min(last, first + 4) + 1)]


def is_continuous(op, u, v=None, *_, n=None):
    """Whether the operation is defined, and has no jump, on the whole of these closed ranges."""
    match op:
        case "div":
            return not holds_zero(v)
        case "pow":
            return n >= 0 or not holds_zero(u)
        case "rpow":
            return u[0] > 0 or (u[0] == 0 and v[0] > 0)
        case "tan":
            return not multiples(u, mp.pi, 0.5)
        case "asin" | "acos":
            return u[0] >= -1 and u[1] <= 1
        case "atan2":
            return not (holds_zero(u) and v[0] <= 0)
        case "log":
            return u[0] > 0
        case "sqrt":
            return u[0] >= 0
        case "sign" | "if":
            return not holds_zero(u)
        case "floor":
            return not multiples(u, 1)
        case "mod":
            quotients = [] if holds_zero(v) else [a / b for a in u for b in v]
            return bool(quotients) and not multiples((min(quotients), max(quotients)), 1)
    return True


def true_range(op, ranges, n=None):
    """Of a continuous operation: its extremes are at ends, at 0, or at multiples of π/2."""
    places = [[*u, *[mp.mpf(0)] * holds_zero(u)] for u in ranges]
    if op in ("sin", "cos"):
        places[0] += multiples(ranges[0], mp.pi / 2)
    values = [FUNCTIONS[op](*point, *[n] * (op == "pow")) for point in itertools.product(*places)]
    return min(values), max(values)


def awkward_range(rng, op, bits):
    """Ends of this many bits, at any magnitude, and often within a hair of where something happens."""
    whole = rng.choice([-1, 1]) * rng.getrandbits(rng.choice([2, 20, rng.randint(1, bits + 5), bits - 30]))
    anywhere = rng.uniform(-1, 1) * mp.mpf(10) ** rng.choice([0, 1, rng.randint(-100, 100)])
    special = (
        [whole * mp.pi / 2] * 6 if op in ("sin", "cos", "tan") else [whole] * 3 * (op in ("floor", "mod"))
    )
    anchor = mp.mpf(rng.choice([0, 1, -1, anywhere, anywhere, anywhere, *special]))
    hair = (abs(anchor) or mp.mpf(10) ** -rng.randint(1, 100)) * mp.ldexp(1, -bits)
    near = anchor + rng.choice([0, 0, 1, -1, 3, -3, 2**20, -(2**20)]) * hair
    width = rng.choice(
        [0, 4 * hair, 2**30 * hair, rng.random(), rng.uniform(0, 8), abs(anchor) * rng.random()]
    )
    far = near + rng.choice([-1, 1]) * width
    with mp.workprec(bits):
        return tuple(sorted([+near, +far]))
