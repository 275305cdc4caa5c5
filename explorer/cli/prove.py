"""`horseshoe prove`."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Annotated

from core.errors import InputError
from explorer.cli import options
from explorer.cli.output import Status, show, show_json, show_table, suggest_verifying, tell
from explorer.cli.progress import Bar, cancel_on_interrupt
from explorer.cli.statement import setting

if TYPE_CHECKING:
    from core import Proof, Step


def prove(
    epsilon: options.Epsilon = None,
    map: options.MapName = None,
    param: options.Parameters = None,
    method: options.Method = None,
    effort: options.Effort = "quick",
    time_limit: options.TimeLimit = None,
    rounds: options.Rounds = None,
    max_boxes: options.MaxBoxes = None,
    depth: options.Depth = None,
    enclosure: options.Enclosure = None,
    skeleton: options.Skeleton = None,
    max_period: options.MaxPeriod = None,
    extra_period: options.ExtraPeriod = None,
    weights: options.Weights = None,
    action_constant: options.ActionConstant = None,
    out: Annotated[
        str | None, options.option("--out", "FILE", "Write the certificate, gzipped if FILE ends in .gz.")
    ] = None,
    json: options.Json = False,
) -> Status:
    """Prove a lower bound on the entropy of a map or a flow.

    Whatever is left open is chosen. Given --skeleton, --depth and --enclosure, exactly that runs, once.
    Ctrl-C ends the search and keeps the best bound so far. The exit status is 1 if nothing is proved.

    \b
    horseshoe prove --epsilon 0.5 --out proof.json.gz
    horseshoe prove --map lorenz
    horseshoe prove --map cubic.toml --param a=3.95:4.05

    A map file gives each of 1 to 8 variables in terms of the old ones. With kind = "flow" the formulas are
    derivatives in t. The domain says where to look, and may be left out:

    \b
      name = "Cubic"
      x = "y"
      y = "a*y - y^3 - b*x"
      [parameters]
      a = 4
      b = 0.2
      [domain]
      x = [-3, 3]
      y = [-3, 3]
    """
    from core.request import BEST_SECONDS, Request, resolve_map

    request = Request(  # not `core.prove`, which would load the prover before it refused a bad option
        resolve_map(epsilon, map, options.parameters_of(param)),
        method=method,
        effort=effort,
        time_limit=time_limit,
        rounds=rounds,
        max_boxes=max_boxes,
        depth=depth,
        enclosure=enclosure,
        skeleton=skeleton,
        max_period=max_period,
        extra_period=extra_period,
        weights=weights,
        action_constant=action_constant,
    )
    if out is not None:
        _check_out(out, map)
    duration = time_limit or (None if rounds else BEST_SECONDS)

    with cancel_on_interrupt() as cancel, Bar("Starting") as bar:
        from core.search.prove import run

        proof = run(request, lambda step: _report(step, bar, effort == "best", duration), cancel)
    if cancel.is_set() and proof.proved:
        tell("Interrupted. This is the best bound found so far.")
    try:
        if out is not None and proof.proved:
            proof.save(out)
    finally:  # a full disk or a closed pipe must not cost both the bound and the certificate
        if json:
            show_json(proof.to_json())
        else:
            _summarise(proof)
    if not proof.proved and not cancel.is_set() and any(each.width for each in proof.map.parameters.values()):
        tell("One proof covers only a narrow interval. `horseshoe sweep` covers a wide one in steps.")
    if out is not None and proof.proved:
        suggest_verifying("The certificate is saved. Check it with", out)
    elif out is not None:
        tell("No certificate is written." + f" {out} is left as it was." * os.path.exists(out))
    return Status.of(proof.proved)


def _check_out(out: str, map: str | None) -> None:
    from core.files import check_writable

    check_writable(out)
    if map is not None and os.path.exists(map) and os.path.exists(out) and os.path.samefile(map, out):
        raise InputError(f"--out would replace the map file {map}; give another name, such as proof.json.gz")


def _report(step: Step, bar: Bar, anytime: bool, duration: float | None) -> None:
    """Only an anytime search with a duration knows what fraction of it is done."""
    if step.stage == "compiling":
        bar.say(step.message)
        bar.update("Compiling")
    elif step.stage == "best":
        if anytime:
            proof = step.result
            by_windows = proof.method == "windows"
            size = f"{proof.windows:,} windows" if by_windows else f"depth {step.depth}, {step.boxes:,} boxes"
            bar.say(f"{step.seconds:6.1f} s  h ≥ {proof.entropy_lower_bound:f}  ({size})")
    elif step.stage == "setting":
        bar.say(step.message)
    elif step.stage != "failed":
        fraction = min(1, step.seconds / duration) if anytime and duration else None
        where = f"Depth {step.depth}: " if step.depth else ""
        doing = where + step.stage.replace("-", " ") + f", {step.boxes:,} boxes" * bool(step.boxes)
        bar.update(step.message if step.stage == "windows" else doing, fraction)


def _summarise(proof: Proof) -> None:
    if not proof.proved:
        show(str(proof))
        return
    show(f"Theorem. {proof}", "")
    show_table([*setting(proof.map), *proof.summary()])
