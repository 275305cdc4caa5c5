"""`horseshoe plot`."""

from __future__ import annotations

from typing import Annotated

import typer

from core.errors import NothingProved
from explorer.cli.options import option
from explorer.cli.output import Status, complain, show, tell
from explorer.cli.progress import Bar


def plot(
    source: Annotated[str, typer.Argument(metavar="CERTIFICATE_OR_FOLDER", hidden=True)],
    out: Annotated[str, option("--out", "FILE", "Its name ends in .svg, .pdf, .png, .html, .gif or .tex.")],
    verify: Annotated[
        bool, typer.Option("--verify", help="Check it first, and caption it as proved.")
    ] = False,
    panels: Annotated[str | None, option("--panels", "NAME,…", "Which to show, and in what order.")] = None,
    variables: Annotated[str | None, option("--variables", "X,Y", "The two to project windows on.")] = None,
    zoom: Annotated[
        str | None, option("--zoom", "L:R,B:T", "The ranges to show, such as 0:1,-0.2:0.2.")
    ] = None,
    no_caption: Annotated[
        bool, typer.Option("--no-caption", help="Leave out the heading and caption.")
    ] = False,
) -> Status:
    """Draw a certificate, or a sweep's folder.

    SVG, PDF and PNG are for a paper. HTML is one file that zooms offline. GIF shows the tree deepening, or
    the windows appearing along their orbits. TeX is the theorem.

    The panels of boxes are set, close-up, tree and levels. Those of windows are windows, edge, graph and
    paths, and for a flow attractor. Without --verify, the caption calls the bound a claim.
    """
    try:
        with Bar("Drawing") as bar:
            from explorer import export

            picture = export.plot(
                source,
                out,
                panels=panels,
                variables=variables,
                zoom=None if zoom is None else zoom.replace(":", ",").split(","),  # type: ignore[arg-type]
                caption=not no_caption,
                verify=verify,
                on_progress=lambda step, fraction: bar.update(f"Checking {step}", fraction),
            )
    except NothingProved as rejection:
        complain(f"{rejection}; nothing was written")
        return Status.FAILURE
    show(f"Wrote {out}.")
    if not picture.proved:
        tell("Its bound is shown as a claim. To check it and show it as proved, add --verify.")
    return Status.SUCCESS
