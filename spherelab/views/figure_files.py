"""From a figure's name, or a link, to its file."""

from collections.abc import Mapping
from typing import Any

from spherelab.core.errors import SpherelabError, quoted, suggestion
from spherelab.io import files, formats
from spherelab.parsing import options
from spherelab.plotting.export import sheet_files
from spherelab.plotting.matplotlib_plots import plot_sheet
from spherelab.plotting.sheet import Sheet
from spherelab.views import links
from spherelab.views.base import State
from spherelab.views.gallery import GALLERY


def write_figure(
    name: str,
    where: files.FilePath,
    plot: str | None = None,
    width: object = None,
    settings: Mapping[str, object] | None = None,
) -> None:
    format = files.format_of(where, formats.FIGURE_ENDINGS)
    if format == "csv" and width is not None:
        raise SpherelabError("width does not apply to a CSV file")
    texts = options.as_texts(settings or {})
    if not isinstance(name, str):
        raise SpherelabError(f"{quoted(name)} is not the name of a figure or a view, or a link")
    if name in GALLERY:
        sheet, origin = _of_a_paper(name, format, [*texts, *(["plot"] if plot else [])])
    elif links.is_view_or_link(name):
        sheet, origin = of_a_view(links.state_of_view_or_link(name, texts), plot)
    else:
        known = [*GALLERY, *links.STATES]
        raise SpherelabError(f"there is no figure {quoted(name)}; {suggestion(name, known)}")
    with files.atomic_write(where) as draft:
        sheet_files.write(sheet, draft, format, origin, width=width)


def _of_a_paper(name: str, format: str, changes: list[str]) -> tuple[Sheet, dict[str, Any]]:
    entry = GALLERY[name]
    if changes:
        raise SpherelabError(f"{changes[0]} does not apply to {name}, which is fixed")
    if format == "csv" and not entry.tabular:
        raise SpherelabError(f"{name} has no table; spherelab simulate writes a field's values")
    return entry.sheet(), {"figure": name, "after": entry.source, **entry.origin}


def of_a_view(state: State, plot: str | None) -> tuple[Sheet, dict[str, Any]]:
    """One plot of a view, or all of them on one sheet, and what reproduces it."""
    wanted = state.main_plot if plot is None else str(plot)
    names = list(state.plots) if wanted == "all" else [wanted]
    options.one_of(*state.plots, "all")(wanted, "plot")
    plots = [state.zoomed_plot(name) for name in names]
    tables = [plots[0].table] if len(plots) == 1 else []
    origin = {**state.origin(), "link": f"?{state.link()}", "plots": names}
    return plot_sheet(plots, 2 if len(plots) > 3 else len(plots), tables), origin
