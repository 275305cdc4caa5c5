"""The right-hand panel: how the sweep is going, and what is known at the chosen value."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from explorer import parts, typeset
from explorer.downloads import Downloads
from explorer.fields import download_button
from explorer.views.entropy.marks import ESTIMATE, KINDS, Mark, best_on
from explorer.views.entropy.model import Entropy

_TITLES = {
    "opening": "Reading the folder",
    "opened": "Opened",
    "refused": "Not opened",
    "running": "Sweeping",
    "stopped": "Stopped",
    "finished": "Finished",
}
_ADVICE = (
    "Each step is a theorem for a whole interval. <b>Click a step</b> to open its proof. Scroll to zoom."
)
_STANDARD = (
    "Below the KAM threshold, invariant circles confine the chaos to thin layers, and proofs need far "
    "smaller boxes, and then windows, which the log scale shows best. The paper is by Frongillo and Treviño."
)
_NOTHING_STORED = "No bounds are stored for this map. Sweep a range to prove some."
_NO_PARAMETER = "This map has no parameter to sweep. Give it one in Explore."


class Readout(pn.viewable.Viewer):
    def __init__(self, model: Entropy) -> None:
        super().__init__()
        self._model = model
        self._best: Mark | None = None
        self._summary = parts.markup(disable_math=True)
        self._advice = parts.markup(disable_math=True)
        self._open = pmui.Button(
            label="Open the best proof", icon="explore", variant="outlined", **parts.WIDE
        )
        self._open.on_click(lambda _: model.show_proof(self._best) if self._best else None)
        self._download = download_button("CSV", model.csv, variant="outlined")
        self._figures = Downloads(lambda: (self._folder, {}), without=(".gif", ".tex"))
        self._figures.name_files("sweep")
        self._layout = parts.side(
            self._summary, self._open, self._download, self._figures, self._advice, width=19
        )
        self._follow()
        model.param.watch(self._follow, ["own", "samples", "over", "state", "fraction", "place", "activity"])
        model.visitor.param.watch(self._follow, "map", precedence=1)

    def __panel__(self) -> pn.Column:
        return self._layout

    @property
    def _folder(self) -> Path | None:
        model = self._model
        return (
            model.visitor.host.sweeps / model.folder
            if model.folder and model.state == "opened"
            else model.path
        )

    def _follow(self, *_: Any) -> None:
        model = self._model
        value = model.family.parameters.get(model.over)
        found = [mark for marks in model.marks().values() if value and (mark := best_on(marks, value))][::-1]
        self._best = max(
            (m for m in found if m.kind != "paper" and m.place[2]), key=lambda m: m.place[2], default=None
        )
        self._open.visible = self._best is not None
        self._summary.object = self._status_text() + (self._values_text(found) if value else "")
        label, name = (
            ("Sweep as CSV", "bounds.csv") if model.own else ("Stored bounds as CSV", "stored_bounds.csv")
        )
        self._download.param.update(label=label, filename=name, visible=bool(model.own) or model.is_standard)
        self._figures.layout.visible = bool(model.own and self._folder) and model.state != "running"
        if model.is_standard:
            advice = [_ADVICE, _STANDARD]
        else:
            advice = [_ADVICE if model.own else _NOTHING_STORED if value else _NO_PARAMETER]
        self._advice.object = "".join(f'<p class="muted small">{text}</p>' for text in advice)

    def _status_text(self) -> str:
        model = self._model
        if model.state == "idle":
            return ""
        text = f'<h2 class="heading">{_TITLES[model.state]}</h2>'
        if model.state in ("running", "stopped"):
            text += f'<progress value="{model.fraction:.3f}"></progress>'
        if model.state not in ("opening", "refused"):
            bounds = [mark.row.entropy_lower_bound for mark in model.own.values()]
            proved = [bound for bound in bounds if bound]
            short = sum(mark.row.provisional for mark in model.own.values())
            rows: dict[str, object] = {"Intervals": len(proved), "Gaps": len(bounds) - len(proved) - short}
            rows |= {"Cut short": short} if short else {}
            text += parts.facts(rows | ({"Least bound": f"{min(proved):f}"} if proved else {}))
        note, style = model.activity, "muted"
        if model.place:
            note = parts.waiting(model.place)
        elif model.state in ("stopped", "refused") and note:
            style = "bad"
        elif model.state == "opened":
            note = "These bounds are as their files state them. Click a step to verify it."
        elif model.state == "stopped" and any(mark.row.provisional for mark in model.own.values()):
            note = "Memory or time ran out on some intervals. They are no gaps: Resume tries them again."
        elif model.state != "running" and model.path and model.own:
            note = f"Saved on the server as {model.path.name}"
        text += f'<p class="small {style} spaced">{parts.plain(note)}</p>'
        return f'<div class="sweep-status" style="margin-bottom: 1rem">{text}</div>'

    def _values_text(self, found: list[Mark]) -> str:
        model = self._model
        value, symbol = model.family.parameters[model.over], parts.plain(typeset.symbol(model.over))
        where = f"in [{', '.join(value.texts)}]" if value.width else f"= {value}"
        rows = [(KINDS[mark.kind], mark.kind, f"{mark.statement}") for mark in found]
        x, y, error = np.array(model.estimates()).reshape(-1, 3).T
        if len(x) and x[0] <= (at := float(value.middle)) <= x[-1]:
            # Reading between the samples adds an error of its own, so only two places are given.
            margin = math.ceil(100 * np.interp(at, x, error) + 0.5) / 100
            rows.insert(0, (ESTIMATE, "estimate", f"h ≈ {np.interp(at, x, y):.2f} ± {margin:.2f}"))
        body = "".join(
            f'<p><span class="small muted">{parts.term(label, role)}</span><br>{text}</p>'
            for label, role, text in rows
        )
        body = body or '<p class="muted">Nothing is known here yet.</p>'
        return f'<div class="values"><h3>At <var>{symbol}</var> {where}</h3>{body}</div>'
