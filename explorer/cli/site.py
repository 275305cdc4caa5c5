"""`horseshoe site`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from explorer.cli.options import option
from explorer.cli.output import Status, show
from explorer.cli.progress import Bar


def site(out: Annotated[str, option("--out", "FOLDER", "It is made if need be.")]) -> Status:
    """Write the lessons as static pages, for a course.

    The lessons, the paper's algorithms, the gallery, the entropy chart and the glossary open from index.html,
    with no server and no network. Their figures are real runs, which are made now and stored.

    It replaces only files that it wrote itself, and that have not been changed since.
    """
    with Bar("Starting") as bar:
        from explorer.site.pages import write_site

        size = write_site(out, lambda name, share: bar.update(f"Making {name}", share))
    show(f"Wrote {size / 1e6:.1f} MB. Open {Path(out, 'index.html')} in a browser, or publish the folder.")
    return Status.SUCCESS
