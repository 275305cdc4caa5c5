"""The sweep folders that a visitor may use: those directly inside the server's, and any that they upload."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from core.arithmetic.exact import Interval
from core.errors import InputError
from core.events import Monitor
from core.maps.definition import Map
from core.sweeps.bound import Bound, details_in
from core.sweeps.family import is_member, same_family
from core.sweeps.folder import JOURNAL, Folder
from core.sweeps.table import read_table
from explorer.host import Host
from explorer.state import name_of
from explorer.views.entropy.marks import Mark

_OWN_MAPS = "own-maps"  # a level down, so that one visitor's formulas are not listed to the others
_MOST_LISTED = 200


@dataclass(frozen=True)
class Opened:
    map: Map
    parameter: str
    marks: tuple[Mark, ...]
    skipped: int = 0


def folder_names(root: Path) -> list[str]:
    """The sweeps under the root, newest first."""
    try:
        journals = [path for path in root.glob(f"*/{JOURNAL}") if not path.parent.is_symlink()]
        journals.sort(key=lambda path: -path.stat().st_mtime)
    except OSError:
        return []
    return [path.parent.name for path in journals[:_MOST_LISTED] if path.parent.name.isprintable()]


def folder_for(root: Path, first: Map, parameter: str, span: Interval) -> Path:
    """Where the sweep that starts with this map goes. The same sweep always gets the same folder."""
    digest = hashlib.sha256(json.dumps([first.to_json(), parameter, span.texts]).encode()).hexdigest()[:8]
    name = name_of(first)
    words = [name or "map", parameter, span.texts[0], "to", span.texts[1], digest]
    folder = "_".join(re.sub(r"[^A-Za-z0-9_.-]", "", word)[:24] for word in words)
    return root / folder if name else root / _OWN_MAPS / folder


def open_folder(root: Path, name: str) -> Opened:
    if name not in folder_names(root):  # a name is never joined to a path unless the server listed it
        raise InputError(f"the server has no sweep folder {name[:40]!r}; choose one from the list")
    folder = Folder.open(root / name)
    marks = tuple(Mark("opened", row) for row in folder.rows())
    return Opened(folder.map, folder.parameter, marks, len(folder.unreadable))


def open_upload(files: Sequence[tuple[str, bytes]], shown: Map, host: Host, monitor: Monitor) -> Opened:
    """From the certificates among the files; failing those, from a table, taken to be of the map on show."""
    found, skipped = [], 0
    for name, data in files:
        monitor.check()
        if name.lower().endswith((".json", ".json.gz")):
            try:
                read = host.read_certificate(data)
            except InputError:
                skipped += 1
                continue
            found.append((name, data, read.map, read.entropy_lower_bound, details_in(read)))
    if not found:
        return _from_table(files, shown)
    maps = [map for _, _, map, _, _ in found]
    parameter = _varying(maps)
    marks = (
        Mark("opened", Bound(map.parameters[parameter], Decimal(claim), Path(name), **size), upload=data)
        for name, data, map, claim, size in found
    )
    return Opened(maps[0], parameter, tuple(marks), skipped)


def _varying(maps: Sequence[Map]) -> str:
    values = maps[0].parameters
    for name in sorted(values, key=lambda name: not values[name].width):
        if all(same_family(maps[0], map, name) or is_member(maps[0], map, name) for map in maps):
            return name
    raise InputError("these certificates are not of one map with one varying parameter; upload one sweep")


def _from_table(files: Sequence[tuple[str, bytes]], shown: Map) -> Opened:
    tables = [(name, data) for name, data in files if name.lower().endswith((".csv", ".tsv", ".txt"))]
    if len(tables) != 1:
        raise InputError("these files hold no sweep; select a folder's certificates, or its bounds.csv")
    try:
        table = read_table(tables[0][1], with_bounds=True)
    except InputError as error:
        raise InputError(f"in {tables[0][0][:60]}, {error}") from None
    parameter = table.parameter or "epsilon"
    if parameter not in shown.parameters:
        raise InputError(
            f"this table is over {parameter[:40]}, which the map on show lacks; choose its map first"
        )
    rows = map(Bound, table.intervals, table.bounds)
    return Opened(shown, parameter, tuple(Mark("opened", row) for row in rows))
