"""Figures on a sheet, through HoloViews' matplotlib back end: SVG, PDF, PNG and GIF. Lengths are inches."""

from __future__ import annotations

import functools
import io
import math
import string
import textwrap
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import holoviews as hv
import holoviews.plotting.mpl
import matplotlib.style
from matplotlib import font_manager, ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Sheet
from matplotlib.lines import Line2D
from PIL import Image

from explorer import theme
from explorer.export.subject import Words
from explorer.figures.figure import Figure
from explorer.figures.look import Entry, swatch

_FRAME = 2.75  # so that two panels fill a page's width of 7, and one a column's
_LEFT, _RIGHT, _ABOVE, _BELOW, _EDGE = 0.6, 0.15, 0.3, 0.42, 0.08
_POINTS, _LINE = 8, 0.155  # of text
_MOST_CAPTION = 1500  # characters
_FRAME_MS, _LAST_FRAME_MS = 450, 3000
_INK, _GRID = theme.colour("text", False), theme.colour("line", False)
_FALLBACKS = ("Noto Sans", "Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "WenQuanYi Zen Hei")
_SETTINGS = {
    "text.parse_math": False,  # a name with dollar signs is not a formula
    "svg.fonttype": "none",
    "svg.hashsalt": "horseshoe",  # with no dates, the same figure gives the same bytes
    "pdf.fonttype": 42,  # TrueType, as journals ask
    "font.size": _POINTS,
    "axes.linewidth": 0.6,
    "text.color": _INK,
}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_LOCK = threading.Lock()  # matplotlib's settings and fonts belong to the whole process


def still(figures: Sequence[Figure], words: Words | None, kind: str, dpi: int = 330) -> bytes:
    """`kind` is "svg", "pdf" or "png"."""
    file = io.BytesIO()
    with _settings():
        _sheet(figures, words).savefig(file, format=kind, dpi=dpi, metadata=_UNDATED[kind])
    return file.getvalue()


def film(frames: Iterable[Sequence[Figure]], words: Words | None) -> bytes:
    """A GIF that loops, and rests on its last frame."""
    images = []
    for figures in frames:
        with _settings():
            sheet = _sheet(figures, words, lettered=False)
            sheet.set_dpi(min(1200 / sheet.get_figwidth(), 900 / sheet.get_figheight()))
            canvas = FigureCanvasAgg(sheet)
            canvas.draw()
            image = Image.frombytes("RGBA", canvas.get_width_height(), bytes(canvas.buffer_rgba()))
        images.append(
            image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
        )
    file, durations = io.BytesIO(), [_FRAME_MS] * (len(images) - 1) + [_LAST_FRAME_MS]
    images[0].save(file, "GIF", save_all=True, append_images=images[1:], duration=durations, loop=0)
    return file.getvalue()


def bare(figure: Figure, pixels: int) -> bytes:
    """A square PNG of the frame alone, on nothing."""
    file = io.BytesIO()
    with _settings():
        sheet = Sheet((2, 2))
        _plot(figure, sheet, (0, 0, 1, 1)).set_axis_off()
        sheet.savefig(file, format="png", dpi=pixels / 2, transparent=True)
    return file.getvalue()


@contextmanager
def _settings() -> Iterator[None]:
    with _LOCK, matplotlib.style.context(["default", _SETTINGS | {"font.family": _fonts()}]):
        # A letter that no font has is drawn as a box, which is as much as a warning could say.
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from", UserWarning)
        yield


@functools.cache
def _fonts() -> list[str]:
    installed = set(font_manager.get_font_names())
    return ["DejaVu Sans", *(name for name in _FALLBACKS if name in installed), "sans-serif"]


def _sheet(figures: Sequence[Figure], words: Words | None, lettered: bool = True) -> Sheet:
    """Everything has a fixed place, so that the frames of a film do not shift."""
    sheet, rows = Sheet(), [figures[k : k + 2] for k in range(0, len(figures), 2)]
    width = max(sum(_LEFT + _FRAME * figure.shape + _RIGHT for figure in row) for row in rows)
    heading = _wrapped(words.heading, width, _POINTS + 2, "bold") if words else []
    text = f"{words.status} {words.caption}" if words else ""
    if len(text) > _MOST_CAPTION:  # the bound is at the end
        text = f"{text[: _MOST_CAPTION - 300]} … {text[-300:]}"
    caption = _wrapped(text, width, _POINTS, "normal")
    keys = [max(math.ceil(len(figure.legend) / _columns(figure)) for figure in row) for row in rows]
    heights = [_ABOVE + _FRAME + _BELOW + _LINE * lines + _EDGE for lines in keys]
    height = 2 * _EDGE + 1.25 * _LINE * len(heading) + sum(heights) + _LINE * len(caption)
    sheet.set_size_inches(width, height)
    top, letters = height - _EDGE, iter(string.ascii_lowercase if lettered and figures[1:] else "")

    def write(lines: list[str], spacing: float, **font: Any) -> None:
        nonlocal top
        for line in lines:
            top -= spacing
            sheet.text(_EDGE / width, (top + 0.03) / height, line, **font)

    write(heading, 1.25 * _LINE, size=_POINTS + 2, weight="bold")
    for row, row_height in zip(rows, heights, strict=True):
        left = _LEFT
        for figure in row:
            across = _FRAME * figure.shape
            axes = _plot(
                figure,
                sheet,
                (left / width, (top - _ABOVE - _FRAME) / height, across / width, _FRAME / height),
            )
            letter = next(letters, None)
            _dress(axes, figure, f"({letter}) {figure.title}" if letter else figure.title)
            left += across + _RIGHT + _LEFT
        top -= row_height
    write(caption, _LINE)
    return sheet


@functools.lru_cache(maxsize=8)
def _wrapped(text: str, width: float, size: float, weight: str) -> list[str]:
    sheet = Sheet(dpi=600)
    renderer, font = (
        FigureCanvasAgg(sheet).get_renderer(),
        font_manager.FontProperties(size=size, weight=weight),
    )
    room = 0.97 * (width - 2 * _EDGE) * sheet.dpi
    for letters in range(int(150 * width / size), 4, -2):
        lines = textwrap.wrap(text, letters, break_on_hyphens=False)
        if all(renderer.get_text_width_height_descent(line, font, False)[0] <= room for line in lines):
            break
    return lines


def _plot(figure: Figure, sheet: Sheet, place: tuple[float, float, float, float]) -> Any:
    axes, renderer = sheet.add_axes(place), hv.Store.renderers["matplotlib"]
    overlay = figure.overlay("matplotlib", legend=False)
    renderer.plotting_class(overlay)(overlay, fig=sheet, axis=axes, renderer=renderer).initialize_plot()
    axes.set(aspect="auto", xlim=figure.bounds[:2], ylim=figure.bounds[2:])
    return axes


def _dress(axes: Any, figure: Figure, title: str) -> None:
    axes.set_title("")
    axes.set_title(title, loc="left", size=_POINTS + 0.5, y=1, pad=5)
    axes.spines[:].set_visible(True)
    if figure.labels is None:
        axes.set_axis_off()
    for axis, label, log in zip(
        (axes.xaxis, axes.yaxis), figure.labels or (), (figure.log_x, figure.log_y), strict=False
    ):
        axis.set_label_text(
            textwrap.shorten(label, 48, placeholder="…") if " " in label else label[:48], size=_POINTS + 0.5
        )
        axis.set_tick_params(which="both", labelsize=_POINTS - 0.5, width=0.6, length=2.5)
        axis.set_major_formatter(ticker.FuncFormatter(_power if log else _decimal))
        axis.set_minor_locator(ticker.NullLocator())
        if not log:
            whole = label == "level"
            axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole))
            longest = max(len(_decimal(tick)) for tick in axis.get_majorticklocs())
            if longest > 5:  # as in a close-up: fewer, and along their axis
                axis.set_major_locator(ticker.MaxNLocator(4 if longest < 8 else 3 if longest < 11 else 2))
                if axis is axes.yaxis:
                    axis.set_tick_params(labelrotation=90)
                    matplotlib.artist.setp(axis.get_ticklabels(), va="center")
    if figure.shape != 1 or figure.log_y:
        axes.grid(True, color=_GRID, linewidth=0.5)
        axes.set_axisbelow(True)
    if figure.legend:
        below = (0.5 - 0.1 / figure.shape * (figure.labels is not None), -_BELOW / _FRAME)
        spacing = {
            "borderaxespad": 0,
            "borderpad": 0,
            "labelspacing": 0.35,
            "columnspacing": 1.2,
            "handletextpad": 0.4,
        }
        handles = [*map(_key, figure.legend)]
        axes.legend(
            handles=handles,
            loc="upper center",
            bbox_to_anchor=below,
            ncols=_columns(figure),
            frameon=False,
            fontsize=_POINTS - 0.5,
            handlelength=1.5,
            **spacing,
        )


def _columns(figure: Figure) -> int:
    return 3 if sum(len(label) + 6 for label, *_ in figure.legend) < 54 * figure.shape else 2


def _key(entry: Entry) -> Line2D:
    label, role, shape = entry
    shade = swatch(role)
    if shape in ("line", "dashed"):
        return Line2D(
            [], [], color=shade, linewidth=1.5, linestyle="--" if shape == "dashed" else "-", label=label
        )
    marker, size = {"circle": ("o", 3.5), "diamond": ("D", 4)}.get(shape, ("s", 6))
    return Line2D([], [], color=shade, linestyle="", marker=marker, markersize=size, label=label)


def _decimal(value: float, _: object = None) -> str:
    return f"{value + 0.0:.13g}".replace("-", "−")


def _power(value: float, _: object = None) -> str:
    exponent = round(math.log10(value))
    raised = str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{value:g}" if abs(exponent) < 4 else f"10{raised}"
