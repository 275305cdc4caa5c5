"""Certificates: all that a checker needs to prove a bound again, and one reader for every format.

Reading one establishes only that it is well formed and within the limits. `core.checker` judges it.
"""

from __future__ import annotations

from functools import partial

from core.certificates import boxes, document, windows
from core.certificates.boxes import Certificate
from core.certificates.windows import WindowCertificate
from core.files import PathLike
from core.limits import MAX_CERTIFICATE_BYTES

__all__ = ["AnyCertificate", "Certificate", "WindowCertificate", "from_bytes", "load"]

AnyCertificate = Certificate | WindowCertificate
_FORMATS = {**boxes.FORMATS, **windows.FORMATS}


def from_bytes(data: bytes, *, max_bytes: int = MAX_CERTIFICATE_BYTES) -> AnyCertificate:
    """The certificate in a file's contents, which may inflate to `max_bytes`. Raises InputError."""
    fields = document.read_fields(data, _FORMATS, max_bytes)
    return (WindowCertificate if fields["format"] in windows.FORMATS else Certificate).from_fields(fields)


def load(path: PathLike, *, max_bytes: int = MAX_CERTIFICATE_BYTES) -> AnyCertificate:
    """The certificate in a file of any format. Raises InputError if it is missing or no certificate."""
    return document.load(path, partial(from_bytes, max_bytes=max_bytes), max_bytes)
