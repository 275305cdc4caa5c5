"""Formulas and their derivatives as rows of a few primitive operations on registers.

Every other function is written in those primitives, in a form whose interval extension is still close to
its true range. So few enclosures need a proof of their own, and kernels stay quick to compile.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from core.limits import MAX_DIMENSION
from core.maps.node import Node, walk

# SLOPE is that of abs. IF(g, a, b) is a where g > 0, and b elsewhere. EITHER is the same for a kink: on an
# interval where g may be 0, IF is undefined and EITHER is the hull of a and b.
ADD, SUB, MUL, DIV, NEG, POW, SIN, COS, EXP, LOG, SQRT, ABS, SLOPE = range(13)
FLOOR, MAX, RPOW, ATAN2, IF, EITHER = range(13, 19)
TIME, ZERO, ONE = range(MAX_DIMENSION, MAX_DIMENSION + 3)  # the registers after the variables'
# Kernels are compiled with those numbers. Naming core.compiled here puts this file in their cache's hash.

Row = tuple[int, int, int, int, int]  # operation, result, and three arguments
_PRIMITIVES = {
    "add": ADD, "sub": SUB, "mul": MUL, "div": DIV, "neg": NEG, "sin": SIN, "cos": COS, "exp": EXP,
    "log": LOG, "sqrt": SQRT, "abs": ABS, "floor": FLOOR, "max": MAX, "rpow": RPOW, "atan2": ATAN2,
}  # fmt: skip
_SATURATED = 40  # past this, 1 − tanh is far smaller than the outward rounding of a number near 1


class Assembler:
    """Gives each distinct subexpression one register, and differentiates forward.

    `leaves` has the number or name that each input register holds. The rows in `constants` depend on no
    variable, and those in `code` do.
    """

    def __init__(self, variables: Sequence[str]) -> None:
        self.leaves: dict[int, Fraction | str] = {ZERO: Fraction(0), ONE: Fraction(1)}
        self.known: dict[object, int] = {name: axis for axis, name in enumerate(variables)}
        self.known |= {Fraction(0): ZERO, Fraction(1): ONE}
        self.size = ONE + 1
        self.varying = set(range(ZERO))
        self.constants: list[Row] = []
        self.code: list[Row] = []
        self.places: dict[Node, int] = {}

    def leaf(self, value: Fraction | str | int) -> int:
        value = Fraction(value) if isinstance(value, int) else value
        if value not in self.known:
            self.known[value], self.leaves[self.size] = self.size, value
            self.size += 1
        return self.known[value]

    def apply(self, op: int, a: int, b: int = ZERO, c: int = ZERO) -> int:
        """The register of an operation. For POW, b is the exponent itself."""
        if (op, a, b, c) not in self.known:
            result = self.known[op, a, b, c] = self.size
            self.size += 1
            varies = not self.varying.isdisjoint((a,) if op == POW else (a, b, c))
            (self.code if varies else self.constants).append((op, result, a, b, c))
            if varies:
                self.varying.add(result)
        return self.known[op, a, b, c]

    def power(self, a: int, n: int) -> int:
        if n < 0:
            return self.apply(DIV, ONE, self.power(a, -n))
        return ONE if n == 0 else a if n == 1 else self.apply(POW, a, n)

    def times(self, a: int, b: int) -> int:
        return ZERO if ZERO in (a, b) else a if b == ONE else b if a == ONE else self.apply(MUL, a, b)

    def plus(self, a: int, b: int) -> int:
        return a if b == ZERO else b if a == ZERO else self.apply(ADD, a, b)

    def minus(self, a: int, b: int) -> int:
        return a if b == ZERO else self.apply(SUB, a, b)

    def values(self, trees: Sequence[Node]) -> list[int]:
        for node in walk(trees):
            args = [self.places[arg] for arg in node.args]
            if node.op == "time":
                place = TIME
            elif not args:
                place = self.leaf("pi" if node.value is None else node.value)
            elif node.op == "pow":  # u⁰ is 1 only where u is defined
                place = (
                    self.power(args[0], int(node.value))
                    if node.value
                    else self.apply(EITHER, args[0], ONE, ONE)
                )
            elif node.op == "if":
                place = self.choice(node, *args)
            else:
                place = self.function(node.op, *args)
            self.places[node] = place
        return [self.places[tree] for tree in trees]

    def choice(self, node: Node, guard: int, a: int, b: int) -> int:
        return (
            self.apply(IF, guard, a, b) if node.value == ">" else self.apply(IF, self.apply(NEG, guard), b, a)
        )

    def function(self, op: str, u: int, v: int = ZERO) -> int:
        apply, function, two = self.apply, self.function, self.leaf(2)
        match op:
            case "min":
                return apply(NEG, apply(MAX, apply(NEG, u), apply(NEG, v)))
            case "mod":
                return apply(SUB, u, apply(MUL, apply(FLOOR, apply(DIV, u, v)), v))
            case "sign":
                return apply(IF, u, ONE, apply(IF, apply(NEG, u), self.leaf(-1), ZERO))
            case "tan":
                return apply(DIV, apply(SIN, u), apply(COS, u))
            case "atan":
                return apply(ATAN2, u, ONE)
            case "acos":
                half = apply(ATAN2, apply(SQRT, apply(SUB, ONE, u)), apply(SQRT, apply(ADD, ONE, u)))
                return apply(MUL, two, half)
            case "asin":
                return apply(SUB, apply(DIV, self.leaf("pi"), two), function("acos", u))
            case "sinh":
                return apply(DIV, apply(SUB, apply(EXP, u), apply(EXP, apply(NEG, u))), two)
            case "cosh":
                return apply(SQRT, apply(ADD, ONE, self.power(function("sinh", u), 2)))
            case "tanh":
                growth = apply(EXP, apply(MUL, two, function("min", u, self.leaf(_SATURATED))))
                return apply(SUB, ONE, apply(DIV, two, apply(ADD, growth, ONE)))
            case "cbrt":
                third = self.leaf(Fraction(1, 3))
                return apply(
                    SUB, *(apply(RPOW, apply(MAX, side, ZERO), third) for side in (u, apply(NEG, u)))
                )
        return apply(_PRIMITIVES[op], u, v)

    def derivatives(self, trees: Sequence[Node], variable: int) -> list[int]:
        """The partial derivatives of trees whose values are already there."""
        slopes: dict[Node, int] = {}
        for node in walk(trees):
            inner = [slopes[arg] for arg in node.args]
            if any(slope != ZERO for slope in inner):
                slopes[node] = self._rule(node, inner)
            else:
                slopes[node] = ONE if not inner and self.places[node] == variable else ZERO
        return [slopes[tree] for tree in trees]

    def _rule(self, node: Node, slopes: list[int]) -> int:
        """The rules of docs/certificates.md. The checker follows them too, so its ranges lie inside these."""
        apply, times, power = self.apply, self.times, self.power
        w, u, v = self.places[node], self.places[node.args[0]], self.places[node.args[-1]]
        du, dv = slopes[0], slopes[-1]
        match node.op:
            case "add":
                return self.plus(du, dv)
            case "sub":
                return self.minus(du, dv)
            case "neg":
                return apply(NEG, du)
            case "mul":
                return self.plus(times(du, v), times(u, dv))
            case "div":
                return apply(DIV, self.minus(du, times(w, dv)), v)
            case "pow":
                n = int(node.value or 0)
                return times(times(self.leaf(n), power(u, n - 1)), du) if n else ZERO
            case "rpow":
                along_u = ZERO if du == ZERO else times(times(v, apply(RPOW, u, apply(SUB, v, ONE))), du)
                return self.plus(along_u, ZERO if dv == ZERO else times(times(w, apply(LOG, u)), dv))
            case "sin":
                return times(apply(COS, u), du)
            case "cos":
                return times(apply(NEG, apply(SIN, u)), du)
            case "tan" | "tanh":
                return times(apply(ADD if node.op == "tan" else SUB, ONE, power(w, 2)), du)
            case "asin" | "acos":
                slope = apply(DIV, du, apply(SQRT, apply(SUB, ONE, power(u, 2))))
                return slope if node.op == "asin" else apply(NEG, slope)
            case "atan":
                return apply(DIV, du, apply(ADD, ONE, power(u, 2)))
            case "atan2":
                return apply(
                    DIV, self.minus(times(v, du), times(u, dv)), apply(ADD, power(u, 2), power(v, 2))
                )
            case "sinh" | "cosh":
                return times(self.function("cosh" if node.op == "sinh" else "sinh", u), du)
            case "exp":
                return times(w, du)
            case "log":
                return apply(DIV, du, u)
            case "sqrt":
                return apply(DIV, du, times(self.leaf(2), w))
            case "cbrt":
                return apply(DIV, du, times(self.leaf(3), power(w, 2)))
            case "abs":
                return times(apply(SLOPE, u), du)
            case "min" | "max":
                return apply(EITHER, apply(SUB, v, u) if node.op == "min" else apply(SUB, u, v), du, dv)
            case "mod":
                return self.minus(du, times(apply(FLOOR, apply(DIV, u, v)), dv))
            case "if":
                return self.choice(node, u, slopes[1], dv)
            case "sign" | "floor":
                return ZERO
        raise NotImplementedError(node.op)
