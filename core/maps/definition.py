"""What a system is: formulas, exact parameters and a domain. Plain data, with no compiled code."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from core.arithmetic.exact import Interval, IntervalLike, Number
from core.errors import InputError
from core.files import PathLike
from core.maps import format1, loading, wording
from core.maps.builtin import HENON_DEFAULTS, PARAMETERS, builtin_fields
from core.maps.mapfile import read_toml, write_toml
from core.maps.names import clean_title
from core.maps.node import JUMPS, Node, walk
from core.maps.offers import OFFERS, Offers
from core.maps.reading import Reader, Reading, Section
from core.maps.source import Source, layout_from, layout_of
from core.maps.values import Parameters, read_interval


@dataclass(frozen=True, eq=False)
class Map:
    """A family of maps or flows in 1 to 8 variables, one for each choice of parameters in their intervals.

    Every way of making one validates it, and raises InputError if it is malformed. Only `builtin` says
    that a map is built in; any other map named "standard" or "henon" has " (custom)" added to its name.
    Two maps are equal if they mean the same, however their formulas are spelt.

    Attributes
    ----------
    x, y
        The first two of the `formulas`. With one variable, y is empty.
    parameters, domain
        An interval for each parameter's name, and one for each variable. The ends `low` and `high` are
        Fractions. Where an end of the domain is no decimal, as with 2π, they are only near it.
    periodic
        Whether each axis is a circle.

    Examples
    --------
    >>> str(Map.standard("0.7:0.701"))
    'the standard map with epsilon in [0.7, 0.701]'
    >>> Map.from_formulas("1 - a*abs(x) + y", "x/2", parameters={"a": 1.7}, domain=[(-2, 2), (-1, 1)]).y
    'x/2'
    """

    name: str
    x: str
    y: str
    parameters: Mapping[str, Interval]
    domain: tuple[Interval, ...]
    periodic: tuple[bool, ...]
    builtin: Literal["standard", "henon"] | None = None
    _source: Source = field(default=Source(), repr=False)
    _reading: Reading = field(init=False, repr=False)

    def __post_init__(self) -> None:
        source = self._source
        loading.check_shape(self)
        name, parameters = clean_title(self.name), Parameters(self.parameters)
        domain = [
            read_interval(s, f"the domain of {v}") for v, s in zip(self.variables, self.domain, strict=True)
        ]
        reading = Reader(source, self.formulas, parameters).read(domain, self.periodic)
        clean = {
            "name": f"{name} (custom)" if self.builtin is None and name.lower() in PARAMETERS else name,
            "x": " ".join(self.x.split()),
            "y": " ".join(self.y.split()),
            "parameters": parameters,
            "domain": reading.domain,
            "periodic": tuple(self.periodic),
            "_reading": reading,
        }
        for key, value in clean.items():
            object.__setattr__(self, key, value)
        if self.builtin is not None:
            fixed = builtin_fields(self.builtin, self.parameters) | {"_source": Source()}
            if any(getattr(self, key) != value for key, value in fixed.items()):
                raise InputError(f"this is not the built-in {self.builtin} map; use Map.from_formulas")

    def __reduce__(self) -> tuple[type[Map], tuple[Any, ...]]:
        fields = self.name, self.x, self.y, dict(self.parameters), self.domain, self.periodic
        return Map, (*fields, self.builtin, self._source)

    @cached_property
    def _meaning(self) -> tuple[object, ...]:
        space = self.variables, self.ends, self.periodic, self._source.unbounded
        return (
            self.name,
            self.builtin,
            self.kind,
            self.trees,
            self.parameters,
            space,
            self.period,
            self.section,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Map) and self._meaning == other._meaning

    def __hash__(self) -> int:
        return hash(self._meaning)

    def __str__(self) -> str:
        """The map as a theorem names it. Any that is not built in shows its formulas, as they were parsed."""
        subject = self.offers.title or wording.subject(self.name, self._source, self._reading, self.periodic)
        return subject + wording.conditions(self.parameters, self._source, self._reading)

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables' names, in the order of the axes. The equation x'' = … has two, x and x'."""
        return self._source.variables

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return len(self.variables)

    @property
    def formulas(self) -> tuple[str, ...]:
        """For each variable, the text of its new value, or for a flow that of its derivative in t."""
        return (self.x, self.y, *self._source.further)[: self.dimension]

    @property
    def kind(self) -> Literal["map", "flow"]:
        """Whether the formulas give the next point or the velocity."""
        return self._source.kind

    @property
    def domain_given(self) -> bool:
        """False if some variable has no range yet. `domain` then has [-1, 1] in its place."""
        return not self._source.unbounded

    @property
    def unbounded(self) -> tuple[str, ...]:
        """The variables that have no range yet. Not public."""
        return self._source.unbounded

    @property
    def intermediates(self) -> dict[str, str]:
        """The text of each intermediate variable. Not public."""
        return dict(self._source.intermediates)

    @property
    def constants(self) -> dict[str, str]:
        """The text of each parameter that is a formula, such as 8/3. `parameters` omits it. Not public."""
        return dict(self._source.constants)

    @property
    def written(self) -> Mapping[str, Node]:
        """Each constant, intermediate and formula as parsed, with y' as the key of y's. Not public."""
        return self._reading.written

    @property
    def trees(self) -> tuple[Node, ...]:
        """Each variable's formula in the variables and `parameters` alone, as a lift. Not public."""
        return self._reading.trees

    @property
    def ends(self) -> tuple[tuple[Node, Node], ...]:
        """The exact ends of the domain, as formulas of numbers, ordered in floats. Not public."""
        return self._reading.ends

    @property
    def period(self) -> Node | None:
        """The time for which a forced flow is followed, as a formula of numbers. Not public."""
        return self._reading.period

    @property
    def section(self) -> Section | None:
        """The plane to which a flow returns. Not public."""
        return self._reading.section

    @property
    def axes(self) -> tuple[int, ...]:
        """The variables that are coordinates of the map: all but the section's. Not public."""
        return tuple(axis for axis in range(self.dimension) if not self.section or axis != self.section.axis)

    @cached_property
    def has_jumps(self) -> bool:
        """Whether a formula may be discontinuous. Not public."""
        return any(node.op in JUMPS for node in walk(self.trees))

    @property
    def offers(self) -> Offers:
        """What is known about the map besides its formulas. Not public."""
        return OFFERS[self.builtin]

    @property
    def space(self) -> str:
        """Where the map acts, in words. Not public."""
        return wording.space(self._source, self._reading, self.periodic)

    @property
    def fits_format_1(self) -> bool:
        """Whether `to_json` gives a layout that the first certificate format can hold. Not public."""
        return self._format_1 is not None

    @cached_property
    def _format_1(self) -> dict[str, Any] | None:
        return format1.formulas(self) if self._reading.general else None

    @classmethod
    def standard(cls, epsilon: IntervalLike) -> Map:
        """The standard map of the torus [0, 1)², for one ε or an interval such as "0.7:0.701"."""
        return loading.built_in(cls, "standard", {"epsilon": epsilon})

    @classmethod
    def henon(cls, a: IntervalLike = HENON_DEFAULTS["a"], b: IntervalLike = HENON_DEFAULTS["b"]) -> Map:
        """(x, y) → (1 − ax² + y, bx), on a rectangle a little larger than its bounded orbits need."""
        return loading.built_in(cls, "henon", {"a": a, "b": b})

    @classmethod
    def from_formulas(
        cls,
        x: str,
        y: str,
        *,
        parameters: Mapping[str, IntervalLike] | None = None,
        domain: Sequence[IntervalLike],
        periodic: Sequence[bool] = (False, False),
        name: str = "map",
    ) -> Map:
        """The map whose new x and y are these formulas in the old ones. `domain` is the two axes' ranges."""
        if not isinstance(domain, list | tuple) or len(domain) != 2:
            raise InputError("the domain must be a range for x and a range for y, such as [(-2, 2), (-1, 1)]")
        sides = {"x": domain[0], "y": domain[1], "periodic": periodic}
        return loading.from_layout(
            cls, {"name": name, "x": x, "y": y, "parameters": parameters or {}, "domain": sides}, {}
        )

    @classmethod
    def from_equations(
        cls,
        equations: Mapping[str, str],
        *,
        parameters: Mapping[str, IntervalLike] | None = None,
        domain: Mapping[str, IntervalLike] | None = None,
        periodic: Sequence[str] = (),
        name: str = "map",
    ) -> Map:
        """The map whose `equations` give each variable's new value, by name.

        `domain` has each variable's range, and any other equation is an intermediate variable. With no
        domain, every equation is a variable's, and a proof finds one. `periodic` names the angles.

        >>> str(Map.from_equations({"x": "r x (1 - x)"}, parameters={"r": 4}, domain={"x": (0, 1)}))
        'the map of the interval [0, 1], x → r*x*(1 - x) with r = 4'
        """
        return loading.from_layout(
            cls, layout_from(equations, parameters, domain, periodic) | {"name": name}, {}
        )

    @classmethod
    def flow(
        cls,
        equations: Mapping[str, str],
        *,
        parameters: Mapping[str, IntervalLike] | None = None,
        domain: Mapping[str, IntervalLike] | None = None,
        periodic: Sequence[str] = (),
        period: Number | None = None,
        section: str | None = None,
        direction: Literal["up", "down"] | None = None,
        name: str = "map",
    ) -> Map:
        """The flow whose `equations` give each variable's derivative in t, or under "x''" its second.

        A forced flow has a `period`, such as "2*pi". Any other may have a `section`, such as "z = 27", which
        is crossed in this `direction`. The other arguments are those of `from_equations`.

        >>> Map.flow({"x''": "x - x^3 - x'/4 + 0.3 cos(t)"}, period="2*pi").variables
        ('x', "x'")
        """
        settings = {
            "name": name,
            "kind": "flow",
            "period": period,
            "section": section,
            "direction": direction,
        }
        return loading.from_layout(cls, layout_from(equations, parameters, domain, periodic) | settings, {})

    @classmethod
    def load(cls, name_or_path: PathLike, parameters: Mapping[str, IntervalLike] | None = None) -> Map:
        """A built-in map or shipped example by its name, or a map file. `parameters` override its own."""
        return loading.load(cls, name_or_path, dict(parameters or {}))

    @classmethod
    def from_toml(cls, data: str | bytes, parameters: Mapping[str, IntervalLike] | None = None) -> Map:
        """The map in the contents of a map file. `parameters` override its own, or supply missing ones."""
        return loading.from_layout(cls, read_toml(data), parameters or {})

    def to_toml(self) -> str:
        """A map file with these formulas, parameters and domain."""
        return write_toml(layout_of(self))

    @classmethod
    def from_json(cls, layout: object) -> Map:
        """The map in a certificate's "map" field."""
        return loading.from_json(cls, layout)

    def to_json(self) -> dict[str, Any]:
        """A certificate's "map" field: the whole definition, unless this is the standard map.

        If the first format can state the map, this is in its layout, with intermediates written out.
        """
        plain = self._format_1 and replace(self, _source=Source(), **self._format_1)
        layout = layout_of(plain or self)
        return {key: layout[key] for key in ("name", "parameters")} if self.builtin == "standard" else layout

    def with_parameters(self, parameters: Mapping[str, IntervalLike]) -> Map:
        """The same map with some parameters changed. The domain of the built-in Hénon map follows them."""
        return loading.with_parameters(self, parameters)

    def with_domain(self, domain: Sequence[IntervalLike]) -> Map:
        """The same formulas on another `domain`, with a range for each variable. Circles keep theirs."""
        return loading.with_domain(self, domain)

    def with_section(self, axis: int, level: Node | Number, direction: int) -> Map:
        """The flow's first return to where variable number `axis` is `level`, in `direction` ±1."""
        section, way = f"{self.variables[axis]} = {level}", "up" if direction > 0 else "down"
        return replace(self, _source=replace(self._source, section=section, direction=way))
