"""The argument of docs/windows.md, step by step."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from decimal import ROUND_FLOOR, Context, Decimal
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat
from scipy.sparse import csr_array

from core.certificates.windows import Window, WindowCertificate
from core.checker import balls
from core.checker.balls import Undefined, at_most, ball, enclosing, precision
from core.checker.calculus import constant
from core.checker.spectral import least_ratio as least_ratio
from core.checker.verdict import Progress, Rejected, require_memory
from core.checker.windows.covering import covering_offset
from core.checker.windows.diamonds import diamonds
from core.checker.windows.enclosure import Enclosure, Frame, centre_and_axes, map_enclosures, reach
from core.checker.windows.meeting import ROUNDING, Floats, Integers, Layout
from core.checker.windows.perron import branching_parts, perron_vector
from core.maps.formula import Node

_SPARE_BITS = 64  # beyond those of the certificate's own numbers
_PER_TIME = Context(prec=13, rounding=ROUND_FLOOR)


def check(certificate: WindowCertificate, progress: Progress) -> Decimal | None:
    """Raise Rejected unless the claims are proved. For a flow, return the bound per unit of time."""
    edges, m = certificate.edges, len(certificate.windows)
    keys, counts = np.unique(edges[:, 0] * m + edges[:, 1], return_counts=True)
    if (counts > 1).any():
        raise Rejected("edges", "the edge [{}, {}] is listed twice".format(*divmod(keys[counts.argmax()], m)))
    graph = adjacency(edges, m)
    with precision(bits_for(certificate)):
        check_bound(graph, Fraction(certificate.entropy_lower_bound), progress)
        windows = Examination(certificate, progress)
        for i, fault in windows.misplaced():
            raise Rejected("windows", f"window {i} {fault}")
        for a, b, end in (rows[0] for rows in diamonds(graph, windows.layout(), progress)):
            raise Rejected(
                "diamonds",
                f"two paths may follow one orbit: they part, are never proved to be in disjoint windows, "
                f"and join again from windows {a} and {b} at window {end}",
            )
        for i, fault in windows.undefined():
            raise Rejected("windows", f"window {i} {fault}")
        for i, j in (edges[k] for k in windows.not_covering()):
            raise Rejected("covering", f"window {i} is not proved to cover window {j}")
        return check_times(certificate, windows.longest_time(range(m)))


def bits_for(certificate: WindowCertificate) -> int:
    return _SPARE_BITS + math.ceil(certificate.places * math.log2(10))


def adjacency(edges: Integers, m: int) -> csr_array:
    return csr_array((np.ones(len(edges)), (edges[:, 0], edges[:, 1])), shape=(m, m))


def entropies(graph: csr_array, progress: Progress) -> Iterator[tuple[Integers, Fraction]]:
    """The windows of each strongly connected part that branches, and a lower bound on its entropy."""
    for nodes, part in branching_parts(graph):
        rate = max(Fraction(1), least_ratio(part, perron_vector(part, progress)))
        yield nodes, max(Fraction(0), balls.fraction_below(ball(rate).log()))


def check_bound(graph: csr_array, claim: Fraction, progress: Progress) -> None:
    best = Fraction(0)
    parts = entropies(graph, progress)
    while best < claim:
        if (part := next(parts, None)) is None:
            shown = math.floor(best * 10**13) / 10**13
            raise Rejected("bound", f"the graph's paths give only {shown:.13f}, which is below the claim")
        best = max(best, part[1])


def check_times(certificate: WindowCertificate, longest: Fraction | None) -> Decimal | None:
    """By Abramov's formula, a flow's entropy is at least its map's, divided by the longest time."""
    if certificate.map.kind != "flow":
        return None
    if (claim := certificate.return_time_upper_bound) is not None and Fraction(claim) < (longest or 0):
        raise Rejected("time", f"a return may take {float(longest or 0):.9g}, which is longer than the claim")
    proved = Fraction(certificate.entropy_lower_bound) / longest if longest else Fraction(0)
    if (claim := certificate.entropy_per_time_lower_bound) is None:
        return _PER_TIME.divide(proved.numerator, proved.denominator)
    if Fraction(claim) > proved:
        raise Rejected("time", f"the bound per unit of time is only {float(proved):.9g}, below the claim")
    return Decimal(claim)


class Examination:
    """A certificate's windows in balls, at the present precision. Copies of a window share their work.

    Run `misplaced`, `undefined` and `not_covering` in that order. Each passes over what failed before.
    """

    def __init__(self, certificate: WindowCertificate, progress: Progress) -> None:
        self.certificate, self.progress, f = certificate, progress, certificate.map
        first: dict[Window, int] = {}
        self.original = [first.setdefault(window, i) for i, window in enumerate(certificate.windows)]
        self._distinct = list(first.values())
        n = certificate.dimension
        require_memory(len(first) * (1000 + n * (3 * n + 2) * (64 + balls.present_precision() // 8)))
        self.frames: dict[int, Frame] = {}
        self.enclosures: dict[int, Enclosure] = {}
        self._in_thirds: set[int] = set()  # of a flow's windows
        try:
            self._sides = {
                k: (_inner(f.ends[axis][0], +1), _inner(f.ends[axis][1], -1))
                for k, axis in enumerate(f.axes)
                if not f.periodic[axis]
            }
            self.periods = [
                enclosing(constant(f.ends[axis][1])) - enclosing(constant(f.ends[axis][0]))
                if f.periodic[axis]
                else None
                for axis in f.axes
            ]
        except Undefined as fault:  # the map's reader tried the ends only in floats
            raise Rejected(
                "windows", f"an end of the domain may have no value, as {fault}; write it more simply"
            ) from None

    def misplaced(self) -> Iterator[tuple[int, str]]:
        """The windows that are flat, or not within the domain."""
        u, sides = self.certificate.unstable, {k: [*map(ball, ends)] for k, ends in self._sides.items()}
        for i in self._distinct:
            self.progress("axes", i / len(self.original))
            window = self.certificate.windows[i]
            centre, axes = centre_and_axes(window)
            extent = reach(axes, u)
            frame = Frame(centre, axes, axes.inv(nonstop=True), extent)
            if not all(map(balls.finite, frame.inverse.entries())):
                yield i, "has axes that are not proved to be independent"
            elif not all(
                (at_most(low, centre[k, 0] - extent[k]) and at_most(centre[k, 0] + extent[k], high))
                or _exactly_within(window, u, k, *self._sides[k])
                for k, (low, high) in sides.items()
            ):
                yield i, "reaches outside the domain"
            else:
                self.frames[i] = frame

    def undefined(self) -> Iterator[tuple[int, str]]:
        """The windows on which the map is not proved to be defined and Lipschitz."""
        f = self.certificate.map
        found: Iterable[Enclosure | Undefined]
        if f.kind == "flow":
            whole = self._integrated(list(self.frames), False)
            again = [i for i, outcome in whole.items() if isinstance(outcome, Undefined)]
            found = (whole | self._integrated(again, True)).values()
        else:
            found = map_enclosures(f, list(self.frames.values()), self.progress)
        for i, outcome in zip(self.frames, found, strict=True):
            if isinstance(outcome, Undefined):
                yield i, f"may hold a point where the map is undefined or jumps: {outcome}"
            else:
                self.enclosures[i] = outcome
        if f.kind == "flow":  # `offset` would do these one by one, on one core
            pairs = {(self.original[i], self.original[j]) for i, j in self.certificate.edges.tolist()}
            known = set(self.enclosures)
            self._tighten({i for i, j in pairs if known >= {i, j} and self._offset(i, j) is None})

    def _integrated(self, places: list[int], in_thirds: bool) -> dict[int, Enclosure | Undefined]:
        """A flow's windows whole, or in thirds, which is tighter and slower."""
        from core.checker.flows import enclosures

        self._in_thirds.update(places if in_thirds else ())
        windows = [self.certificate.windows[i] for i in places]
        outcomes = enclosures(self.certificate.map, windows, self.progress, in_thirds)
        return dict(zip(places, outcomes, strict=True))

    def _tighten(self, weak: set[int]) -> None:
        for i, outcome in self._integrated(sorted(weak - self._in_thirds), True).items():
            if isinstance(outcome, Enclosure):  # a window's time must not depend on which edges are listed
                self.enclosures[i] = outcome._replace(time=self.enclosures[i].time)

    def not_covering(self) -> Iterator[int]:
        """The places of the edges that fail."""
        edges, known = (
            np.array(self.original, np.int64)[self.certificate.edges],
            dict[tuple[int, int], bool](),
        )
        for k, (i, j) in enumerate(edges.tolist()):
            self.progress("covering", k / len(edges))
            if (i, j) not in known:
                known[i, j] = self.offset(i, j) is not None
            if not known[i, j]:
                yield k

    def offset(self, i: int, j: int) -> arb_mat | None:
        """From the centre of j to the image of i's, on the lift on which i covers j. None if it does not."""
        i, j = self.original[i], self.original[j]
        if i not in self.enclosures or j not in self.enclosures:
            return None
        found = self._offset(i, j)
        if found is None and self.certificate.map.kind == "flow" and i not in self._in_thirds:
            self._tighten({i})
            found = self._offset(i, j)
        return found

    def _offset(self, i: int, j: int) -> arb_mat | None:
        return covering_offset(self.enclosures[i], self.frames[j], self.certificate.unstable, self.periods)

    def longest_time(self, windows: Iterable[int]) -> Fraction | None:
        """From above, for a flow."""
        times = (self.enclosures[self.original[i]].time for i in windows)
        return max((balls.fraction_above(time) for time in times if time is not None), default=None)

    def layout(self) -> Layout:
        periods = np.array([0.0 if period is None else _float_period(period) for period in self.periods])
        given = self.certificate
        return Layout(given.centres, given.axes, given.unstable, periods, self._magnified)

    def _magnified(self, i: int, j: int, turns: Floats) -> tuple[Floats, Floats]:
        """[A | B | d] in the coordinates of window i, with rows scaled to suit floats, and their errors."""
        a, b, n = self.frames[self.original[i]], self.frames[self.original[j]], len(turns)
        shift = [[0 if p is None else k * p] for k, p in zip(turns.tolist(), self.periods, strict=True)]
        offsets = (a.inverse * (b.centre - a.centre - arb_mat(shift))).entries()
        pair, errors = np.empty((n, 2 * n + 1)), np.empty(n)
        for k, slopes in enumerate((a.inverse * b.axes).tolist()):
            row = [*(arb(k == column) for column in range(n)), *slopes, offsets[k]]
            scale = balls.magnitude(sum((abs(x) for x in row), arb(0)))
            row = [x / scale for x in row]
            pair[k] = [*map(balls.guess, row)]
            errors[k] = ROUNDING + balls.float_above(2 * sum(map(balls.radius, row), arb(0)))
        return pair, errors


def _float_period(period: arb) -> float:
    """Within two roundings of the truth, as Layout needs."""
    near = balls.guess(period)
    if not (at_most(abs(period - near), near * 2.0**-52) and 1e-100 < near < 1e100):
        raise Rejected(
            "windows", "a period of the domain is not known well enough; write its ends more simply"
        )
    return near


def _inner(end: Node, inward: int) -> Fraction:
    """An end of the domain if it is a plain number, and otherwise a fraction on its inner side."""
    if end.op == "number":
        return Fraction(end.value)  # type: ignore[arg-type]
    if end.op == "neg":
        return -_inner(end.args[0], -inward)
    low, high = constant(end)
    return balls.fraction_above(high) if inward > 0 else balls.fraction_below(low)


def _exactly_within(window: Window, u: int, k: int, low: Fraction, high: Fraction) -> bool:
    """For a window that touches an end, which balls cannot decide: √p + √q ≤ room, squared twice."""
    centre, squares = Fraction(window.centre[k]), [Fraction(axis[k]) ** 2 for axis in window.axes]
    room, p, q = min(centre - low, high - centre), sum(squares[:u]), sum(squares[u:])
    return room >= 0 and room**2 >= p + q and (room**2 - p - q) ** 2 >= 4 * p * q
