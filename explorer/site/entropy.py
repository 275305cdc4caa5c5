"""The entropy chart of the standard map, with a slider that reads off its stored bounds."""

from __future__ import annotations

import holoviews as hv
import numpy as np

from core.estimation.table import stored_estimates
from explorer.figures.entropy import estimate, staircase
from explorer.figures.figure import Figure
from explorer.figures.look import Drawn, Look
from explorer.lessons.demo import Shown, Targets
from explorer.site.recording import Control, Recording
from explorer.views.entropy.marks import ESTIMATE, KAM_THRESHOLD, KINDS, Mark, best_on, shipped

_STOPS = 40  # of the slider along the intervals, besides one for each single value


def entropy_chart() -> Recording:
    marks, (at, guess, error) = shipped(), np.array(stored_estimates(), np.float64).T
    stored = sorted((mark for mark in marks["stored"] if mark.place[2]), key=lambda mark: mark.place)
    lows, highs, heights = np.transpose([mark.place for mark in stored])
    wide = np.flatnonzero(lows < highs)
    evenly = np.searchsorted(highs[wide], np.geomspace(lows[wide[0]], highs[wide[-1]], _STOPS)[:-1])
    stops = [stored[k] for k in np.union1d(wide[[*evenly, -1]], np.flatnonzero(lows == highs))]

    low, high, top = lows.min() / 1.15, highs.max() * 1.1, 1.25 * heights.max()
    parts = [
        *estimate(at, guess, error),
        *(part for kind, each in marks.items() for part in staircase([mark.place for mark in each], kind)),
        Drawn(hv.Curve([(KAM_THRESHOLD, 0), (KAM_THRESHOLD, top)]), Look("muted", width=1, order=0)),
    ]
    legend = [(KINDS[kind], kind, "line") for kind in reversed(marks)]
    legend += [(ESTIMATE, "estimate", "dashed"), ("KAM threshold", "muted", "line")]

    def show(mark: Mark) -> Shown:
        here = Drawn(hv.Points([mark.place[::2]]), Look("selected", size=14, marker="diamond", order=9))
        paper = best_on(marks["paper"], mark.row.interval)
        compared = f" The paper's table has {paper.statement} there." if paper else ""
        return Shown(
            Figure([*parts, here], legend, (low, high, 0, top), ("ε", "entropy"), shape=1.25, log_x=True),
            f"For ε {mark.where}, the stored bound is <b>{mark.statement}</b>.{compared}",
        )

    start = min(range(len(stops)), key=lambda k: abs(stops[k].place[0] - 1.2))
    texts = [f"{mark.place[0]:g}" for mark in stops]
    recording = Recording([Control("epsilon", "slider", "Kick ε", stops, texts, start)], show)
    places = np.array([mark.place[::2] for mark in stops])
    recording.follow_clicks(Targets(("epsilon",), places, [(mark,) for mark in stops]))
    return recording
