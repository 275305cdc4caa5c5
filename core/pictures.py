"""The picture that a notebook shows under a result.

The core imports no plotting library. Whoever can draw a result registers under the entry point below.
"""

from __future__ import annotations

from core.errors import InputError

_GROUP = "horseshoe.pictures"


def illustration(result: object) -> str:
    """HTML, or nothing if there is nobody to draw the result or nothing in it to draw."""
    from importlib.metadata import entry_points

    for entry in entry_points(group=_GROUP, name="html"):
        try:
            return str(entry.load()(result))
        except InputError:
            break
    return ""
