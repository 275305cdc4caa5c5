"""What the covering test needs to know of the map on one window."""

from __future__ import annotations

from typing import NamedTuple

from flint import arb, arb_mat

from core.certificates.windows import Window


class Enclosure(NamedTuple):
    """Making one proves that f is defined and Lipschitz on the whole window, for all parameters.

    `image` is a column that holds f(centre), on one continuous lift. `derivative` holds Df(x)·A for every x
    in the window, where column k of A is axis k. For a flow, `time` holds the time taken from every such x.
    """

    image: arb_mat
    derivative: arb_mat
    time: arb | None = None


def centre_and_axes(window: Window) -> tuple[arb_mat, arb_mat]:
    """The column c and the matrix A, in balls at the present precision."""
    return arb_mat([[arb(x)] for x in window.centre]), arb_mat(
        [[*map(arb, a)] for a in window.axes]
    ).transpose()
