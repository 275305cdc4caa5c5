"""A second implementation of the rigorous half of a proof, which shares no mathematics with the prover.

Read `boxes/proof.py` or `windows/proof.py` first: each calls its steps in the order of its argument.
The modules beside this one are the arithmetic that they share, and `balls.py` is where it becomes decisions.
"""

from __future__ import annotations

import os
import time
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from core.certificates import AnyCertificate, WindowCertificate, load
from core.checker.balls import pause
from core.checker.boxes.proof import check
from core.checker.lift import check_lift
from core.checker.verdict import Progress, Rejected, Verdict, memory_limit
from core.checker.windows.proof import check as check_windows
from core.errors import InputError
from core.files import PathLike

__all__ = ["Verdict", "verify"]


def verify(
    source: PathLike | AnyCertificate, *, on_progress: Progress | None = None, max_memory: int | None = None
) -> Verdict:
    """Prove a certificate's claim again, from its map and its boxes or windows alone.

    Parameters
    ----------
    source
        A certificate, its file, or a folder. A folder is accepted if it has files named *.json or
        *.json.gz, hidden ones aside, and all of them are accepted.
    on_progress
        Called with the name of a step and the fraction of it that is done; for a folder, with the file's
        name before the step's, and the fraction of the files. It may raise to cancel.
    max_memory
        Bytes that the check may take, by its own estimate, once a file is read. By default, all that is free.

    Returns
    -------
    The verdict. A rejection does not show that the claim is false, only that this file does not prove it.

    Raises
    ------
    InputError
        If a single file is no certificate, or checking it needs more memory than it may take.
    """
    if max_memory is not None and (not isinstance(max_memory, int | float) or not max_memory > 0):
        raise InputError("max_memory must be a positive number of bytes, such as 500_000_000")
    with memory_limit(max_memory):
        return _verify(source, on_progress or (lambda step, fraction: None))


def _verify(source: PathLike | AnyCertificate, progress: Progress) -> Verdict:
    if isinstance(source, AnyCertificate):
        return _verify_certificate(source, progress)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"cannot verify a {type(source).__name__}; give a file, a folder or proof.certificate"
        )
    if os.path.isdir(source):
        return _verify_folder(Path(source), progress)
    progress("reading", 0)
    return replace(_verify_certificate(load(source), progress), path=Path(source))


def _verify_certificate(certificate: AnyCertificate, progress: Progress) -> Verdict:
    last_step, last_time = "", 0.0

    def throttled(step: str, fraction: float) -> None:
        nonlocal last_step, last_time
        if step != last_step or fraction == 1 or time.monotonic() > last_time + 0.05:
            last_step, last_time = step, time.monotonic()
            with pause():
                progress(step, float(fraction))

    per_time = None
    try:
        check_lift(certificate.map)
        if isinstance(certificate, WindowCertificate):
            per_time = check_windows(certificate, throttled)
        else:
            check(certificate, throttled)
    except Rejected as fault:
        return Verdict(False, reason=str(fault), step=fault.step, box=fault.box, map=certificate.map)
    except MemoryError:
        raise InputError("memory ran out while checking this certificate; use a larger machine") from None
    bound = Decimal(certificate.entropy_lower_bound)
    return Verdict(True, bound, map=certificate.map, entropy_per_time_lower_bound=per_time)


def _verify_folder(folder: Path, progress: Progress) -> Verdict:
    try:
        names = sorted(name for name in os.listdir(folder) if name.lower().endswith((".json", ".json.gz")))
    except OSError as error:
        raise InputError(f"cannot list {folder}: {error.strerror}; check its permissions") from None
    paths = [folder / name for name in names if not name.startswith(".") and not (folder / name).is_dir()]
    parts: list[Verdict] = []

    def overall(step: str, fraction: float) -> None:
        progress(f"{paths[len(parts)].name}: {step}", len(parts) / len(paths))

    for path in paths:
        try:
            parts.append(_verify(path, overall))
        except InputError as error:
            parts.append(
                Verdict(False, reason=str(error).removeprefix(f"{path}: "), step="reading", path=path)
            )
    if not parts:
        return Verdict(
            False, reason=f"{folder} holds no *.json or *.json.gz file", step="reading", path=folder
        )
    failed = [(path.name, part) for path, part in zip(paths, parts, strict=True) if not part.accepted]
    if failed:
        name, first = failed[0]
        reason = f"{len(failed)} of {len(parts)} certificates are rejected; in {name}, {first.reason}"
        return Verdict(False, reason=reason, step=first.step, box=first.box, path=folder, parts=tuple(parts))
    least = min(part.entropy_lower_bound or Decimal(0) for part in parts)
    return Verdict(True, least, path=folder, parts=tuple(parts))
