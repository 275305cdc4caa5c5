"""Read a table of intervals, and perhaps of their bounds, from a CSV file as spreadsheets save it."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from core.arithmetic.exact import Interval, decimal_text, exact
from core.errors import InputError
from core.files import PathLike, decode_text, read_bytes
from core.sweeps.intervals import MAX_INTERVALS

COLUMNS = ("epsilon_low", "epsilon_high", "entropy_lower_bound")
MAX_TABLE_BYTES = 20_000_000
_DELIMITERS = ",;\t|"
_TITLE_LINES = 50
_END = re.compile(r"(?:(\w+?)_)?(low|high)")
_NUMBER = re.compile(r"[-+−]?[0-9.,]*[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+−]?[1-9][0-9]{0,2},[0-9]{3}")
_REMARK = re.compile(r"```|#(?!([A-Z/]+[0!?]*|#+)$)")  # but #N/A and ### are a spreadsheet's failed cells
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_HEADER = "put the header epsilon_low,epsilon_high above the numbers"

Line = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass(frozen=True)
class Table:
    """The rows in the file's order. `parameter` is the name that the file gives it, if any but epsilon."""

    intervals: tuple[Interval, ...]
    bounds: tuple[Decimal, ...]
    parameter: str | None


def load_table(path: PathLike, with_bounds: bool = False) -> Table:
    data = read_bytes(path, MAX_TABLE_BYTES)
    try:
        return read_table(data, with_bounds)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_table(data: bytes | str, with_bounds: bool = False) -> Table:
    """Raises InputError, with the line, for anything that could be read in two ways."""
    if isinstance(data, bytes) and data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook, not a CSV file; save it as CSV")
    header, lines, delimiter = _split(decode_text(data))
    wanted = [_column(header, "low"), _column(header, "high")]
    if with_bounds:
        if COLUMNS[2] not in header:
            raise InputError(f"the table has no column {COLUMNS[2]}; give the bounds.csv of a sweep")
        wanted.append(header.index(COLUMNS[2]))
    if not lines:
        raise InputError("the table has no rows; add one for each interval, such as 0.7,0.705")
    if len(lines) > MAX_INTERVALS:
        raise InputError(f"the table has over {MAX_INTERVALS:,} rows; split it into several")
    cells = [(number, _pick(number, row, header, wanted)) for number, row in lines]
    _check_decimal_marks(cells, delimiter)
    rows = [_row(number, texts) for number, texts in cells]
    return Table(
        tuple(interval for interval, _ in rows),
        tuple(Decimal(decimal_text(bound)) for _, bounds in rows for bound in bounds),
        _parameter(header, lines, wanted[0]),
    )


def _split(text: str) -> tuple[list[str], list[Line], str]:
    """The names of the columns, the lines below them, and the delimiter that shows them."""
    readings = {delimiter: _lines(text, delimiter) for delimiter in _DELIMITERS}
    for delimiter, lines in readings.items():
        for index, (_, cells) in enumerate(lines[:_TITLE_LINES]):
            header = list(map(_name, cells))
            if {match[2] for name in header if (match := _END.fullmatch(name))} == {"low", "high"}:
                for number, above in lines[:index]:
                    if len(above) > 1 and all(map(_NUMBER.fullmatch, above[:2])):
                        raise InputError(f"line {number} has numbers above the header; move them below it")
                return header, [line for line in lines[index + 1 :] if line[1] != cells], delimiter
    if not readings[","]:
        raise InputError("the file is empty; add one row for each interval, such as 0.7,0.705")
    for delimiter in reversed(_DELIMITERS):  # a comma last, as it may be a decimal mark
        lines = readings[delimiter]
        if lines and len(lines[0][1]) > 1 and all(map(_NUMBER.fullmatch, lines[0][1][:2])):
            for number, cells in lines:
                if delimiter == "," and not any("." in cell for cell in cells[:2]):
                    raise InputError(f"line {number} may have decimal commas or several columns; {_HEADER}")
            return [*COLUMNS[:2], *["unnamed"] * (len(lines[0][1]) - 2)], lines, delimiter
    raise InputError(f"line {readings[','][0][0]} is no header, and none follows it; {_HEADER}")


def _lines(text: str, delimiter: str) -> list[Line]:
    """The lines that are neither blank nor comments."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    lines: list[Line] = []
    start = 1
    try:
        for row in reader:
            cells = [_clean(cell) for cell in row]
            if any(cells) and not _REMARK.match(cells[0]):
                # An unclosed quote in a note would swallow the rows below it.
                if any(re.search(r"\n[-+]?[0-9.,]*[0-9][,;\t|][-+]?[0-9]", cell) for cell in cells):
                    return [*lines, (start, ["an unclosed quotation mark"])]
                lines.append((start, cells))
            start = reader.line_num + 1
            if len(lines) > MAX_INTERVALS + _TITLE_LINES:
                break
    except csv.Error:
        return [*lines, (start, ["a cell without end"])]
    return lines


def _clean(cell: str) -> str:
    """Without the invisible characters that copying leaves, or the marks that keep a number as text."""
    if not cell.isascii():
        cell = "".join(c for c in cell if unicodedata.category(c) != "Cf").translate(_FULL_WIDTH)
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip("'")


def _name(cell: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower()
    return "_".join(re.findall(r"[^\W_]+", words))


def _column(header: list[str], end: str) -> int:
    found = [
        index for index, name in enumerate(header) if (match := _END.fullmatch(name)) and match[2] == end
    ]
    found = [index for index in found if header[index] == f"epsilon_{end}"] or found
    if len(found) > 1:
        names = " and ".join(header[index][:40] for index in found[:2])
        raise InputError(f"the header has both {names}; keep only one column for the {end} end")
    return found[0]


def _parameter(header: list[str], lines: list[Line], low: int) -> str | None:
    cells = lines[0][1]
    name = header[low].removesuffix("low").removesuffix("_")
    if "parameter" in header[: len(cells)]:
        name = cells[header.index("parameter")]
    return None if name in ("", "epsilon", "eps", "ε", "ϵ") else name


def _pick(number: int, cells: list[str], header: list[str], wanted: list[int]) -> list[str]:
    named = max(index for index, name in enumerate(header) if name) + 1
    if any(map(_NUMBER.fullmatch, cells[named:])):
        raise InputError(
            f"line {number} has more numbers than the header has names; if they have decimal commas, "
            "write decimal points or separate the columns with semicolons"
        )
    for index in wanted:
        if index >= len(cells) or not cells[index]:
            start = " ".join(cells).strip()[:40]
            raise InputError(f"line {number} ({start}) has no {header[index][:40]}; complete it or remove it")
    return [cells[index] for index in wanted]


def _check_decimal_marks(lines: list[Line], delimiter: str) -> None:
    """A comma is a decimal mark, unless the file gives a reason to think that it groups thousands."""
    numbers = [(number, cell) for number, cells in lines for cell in cells if _NUMBER.fullmatch(cell)]
    commas, points = ([(number, cell) for number, cell in numbers if mark in cell] for mark in ",.")
    if commas and points:
        (number, odd), (other, usual) = (
            (commas[0], points[0]) if len(commas) < len(points) else (points[0], commas[0])
        )
        raise InputError(
            f"line {number} has {odd[:40]} but line {other} has {usual[:40]}, so a mark is ambiguous; "
            "use one mark throughout, and none for thousands"
        )
    if commas and delimiter != ";" and all(_THOUSANDS.fullmatch(cell) for _, cell in commas):
        number, cell = commas[0]
        raise InputError(
            f"line {number} has {cell}, which may mean {cell.replace(',', '.')} or {cell.replace(',', '')}; "
            "write the one that you mean"
        )


def _row(number: int, texts: list[str]) -> tuple[Interval, list[Fraction]]:
    values = [
        exact(text.replace(",", ".") if text.count(",") == 1 else text, f"on line {number}, {what}")
        for text, what in zip(texts, ("the low end", "the high end", "the bound"), strict=False)
    ]
    return Interval.parse(values[:2], f"on line {number}, the interval"), values[2:]
