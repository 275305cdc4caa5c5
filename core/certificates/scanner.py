"""JSON read a piece at a time, so that memory follows what a file says and not how long it is."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError

MAX_VALUE_LENGTH = 1 << 18  # characters of a field, or of one item if the field is a long list
_MAX_WHOLE = 10**18 - 1  # fits an int64, and is past every limit, so larger numbers are read as this

_SPACE = r"[ \t\n]*+"
_BLANK = re.compile(_SPACE)


class Malformed(Exception):
    """The text is not the JSON that was expected."""


def without_repeats(members: list[tuple[str, Any]]) -> dict[str, Any]:
    """A person and a program might each believe a different one of two values."""
    fields: dict[str, Any] = {}
    for key, value in members:
        if key in fields:
            raise InputError(f"the certificate gives {key[:40]!r} twice; keep one")
        fields[key] = value
    return fields


class Scanner:
    """A place in a text. Decimals are kept as text, so that they stay exact."""

    def __init__(self, stream: IO[str], max_items: int) -> None:
        self._stream, self._text, self._place, self._dropped = stream, "", 0, 0
        self._decoder = json.JSONDecoder(parse_float=str, object_pairs_hook=without_repeats)
        self._items_left, self._ended = max_items, False
        self._fill()
        self._text = self._text.lstrip("\ufeff")

    @property
    def position(self) -> int:
        return self._dropped + self._place

    def peek(self) -> str:
        """The next character that is not white space, or "" at the end."""
        while True:
            self._fill()
            self._skip(_BLANK)
            if self._place < len(self._text) or self._ended:
                self._fill()
                return self._text[self._place : self._place + 1]

    def take(self, mark: str) -> bool:
        found = self.peek() == mark
        self._place += found
        return found

    def expect(self, mark: str) -> None:
        if not self.take(mark):
            raise Malformed

    def value(self) -> Any:
        """Any JSON value that is short enough."""
        self.peek()
        try:
            value, end = self._decoder.raw_decode(self._text, self._place)
        except InputError:
            raise
        except (ValueError, RecursionError):
            raise Malformed from None
        if end - self._place > MAX_VALUE_LENGTH:
            raise Malformed
        self._place = end
        return value

    def items(self) -> Iterator[Any]:
        """The items of a list of any length. Turn each into something small before asking for the next."""
        for _ in self._places_in_list():
            yield self.value()

    def rows(self, width: int, fault: str) -> NDArray[np.int64]:
        """A list of lists of `width` whole numbers, as an array. Raises InputError(fault) for other lists."""
        row = rf"\[{_SPACE}" + f"{_SPACE},{_SPACE}".join([r"-?[0-9]{1,18}+"] * width) + rf"{_SPACE}\]"
        plain_rows, data = re.compile(rf"(?:{_SPACE}{row}{_SPACE},)*+"), bytearray()
        for _ in self._places_in_list():
            # All but the last row in hand go straight into the array, at a tenth of the memory of lists.
            if digits := self._skip(plain_rows).encode().translate(None, b"[] \t\n")[:-1]:
                numbers = np.fromstring(digits, dtype=np.int64, sep=",")
                self._count(len(numbers) // width)
                data += numbers.tobytes()
            last = self.value()
            if not isinstance(last, list) or [type(number) for number in last] != [int] * width:
                raise InputError(fault)
            data += np.array([max(-_MAX_WHOLE, min(n, _MAX_WHOLE)) for n in last], np.int64).tobytes()
        return np.frombuffer(data, np.int64).reshape(-1, width)

    def _places_in_list(self) -> Iterator[None]:
        self.expect("[")
        if not self.take("]"):
            while True:
                self._count(1)
                yield
                if not self.take(","):
                    break
            self.expect("]")

    def _count(self, items: int) -> None:
        self._items_left -= items
        if self._items_left < 0:
            raise InputError(
                "the certificate's lists are over the limit of one item for each byte of the file, so they "
                "repeat themselves; give the file as `horseshoe prove --out` wrote it"
            )

    def _skip(self, pattern: re.Pattern[str]) -> str:
        match = pattern.match(self._text, self._place)
        assert match  # each pattern may match nothing
        self._place = match.end()
        return match[0]

    def _fill(self) -> None:
        """Keep more than the longest value in hand, so that none is read cut short."""
        if not self._ended and len(self._text) - self._place <= MAX_VALUE_LENGTH:
            more = self._stream.read(2 * MAX_VALUE_LENGTH)
            self._ended = len(more) < 2 * MAX_VALUE_LENGTH
            if "\0" in more:
                raise InputError("the file is not text, or is cut short; save it as UTF-8")
            self._text, self._dropped, self._place = self._text[self._place :] + more, self.position, 0
