"""`horseshoe estimate`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.cli import options
from explorer.cli.output import Status, show, show_json, tell
from explorer.cli.progress import Bar

if TYPE_CHECKING:
    from core import Step


def estimate(
    epsilon: options.Epsilon = None,
    map: options.MapName = None,
    param: options.Parameters = None,
    json: options.Json = False,
) -> Status:
    """Estimate the entropy, without proof.

    The estimate is the fastest rate at which lengths, areas or volumes grow. A parameter that is an interval
    is taken at its middle.
    """
    from core.request import resolve_map

    family = resolve_map(epsilon, map, options.parameters_of(param))
    if any(value.width for value in family.parameters.values()):
        tell("An estimate is for one map, so each interval is taken at its middle.")

    def report(step: Step) -> None:
        if step.stage == "compiling":
            bar.say(step.message)
        else:
            bar.update(step.message, step.result)

    with Bar("Starting") as bar:
        import core

        result = core.estimate(map=family, on_step=report)
    if json:
        show_json(result.to_json())
    else:
        show(str(result))
    return Status.SUCCESS
