"""What a map declares besides its formulas, so that the rest of the program asks the map and not its name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from core.arithmetic.exact import Interval


@dataclass(frozen=True)
class Offers:
    """A map that a user typed offers nothing. Nothing here is ever read from a file.

    Attributes
    ----------
    title
        What a theorem calls the map, in place of its formulas.
    enclosure
        The name of a hand-written enclosure. The prover and the checker each have their own of that name.
    symmetries
        "odd": it commutes with z → −z. "reversible": it is a product of two involutions, on whose fixed
        lines its symmetric orbits start.
    known_orbits
        Whether its saddle, primary homoclinic orbits and symmetric periodic orbits need no general search.
    action
        Whether it is a twist map whose generating function is known, so that paths can be weighed by action.
    area_preserving
        On a torus, no box is then ever discarded as transient.
    published
        The name of the family in the tables of records and of published bounds.
    tex
        Its equations as they are usually typeset, as rows of an aligned environment.
    centre
        For given parameters, the point that a picture should have in its middle.
    """

    title: str | None = None
    enclosure: str | None = None
    symmetries: tuple[str, ...] = ()
    known_orbits: bool = False
    action: bool = False
    area_preserving: bool = False
    published: str | None = None
    tex: str | None = None
    centre: Callable[[Mapping[str, Interval]], tuple[float, float]] | None = None


def _standard_saddle(parameters: Mapping[str, Interval]) -> tuple[float, float]:
    """In the unit square the saddle lies on the edge, which would split everything round it."""
    return 0.5 * (parameters["epsilon"].middle < 0), 0.0


OFFERS: dict[str | None, Offers] = {
    None: Offers(),
    "henon": Offers(title="the Hénon map", published="henon"),
    "standard": Offers(
        title="the standard map",
        enclosure="standard",
        symmetries=("odd", "reversible"),
        known_orbits=True,
        action=True,
        area_preserving=True,
        published="standard",
        tex=r"x' &= x + y' \\ y' &= y + \frac{\varepsilon}{2\pi} \sin 2\pi x",
        centre=_standard_saddle,
    ),
}
