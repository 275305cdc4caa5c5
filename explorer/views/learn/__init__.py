"""Learn: eight short lessons, a page for each idea, with its live figure."""

from __future__ import annotations

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from explorer import glossary, parts
from explorer.lessons.course import PAGES
from explorer.lessons.text import lessons, sections
from explorer.state import Visitor
from explorer.views.learn.live import STYLES, Live

_GLOSSARY = f'<p><a href="{glossary.PAGE}" target="glossary">Glossary</a> of the dotted terms</p>'


class Learn(pn.viewable.Viewer):
    page: Any = param.Selector(objects=list(PAGES))

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self._visitor, fields = visitor, visitor.link.fields()
        visitor.link.keep(self, "page", prefix="learn")
        if "learn.page" not in fields and any(key.startswith("learn.1.1.") for key in fields):
            self.page = "1.1"  # links from when this was the first page do not name it
        self._demos = {page: demo() for page, demo in PAGES.items()}
        for page, demo in self._demos.items():
            visitor.link.keep(demo, *demo.settings, prefix=f"learn.{page}")
        self._live: dict[str, Live] = {}

        self._contents = pmui.MenuList(
            items=[{"label": f"{number}. {lesson.title}"} for number, lesson in enumerate(lessons(), 1)],
            sx={
                "& .MuiListItemAvatar-root": {"display": "none"},
                "& .MuiListItemText-primary": {"whiteSpace": "normal"},
            },
            **parts.WIDE,
        )
        self._contents.on_click(self._open_lesson)
        self._text = parts.markup(css_classes=["lesson"], stylesheets=STYLES)
        self._back = pmui.Button(label="Back", variant="text", margin=0, on_click=lambda _: self._turn(-1))
        self._next = pmui.Button(label="Next", margin=0, on_click=lambda _: self._turn(1))
        explore = pmui.Button(
            label="Open in the explorer",
            variant="outlined",
            margin=0,
            on_click=lambda _: self._demos[self.page].explore(visitor),
        )
        text = parts.upright(self._text, scroll="y-auto")
        buttons = parts.row(explore, pn.Spacer(sizing_mode="stretch_width"), self._back, self._next)
        width = {"flex": "0 0 33rem", "padding": "1.2rem 1.4rem"}
        self._slot = parts.upright(styles={"min-width": "26rem"})
        self._layout = parts.workspace(
            parts.side(self._contents, parts.markup(_GLOSSARY), width=14, folded="Lessons"),
            parts.card(text, buttons, styles=width),
            self._slot,
        )
        self.param.watch(lambda _: self._show(), "page")
        visitor.param.watch(lambda _: self._listen(), "view")
        self._show()

    def __panel__(self) -> pn.Row:
        return self._layout

    def _open_lesson(self, item: Any) -> None:
        self.page = lessons()[int(item["label"][0]) - 1].sections[0].page

    def _turn(self, by: int) -> None:
        pages = list(PAGES)
        self.page = pages[min(max(pages.index(self.page) + by, 0), len(pages) - 1)]

    def _listen(self) -> None:
        for page, live in self._live.items():
            live.listen(page == self.page and self._visitor.view == "learn")

    def _show(self) -> None:
        section, pages, number = sections()[self.page], list(PAGES), int(self.page[0]) - 1
        self._text.object = f'<p class="heading">{section.place}</p><h1>{section.title}</h1>{section.html}'
        self._contents.active = number
        self._back.disabled, self._next.disabled = self.page == pages[0], self.page == pages[-1]
        ends = section is lessons()[number].sections[-1] and self.page != pages[-1]
        self._next.label = "Next lesson" if ends else "Next"
        if self.page not in self._live:
            self._live[self.page] = Live(self._visitor, self._demos[self.page])
        self._slot.objects = [self._live[self.page].layout]
        self._listen()


def build(visitor: Visitor) -> Any:
    return Learn(visitor)
