"""A vector field and its first two derivatives, as terms that have Taylor series along a solution.

Beside sums, products and conditionals there is one kind of term: a function w of terms u₁, u₂, known by its
range and by its partial derivatives gᵢ, which are terms too. The chain rule w′ = Σ gᵢ·uᵢ′ then gives both its
derivatives in space and its Taylor coefficients in time. At a kink, a jump or the end of a function's domain
either w or some gᵢ has no value, so finite coefficients on a box prove that the field is smooth there.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb

from core.checker.balls import Undefined, enclosing
from core.checker.calculus import Evaluation
from core.checker.program import Program
from core.maps.definition import Map

_ARITHMETIC = {"add": arb.__add__, "sub": arb.__sub__, "mul": arb.__mul__}
_SLOPE_OF_ASIN = ("inverse", ("sqrt", ("sub", 1, ("square", "u"))))
_OVER_RADIUS_SQUARED = ("inverse", ("add", ("square", "u"), ("square", "v")))
_U_IS_LESS = ("mul", 0.5, ("add", 1, ("sign", ("sub", "v", "u"))))
# The partial derivatives of w = op(u) or op(u, v). For w = uⁿ, p is uⁿ⁻¹. `sign` has no value at 0.
_PARTIALS: dict[str, list[Any]] = {
    "pow": [("mul", "n", "p")],
    "inverse": [("sub", 0, ("square", "w"))],
    "rpow": [("mul", ("mul", "v", "w"), ("inverse", "u")), ("mul", "w", ("log", "u"))],
    "sin": [("cos", "u")],
    "cos": [("sub", 0, ("sin", "u"))],
    "tan": [("add", 1, ("square", "w"))],
    "asin": [_SLOPE_OF_ASIN],
    "acos": [("sub", 0, _SLOPE_OF_ASIN)],
    "atan": [("inverse", ("add", 1, ("square", "u")))],
    "atan2": [("mul", "v", _OVER_RADIUS_SQUARED), ("mul", ("sub", 0, "u"), _OVER_RADIUS_SQUARED)],
    "sinh": [("cosh", "u")],
    "cosh": [("sinh", "u")],
    "tanh": [("sub", 1, ("square", "w"))],
    "exp": ["w"],
    "log": [("inverse", "u")],
    "sqrt": [("mul", 0.5, ("inverse", "w"))],
    "cbrt": [("mul", "w", ("inverse", ("mul", 3, "u")))],
    "abs": [("sign", "u")],
    "min": [_U_IS_LESS, ("sub", 1, _U_IS_LESS)],
    "max": [("sub", 1, _U_IS_LESS), _U_IS_LESS],
    "sign": [0],
    "floor": [0],
    "mod": [1, ("sub", 0, ("floor", ("mul", "u", ("inverse", "v"))))],
}


@dataclass(frozen=True, eq=False)
class Term:
    """`op` is constant, variable, time, add, sub, mul, if, or a key of _PARTIALS.

    `value` is a constant's ball or a power's exponent. Along a solution the term is a polynomial in time
    of at most this `degree`.
    """

    op: str
    args: tuple[Term, ...] = ()
    value: Any = None
    degree: float = math.inf


class Field:
    """The field of a flow, at the present precision and for all its parameters, in units of `scales`.

    `values[i]` is fᵢ, `jacobian[i][j]` is ∂fᵢ/∂xⱼ, and `hessians[i][j][k]` is ∂²fᵢ/∂xⱼ∂xₖ.
    """

    def __init__(self, flow: Map, scales: Sequence[float]) -> None:
        self.terms: list[Term] = []  # each after its arguments
        self._known: dict[Any, Term] = {}
        self.zero, self.one = self._number(0), self._number(1)
        self.time = self._new("time", Term("time", degree=1))
        self.variables = [self._new(("variable", name), Term("variable")) for name in flow.variables]
        self.values = self._translate(flow, scales)
        self.jacobian = self._gradients(self.values)
        self.hessians = [self._gradients(row) for row in self.jacobian]

    def partials(self, w: Term) -> list[Term]:
        """One for each argument of a function."""
        parts = {"w": w, "u": w.args[0], "v": w.args[-1]}
        if w.op == "pow":
            parts |= {"n": self._number(w.value), "p": self._power(w.args[0], w.value - 1)}
        return [self._rule(rule, parts) for rule in _PARTIALS[w.op]]

    def needed(self, outputs: Iterable[Term]) -> list[Term]:
        """The terms whose series those of the outputs rest on, in order."""
        found: set[Term] = set()
        waiting = list(outputs)
        while waiting:
            if (term := waiting.pop()) not in found:
                found.add(term)
                waiting += term.args
                if term.op in _PARTIALS:
                    waiting += (g for g, u in zip(self.partials(term), term.args, strict=True) if u.degree)
        return [term for term in self.terms if term in found]

    def _translate(self, flow: Map, scales: Sequence[float]) -> list[Term]:
        """The formulas as written: nothing is simplified away, as it might be undefined."""
        program = Program()
        outputs = program.formulas(flow.trees)
        inputs = {
            name: self._times(self._number(scale), variable)
            for name, scale, variable in zip(flow.variables, scales, self.variables, strict=True)
        }
        moving: dict[int, Term] = {}

        def term(place: int) -> Term:
            if place in moving:
                return moving[place]
            if place not in self._known:
                try:
                    value = enclosing(Evaluation(program, [place], [], flow.parameters)([])[0])
                except Undefined:  # perhaps in a branch that is never taken
                    value = arb.nan()
                self._new(place, Term("constant", value=value, degree=0))
            return self._known[place]

        for place in program.needed(outputs):
            op, args, value = program.steps[place]
            if op == "time":
                moving[place] = self.time
            elif op == "name" and value in inputs:
                moving[place] = inputs[value]
            elif any(arg in moving for arg in args):
                moving[place] = self._lower(op, [*map(term, args)], value)
        return [self._times(self._number(1 / s), term(p)) for s, p in zip(scales, outputs, strict=True)]

    def _lower(self, op: str, args: list[Term], value: Any) -> Term:
        if op == "neg":
            return self._apply("sub", self.zero, *args)
        if op == "div":
            return self._apply("mul", args[0], self._apply("inverse", args[1]))
        return self._power(args[0], value) if op == "pow" else self._apply(op, *args)

    def _power(self, u: Term, n: int) -> Term:
        if n < 0:
            return self._power(self._apply("inverse", u), -n)
        if n == 0:
            return self._apply("add", self.one, self._apply("mul", self.zero, u))
        return u if n == 1 else self._apply("pow", u, value=n)

    def _gradients(self, outputs: Sequence[Term]) -> list[list[Term]]:
        terms = self.needed(outputs)
        columns = []
        for variable in self.variables:
            slopes = {variable: self.one}
            for w in terms:
                if any(slopes.get(u, self.zero) is not self.zero for u in w.args):
                    slopes[w] = self._slope(w, [slopes.get(u, self.zero) for u in w.args])
            columns.append([slopes.get(w, self.zero) for w in outputs])
        return [list(row) for row in zip(*columns, strict=True)]

    def _slope(self, w: Term, slopes: list[Term]) -> Term:
        if w.op == "if":
            return self._apply("if", w.args[0], *slopes[1:])
        if w.op == "sub":
            return slopes[0] if slopes[1] is self.zero else self._apply("sub", *slopes)
        partials = [self.one] * 2 if w.op == "add" else w.args[::-1] if w.op == "mul" else self.partials(w)
        parts = [part for part in map(self._times, partials, slopes) if part is not self.zero]
        return self._apply("add", *parts) if len(parts) == 2 else parts[0] if parts else self.zero

    def _rule(self, rule: Any, parts: dict[str, Term]) -> Term:
        if not isinstance(rule, tuple):
            return parts[rule] if isinstance(rule, str) else self._number(rule)
        args = [self._rule(part, parts) for part in rule[1:]]
        return self._power(args[0], 2) if rule[0] == "square" else self._apply(rule[0], *args)

    def _times(self, u: Term, v: Term) -> Term:
        if self.zero in (u, v):
            return self.zero
        return v if u is self.one else u if v is self.one else self._apply("mul", u, v)

    def _apply(self, op: str, *args: Term, value: int | None = None) -> Term:
        degrees = [arg.degree for arg in args]
        if op in _ARITHMETIC:
            if not any(degrees):
                term = Term("constant", value=_ARITHMETIC[op](args[0].value, args[1].value), degree=0)
            else:
                term = Term(op, args, degree=sum(degrees) if op == "mul" else max(degrees))
        elif op == "inverse" and not any(degrees):
            term = Term("constant", value=1 / args[0].value, degree=0)
        else:
            term = Term(op, args, value)
        return self._new((op, args, value), term)

    def _number(self, number: float) -> Term:
        return self._new(("number", number), Term("constant", value=arb(number), degree=0))

    def _new(self, key: Any, term: Term) -> Term:
        if key not in self._known:
            self._known[key] = term
            self.terms.append(term)
        return self._known[key]
