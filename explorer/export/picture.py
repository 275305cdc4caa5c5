"""`horseshoe.plot`: a result as a figure, in a notebook or in a file."""

from __future__ import annotations

import base64
import html
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from core.checker.verdict import Progress
from core.errors import InputError
from core.files import PathLike, check_writable, write_atomically
from explorer.export.subject import Result, Subject, Words, is_proved, subject_of

if TYPE_CHECKING:
    import holoviews as hv

    from explorer.figures.figure import Figure

FORMATS = {  # with their media types
    ".svg": "image/svg+xml",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".html": "text/html",
    ".gif": "image/gif",
    ".tex": "application/x-tex",
}
_SCREEN_PIXELS, _SCREEN_DPI = 520, 190  # a frame of a GIF, a page or a notebook's picture, dot for dot


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """A result's figure, as `plot` gives it. A notebook shows it, and nothing is drawn until it is needed."""

    _subject: Subject
    _panels: Sequence[str] | None = None
    _variables: Sequence[str] | None = None
    _zoom: Sequence[float] | None = None
    _animate: str | None = None
    _captioned: bool = True

    @property
    def proved(self) -> bool:
        """Whether the prover or the checker vouches for every bound in it. If not, its caption says so."""
        return is_proved(self._subject)

    @property
    def caption(self) -> str:
        """The theorem, or the claim, as plain text."""
        words = Words.of(self._subject)
        return f"{words.status} {words.caption}"

    def save(self, path: PathLike) -> None:
        """Write it atomically, in the format that the name ends in."""
        suffix = _suffix(path)
        check_writable(path)
        write_atomically(path, self.to_bytes(suffix))

    def to_bytes(self, format: str) -> bytes:
        """A file's contents, for a format such as "svg" or ".pdf". Any thread may call it."""
        suffix, words = _suffix(f"figure.{format}"), Words.of(self._subject) if self._captioned else None
        if self._animate is not None and suffix != ".gif":
            raise InputError("only a .gif is animated; write one, or leave out animate")
        if suffix == ".tex":
            from explorer.export.latex import document

            return document(self._subject)
        if suffix == ".html":
            from explorer.export.page import page

            return page(self._figures(exact=True, pixels=_SCREEN_PIXELS), words)
        from explorer.export import film, paper

        if suffix != ".gif":
            return paper.still(self._figures(), words, suffix[1:])
        if self._panels is not None:
            raise InputError("a .gif has panels of its own; leave out panels, and choose with animate")
        return paper.film(film.frames(self._drawn(pixels=_SCREEN_PIXELS), self._animate), words)

    def to_holoviews(self, backend: str = "bokeh") -> hv.Layout:
        """Its panels, styled for "bokeh" or "matplotlib", to restyle or to combine with your own."""
        import holoviews as hv

        if backend not in ("bokeh", "matplotlib"):
            raise InputError('backend must be "bokeh" or "matplotlib"')
        size = {"frame_height": 400} if backend == "bokeh" else {}
        panels = [
            figure.overlay(backend).opts(backend=backend, title=figure.title, **size)
            for figure in self._figures()
        ]
        return hv.Layout(panels).cols(2).opts(backend=backend, shared_axes=False)

    def _drawn(self, **framing: Any) -> Any:
        from explorer.export.panels import Framing, panels_of

        return panels_of(self._subject, Framing(self._variables, self._zoom, **framing))

    def _figures(self, **framing: Any) -> list[Figure]:
        return self._drawn(**framing).draw(self._panels)

    def __repr__(self) -> str:
        return f"<Picture: {self.caption}>"

    def _repr_html_(self) -> str:
        from explorer.export import paper

        words, kind = Words.of(self._subject) if self._captioned else None, "png"
        image = paper.still(self._figures(pixels=_SCREEN_PIXELS), words, kind, _SCREEN_DPI)
        width = int.from_bytes(image[16:20]) * 2 // 3  # from the PNG's header; the spare dots keep it sharp
        source = f"data:image/{kind};base64,{base64.b64encode(image).decode()}"
        return (
            f'<img alt="{html.escape(self.caption)}" width="{width}" style="max-width: 100%" src="{source}">'
        )


def plot(
    source: object,
    out: PathLike | None = None,
    *,
    panels: Sequence[str] | None = None,
    variables: Sequence[str] | None = None,
    zoom: Sequence[float] | None = None,
    animate: str | None = None,
    caption: bool = True,
    verify: bool = False,
    on_progress: Progress | None = None,
) -> Picture:
    """Draw a result, with the dashboard's figures and no browser.

    Parameters
    ----------
    source
        A `Proof` or a `Covering`, a certificate or its file, or a `Sweep` or its folder.
    out
        A file to write: .svg, .pdf or .png for a paper, .html to zoom in offline, .gif for slides, or .tex
        for the theorem.
    panels
        Which to show. Boxes have "set", "close-up", "tree" and "levels". Windows have "windows", "edge",
        "graph" and "paths", and for a flow "attractor".
    variables
        The two that windows are projected on, such as ("x", "z").
    zoom
        The part of phase space, or of a sweep's chart, to show: (left, right, bottom, top).
    animate
        What a .gif of boxes shows: the tree's "levels", or from a `Proof` its "rounds" of growth.
    caption
        False leaves out the heading and the caption, for a paper that sets its own.
    verify, on_progress
        Run the checker first, as `horseshoe.verify` does. Otherwise a certificate is captioned as a claim.

    Raises
    ------
    InputError
        If the source cannot be read, an option does not suit it, or the file cannot be written.
    NothingProved
        If it is to be verified, and the checker rejects it.

    Examples
    --------
    >>> import horseshoe
    >>> proof = horseshoe.prove("2")
    >>> horseshoe.plot(proof).proved, horseshoe.plot(proof.certificate).proved
    (True, False)
    """
    if out is not None:
        _suffix(out)
        check_writable(out)
    picture = Picture(subject_of(source, verify, on_progress), panels, variables, zoom, animate, caption)
    if out is not None:
        picture.save(out)
    return picture


def render(source: object, suffix: str, verified: bool = False, **options: Any) -> bytes:
    """A file's contents, with the options of `plot`. `verified`: the checker has accepted it."""
    picture = plot(source, **options)
    if verified and isinstance(picture._subject, Result):
        picture = replace(picture, _subject=replace(picture._subject, proved=True))
    return picture.to_bytes(suffix)


def illustration(source: object) -> str:
    """The HTML that a notebook shows under a result. `core.pictures` finds it by its entry point."""
    return plot(source, caption=False)._repr_html_()


def _suffix(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a {type(path).__name__} is no file's name; give one such as figure.pdf")
    if (suffix := os.path.splitext(path)[1].lower()) not in FORMATS:
        fault = (
            f"there is no format {suffix[:20]}" if suffix else f"{os.fspath(path)[:80]!r} has no extension"
        )
        raise InputError(f"{fault}; end the name in one of {', '.join(FORMATS)}")
    return suffix
