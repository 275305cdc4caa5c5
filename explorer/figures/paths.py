"""The number of paths through a graph of windows, by length. The slope of its logarithm is the bound."""

from __future__ import annotations

import math

import holoviews as hv
import numpy as np

from core.certificates.windows import WindowCertificate
from core.maps.geometry import Floats
from explorer.figures.figure import Figure
from explorer.figures.look import Drawn, Entry, Look
from explorer.figures.windows import matrix_of

_RISE = 40  # of the logarithm, over which the slope is plain to see
_MOST_WORK = 200_000_000  # lengths × edges


def log_path_counts(certificate: WindowCertificate, start: int, longest: int) -> Floats:
    """For each length from 0, the logarithm of the number of paths from this window."""
    onward, shares, logs = matrix_of(certificate).T.tocsr(), np.zeros(len(certificate.windows)), [0.0]
    shares[start] = 1
    while len(logs) <= longest and (total := (shares := onward @ shares).sum()):
        shares /= total
        logs.append(logs[-1] + math.log(total))
    return np.array(logs)


def paths_figure(certificate: WindowCertificate, start: int) -> Figure:
    bound = float(certificate.entropy_lower_bound)
    longest = max(12, int(min(_RISE / max(bound, 1e-4), _MOST_WORK / (1 + len(certificate.edges)))))
    logs = log_path_counts(certificate, start, longest)
    lengths = np.arange(len(logs))
    slope = [(0, logs[-1] - bound * lengths[-1]), (lengths[-1], logs[-1])]
    parts = [
        Drawn(hv.Curve((lengths, logs)), Look("window", width=2.5)),
        Drawn(hv.Curve(slope), Look("text", dashed=True, order=6)),
    ]
    legend: list[Entry] = [(f"Paths from window {start}", "window", "line"), ("Slope h", "text", "dashed")]
    bounds = 0.0, float(max(lengths[-1], 1)), 0.0, 1.08 * max(logs.max(), 1.0)
    return Figure(parts, legend, bounds, ("length", "log(paths)"), "Counting the paths")
