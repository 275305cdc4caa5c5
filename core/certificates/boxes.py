"""The certificate of a proof by boxes, in formats 1 and 2. They differ only in the maps that they state."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.certificates.document import (
    Lists,
    checked_claim,
    load,
    read_fields,
    required,
    row_texts,
    save,
    write,
)
from core.errors import InputError
from core.files import PathLike
from core.limits import MAX_BOXES, MAX_CERTIFICATE_BYTES, MAX_DEPTH, MAX_STATES, MIN_DEPTH
from core.maps.definition import Map

_TOO_MANY = f"the certificate has more than the limit of {MAX_BOXES:,} boxes; prove it at a lower depth"
_BAD_RUNS = (
    f"boxes must be a list of runs [i, j, n] of whole numbers, with 0 ≤ i, j < 2^{MAX_DEPTH} and n ≥ 1"
)

FORMAT, FORMAT_2 = "horseshoe-certificate/1", "horseshoe-certificate/2"
_LISTS: Lists = {"boxes": lambda scanner: scanner.rows(3, _BAD_RUNS)}
FORMATS = {FORMAT: _LISTS, FORMAT_2: _LISTS}


@dataclass(frozen=True, eq=False)
class Certificate:
    """The claim that every `map` of a family has entropy at least `entropy_lower_bound`, with its proof.

    Row [i, j, n] of `runs` is the boxes (i, j) … (i, j + n − 1) of the grid at `depth`. `enclosure` names how
    their images are enclosed, and `max_states` caps the automaton.
    """

    map: Map
    depth: int
    enclosure: str
    runs: NDArray[np.int64]
    entropy_lower_bound: str
    max_states: int = MAX_STATES

    def __post_init__(self) -> None:
        if not isinstance(self.map, Map):
            raise InputError("a certificate's map must be a Map; make one with Map.load")
        if self.map.kind != "map" or self.map.dimension != 2:
            raise InputError("boxes prove nothing of a flow, or of a map without two variables; use windows")
        if not self.map.domain_given:
            raise InputError("a certificate's map needs a domain; give it one with Map.with_domain")
        for field, low, high in (("depth", MIN_DEPTH, MAX_DEPTH), ("max_states", 1, MAX_STATES)):
            value = getattr(self, field)
            if isinstance(value, bool) or not isinstance(value, int | np.integer) or not low <= value <= high:
                raise InputError(f"{field} must be a whole number from {low} to {high:,}")
            object.__setattr__(self, field, int(value))
        if self.enclosure not in ("box", "tight"):
            raise InputError('enclosure must be "box" or "tight"')
        object.__setattr__(self, "entropy_lower_bound", checked_claim(self.entropy_lower_bound))
        object.__setattr__(self, "runs", _checked_runs(self.runs))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Certificate):
            return NotImplemented
        return self._header() == other._header() and np.array_equal(self.runs, other.runs)

    @property
    def boxes(self) -> int:
        """The number of boxes that the runs list."""
        return int(self.runs[:, 2].sum())

    @property
    def format(self) -> str:
        """The oldest format that can state the map."""
        return FORMAT if self.map.fits_format_1 else FORMAT_2

    def _header(self) -> dict[str, Any]:
        return {
            "format": self.format,
            "map": self.map.to_json(),
            "depth": self.depth,
            "enclosure": self.enclosure,
            "max_states": self.max_states,
            "entropy_lower_bound": self.entropy_lower_bound,
        }

    def to_bytes(self, compress: bool = False) -> bytes:
        """The file's contents, which depend on nothing but the certificate."""
        return write(self._header(), {"boxes": row_texts(self.runs)}, compress)

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> Certificate:
        """From what `read_fields` gives. Not public."""
        layout, depth, enclosure, runs, claim = required(
            fields, "map", "depth", "enclosure", "boxes", "entropy_lower_bound"
        )
        if not isinstance(runs, np.ndarray):
            raise InputError(_BAD_RUNS)
        found = cls(
            Map.from_json(layout), depth, enclosure, runs, claim, fields.get("max_states", MAX_STATES)
        )
        if fields["format"] == FORMAT != found.format:
            raise InputError(
                f"{FORMAT} cannot state this map, and an older Horseshoe might read it as another; "
                f'make the format "{found.format}", or prove it again'
            )
        return found

    @classmethod
    def from_bytes(cls, data: bytes) -> Certificate:
        """Read a file's contents, gzipped or not. Raises InputError if they are no certificate of boxes."""
        return cls.from_fields(read_fields(data, FORMATS, MAX_CERTIFICATE_BYTES))

    def save(self, path: PathLike) -> None:
        """Write the file atomically, gzipped if its name ends in .gz."""
        save(path, self.to_bytes)

    @classmethod
    def load(cls, path: PathLike) -> Certificate:
        """Read a file. Raises InputError if it is missing or no certificate of boxes."""
        return load(path, cls.from_bytes)


def _checked_runs(given: Any) -> NDArray[np.int64]:
    """A read-only copy, so that what was validated stays valid."""
    runs = np.asarray(given) if len(given) else np.empty((0, 3), np.int64)
    if runs.ndim != 2 or runs.shape[1] != 3 or runs.dtype.kind not in "iu":
        raise InputError(_BAD_RUNS)
    if np.minimum(runs[:, 2], np.int64(MAX_BOXES + 1)).sum() > MAX_BOXES:
        raise InputError(_TOO_MANY)
    runs = runs.astype(np.int64)
    if (runs < (0, 0, 1)).any() or (runs[:, :2] >= 2**MAX_DEPTH).any():
        raise InputError(_BAD_RUNS)
    runs.flags.writeable = False
    return runs
