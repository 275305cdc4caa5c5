"""The three linked pictures: the regions in phase space, the transition graph and its matrix."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, CustomJSTickFormatter, HoverTool, Range1d

from core.maps.geometry import nearest_image
from explorer import theme
from explorer.figures.anatomy import close_up
from explorer.figures.graph import arrows_of, discs_of
from explorer.figures.look import Entry, Look
from explorer.plot.chart import Chart
from explorer.plot.graph import GraphChart
from explorer.plot.phase import PhasePlot
from explorer.state import Visitor
from explorer.views.symbols.study import Study

_MOST_NUMBERS = 60
_DIGIT = (0.015, 0.022)  # its size, in widths and heights of the view


class RegionPlot(PhasePlot):
    def __init__(self, visitor: Visitor, study: Study) -> None:
        super().__init__(visitor, visitor.setting, file_name="regions")
        self._study = study
        self._first: list[int] = []  # the regions to number before the others
        self.on_move(lambda _: self._number_regions())
        self.on_tap(lambda x, y: study.click(study.symbols.region_near(x, y)) if study.symbols else None)
        visitor.param.watch(lambda *_: self._show_set(), "setting")
        study.param.watch(lambda *_: self._show_set(), "symbols")
        study.param.watch(lambda *_: self._show_choice(), ["region", "judgement"])
        self._show_set()

    def zoom_to_region(self) -> None:
        symbols = self._study.symbols
        if symbols and self._study.region is not None:
            pair = symbols.proof.index_pair
            grid, boxes = pair.enclosure.grid, pair.neighbourhood.keys[symbols.labels == self._study.region]
            near = np.reshape(self.bounds, (2, 2)).mean(axis=1)
            self.zoom(close_up(grid, grid.centres(boxes[:: 1 + len(boxes) // 50_000]), near))
            self._number_regions()

    def _show_set(self) -> None:
        self.clear()
        self.set_map(self.visitor.setting)
        self.show_portrait(True)
        symbols = self._study.symbols
        if symbols and symbols.proof.map == self.map:
            if self.map.builtin == "standard":  # or the fixed point's region is split over the edges
                self.centre_on((0.5 * (self.map.parameters["epsilon"].middle < 0), 0))
            self._show_choice()

    def _show_choice(self) -> None:
        symbols, region, judgement = self._study.symbols, self._study.region, self._study.judgement
        if symbols is None or symbols.proof.map != self.map:
            return
        self.clear()
        boxes, labels, depth = (
            symbols.proof.neighbourhood.keys,
            symbols.labels,
            symbols.proof.index_pair.enclosure.grid.depth,
        )
        self._first = list(judgement.word) if judgement else []
        self.show_portrait(region is None)  # it would hide the grey regions
        if region is None:
            self.boxes("set", boxes, depth, "set", "Regions", regions=labels, least=5)
        else:
            following = symbols.following(region)
            self._first, later = [region, *following, *self._first], np.isin(labels, following)
            self.boxes("chosen", boxes[labels == region], depth, "selected", f"Region {region}", least=7)
            self.boxes("next", boxes[later], depth, "set", "May come next", regions=labels[later], least=7)
            self.boxes("set", boxes, depth, "collar", "Others", least=5)
        if judgement and judgement.orbit is not None:
            self.points("orbit", judgement.orbit, "cycle", "Orbit of the cycle", size=16, marker="diamond")
        self._number_regions()

    def _number_regions(self) -> None:
        """As many numbers as fit in the view without overlapping, those of the present choice first."""
        symbols, (left, right, bottom, top) = self._study.symbols, self.bounds
        if symbols is None or symbols.proof.map != self.map or not (left < right and bottom < top):
            return
        middle, size = np.array([left + right, bottom + top]) / 2, (right - left, top - bottom)
        places = nearest_image(self.map, symbols.tops - middle) / size
        free, shown = np.abs(places).max(axis=1) <= 0.5, list[int]()
        halves = np.array([(len(str(n)), 1) for n in range(len(places))]) * _DIGIT / 2
        for region in [*self._first, *np.flatnonzero(free).tolist()]:
            if free[region] and len(shown) < _MOST_NUMBERS:
                shown.append(region)
                free &= (np.abs(places - places[region]) > halves + halves[region]).any(axis=1)
        self.points("numbers", symbols.tops[shown], "text", size=0, texts=[str(each) for each in shown])


class TransitionGraph(GraphChart):
    def __init__(self, visitor: Visitor, study: Study) -> None:
        self._study = study
        super().__init__(visitor, file_name="transition-graph")
        self._spots = ColumnDataSource({"x": [], "y": [], "radius": [], "region": []})
        draw = self.figure
        spots = draw.circle("x", "y", "radius", source=self._spots, alpha=0)
        draw.add_tools(HoverTool(renderers=[spots], tooltips="Region @region", visible=False))
        self.on_state(
            lambda node: study.click(int(study.sketch.drawing.regions[node])) if study.sketch else None
        )
        study.param.watch(lambda *_: self._show_sketch(), "sketch")
        study.param.watch(lambda *_: self._show_choice(), ["region", "cycle"])

    def legend(self, entries: Any) -> None:
        chosen: list[Entry] = [("From the chosen region", "image", "line")] * (self._study.region is not None)
        cycle: list[Entry] = [("The cycle", "cycle", "line")] * bool(self._study.cycle)
        super().legend([("Region", "regions", "circle"), ("May follow", "muted", "line"), *chosen, *cycle])

    def _show_sketch(self) -> None:
        if self._study.sketch:
            drawing = self._study.sketch.drawing
            self.set_drawing(drawing)
            self._spots.data = _discs(drawing.places, drawing.radius) | {"region": drawing.regions}
            self._show_choice()

    def _show_choice(self) -> None:
        study = self._study
        if study.sketch and study.symbols:
            drawing, edges = (
                study.sketch.drawing,
                study.symbols.edges_of(study.cycle) if study.cycle else set(),
            )
            chosen = np.flatnonzero(drawing.regions == study.region)
            self.select(chosen.tolist())
            pairs = study.sketch.nodes[drawing.edges].tolist()
            lit = [number for number, pair in enumerate(pairs) if tuple(pair) in edges]
            cycle = arrows_of(drawing, lit, Look("cycle", width=7, order=1))
            ring = discs_of(drawing, chosen, Look("selected", width=2.5, fill=0, order=7), scale=1.3)
            self.elements.show_all({"cycle": [cycle], "ring": [ring] if len(chosen) else []})


def _discs(places: Any, radius: float) -> dict[str, Any]:
    return {"x": places.real.copy(), "y": places.imag.copy(), "radius": np.full(len(places), radius)}


class TransitionMatrix(Chart):
    """Row s has a square in column t if t may follow s. Rows and columns are named by their regions."""

    def __init__(self, visitor: Visitor, study: Study) -> None:
        ranges: dict[str, Any] = {"x_range": Range1d(start=0, end=1), "y_range": Range1d(start=1, end=0)}
        super().__init__(visitor, "to region", "from region", file_name="transition-matrix", **ranges)
        self._study = study
        self._cells = ColumnDataSource({"x": [], "y": [], "source": [], "target": [], "colour": []})
        self._bands = ColumnDataSource({"x": [], "y": [], "width": [], "height": []})
        self._lit = ColumnDataSource({"x": [], "y": []})
        self._names = CustomJSTickFormatter(args={"regions": []}, code="return String(regions[tick] ?? '')")
        draw = self.figure
        draw.grid.visible = False
        for axis in draw.axis:
            axis.update(formatter=self._names, minor_tick_line_color=None)
            axis.ticker.update(min_interval=1, desired_num_ticks=9)
        self._band = draw.rect(
            "x", "y", "width", "height", source=self._bands, fill_alpha=0.14, line_color=None
        )
        self._halo = draw.rect("x", "y", 0.9, 0.9, source=self._lit, line_width=7, line_join="round")
        cells = draw.rect("x", "y", 0.8, 0.8, source=self._cells, color="colour", line_width=1.5)
        draw.add_tools(
            HoverTool(renderers=[cells], tooltips="Region @source → region @target", visible=False)
        )
        self.on_tap(lambda _, y: self._choose_row(round(y)))
        study.param.watch(lambda *_: self._show_matrix(), "symbols")
        study.param.watch(lambda *_: self._show_choice(), ["region", "cycle"])
        visitor.on_theme(self._paint)

    def _choose_row(self, row: int) -> None:
        symbols = self._study.symbols
        if symbols and 0 <= row < len(symbols.regions):
            self._study.click(int(symbols.regions[row]))

    def _show_matrix(self) -> None:
        if symbols := self._study.symbols:
            low, high = -0.7, max(len(symbols.regions), 1) - 0.3
            self.figure.x_range.update(start=low, end=high, reset_start=low, reset_end=high)
            self.figure.y_range.update(start=high, end=low, reset_start=high, reset_end=low)
            self._names.args = {"regions": symbols.regions.tolist()}
            self._paint()

    def _paint(self) -> None:
        self._band.glyph.fill_color, shade = self.visitor.colour("selected"), self.visitor.colour("cycle")
        self._halo.glyph.update(fill_color=shade, line_color=shade)
        if symbols := self._study.symbols:
            rows, columns = symbols.matrix.nonzero()
            source, target = symbols.regions[rows], symbols.regions[columns]
            colours = [theme.region_colour(region, self.visitor.dark) for region in source.tolist()]
            self._cells.data = {
                "x": columns,
                "y": rows,
                "source": source,
                "target": target,
                "colour": colours,
            }
            self._show_choice()

    def _show_choice(self) -> None:
        symbols, region, cycle = self._study.symbols, self._study.region, self._study.cycle
        if symbols is None:
            return
        own, count = np.flatnonzero(symbols.regions == region).tolist(), len(symbols.regions)
        across, thin, long = [(count - 1) / 2] * len(own), [1] * len(own), [count] * len(own)
        self._bands.data = {"x": across + own, "y": own + across, "width": long + thin, "height": thin + long}
        edges = sorted(symbols.edges_of(cycle)) if cycle else []
        self._lit.data = {"x": [column for _, column in edges], "y": [row for row, _ in edges]}
        chosen: list[Entry] = [(f"Row and column of region {region}", "collar", "box")] * bool(own)
        lit: list[Entry] = [("The cycle", "cycle", "box")] * bool(edges)
        self.legend([("The column may follow the row", "regions", "box"), *chosen, *lit])
