"""Exact numbers: "0.7" is 7/10, and never the nearest float."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.errors import InputError

Number = str | int | float | Decimal | Fraction
MAX_DIGITS = 100  # of a number's text, and of its exponent's size
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")


def exact(value: Number, what: str = "the value") -> Fraction:
    """Read a decimal number exactly. A float is read as the decimal that Python prints for it."""
    if isinstance(value, Fraction):
        value = decimal_text(value)
    text = str(value).strip().replace("−", "-")
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise InputError(f"{what} is {text[:40]!r}, which is no finite number; write a decimal such as 0.5")
    if len(text) > MAX_DIGITS or abs(int(match[1] or 0)) > MAX_DIGITS:
        raise InputError(f"{what} is too long or too extreme; use at most {MAX_DIGITS} digits")
    number = Fraction(text)
    if len(decimal_text(number)) > MAX_DIGITS:  # what is saved must read back
        raise InputError(f"{what} is too long or too extreme; use at most {MAX_DIGITS} digits")
    return number


def decimal_text(number: Fraction) -> str:
    """The shortest plain decimal that equals the number."""
    for places in range(number.denominator.bit_length()):
        if 10**places % number.denominator == 0:
            digits = str(abs(number.numerator) * 10**places // number.denominator).zfill(places + 1)
            point = len(digits) - places
            return "-" * (number < 0) + digits[:point] + "." * (places > 0) + digits[point:]
    raise InputError(f"{number} has no finite decimal form; give an interval of decimals around it")


def float_bounds(number: Fraction) -> tuple[float, float]:
    """The nearest floats at or below, and at or above, the number."""
    near = float(number)
    return (
        near if near <= number else math.nextafter(near, -math.inf),
        near if near >= number else math.nextafter(near, math.inf),
    )


@dataclass(frozen=True, order=True)
class Interval:
    """A closed interval with exact decimal ends. A point has `low == high`."""

    low: Fraction
    high: Fraction

    @classmethod
    def parse(cls, value: IntervalLike, what: str = "the value") -> Interval:
        """Read a number, the text "low:high", or a pair of numbers."""
        if isinstance(value, Interval):
            value = (value.low, value.high)
        if isinstance(value, str):
            ends: Sequence[Number] = value.split(":")
        else:
            ends = value if isinstance(value, Sequence) else [value]
        if len(ends) not in (1, 2):
            raise InputError(f"{what} must be one number or the two ends of an interval, such as 0.7:0.701")
        interval = cls(exact(ends[0], what), exact(ends[-1], what))
        if interval.low > interval.high:
            low, high = interval.texts
            raise InputError(f"{what} runs backwards, from {low} to {high}; put the lower end first")
        return interval

    @property
    def width(self) -> Fraction:
        """The high end less the low one."""
        return self.high - self.low

    @property
    def middle(self) -> Fraction:
        """The midpoint."""
        return (self.low + self.high) / 2

    @property
    def texts(self) -> tuple[str, str]:
        """The two ends, as exact decimals."""
        return decimal_text(self.low), decimal_text(self.high)

    def outward(self) -> tuple[float, float]:
        """The narrowest interval of floats that holds this one."""
        return float_bounds(self.low)[0], float_bounds(self.high)[1]

    def __str__(self) -> str:
        """The form that `parse` and the command line read."""
        return ":".join(self.texts) if self.width else self.texts[0]


IntervalLike = Interval | Number | Sequence[Number]
