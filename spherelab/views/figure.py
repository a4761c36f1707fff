"""`figure`, which loads the plotting libraries only when it is called."""

from spherelab.io.files import FilePath


def figure(
    name: str,
    path: FilePath,
    /,
    *,
    plot: str | None = None,
    width: float | str | None = None,
    **settings: object,
) -> None:
    """Write a figure as `.pdf`, `.svg`, `.png` or `.csv`, whole or not at all.

    `name` is a figure of the gallery, a view of the dashboard, or a link to one. A view takes the
    `settings` of its links, and `plot` names one of its plots, or "all". `width` is "single",
    "medium", "double" or millimetres.
    """
    from spherelab.views.figure_files import write_figure

    write_figure(name, path, plot, width, settings)
