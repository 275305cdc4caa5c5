"""The map along an edge, in the two windows' own coordinates, where both are the unit ball."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb_mat

from core.certificates.windows import Window, WindowCertificate
from core.checker import balls
from core.checker.balls import Undefined, precision
from core.checker.calculus import Calculus
from core.checker.windows.enclosure import centre_and_axes
from core.checker.windows.proof import Examination, bits_for
from core.errors import NothingProved
from core.windows.graph import Floats


@dataclass(frozen=True, eq=False)
class LocalMap:
    """The checker's enclosure of the map along an edge, rounded to floats.

    Attributes
    ----------
    offset, offset_error
        The image of the source's centre, and how far it may be from that, in each coordinate.
    slopes, slopes_error
        The derivative, and how far each entry may be from that anywhere in the source.
    """

    offset: Floats
    offset_error: Floats
    slopes: Floats
    slopes_error: Floats


def examined(like: WindowCertificate, windows: Sequence[Window], closed: bool = True) -> Examination:
    """A path of windows of a certificate's map, with frames and enclosures where they have them.

    Its edges are listed, because a flow's window is enclosed more tightly if one of them needs it.
    """
    sources = np.arange(len(windows) - (not closed))
    edges = np.column_stack([sources, (sources + 1) % len(windows)])
    part = WindowCertificate(like.map, like.unstable, tuple(windows), edges, "0")
    examination = Examination(part, lambda step, fraction: None)
    for _ in (*examination.misplaced(), *examination.undefined()):
        pass
    return examination


def middles(matrix: arb_mat) -> Floats:
    return np.array([[*map(balls.guess, row)] for row in matrix.tolist()])


def radii(matrix: arb_mat) -> Floats:
    return np.array([[balls.float_above(balls.radius(x)) for x in row] for row in matrix.tolist()])


def local_map(certificate: WindowCertificate, i: int, j: int) -> LocalMap:
    with precision(bits_for(certificate)):
        pair = examined(certificate, [certificate.windows[i], certificate.windows[j]], closed=False)
        if (miss := pair.offset(0, 1)) is None:
            raise NothingProved(f"window {i} is not proved to cover window {j}")
        into = pair.frames[pair.original[1]].inverse
        offset, slopes = into * miss, pair.enclosures[0].seen_by(into)
        return LocalMap(middles(offset)[:, 0], radii(offset)[:, 0], middles(slopes), radii(slopes))


def true_images(certificate: WindowCertificate, i: int, j: int, points: Floats) -> Floats:
    """g(z) − g(0) for each row z, for a map that is no flow. NaN where it is undefined."""
    calculus, result = Calculus(certificate.map), np.full(points.shape, np.nan)
    with precision(bits_for(certificate)):
        centre, axes = centre_and_axes(certificate.windows[i])
        into = centre_and_axes(certificate.windows[j])[1].inv()

        def image(point: arb_mat) -> arb_mat:
            ranges = calculus.values([(x, x) for x in point.entries()])
            return arb_mat([[balls.middle(balls.enclosing(ends))] for ends in ranges])

        home = image(centre)
        for k, z in enumerate(points):
            try:
                result[k] = middles(into * (image(centre + axes * arb_mat(z[:, None].tolist())) - home))[:, 0]
            except Undefined:
                continue
    return result
