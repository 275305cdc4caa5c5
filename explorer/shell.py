"""One visitor's page: the header, the notices, and a slot for each view."""

from __future__ import annotations

import asyncio
import importlib
import weakref
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param
from bokeh.document import Document
from bokeh.models import CustomJS, Spacer
from panel.io.resources import LOCAL_DIST
from panel.io.state import set_curdoc
from panel.reactive import Syncable
from panel.util import edit_readonly

from core.assets import ASSETS
from core.errors import InputError
from core.maps.definition import Map
from explorer import parts, theme
from explorer.host import Host
from explorer.state import Schedule, Visitor, explain
from explorer.views import VIEWS

STATIC = ASSETS / "dashboard"
MAX_UPLOAD_BYTES = 100_000_000
_BAR = "#14213a"
_SMALL_TAB = {"flexDirection": "column", "minWidth": 0, "padding": "0 0.45rem", "fontSize": "0.8rem"}
_ICON_ONLY = {"fontSize": 0, "minWidth": 0, "padding": "0.5rem", "& > span": {"margin": 0}}

# Panel may run a click's callback without the document's lock, which changing a Bokeh figure needs.
for _coroutine in (Syncable._event_coroutine, Syncable._change_coroutine):
    _coroutine.lock = True  # type: ignore[union-attr]


def open_page(host: Host) -> pmui.Page:
    """The page of the session that is starting."""
    document = pn.state.curdoc
    assert document is not None
    # Panel sets this when it serves the HTML. A session rebuilt for a slow browser would fall back to a CDN.
    document.template_variables.setdefault("dist_url", LOCAL_DIST)
    query = {key: values[-1].decode(errors="replace") for key, values in pn.state.session_args.items()}
    schedule = _scheduler(document, lambda error: visitor.notify(explain(error)))
    visitor: Visitor = Visitor(host, schedule, query, loaded=False)
    document.on_session_destroyed(lambda context: visitor.close())
    document.on_event("document_ready", lambda event: setattr(visitor, "loaded", True))
    # A session that was found again after a restart would know none of the page's models.
    document.config.update(reconnect_session=False, notify_connection_status=False)
    document.js_on_event("connection_lost", CustomJS(code="horseshoe.cutOff(true)"))
    # Panel keeps the handler for as long as the document lives, so it must not keep the document alive.
    weakly = weakref.proxy(visitor)
    pn.config.exception_handler = lambda error: weakly.notify(explain(error))
    return _page(visitor, _address_bar(visitor, document))


def _address_bar(visitor: Visitor, document: Document) -> pn.pane.Bokeh:
    """Rewrites the URL in place. Panel's own Location would add to the history at every change."""
    bar = Spacer(tags=[visitor.link.query], width=0, height=0)
    code = 'history.replaceState(null, "", location.pathname + (bar.tags[0] && "?" + bar.tags[0]))'
    bar.js_on_change("tags", CustomJS(args={"bar": bar}, code=code))
    document.js_on_event("document_ready", CustomJS(args={"bar": bar}, code=code))
    visitor.link.param.watch(lambda event: setattr(bar, "tags", [event.new]), "query")
    return pn.pane.Bokeh(bar, margin=0)


def _scheduler(document: Document, report: Callable[[Exception], None]) -> Schedule:
    loop = asyncio.get_running_loop()

    def schedule(seconds: float, callback: Callable[[], None]) -> None:
        def locked() -> None:
            with set_curdoc(document):
                try:
                    callback()
                except Exception as error:
                    report(error)

        def tick() -> None:
            if document.session_context is not None:
                document.add_next_tick_callback(locked)

        with suppress(RuntimeError):  # the server is shutting down
            loop.call_soon_threadsafe(loop.call_later, seconds, tick)

    return schedule


def _page(visitor: Visitor, address_bar: pn.pane.Bokeh) -> pmui.Page:
    pn.config.theme = "dark" if visitor.dark else "default"  # type: ignore[misc]
    page = pmui.Page(
        title="Horseshoe",
        logo=STATIC / "logo.svg",
        favicon=STATIC / "logo.svg",
        site_url="",
        header=[_tabs(visitor), pn.Spacer(sizing_mode="stretch_width"), _file_button(visitor), address_bar],
        main=[pn.Column(*_slots(visitor), _notices(visitor), styles={"min-height": "0"}, **parts.FILL)],
        dark_theme=visitor.dark,
        busy_indicator=None,
        theme_config={"light": theme.material_theme(False), "dark": theme.material_theme(True)},
        raw_css=[(STATIC / "page.css").read_text(encoding="utf-8")],
        sx={
            "&.mui-light": theme.css_variables(False),
            "&.mui-dark": theme.css_variables(True),
            "& .main": {"backgroundColor": "var(--hs-page)"},
            "& .header": {"backgroundColor": _BAR, "color": "#fff", "boxShadow": "none"},
            "& .MuiToolbar-root": {"minHeight": "3.5rem"},
            "& .title": {"fontSize": "1.35rem", "fontWeight": 700, "marginRight": "1.5rem"},
            "& .logo": {"height": "2.1rem !important", "marginRight": "-0.4rem"},
            parts.NARROW: {"& .title": {"display": "none"}},
            parts.PHONE: {"& .logo": {"display": "none"}, "& .MuiToolbar-root": {"padding": "0 0.2rem"}},
        },
    )
    with edit_readonly(page):  # it would follow the whole server's state, which would keep it for ever
        page.busy = param.rx(False)
    page.param.watch(lambda event: setattr(visitor, "dark", event.new), "dark_theme")
    return page


def _tabs(visitor: Visitor) -> pmui.TabMenu:
    names = list(VIEWS)
    tabs = pmui.TabMenu(
        items=[{"label": title, "icon": icon} for title, icon in VIEWS.values()],
        active=names.index(visitor.view),
        margin=0,
        sx={
            "& .MuiTab-root": {"minHeight": "3.5rem", "padding": "0 1.1rem", "color": "#b4c0d6"},
            "& .MuiTab-root.Mui-selected": {"color": "#fff"},
            "& .MuiTabs-indicator": {"height": 3, "backgroundColor": theme.colour("exit", True)},
            parts.PHONE: {"& .MuiTab-root": _SMALL_TAB, "& .MuiTab-root > *": {"margin": "0 !important"}},
        },
    )
    tabs.param.watch(lambda event: setattr(visitor, "view", names[event.new]), "active")
    visitor.param.watch(lambda event: setattr(tabs, "active", names.index(event.new)), "view")
    return tabs


def _slots(visitor: Visitor) -> list[pn.Column]:
    slots = {name: pn.Column(visible=False, styles={"min-height": "0"}, **parts.FILL) for name in VIEWS}

    def show(*_: Any) -> None:
        view = visitor.view
        for name, slot in slots.items():
            slot.visible = name == view
        if not slots[view].objects:
            try:
                slots[view].objects = [importlib.import_module(f"explorer.views.{view}").build(visitor)]
            except Exception as error:
                visitor.notify(explain(error))
            else:
                visitor.link.drop_unknown(lambda key: not key.startswith(f"{view}."))

    visitor.param.watch(show, "view")
    show()
    return list(slots.values())


def _notices(visitor: Visitor) -> pn.pane.HTML:
    pane = parts.markup(height=0)

    def show(*_: Any) -> None:
        notice = '<div class="notice" role="alert" title="Dismiss" onclick="this.remove()">{}</div>'
        pane.object = (
            f'<div class="notices">{"".join(notice.format(parts.plain(t)) for t in visitor.notices)}</div>'
        )

    visitor.param.watch(show, "notices")
    show()
    return pane


def _file_button(visitor: Visitor) -> pmui.FileInput:
    label = "Open a certificate or map"
    button = pmui.FileInput(
        label=label,
        uploaded_label=label,
        variant="text",
        max_file_size=MAX_UPLOAD_BYTES,
        chunk_size=2_000_000,
        css_classes=["open-file"],
        margin=0,
        align="center",
        sx={"color": "#dfe6f3", "whiteSpace": "nowrap", parts.NARROW: _ICON_ONLY},
    )

    def receive(_: Any) -> None:
        name, data = str(button.filename), button.value
        if data is None:
            return
        button.clear()  # so that the same file can be opened again
        data = data.encode() if isinstance(data, str) else bytes(data)
        try:
            if name.lower().endswith((".toml", ".txt")):
                visitor.explore(Map.from_toml(data))
            else:
                visitor.open("explore")
                visitor.certificate = name, data
        except InputError as error:
            visitor.notify(f"{name[:80]}: {error}.")

    button.param.watch(receive, "value")
    return button
