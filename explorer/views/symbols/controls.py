"""The Symbols view's side panel: getting a proof, then choosing a cycle and a region."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from core.maps.definition import Map
from core.request import Request
from explorer import parts
from explorer.chooser import MapChooser
from explorer.fields import Field, tied
from explorer.state import Visitor
from explorer.views.symbols import wording
from explorer.views.symbols.study import Study

EXAMPLES = {
    "Eight regions, at ε = 8": Request(Map.standard("8"), skeleton="homoclinic", depth=7, enclosure="box"),
    "The paper's 25 symbols, at ε near 2": Request(
        Map.standard("1.995:2"), skeleton="homoclinic", depth=9, enclosure="box"
    ),
    "The paper's 73 symbols, at ε = 1/2": Request(
        Map.standard("0.5"), skeleton="homoclinic", depth=15, enclosure="box"
    ),
    "A shift that is not of finite type": Request(
        Map.standard("2"), skeleton="periodic", depth=8, enclosure="box"
    ),
    "Hénon's full horseshoe": Request(Map.henon("6", "0.3"), skeleton="top-down", depth=7, enclosure="box"),
    "Loops of windows, at ε = 0.1": Request(Map.standard("0.1"), method="windows"),
}


def _watching(study: Study, names: list[str], update: Callable[[], None]) -> None:
    update()
    study.param.watch(lambda *_: update(), names)


def example_buttons(study: Study) -> list[pmui.Button]:
    return [
        pmui.Button(
            label=title, variant="outlined", on_click=lambda _, r=request: study.prove(r), **parts.WIDE
        )
        for title, request in EXAMPLES.items()
    ]


def start_panel(visitor: Visitor, study: Study) -> pn.Column:
    chooser, button, status = MapChooser(visitor), pmui.Button(size="large", **parts.WIDE), parts.markup()

    def start() -> None:
        if chooser.commit():
            study.prove()

    def update() -> None:
        label, icon, variant = (
            ("Cancel", "stop", "outlined") if study.proving else ("Prove", "play_arrow", "contained")
        )
        button.param.update(label=label, icon=icon, variant=variant)
        status.object = f'<p class="small" role="status">{parts.plain(study.status)}</p>'

    button.on_click(lambda _: study.stop() if study.proving else start())
    _watching(study, ["proving", "status"], update)
    return parts.stack(chooser, button, status)


def _cycle_panel(study: Study) -> list[Any]:
    menu = pmui.MenuButton(label="Proved cycles", variant="outlined", size="small", **parts.WIDE)
    field = Field("Cycle of regions", study.write)
    spelling = pmui.Switch(
        label="Spell a cycle by clicking", size="small", margin=(0, 6), sx={"fontSize": "0.9rem"}
    )
    verdict, table = parts.markup(disable_math=True), parts.markup(disable_math=True)
    points = parts.fold("The orbit's points", table)

    def list_cycles() -> None:
        cycles = study.findings.cycles if study.findings else []
        label = (
            "Shortest proved cycles"
            if cycles
            else "No proved cycle found"
            if study.findings
            else "Seeking cycles…"
        )
        items = [
            {"label": f"Period {len(word)}: {wording.spelt(word, 14)}", "word": wording.spelt(word)}
            for word in cycles
        ]
        menu.param.update(label=label, items=items, disabled=not cycles)

    def show_verdict() -> None:
        judgement = study.judgement
        if judgement and study.symbols:
            verdict.object, table.object = (
                wording.verdict(judgement, study.symbols),
                wording.orbit_table(judgement),
            )
        else:
            text = "Checking the cycle…" if study.cycle else "Choose a cycle, type one or spell one."
            verdict.object = f'<p class="muted small">{text}</p>'
        points.visible = judgement is not None and judgement.orbit is not None

    def pick(item: Any) -> None:
        study.write(item["word"])

    menu.on_click(pick)
    _watching(study, ["findings"], list_cycles)
    _watching(study, ["cycle"], lambda: field.set_text(wording.spelt(study.cycle)))
    _watching(study, ["cycle", "judgement"], show_verdict)
    return [menu, field, tied(spelling, study, "spelling"), verdict, points]


def _region_panel(study: Study, zoom: Callable[[], None]) -> list[Any]:
    field, about = Field("Region", study.choose), parts.markup(disable_math=True)
    button = pmui.Button(
        label="Zoom to it", icon="zoom_in", variant="text", on_click=lambda _: zoom(), **parts.WIDE
    )

    def update() -> None:
        symbols, region = study.symbols, study.region
        about.object = (
            wording.about_region(symbols, region) if symbols and region is not None else wording.HINT
        )
        button.disabled = region is None
        field.set_text("" if study.region is None else str(study.region))

    _watching(study, ["symbols", "region"], update)
    return [parts.row(field, button), about]


def other_proofs(visitor: Visitor, study: Study) -> pn.Row:
    examples = pmui.MenuButton(
        label="Examples", items=[{"label": title} for title in EXAMPLES], variant="text", **parts.WIDE
    )
    explore = pmui.Button(
        label="Change the map", variant="text", on_click=lambda _: visitor.open("explore"), **parts.WIDE
    )
    parts.on_choice(examples, lambda item: study.prove(EXAMPLES[item["label"]]))
    return parts.row(examples, explore, gap=0)


def study_panel(visitor: Visitor, study: Study, zoom: Callable[[], None]) -> pn.Column:
    summary = parts.markup(disable_math=True)

    def update() -> None:
        summary.object = wording.summary(study.symbols, study.findings) if study.symbols else ""

    _watching(study, ["symbols", "findings"], update)
    return parts.stack(
        summary,
        other_proofs(visitor, study),
        parts.rule(),
        *_region_panel(study, zoom),
        parts.rule(),
        *_cycle_panel(study),
        gap=0.65,
    )
