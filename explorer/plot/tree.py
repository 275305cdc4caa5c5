"""The control named Tree: it shows a set's nested cells on a phase plot, level by level."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param

from core.boxes.grid import Grid, decode
from core.limits import MAX_DEPTH
from explorer import parts
from explorer.fields import tied
from explorer.figures.quadtree import Quadtree
from explorer.figures.specimen import box_near, outline_and_image
from explorer.figures.tree import LEVELS_LEGEND, Ancestry, Branches, nodes_per_level
from explorer.plot.chart import Chart
from explorer.plot.phase import PhasePlot
from explorer.state import Visitor

REACH = 4  # pixels by which a click may miss a box
_QUARTERS = "↙↖↘↗"  # by the two bits that a level adds to a key
_PICKED = ("ancestry", "picked", "picked image", "picked marks")


def path_in_words(key: int, depth: int) -> str:
    """HTML for the quarter that each level takes, from the root down to a box."""
    turns = " ".join(_QUARTERS[key >> 2 * below & 3] for below in reversed(range(depth)))
    return f'Path from the root: <span class="path">{turns or "it is the root"}</span>'


class TreeControl(param.Parameterized):
    """`switch`, `slider` and `summary` are for the view to lay out. It watches `shown` and `level`."""

    shown = param.Boolean(True)
    level = param.Integer(None, bounds=(0, MAX_DEPTH), doc="The deepest on show. None for the leaves.")

    def __init__(self, visitor: Visitor, prefix: str) -> None:
        super().__init__()
        self._visitor, self._following = visitor, False
        self._tree: Quadtree | None = None
        self._until: int | None = None
        visitor.link.keep_as(self, "shown", f"{prefix}.tree")
        visitor.link.keep(self, "level", prefix=prefix)
        self.switch = tied(pmui.Switch(label="Tree", size="small", margin=(0, 6)), self, "shown")
        self.slider = pmui.IntSlider(
            label="Level",
            start=0,
            end=1,
            value=1,
            size="small",
            visible=False,
            css_classes=["level"],
            **parts.WIDE,
        )
        self.slider.param.watch(self._slid, "value")
        self._caption = parts.markup(disable_math=True, css_classes=["tree"])
        self._picked = parts.markup(disable_math=True, css_classes=["picked"], visible=False)
        self.summary = parts.stack(self._caption, self._picked, gap=0.3, visible=False)

    def above_leaves(self, depth: int) -> int | None:
        """The level whose nodes stand in for the leaves, if one is chosen."""
        return self.level if self.shown and self.level is not None and self.level < depth else None

    def draw(
        self, plot: PhasePlot, tree: Quadtree | None, until: int | None = None, since: int | None = None
    ) -> None:
        """Show the branches of a tree after the round `until`, with those after `since` as new."""
        self._tree, self._until = tree, until
        self.slider.visible = self.summary.visible = tree is not None and self.shown
        if tree is None or not self.shown:
            return plot.remove("tree")
        above = self.above_leaves(tree.depth)
        level, counts = tree.depth if above is None else above, tree.counts(until)
        plot.show("tree", Branches(tree, level, until, since))
        self._following = True
        try:
            self.slider.param.update(end=max(tree.depth, 1), value=level)
        finally:
            self._following = False
        what = "leaves" if above is None else f"node{'s' * (counts[level] != 1)} on level {level}"
        self._caption.object = (
            f'<h2 class="heading">The tree</h2><p class="small"><b>{counts[level]:,}</b> {what}, '
            f"in place of a full grid's {4**level:,}.</p>"
        )
        self._chart.elements.show("levels", nodes_per_level(counts, level))
        return None

    def pick(self, plot: PhasePlot, x: float, y: float) -> bool:
        """Show the path and the image of the box at a click, and say whether there was one."""
        self.drop_pick(plot)
        tree, viewport = self._tree, plot.viewport
        if tree is None or viewport is None:
            return False
        above = self.above_leaves(tree.depth)
        grid = Grid(plot.map, tree.depth if above is None else above)
        keys, rounds = tree.level(grid.depth)
        keys = keys if self._until is None else keys[rounds <= self._until]
        key = box_near(grid, [keys], np.array([x, y]), REACH * viewport.size / viewport.pixels)
        if key is None:
            return False
        (i,), (j,) = (index.tolist() for index in decode([key]))
        outline, image = outline_and_image(grid, key)
        plot.show("ancestry", Ancestry((i, j), grid.depth))
        plot.curve("picked", np.r_[outline, outline[:1]], "selected", width=2.5)
        plot.area("picked image", image, "image", "Image f(B)")
        middles = [outline.mean(axis=0), image.mean(axis=0)]
        plot.points("picked marks", middles, "selected", size=6, texts=["B", "f(B)"])
        text = f"<b>B</b> is box ({i}, {j}) of level {grid.depth}. {path_in_words(key, grid.depth)}"
        self._picked.param.update(object=f'<p class="small">{text}</p>', visible=True)
        return True

    def drop_pick(self, plot: PhasePlot) -> None:
        plot.remove(*_PICKED)
        self._picked.visible = False

    @cached_property
    def _chart(self) -> Chart:
        chart = Chart(
            self._visitor, "level k", "", file_name="levels", height=150, wheel=False, y_axis_type="log"
        )
        chart.figure.update(toolbar_location=None)
        chart.figure.toolbar.active_drag = None
        chart.figure.xaxis.ticker.update(min_interval=1)
        chart.figure.yaxis.ticker = [1000.0**power for power in range(7)]
        chart.legend(LEVELS_LEGEND)
        self.summary.append(pn.panel(chart))
        return chart

    def _slid(self, event: Any) -> None:
        if not self._following:
            self.level = None if event.new >= self.slider.end else event.new
