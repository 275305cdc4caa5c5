"""Taylor coefficients in time of a solution, and of its first two derivatives by its starting point.

The coefficients for a box hold those of the solution through each point. They are NaN unless the field
is smooth on the box. A second derivative is an n × m² matrix, whose column j·m + k is for directions j and k.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import chain
from operator import add, mul
from typing import NamedTuple

from flint import arb, arb_mat

from core.checker.balls import ONE, ZERO, Range, Undefined, enclosing, negative, outward, positive
from core.checker.flows.field import Field, Term
from core.checker.intervals import OPERATIONS

_MAX_ORDER = 32
_WHOLE = [arb(k) for k in range(_MAX_ORDER + 1)]
_Rule = Callable[[int], arb]  # a term's coefficient of order k, once its arguments have theirs


class Series(NamedTuple):
    """Coefficients from order 0, of x(t), of Df(x(t)), and of the Hessian of each fᵢ that is not linear.

    A list of matrices ends early if the rest are zero.
    """

    solution: list[list[arb]]  # a list for each variable
    jacobian: list[arb_mat]
    hessians: dict[int, list[arb_mat]]

    def velocity(self) -> list[arb]:
        return [x[1] for x in self.solution]

    def first(self, start: arb_mat, order: int) -> list[arb_mat]:
        """Coefficients 0 to `order` of U, where U′ = Df·U."""
        series = [start]
        for k in range(1, order + 1):
            series.append(_convolve(self.jacobian, series) / _WHOLE[k])
        return series

    def second(self, first: list[arb_mat], start: arb_mat, order: int) -> list[arb_mat]:
        """Coefficients 0 to `order` of H, where H′ = Df·H + D²f(U, U)."""
        series, n, columns = [start], start.nrows(), start.ncols()
        rows = [u.transpose() for u in first[:order]]
        bent: dict[int, list[arb_mat]] = {i: [] for i in self.hessians}  # D²fᵢ·U
        for k in range(1, order + 1):
            forcing = [ZERO] * (n * columns)
            for i, hessian in self.hessians.items():
                bent[i].append(_convolve(hessian, first[:k]))
                forcing[i * columns : (i + 1) * columns] = _convolve(rows, bent[i]).entries()
            series.append((_convolve(self.jacobian, series) + arb_mat(n, columns, forcing)) / _WHOLE[k])
        return series


def _convolve(left: Sequence[arb_mat], right: Sequence[arb_mat]) -> arb_mat:
    """The coefficient of a product whose order is that of the last of `right`."""
    return reduce(add, map(mul, left, reversed(right)))


class Expander:
    """Finds a field's series. It keeps every term's coefficients as scratch, so it serves one thread."""

    def __init__(self, field: Field) -> None:
        self._field = field
        jacobian = [*chain(*field.jacobian)]
        hessians = {i: [*chain(*rows)] for i, rows in enumerate(field.hessians)}
        self._hessians = {i: h for i, h in hessians.items() if any(term is not field.zero for term in h)}
        self._jacobian = jacobian
        outputs = [
            field.values,
            field.values + jacobian,
            [*field.values, *jacobian, *chain(*hessians.values())],
        ]
        needs = [field.needed(terms) for terms in outputs]
        self._series: dict[Term, list[arb]] = {
            term: [term.value, *[ZERO] * _MAX_ORDER] if term.op == "constant" else [] for term in field.terms
        }
        self._scratch = [self._series[term] for term in needs[-1] if term.args]
        rules = {term: (self._series[term].append, self._rule(term)) for term in needs[-1] if term.args}
        self._rules = [[rules[term] for term in terms if term.args] for terms in needs]
        self.size = len(rules)

    def __call__(self, box: Sequence[arb], time: arb, orders: tuple[int, int, int]) -> Series:
        """Enough for the coefficients of x, U and H up to these orders, which must not increase."""
        field, series, n = self._field, self._series, len(box)
        for coefficients in self._scratch:
            coefficients.clear()
        series[field.time][:] = [time, ONE, *[ZERO] * orders[0]]
        solution = [series[variable] for variable in field.variables]
        for x, start in zip(solution, box, strict=True):
            x[:] = [start]
        pairs = [(x.append, series[f]) for x, f in zip(solution, field.values, strict=True)]
        for k in range(orders[0]):
            for append, rule in self._rules[(k < orders[1]) + (k < orders[2])]:
                append(rule(k))
            for append, f in pairs:
                append(f[k] / _WHOLE[k + 1])

        def matrices(terms: list[Term], order: int) -> list[arb_mat]:
            count = int(min(order, 1 + max(term.degree for term in terms)))
            return [
                arb_mat(n, n, entries) for entries in zip(*(series[t][:count] for t in terms), strict=True)
            ]

        hessians = {i: matrices(terms, orders[2]) for i, terms in self._hessians.items() if orders[2]}
        return Series([x.copy() for x in solution], matrices(self._jacobian, orders[1]), hessians)

    def _rule(self, term: Term) -> _Rule:
        args = [self._series[arg] for arg in term.args]
        u, v = args[0], args[-1]
        if term.op == "add":
            return lambda k: u[k] + v[k]
        if term.op == "sub":
            return lambda k: u[k] - v[k]
        if term.op == "if":
            return lambda k: args[1][k] if positive(u[0]) else v[k] if negative(u[0]) else arb.nan()
        if term.op != "mul":
            return self._chain_rule(term, args)
        if term.args[0].degree and term.args[1].degree:
            return lambda k: sum(map(mul, u, v[k::-1]), ZERO)
        factor, other = (v[0], u) if term.args[0].degree else (u[0], v)
        return lambda k: factor * other[k]

    def _chain_rule(self, term: Term, args: list[list[arb]]) -> _Rule:
        """k·wₖ = Σ j·uⱼ·gₖ₋ⱼ, over 1 ≤ j ≤ k and the arguments u that move."""
        operation: Callable[..., Range] = OPERATIONS["pow" if term.op == "inverse" else term.op]
        if term.op in ("pow", "inverse"):
            operation = partial(operation, n=term.value or -1)
        links: list[tuple[list[arb], float, list[arb], list[arb]]] = [
            (self._series[arg], arg.degree, self._series[g], [])
            for arg, g in zip(term.args, self._field.partials(term), strict=True)
            if arg.degree
        ]
        self._scratch += [slopes for *_, slopes in links]

        def rule(k: int) -> arb:
            if k == 0:
                try:
                    return enclosing(operation(*[outward(u[0], u[0]) for u in args]))
                except Undefined:
                    return arb.nan()
            total = ZERO
            for u, degree, g, slopes in links:
                if k <= degree:
                    slopes.append(u[k] * _WHOLE[k])
                total = sum(map(mul, slopes, g[k - 1 :: -1]), total)
            return total / _WHOLE[k]

        return rule
