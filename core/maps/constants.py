"""Constant formulas, exactly: as polynomials in π and in other constants that are known only by name."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction

from core.errors import InputError
from core.maps.node import PI, Node, number, walk

Monomial = frozenset[tuple[int, int]]  # pairs (symbol, non-zero power); symbol 0 is π
Constant = dict[Monomial, Fraction]  # the terms with a non-zero coefficient
_UNIT: Monomial = frozenset()
HALF_TURN: Constant = {frozenset({(0, 1)}): Fraction(1)}
_MOST_TERMS, _MOST_BITS = 16, 4096  # nested powers would otherwise grow without limit
_MOST_WORK, _TERM_BITS = (
    2**26,
    256,
)  # bits multiplied, about a second's worth; and the cost of any one product
_SIMPLE_DIGITS = 45  # a simplified constant is short enough to be read back


def rational(number: Fraction | int) -> Constant:
    return {_UNIT: Fraction(number)} if number else {}


def as_rational(p: Constant | None) -> Fraction | None:
    return p.get(_UNIT, Fraction(0)) if p is not None and p.keys() <= {_UNIT} else None


def plus(p: Constant, q: Constant) -> Constant:
    return {m: c for m in p.keys() | q.keys() if (c := p.get(m, Fraction(0)) + q.get(m, 0))}


def negative(p: Constant) -> Constant:
    return {m: -c for m, c in p.items()}


def multiple(p: Constant, unit: Constant) -> int | None:
    """The integer n with p = n × unit, if these forms show one."""
    if not unit:
        return None
    first = next(iter(unit))
    n = p.get(first, Fraction(0)) / unit[first]
    return int(n) if n.denominator == 1 and p == {m: n * c for m, c in unit.items() if n} else None


def symbols(p: Constant) -> set[int]:
    return {symbol for monomial in p for symbol, _ in monomial}


def unwieldy(p: Constant) -> bool:
    return len(p) > _MOST_TERMS or any(len(m) > _MOST_TERMS or _bits(c) > _MOST_BITS for m, c in p.items())


def _bits(c: Fraction) -> int:
    return (c.numerator * c.denominator).bit_length()


class Constants:
    """The exact values of subformulas. Two that have the same form here are equal wherever both are defined.

    `parameters` has each parameter's value, or None for an interval, which is then a symbol of its own.
    With `only_pi`, a value that needs another symbol is unknown.
    """

    def __init__(self, parameters: Mapping[str, Fraction | None], only_pi: bool = False) -> None:
        self.parameters, self.only_pi = parameters, only_pi
        self._symbols: dict[object, int] = {"pi": 0}
        self._values: dict[Node, Constant | None] = {}
        self._work = 0

    def value(self, node: Node) -> Constant | None:
        """None if the formula holds a variable or the time."""
        if node not in self._values:
            args = [value for arg in node.args if (value := self.value(arg)) is not None]
            varies = node.op == "time" or (node.op == "name" and node.value not in self.parameters)
            found = None if varies or len(args) < len(node.args) else self._of(node, args)
            self._values[node] = None if self.only_pi and symbols(found or {}) - {0} else found
        return self._values[node]

    def simplest(self, tree: Node) -> Node:
        """A constant as a decimal, a fraction, or one of those times π, if it is plainly that."""
        parts = [self.value(part) for part in walk([tree])]
        value = parts[-1]
        if value is None or any(symbols(part or {}) - {0} for part in parts):
            return tree
        for unit, factor in ((rational(1), None), (HALF_TURN, PI)):
            size = as_rational(self.times(value, self.power(unit, -1)))
            if size is not None and abs(size.numerator) * size.denominator < 10**_SIMPLE_DIGITS:
                decimal = not factor and 10**_SIMPLE_DIGITS % size.denominator == 0
                top = number(size if decimal else size.numerator)
                if factor:
                    top = {1: PI, -1: Node("neg", (PI,))}.get(size.numerator, Node("mul", (top, PI)))
                return (
                    top if decimal or size.denominator == 1 else Node("div", (top, number(size.denominator)))
                )
        return tree

    def _of(self, node: Node, args: list[Constant]) -> Constant:
        value: Constant | None = None
        match node.op, node.value:
            case "number", Fraction() as size:
                value = rational(size)
            case "name", str() as name if (given := self.parameters[name]) is not None:
                value = rational(given)
            case "pi", _:
                value = HALF_TURN
            case "add", _:
                value = plus(*args)
            case "sub", _:
                value = plus(args[0], negative(args[1]))
            case "neg", _:
                value = negative(args[0])
            case "mul", _:
                value = self.times(*args)
            case "div", _ if args[1]:
                value = self.times(args[0], self.power(args[1], -1))
            case "pow", int() as n if args[0] or n > 0:
                value = self.power(args[0], n)
        if value is None or unwieldy(value):
            return self._symbol((node.op, node.value, *(frozenset(arg.items()) for arg in args)))
        return value

    def _symbol(self, key: object) -> Constant:
        return {frozenset({(self._symbols.setdefault(key, len(self._symbols)), 1)}): Fraction(1)}

    def power(self, p: Constant, n: int) -> Constant:
        """pⁿ, where p is not zero unless n > 0. A sum is not multiplied out, but becomes a symbol."""
        base = self._symbol(frozenset(p.items())) if len(p) > 1 else p
        self._spend(abs(n) ** 2 * sum(map(_bits, base.values())) // 4)  # long products cost more for each bit
        return {frozenset((symbol, k * n) for symbol, k in m if n): c**n for m, c in base.items()}

    def times(self, p: Constant, q: Constant) -> Constant:
        for this, other in ((p, q), (q, p)):  # a sum cancels the symbol that stands for it
            if len(this) > 1 and self._symbols.get(frozenset(this.items())) in symbols(other):
                p, q = self.power(this, 1), other
        self._spend(sum(_TERM_BITS + _bits(c) + _bits(d) for c in p.values() for d in q.values()))
        product: Constant = {}
        for m, c in p.items():
            product = plus(product, {_merged(m, n): c * d for n, d in q.items()})
        return product

    def _spend(self, bits: int) -> None:
        self._work += bits
        if self._work > _MOST_WORK:
            raise InputError("the formulas' constants are too intricate to work out exactly; simplify them")


def _merged(m: Monomial, n: Monomial) -> Monomial:
    powers = dict(m)
    for symbol, k in n:
        powers[symbol] = powers.get(symbol, 0) + k
    return frozenset(pair for pair in powers.items() if pair[1])


_ON_FLOATS: dict[str, Callable[..., float]] = {
    "div": operator.truediv, "rpow": math.pow, "min": min, "max": max, "pi": lambda: math.pi,
    "sign": lambda u: (u > 0) - (u < 0),
    **{op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "abs", "mod")},
}  # fmt: skip


def approximate(tree: Node) -> float:
    """A formula of numbers alone, in floats: for guesses, pictures and messages. NaN if it is undefined."""
    values: dict[Node, float] = {}
    for node in walk([tree]):
        args = [values[arg] for arg in node.args]
        try:
            if any(map(math.isnan, args[:1] if node.op == "if" else args)):
                value = math.nan
            elif node.op == "if":
                value = args[1] if args[0] > 0 or (args[0] == 0 and node.value == ">=") else args[2]
            elif isinstance(node.value, Fraction | int):
                value = args[0] ** int(node.value) if args else float(node.value)
            else:
                value = float((_ON_FLOATS.get(node.op) or getattr(math, node.op))(*args))
        except (ArithmeticError, ValueError):
            value = math.nan
        values[node] = value if math.isfinite(value) else math.nan
    return values[tree]
