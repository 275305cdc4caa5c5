"""Explore's right-hand panel: the progress of a job, and its outcome stated as a theorem."""

from __future__ import annotations

from typing import Any

import panel as pn
import panel_material_ui as pmui

from explorer import parts
from explorer.fields import download_button
from explorer.state import Visitor
from explorer.views.explore import wording
from explorer.views.explore.editor import file_stem
from explorer.views.explore.inspector import Inspector
from explorer.views.explore.picture import Picture
from explorer.views.explore.prover import Prover

_GZIP_FROM = 1_000_000  # boxes


class Results(pn.viewable.Viewer):
    def __init__(self, visitor: Visitor, prover: Prover, picture: Picture, inspector: Inspector) -> None:
        super().__init__()
        self._visitor, self._prover, self._inspector = visitor, prover, inspector
        # Three panes, so that the theorem can be selected and copied while the progress below it changes.
        self._outcome = parts.markup(css_classes=["outcome"], disable_math=True)
        self._progress = parts.markup(css_classes=["progress"], disable_math=True)
        self._details = parts.markup(css_classes=["details"], disable_math=True)
        self._download = download_button("Certificate", self._certificate, variant="outlined")
        self._verify = pmui.Button(label="Verify", icon="verified", variant="outlined", **parts.WIDE)
        self._verify.on_click(lambda _: prover.check())
        self._replay = pmui.Button(label="Replay", icon="replay", variant="text", size="small", **parts.WIDE)
        self._replay.on_click(lambda _: picture.boxes.replay())
        symbols = pmui.Button(label="Symbols", icon="hub", variant="text", size="small", **parts.WIDE)
        symbols.on_click(lambda _: visitor.open("symbols"))
        self._actions = parts.row(self._download, self._verify)
        self._more = parts.row(self._replay, symbols)
        self._layout = parts.stack(
            self._outcome,
            self._actions,
            self._progress,
            inspector,
            picture.boxes.tree.summary,
            self._details,
            self._more,
            inspector.orbit_line,
        )
        visitor.param.watch(self._follow, ["proof", "map"])
        prover.param.watch(self._follow, [name for name in prover.param if name != "name"])
        inspector.param.watch(self._follow, "specimen")
        self._follow()

    def __panel__(self) -> pn.Column:
        return self._layout

    def _certificate(self) -> bytes:
        proof = self._visitor.proof
        return proof.certificate.to_bytes(proof.boxes >= _GZIP_FROM) if proof else b""

    def _follow(self, *_: Any) -> None:
        prover, proof = self._prover, self._visitor.proof
        proved, inspecting = proof is not None and proof.proved, self._inspector.specimen is not None
        if prover.checked is not None:
            outcome = wording.verdict(prover.checked)
        elif proof and proved:
            outcome = wording.theorem(proof.map, f"{proof.entropy_lower_bound:f}", prover.busy == "proving")
        elif prover.failure:
            outcome = wording.nothing_proved(prover.failure)
        else:
            outcome = "" if prover.busy or proof else wording.WELCOME
        progress = (
            wording.progress(prover.busy, prover.place, prover.step, prover.seconds) if prover.busy else ""
        )
        details = wording.improvements(prover.bests) if self._visitor.effort == "best" else ""
        if proof is not None and not prover.busy:
            details = wording.anatomy(proof) + details
        for pane, text in ((self._outcome, outcome), (self._progress, progress), (self._details, details)):
            pane.param.update(object=text, visible=bool(text) and not (inspecting and pane is self._details))
        self._actions.visible = proved
        self._more.visible = proved and not prover.busy and not inspecting
        self._verify.disabled = bool(prover.busy) or prover.checked is not None
        if proof and proved:
            self._replay.disabled = not proof.has_index_pair or proof.neighbourhood.rounds < 2
            values = "".join(
                f"-{name}-{'-'.join(dict.fromkeys(value.texts))}"
                for name, value in proof.map.parameters.items()
            )
            self._download.filename = (
                f"{file_stem(proof.map)}{values[:80]}.json{'.gz' * (proof.boxes >= _GZIP_FROM)}"
            )
