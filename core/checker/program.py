"""Formulas and their derivatives as one list of steps, in which equal subformulas are a single step."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from core.maps.formula import Node

# The derivative of w = op(u, v), as nested operations. For w = uⁿ, p is uⁿ⁻¹. A conditional is if(u, a, v).
# Each rule holds every slope (w(p) − w(q))/(p − q) too, so the mean value theorem holds across kinks.
_SLOPE_OF_ASIN = ("div", "du", ("sqrt", ("sub", 1, ("square", "u"))))
_RULES: dict[str, Any] = {
    "add": ("add", "du", "dv"),
    "sub": ("sub", "du", "dv"),
    "neg": ("neg", "du"),
    "mul": ("add", ("mul", "du", "v"), ("mul", "u", "dv")),
    "div": ("div", ("sub", "du", ("mul", "w", "dv")), "v"),
    "pow": ("mul", ("mul", "n", "p"), "du"),
    "rpow": (
        "add",
        ("mul", ("mul", "v", ("rpow", "u", ("sub", "v", 1))), "du"),
        ("mul", ("mul", "w", ("log", "u")), "dv"),
    ),
    "sin": ("mul", ("cos", "u"), "du"),
    "cos": ("neg", ("mul", ("sin", "u"), "du")),
    "tan": ("mul", ("add", 1, ("square", "w")), "du"),
    "asin": _SLOPE_OF_ASIN,
    "acos": ("neg", _SLOPE_OF_ASIN),
    "atan": ("div", "du", ("add", 1, ("square", "u"))),
    "atan2": (
        "div",
        ("sub", ("mul", "v", "du"), ("mul", "u", "dv")),
        ("add", ("square", "u"), ("square", "v")),
    ),
    "sinh": ("mul", ("cosh", "u"), "du"),
    "cosh": ("mul", ("sinh", "u"), "du"),
    "tanh": ("mul", ("sub", 1, ("square", "w")), "du"),
    "exp": ("mul", "w", "du"),
    "log": ("div", "du", "u"),
    "sqrt": ("div", "du", ("mul", 2, "w")),
    "cbrt": ("div", "du", ("mul", 3, ("square", "w"))),
    "abs": ("mul", ("slope_of_abs", "u"), "du"),
    "min": ("either", ("sub", "v", "u"), "du", "dv"),
    "max": ("either", ("sub", "u", "v"), "du", "dv"),
    # Between its jumps. The value w is undefined wherever it may meet one.
    "sign": 0,
    "floor": 0,
    "mod": ("sub", "du", ("mul", ("quotient", "u", "v"), "dv")),
    "if": ("if", "u", "da", "dv"),
}


class Step(NamedTuple):
    """One operation, whose `args` are the places of earlier steps. A leaf has none."""

    op: str
    args: tuple[int, ...] = ()
    value: Any = None


class Program:
    """`steps` grows as formulas and derivatives are added, and each is known by its place in it."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._places: dict[Step, int] = {}
        self._zero, self._one = self._number(0), self._number(1)

    def formulas(self, trees: Sequence[Node], names: Mapping[Any, int] | None = None) -> list[int]:
        """Add formulas exactly as written, with the steps in `names` for those names."""
        places: dict[int, int] = {}
        stack = list(trees)
        while stack:
            node = stack[-1]
            if waiting := [arg for arg in node.args if id(arg) not in places]:
                stack += waiting
            elif names and node.op == "name" and node.value in names:
                places[id(stack.pop())] = names[node.value]
            else:
                args = tuple(places[id(arg)] for arg in node.args)
                places[id(stack.pop())] = self.place(Step(node.op, args, node.value))
        return [places[id(tree)] for tree in trees]

    def derivatives(self, outputs: Sequence[int], variable: str) -> list[int]:
        """Add the partial derivatives of these steps."""
        slopes: dict[int, int] = {}
        for w in self.needed(outputs):
            op, args, value = self.steps[w]
            if not args:
                slopes[w] = self._one if (op, value) == ("name", variable) else self._zero
            elif all(slopes[arg] == self._zero for arg in args) or (op, value) == ("pow", 0):
                slopes[w] = self._zero
            else:
                u, v = args[0], args[-1]
                parts = {"w": w, "u": u, "v": v, "du": slopes[u], "dv": slopes[v]}
                if op == "pow":
                    parts["n"] = self._number(value)
                    parts["p"] = u if value == 2 else self.place(Step("pow", (u,), value - 1))
                if op == "if":
                    parts["da"] = slopes[args[1]]
                slopes[w] = self._rule(_RULES[op], parts)
        return [slopes[w] for w in outputs]

    def needed(self, outputs: Iterable[int]) -> list[int]:
        """The places of the steps that these rest on, themselves included, in order."""
        found = set(outputs)
        for place in reversed(range(len(self.steps))):
            if place in found:
                found.update(self.steps[place].args)
        return sorted(found)

    def moving(self, outputs: Iterable[int], inputs: Iterable[int]) -> list[int]:
        """Those of the needed steps that are worked out from the inputs. The rest are inputs or constants."""
        moves, found = set(inputs), []
        for place in self.needed(outputs):
            if moves.intersection(self.steps[place].args):
                moves.add(place)
                found.append(place)
        return found

    def place(self, step: Step) -> int:
        """The place of a step, which is added if it is new."""
        if step.op in ("add", "mul"):
            step = Step(step.op, tuple(sorted(step.args)))
        if step not in self._places:
            self._places[step] = len(self.steps)
            self.steps.append(step)
        return self._places[step]

    def _number(self, number: int) -> int:
        return self.place(Step("number", value=Fraction(number)))

    def _rule(self, rule: Any, parts: dict[str, int]) -> int:
        """A rule's step, without its terms of 0 and factors of 1."""
        if not isinstance(rule, tuple):
            return parts[rule] if isinstance(rule, str) else self._number(rule)
        op, args = rule[0], tuple(self._rule(part, parts) for part in rule[1:])
        if op == "square":
            return self.place(Step("pow", args, 2))
        if op in ("mul", "neg") and self._zero in args:
            return self._zero
        if op == "sub" and self._zero in args:
            return args[0] if args[1] == self._zero else self.place(Step("neg", args[1:]))
        if (neutral := {"add": self._zero, "mul": self._one}.get(op)) in args:
            return args[1] if args[0] == neutral else args[0]
        return self.place(Step(op, args))
