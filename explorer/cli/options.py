"""The options of a proof, and those that commands share. Numbers stay text, to be read exactly."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from core.errors import InputError


def option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, show_default=False)


Epsilon = Annotated[
    str | None, option("--epsilon", "VALUE", "The standard map's parameter: 0.5, or an interval, 0.7:0.701.")
]
MapName = Annotated[
    str | None, option("--map", "NAME|FILE", "Another map or a flow: henon, lorenz, … or a TOML file.")
]
Parameters = Annotated[
    list[str] | None, option("--param", "NAME=VALUE", "A parameter: a=1.4, or a=1.39:1.41. Repeat for each.")
]
Method = Annotated[
    str | None,
    option("--method", "boxes|windows|both", "By default it is chosen. both keeps the higher bound."),
]
Effort = Annotated[
    str, option("--effort", "quick|best", "quick (the default) stops early; best uses all of its time limit.")
]
TimeLimit = Annotated[
    float | None, option("--time-limit", "SECONDS", "For one proof. By default 60 for best, none for quick.")
]
MaxBoxes = Annotated[
    int | None, option("--max-boxes", "N", "The most boxes in one proof. By default it follows free memory.")
]
Depth = Annotated[int | None, option("--depth", "D", "Use a grid of 2^D boxes along each axis.")]
Enclosure = Annotated[str | None, option("--enclosure", "box|tight", "How the image of a box is covered.")]
Skeleton = Annotated[
    str | None,
    option(
        "--skeleton", "NAME", "The seed: homoclinic, connections, iterated, periodic, orbits or top-down."
    ),
]
MaxPeriod = Annotated[int | None, option("--max-period", "P", "The longest periodic orbits in the skeleton.")]
Rounds = Annotated[
    int | None, option("--rounds", "N", "End best after N rounds. With --max-boxes it is repeatable.")
]
ExtraPeriod = Annotated[
    int | None, option("--extra-period", "Q", "With the periodic skeleton: add periods up to Q, unconnected.")
]
Weights = Annotated[
    str | None, option("--weights", "action|unit", "The edge weights for shortest connections.")
]
ActionConstant = Annotated[
    float | None, option("--action-constant", "K", "What is added to each edge's action.")
]
Workers = Annotated[int | None, option("--workers", "N", "Local worker processes. By default one per core.")]
Scheduler = Annotated[
    str | None, option("--scheduler", "ADDRESS", "Run on this dask scheduler's workers, not on local ones.")
]
Sample = Annotated[int | None, option("--sample", "N", "Take only N rows of the table, chosen at random.")]
Seed = Annotated[int, option("--seed", "N", "The same seed gives the same sample. By default 0.")]
Keep = Annotated[str | None, option("--out", "FOLDER", "Keep the certificates here.")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]


def parameters_of(assignments: list[str] | None) -> dict[str, str]:
    """The values that --param gives, by name."""
    values: dict[str, str] = {}
    for assignment in assignments or []:
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not name or not equals:
            raise InputError(f"--param is {assignment[:40]!r}; write NAME=VALUE, such as a=1.4")
        if name in values:
            raise InputError(f"the parameter {name[:40]} is given twice; give it once")
        values[name] = value
    return values
