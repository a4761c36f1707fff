"""What a link asks a new page to show. A page opens with as much of it as can be had."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from spherelab.core.errors import SpherelabError
from spherelab.dashboard.tour import Stop, stop_of
from spherelab.parsing import options
from spherelab.views import links
from spherelab.views.base import State
from spherelab.views.lessons.reader import Lesson
from spherelab.views.settings import Settings, setting


@dataclass(frozen=True)
class PageSettings(Settings):
    theme: str = setting("light", options.one_of("light", "dark"))
    present: bool = setting("off", options.switch)


@dataclass(frozen=True)
class PageRequest:
    state: State
    page: PageSettings
    stop: Stop | None
    problems: list[str]
    is_bare: bool = False
    """Whether the link has no settings at all, as on a first visit."""


def read_link(
    arguments: Mapping[str, Sequence[bytes]],
    lessons: Mapping[str, Lesson],
    alone: Mapping[str, str] | None = None,
) -> PageRequest:
    """`alone` has the settings of a view that stands alone, which the link may change."""
    query, problems = links.unique_settings(
        (key, value.decode(errors="replace"))
        for key, values in arguments.items()
        for value in values
        if not key.startswith("bokeh-")
    )
    query = {**(alone or {}), **query}
    is_bare = not (query or problems)
    looks = {key: query.pop(key) for key in PageSettings().texts() if key in query}
    page, refused = PageSettings.from_link(looks)
    problems += refused
    stop = None
    try:
        tour = {key: query.pop(key) for key in links.PAGE_KEYS if key in query}
        if tour and alone:
            raise SpherelabError("lessons and the gallery need the whole dashboard")
        stop = stop_of(tour, lessons)
    except SpherelabError as error:
        problems.append(str(error))
    if stop and query.get("view", stop.state.view) == stop.state.view:
        query = {"view": stop.state.view, **stop.state.texts(), **query}
    if alone and query["view"] != alone["view"]:
        problems.append(f"this page has only the view {alone['view']}")
        query["view"] = alone["view"]
    try:
        view = links.view_of(query)
    except SpherelabError as error:
        problems.append(str(error))
        del query["view"]
        view = links.view_of(query)
    query.pop("view", None)
    kind = links.STATES[view]
    state, refused = kind.from_link(query or kind.opening)
    return PageRequest(state, page, stop, problems + refused, is_bare)
