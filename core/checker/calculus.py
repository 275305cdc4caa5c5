"""The ranges of a map's formulas and of their derivatives over a box, for all its parameters at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from flint import arb

from core.arithmetic.exact import Interval
from core.checker.balls import Range, Undefined, between, outward, present_precision
from core.checker.intervals import OPERATIONS, SELECTIONS
from core.checker.program import Program, Step
from core.maps.definition import Map
from core.maps.formula import Node

Outcome = Range | Undefined  # a fault is kept, not raised, as it may lie in a branch that is not taken
_Task = tuple[int, Callable[..., Range], tuple[int, ...]]  # a step's place, function and arguments


def constant(tree: Node, parameters: Mapping[str, Interval] | None = None) -> Range:
    """The range of a formula with no variables, such as 2*pi. Raises Undefined."""
    program = Program()
    return Evaluation(program, program.formulas([tree]), [], parameters or {})([])[0]


class Calculus:
    """A map, or a flow's field, on a box: one pair (low, high) of balls for each variable.

    Each method works at the present precision. It raises Undefined unless the formulas are proved to be
    defined and continuous on the whole closed box, for all parameters.
    """

    def __init__(self, f: Map) -> None:
        program, self._dimension = Program(), len(f.trees)
        values = program.formulas(f.trees)
        columns = [program.derivatives(values, name) for name in f.variables]
        entries = [entry for row in zip(*columns, strict=True) for entry in row]
        inputs = [*(Step("name", value=name) for name in f.variables), Step("time")]
        self._values = Evaluation(program, values, inputs, f.parameters)
        self._both = Evaluation(program, values + entries, inputs, f.parameters)

    def values(self, ranges: Sequence[Range], time: Range | None = None) -> list[Range]:
        return self._values(_inputs(ranges, time))

    def jacobian(self, ranges: Sequence[Range], time: Range | None = None) -> list[list[Range]]:
        """The rows of J. Success proves f Lipschitz on the box, with f(p) − f(q) in J·(p − q)."""
        return self.values_and_jacobian(ranges, time)[1]

    def values_and_jacobian(
        self, ranges: Sequence[Range], time: Range | None = None
    ) -> tuple[list[Range], list[list[Range]]]:
        """Both, for the price of the Jacobian."""
        found, n = self._both(_inputs(ranges, time)), self._dimension
        return found[:n], [found[start : start + n] for start in range(n, len(found), n)]


def _inputs(ranges: Sequence[Range], time: Range | None) -> list[Outcome]:
    return [*(outward(*ends) for ends in ranges), outward(*time) if time else Undefined("no time is given")]


class Evaluation:
    """The `outputs` of a program from the ranges of its `inputs`. Constants are found once."""

    def __init__(
        self,
        program: Program,
        outputs: Sequence[int],
        inputs: Sequence[Step],
        parameters: Mapping[str, Interval],
    ) -> None:
        self._inputs = [program.place(step) for step in inputs]
        self._steps, self._outputs, self._parameters = program.steps, outputs, parameters
        moving = program.moving(outputs, self._inputs)
        fixed = sorted({*program.needed(outputs)} - {*moving, *self._inputs})
        self._fixed, self._moving = ([self._task(place) for place in places] for places in (fixed, moving))
        self._constants: dict[int, list[Any]] = {}  # by precision

    def __call__(self, inputs: Sequence[Outcome]) -> list[Range]:
        return list(map(_defined, self.outcomes(inputs)))

    def outcomes(self, inputs: Sequence[Outcome]) -> list[Outcome]:
        if (bits := present_precision()) not in self._constants:
            self._constants[bits] = self._run(self._fixed, [None] * len(self._steps))
        slots = self._constants[bits].copy()
        for place, value in zip(self._inputs, inputs, strict=True):
            slots[place] = value
        self._run(self._moving, slots)
        return [slots[place] for place in self._outputs]

    def _run(self, tasks: list[_Task], slots: list[Any]) -> list[Any]:
        for place, function, args in tasks:
            try:
                if len(args) == 2:
                    slots[place] = function(_defined(slots[args[0]]), _defined(slots[args[1]]))
                elif len(args) == 3:
                    g, *branches = (slots[arg] for arg in args)
                    for k in SELECTIONS[self._steps[place].op](_defined(g)):
                        _defined(branches[k])
                    slots[place] = function(g, *branches)
                else:
                    slots[place] = function(_defined(slots[args[0]])) if args else function()
            except Undefined as fault:
                slots[place] = Undefined(*fault.args)
        return slots

    def _task(self, place: int) -> _Task:
        step = self._steps[place]
        if step.op == "pi":
            return place, lambda: outward(arb.pi(), arb.pi()), ()
        if step.op == "time":
            return place, partial(_defined, Undefined("no time is given")), ()
        if step.args:
            return place, operation(step), step.args
        value = Interval(step.value, step.value) if step.op == "number" else self._parameters[step.value]
        return place, partial(between, value.low, value.high), ()


def operation(step: Step) -> Callable[..., Range]:
    return partial(OPERATIONS["pow"], n=step.value) if step.op == "pow" else OPERATIONS[step.op]


def _defined(outcome: Outcome) -> Range:
    if isinstance(outcome, Undefined):
        raise Undefined(*outcome.args)
    return outcome
