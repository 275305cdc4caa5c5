"""The public interface is frozen: `public_api.txt` lists it, and may only gain lines or wider types.

After adding to the interface, write the list again with `python -m tests.test_public_api`.
"""

import dataclasses
import functools
import inspect
import re
from fractions import Fraction
from pathlib import Path

import pytest

import core

LISTING = Path(__file__).with_name("public_api.txt")
INTERNAL = {  # fields that are marked as not public; a method or property says so in its docstring
    *("Boxes.grid", "IndexPair.tiles", "Map.space", "Map.trees", "Shift.automaton"),
    *(f"Neighbourhood.{name}" for name in ("grid", "enclosure", "packed", "round_ends", "round_images")),
}


def fields(name):
    value = getattr(core, name)
    listed = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    return [field for field in listed if field.name[0] != "_" and f"{name}.{field.name}" not in INTERNAL]


def members():
    """Each public function, method and property: its name, its kind and the function behind it."""
    for name in core.__all__:
        value = getattr(core, name)
        if not inspect.isclass(value):
            yield name, "function", value
            continue
        for key, member in sorted(vars(value).items()):
            if (
                key[0] == "_"
                or (title := f"{name}.{key}") in INTERNAL
                or "Not public" in (member.__doc__ or "")
            ):
                continue
            if isinstance(member, property | functools.cached_property):
                yield title, "property", member.fget if isinstance(member, property) else member.func
            elif isinstance(member, classmethod):
                yield title, "classmethod", member.__func__
            elif inspect.isfunction(member):
                yield title, "method", member


def arguments(function):
    return [
        each for each in inspect.signature(function).parameters.values() if each.name not in ("self", "cls")
    ]


def listing():
    """One line for each thing that a caller may rely on. Keyword-only arguments have no place to keep."""
    for name in core.__all__:
        if inspect.isclass(value := getattr(core, name)):
            yield f"{name}: class({value.__base__.__name__})"
            yield from (f"{name}.{field.name}: {field.type}" for field in fields(name))
    for title, kind, function in members():
        yield f"{title}: {kind} -> {function.__annotations__['return']}"
        for place, each in enumerate(arguments(function)):
            default = "" if each.default is each.empty else f" = {each.default!r}"
            where = "*" if each.kind is each.KEYWORD_ONLY else place
            yield f"{title}({where}, {each.name}: {function.__annotations__[each.name]}{default})"


def test_the_names_types_and_defaults_are_those_listed():
    assert sorted(listing()) == sorted(LISTING.read_text(encoding="utf-8").splitlines())


def test_the_names_that_load_are_those_that_type_checkers_see():
    declared = re.findall(r"(?m)^    from (\S+) import (.*)", inspect.getsource(core))
    assert {name: home for home, names in declared for name in names.split(", ")} == core._HOMES
    assert dir(core) == sorted(core._HOMES) == core.__all__


def test_every_function_method_and_property_is_documented():
    assert [title for title, _, function in members() if not function.__doc__] == []


@pytest.mark.parametrize("name", core.__all__)
def test_a_docstring_names_every_argument_or_field(name):
    value = getattr(core, name)
    names = [each.name for each in (fields(name) if inspect.isclass(value) else arguments(value))]
    assert value.__doc__
    assert set(names) - set(re.findall(r"\w+", value.__doc__)) == set()


def test_an_interval_in_a_result_has_exact_ends_and_prints_as_it_is_typed():
    interval = core.Map.standard("0.7:0.701").parameters["epsilon"]
    assert (interval.low, interval.high, str(interval)) == (Fraction(7, 10), Fraction(701, 1000), "0.7:0.701")


@pytest.mark.parametrize(
    ("call", "cure"),
    [
        (lambda: core.prove(core.Map.henon()), "as map="),
        (lambda: core.estimate("cubic.toml"), "as map="),
        (lambda: core.prove(map=lambda x, y: (y, x)), "from_formulas"),
        (lambda: core.verify(core.Proof(core.Map.henon())), "proof.certificate"),
    ],
)
def test_a_likely_mistake_is_told_its_cure(call, cure):
    with pytest.raises(core.InputError, match=cure):
        call()


def test_a_verdict_has_the_bound_of_its_proof_and_states_it(small_proof):
    verdict = core.verify(small_proof.certificate)
    assert verdict.entropy_lower_bound == small_proof.entropy_lower_bound
    assert str(verdict) == f"Accepted. {small_proof}"


if __name__ == "__main__":
    LISTING.write_text("".join(f"{line}\n" for line in listing()), encoding="utf-8")
