"""`figure`, which loads the plotting libraries only when it is called."""

from __future__ import annotations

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
    """Write a figure of the source papers, or a plot of the dashboard, for print.

    The file is written whole or not at all.

    Parameters
    ----------
    name : str
        A figure of the gallery, as ``spherelab figure --list`` names them; a view, which is
        "kernels", "curvature", "fields", "walks", "inference" or "motion"; or a link copied from
        the dashboard.
    path : path-like
        Its ending picks the format: ``.pdf``, ``.svg`` or ``.png``, or ``.csv`` for the numbers of
        one `plot`.
    plot : str, optional
        One of a view's plots, or "all" for a sheet of them. An unknown name is answered with the
        choices. The default is "all", but "bounds" for the view "curvature".
    width : float or str, optional
        "single" (85 mm), "medium" (130 mm), "double" (175 mm), or 60 to 300 millimetres.
    **settings
        A view's settings, under the names that they have in its links.

    Examples
    --------
    >>> import spherelab as sl
    >>> sl.figure("kernels", "decay.pdf", plot="coefficients", kernel=sl.Askey(c=1), degree=100)
    """
    from spherelab.views.figure_files import write_figure

    write_figure(name, path, plot, width, settings)
