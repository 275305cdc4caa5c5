"""The certificate of a proof by windows, and its file format.

Reading one establishes only that it is well formed and within the limits. `core.checker` judges it.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.arithmetic.exact import exact
from core.certificates import document
from core.certificates.scanner import Scanner
from core.errors import InputError
from core.files import PathLike
from core.limits import MAX_CERTIFICATE_BYTES, MAX_EDGES, MAX_WINDOW_DIGITS, MAX_WINDOW_WORK, MAX_WINDOWS
from core.maps.definition import Map

FORMAT = "horseshoe-windows/1"
_TIMED = ("entropy_per_time_lower_bound", "return_time_upper_bound")  # a flow's further claims
_DECIMAL = re.compile(r"[+-]?(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]{1,9}))?")
_BAD_EDGES = "edges must be a list of pairs [i, j] of whole numbers, each the place of a window, from 0"


class Window(NamedTuple):
    """The set {centre + Σ z[k]·axes[k] : |z[:u]| ≤ 1, |z[u:]| ≤ 1}, in exact decimals."""

    centre: tuple[str, ...]
    axes: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, eq=False)
class WindowCertificate:
    """The claim that every map of a family has at least this entropy, with the windows that show it.

    Attributes
    ----------
    unstable
        How many of each window's axes, counted from the first, are stretched.
    windows
        Each is a pair (centre, axes) of decimals as text, in the map's own coordinates.
    edges
        Row [i, j] says that window i covers window j.
    entropy_lower_bound
        For a flow, this is per period or per return.
    entropy_per_time_lower_bound, return_time_upper_bound
        Further claims that the certificate of a flow may make, or None.
    places
        How many decimal places the windows' numbers span, the units' place included.
    """

    map: Map
    unstable: int
    windows: tuple[Window, ...] = field(repr=False)
    edges: NDArray[np.int64] = field(repr=False)
    entropy_lower_bound: str
    entropy_per_time_lower_bound: str | None = None
    return_time_upper_bound: str | None = None
    places: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.map, Map):
            raise InputError("a certificate's map must be a Map; make one with Map.load")
        if not self.map.domain_given:
            raise InputError("a certificate's map needs a domain; give it one with Map.with_domain")
        n, u = self.dimension, self.unstable
        if isinstance(u, bool) or not isinstance(u, int | np.integer) or not 1 <= u <= n:
            raise InputError(f"unstable must be a whole number from 1 to {n}, the windows' dimension")
        windows, places = _checked_windows(self.windows)
        for i, window in enumerate(windows):
            if len(window.centre) != n:
                names = ", ".join(self.map.variables[axis] for axis in self.map.axes)
                raise InputError(f"window {i} is of dimension {len(window.centre)}; give it in ({names})")
        clean = {"unstable": int(u), "windows": windows, "places": places}
        clean["edges"] = _checked_edges(self.edges, len(windows))
        clean["entropy_lower_bound"] = _claim(self.entropy_lower_bound, "entropy_lower_bound")
        for name in _TIMED:
            if getattr(self, name) is not None:
                if self.map.kind != "flow":
                    raise InputError(f"only the certificate of a flow has {name}; remove it")
                clean[name] = _claim(getattr(self, name), name)
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, WindowCertificate):
            return NotImplemented
        same = self._header() == other._header() and self.windows == other.windows
        return same and np.array_equal(self.edges, other.edges)

    @property
    def dimension(self) -> int:
        """The number of the windows' coordinates. A section's own variable is not one of them."""
        return len(self.map.axes)

    @cached_property
    def centres(self) -> NDArray[np.float64]:
        """The nearest floats, of shape (windows, n). For pictures, not for proofs."""
        return _floats([window.centre for window in self.windows], self.dimension)

    @cached_property
    def axes(self) -> NDArray[np.float64]:
        """The nearest floats, of shape (windows, n, n). Row k of a window is its axis k."""
        return _floats([window.axes for window in self.windows], self.dimension, self.dimension)

    def _header(self) -> dict[str, Any]:
        claims = {name: getattr(self, name) for name in ("entropy_lower_bound", *_TIMED)}
        made = {name: claim for name, claim in claims.items() if claim is not None}
        return {"format": FORMAT, "map": self.map.to_json(), "unstable": self.unstable, **made}

    def to_bytes(self, compress: bool = False) -> bytes:
        """The file's contents, which depend on nothing but the certificate."""
        tight = json.JSONEncoder(separators=(",", ":")).encode
        windows = (f"\n    {tight(window._asdict())}" for window in self.windows)
        return document.write(
            self._header(), {"windows": windows, "edges": document.row_texts(self.edges)}, compress
        )

    def save(self, path: PathLike) -> None:
        """Write the file atomically, gzipped if its name ends in .gz."""
        document.save(path, self.to_bytes)

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> WindowCertificate:
        """From the members of a file's object. Not public."""
        layout, *rest = document.required(
            fields, "map", "unstable", "windows", "edges", "entropy_lower_bound"
        )
        return cls(Map.from_json(layout), *rest, *map(fields.get, _TIMED))

    @classmethod
    def from_bytes(cls, data: bytes) -> WindowCertificate:
        """Read a file's contents, gzipped or not. Raises InputError if they are no such certificate."""
        return cls.from_fields(document.read_fields(data, FORMATS, MAX_CERTIFICATE_BYTES))

    @classmethod
    def load(cls, path: PathLike) -> WindowCertificate:
        """Read a file. Raises InputError if it is missing or no such certificate."""
        return document.load(path, cls.from_bytes)


def _read_windows(scanner: Scanner) -> tuple[Window, ...]:
    return _checked_windows(scanner.items())[0]


FORMATS = {FORMAT: {"windows": _read_windows, "edges": lambda scanner: scanner.rows(2, _BAD_EDGES)}}


def _claim(claim: object, name: str) -> str:
    if not isinstance(claim, str) or exact(claim, name) < 0:
        raise InputError(f'{name} must be a decimal of 0 or more in quotes, such as "0.25"')
    return claim.strip().replace("−", "-").removeprefix("-")  # of a zero


def _floats(texts: list[Any], *shape: int) -> NDArray[np.float64]:
    array = np.array(texts, dtype=object).astype(np.float64).reshape(-1, *shape)
    array.flags.writeable = False
    return array


def _checked_windows(given: Iterable[Any]) -> tuple[tuple[Window, ...], int]:
    """The windows, and the places that they span. It stops at the first that passes a limit."""
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError('windows must be a list, each item with a "centre" and "axes"')
    windows: list[Window] = []
    highest, lowest, n = 1, 0, 0

    def vector(numbers: Any) -> tuple[str, ...]:
        nonlocal highest, lowest
        if isinstance(numbers, str | dict) or len(numbers) != n:
            raise TypeError
        texts = tuple(map(str, numbers))  # a float is read as the decimal that Python prints for it
        for text in texts:
            if not (match := _DECIMAL.fullmatch(text)):
                raise InputError(
                    f"window {len(windows)} has {text[:40]!r}, which is no finite number; "
                    'write a decimal such as "0.5"'
                )
            whole, fraction, exponent = match.groups("")
            shift = int(exponent or 0)
            highest, lowest = max(highest, shift + len(whole)), min(lowest, shift - len(fraction))
        return texts

    for window in given:
        try:
            centre, axes = (window["centre"], window["axes"]) if isinstance(window, dict) else window
            n = len(centre)
            if isinstance(axes, str | dict) or not 0 < len(axes) == n:
                raise TypeError
            windows.append(Window(vector(centre), tuple(map(vector, axes))))
        except InputError:
            raise
        except (TypeError, KeyError, ValueError):
            raise InputError(
                f'window {len(windows)} must have a "centre" of n numbers, and n "axes" of n numbers each'
            ) from None
        if len(windows) > MAX_WINDOWS:
            raise InputError(f"the certificate has more than the limit of {MAX_WINDOWS:,} windows; use fewer")
        if highest - lowest > MAX_WINDOW_DIGITS:
            raise InputError(
                f"the windows' numbers span more than the limit of {MAX_WINDOW_DIGITS:,} decimal places; "
                "round them"
            )
        if len(windows) * n * n * (highest - lowest) > MAX_WINDOW_WORK:
            raise InputError(
                f"windows × variables² × decimal places is over the limit of {MAX_WINDOW_WORK:,}; "
                "use fewer windows, or round them"
            )
    return tuple(windows), highest - lowest


def _checked_edges(given: Any, windows: int) -> NDArray[np.int64]:
    """A read-only copy, so that what was validated stays valid."""
    try:
        edges = (
            np.asarray(given) if len(given) or isinstance(given, str | dict) else np.empty((0, 2), np.int64)
        )
    except (TypeError, ValueError):
        raise InputError(_BAD_EDGES) from None
    if edges.ndim != 2 or edges.shape[1] != 2 or edges.dtype.kind not in "iu":
        raise InputError(_BAD_EDGES)
    if len(edges) > MAX_EDGES:
        raise InputError(f"the certificate has more than the limit of {MAX_EDGES:,} edges; use fewer")
    if (outside := ((edges < 0) | (edges >= windows)).any(axis=1)).any():
        raise InputError(
            f"the edge {edges[outside.argmax()].tolist()} names a window that is not there; "
            f"the certificate has {windows:,}, counted from 0"
        )
    edges = edges.astype(np.int64)
    edges.flags.writeable = False
    return edges
