"""`figure`, which loads the plotting libraries only when it is called."""

from __future__ import annotations

from collections.abc import Sequence

from spherelab.io.files import FilePath


def figure(
    name: str,
    path: FilePath,
    /,
    *,
    plot: str | Sequence[str] | None = None,
    width: float | str | None = None,
    title: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    xlim: tuple[float | None, float | None] | str | None = None,
    ylim: tuple[float | None, float | None] | str | None = None,
    marker: bool | None = None,
    **settings: object,
) -> None:
    """Write a figure of the source papers, or a plot of the dashboard, for print.

    The file is written whole or not at all. To draw on your own axes, use `plot`.

    Parameters
    ----------
    name : str
        A figure of the gallery, as ``spherelab figure --list`` names them; a view, which is
        "kernels", "curvature", "fields", "walks", "inference" or "motion"; or a link copied from
        the dashboard.
    path : path-like
        Its ending picks the format: ``.pdf``, ``.svg`` or ``.png``, or ``.csv`` for the numbers of
        one `plot`.
    plot : str or list of str, optional
        One of a view's plots, several for a sheet, or "all". An unknown name is answered with the
        choices. The default is "all", but "bounds" for the view "curvature".
    width : float or str, optional
        "single" (85 mm), "medium" (130 mm), "double" (175 mm), or 60 to 300 millimetres.
    title : str, optional
        It replaces the title of one plot, or stands over a sheet. It is drawn as it is typed.
    xlabel, ylabel : str, optional
        The labels of one plot's axes.
    xlim, ylim : (float, float), optional
        The ends of one plot's axes. None keeps that end.
    marker : bool, optional
        Whether to mark where the view's slider or clock stands. By default that is not done.
    **settings
        A view's settings, under the names that they have in its links.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.figure("kernels", "decay.pdf", plot="coefficients", kernel=sl.Askey(c=1), degree=100)
    """
    from spherelab.views.figure_files import FigureOptions, write_figure

    chosen = FigureOptions(plot, title, xlabel, ylabel, xlim, ylim, marker)
    write_figure(name, path, width, chosen, settings)
