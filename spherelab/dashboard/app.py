"""One visitor's page: the tabs, the open view, and the link."""

from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote, urlencode

import panel as pn
import panel_material_ui as mui
from bokeh.document import Document
from bokeh.io import curdoc
from panel.util.parameters import edit_readonly
from panel_material_ui.template.base import Page

from spherelab.dashboard import theme
from spherelab.dashboard.components.deck import Deck
from spherelab.dashboard.components.text import AddressBar, Readout
from spherelab.dashboard.curvature import CurvatureView
from spherelab.dashboard.fields import FieldsView
from spherelab.dashboard.kernels import KernelsView
from spherelab.dashboard.settings import one_of
from spherelab.dashboard.view import View
from spherelab.errors import SpherelabError, quoted

VIEWS: dict[str, type[View[Any]]] = {
    view.name: view for view in (KernelsView, CurvatureView, FieldsView)
}
_MOST_PROBLEMS = 4
_DISCONNECTED = (
    "The server has stopped answering. Start it again, then reload: the link keeps your view."
)


def read_link(arguments: Mapping[str, Sequence[bytes]]) -> tuple[str, dict[str, str], list[str]]:
    """The view that a link names, its settings as text, and what is wrong with it so far."""
    query, problems = {}, []
    for key, values in arguments.items():
        if len(set(values)) > 1:
            problems.append(f"{quoted(key)} is given more than once")
        elif not key.startswith("bokeh-"):
            query[key] = values[0].decode(errors="replace")
    name = "fields" if "model" in query else "kernels"
    try:
        name = one_of(*VIEWS)(query.pop("view", name), "view")
    except SpherelabError as error:
        problems.append(str(error))
    return name, query, problems


class Explorer:
    """A view is built when first opened, and only hidden while another is shown."""

    def __init__(self, document: Document, arguments: Mapping[str, Sequence[bytes]]) -> None:
        self._document = document
        self._views: dict[str, View[Any]] = {}
        self._address = AddressBar(width=0, height=0, margin=0)
        self._banner = Readout(visible=False)
        self._sidebar = Deck(len(VIEWS), margin=(8, 2, 0, 2))
        self._main = Deck(len(VIEWS), min_height=600, margin=(0, 4, 6, 4))

        name, query, problems = read_link(arguments)
        state, refused = VIEWS[name].settings.from_link(query)
        self._open(name, state)
        if problems := problems + refused:
            # The address bar keeps the link as it came, so that it can be mended.
            more = len(problems) - _MOST_PROBLEMS
            text = " · ".join(
                problems[:_MOST_PROBLEMS] + [f"and {more} more like these"] * (more > 0)
            )
            self._banner.display("invalid", "Part of this link was not used", text)
            self._banner.visible = True
        else:
            self._settled()

        items = [view.title for view in VIEWS.values()]
        tabs = mui.TabMenu(
            items=items, active=list(VIEWS).index(name), sx=theme.TABS, margin=(0, 24)
        )
        tabs.param.watch(self._on_tab, "active")
        self.page = Page(
            title="spherelab",
            header=[tabs, self._address],
            sidebar=[self._sidebar],
            main=[self._banner, self._main],
            sidebar_width=300,
            sidebar_resizable=False,
            busy_indicator=None,
            theme_toggle=False,
            dark_theme=False,
            theme_config=theme.WIDGETS,
            site_url="",
            sx=theme.PAGE,
        )
        # Unlinks the page from the server's busy flag, which would redraw it twice an edit.
        with edit_readonly(self.page):
            self.page.busy = False

    def _on_tab(self, event: Any) -> None:
        with pn.io.hold(self._document):
            self._open(list(VIEWS)[event.new])
            self._settled()

    def _open(self, name: str, state: object = None) -> None:
        index = list(VIEWS).index(name)
        if name not in self._views:
            view = self._views[name] = VIEWS[name](self._document, self._settled)
            view.show(state or view.state)
            self._sidebar.fill(index, view.sidebar)
            self._main.fill(index, view.main)
        self._current = self._views[name]
        self._sidebar.active = self._main.active = index

    def _settled(self) -> None:
        texts = {"view": self._current.name, **self._current.state.texts()}
        self._address.query = urlencode(texts, safe=",:*=", quote_via=quote)
        self._banner.visible = False


def create_page() -> Page:
    """The page for the session that Panel is opening."""
    pn.extension("mathjax", disconnect_notification=_DISCONNECTED)
    return Explorer(curdoc(), pn.state.session_args).page
