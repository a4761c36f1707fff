"""`handout`, which loads the plotting libraries only when it is called."""

from __future__ import annotations

from collections.abc import Sequence

from spherelab.io import files, formats
from spherelab.io.files import FilePath


def handout(
    name: FilePath,
    path: FilePath,
    /,
    *,
    sliders: str | Sequence[str] | None = None,
    stops: int | None = None,
    dry_run: bool = False,
    **settings: object,
) -> int:
    """Write a view or a lesson as one web page, whose sliders work with no server and no network.

    The library computes every stop of the sliders beforehand. A handout that would pass 25 MB, or
    2,000 positions of its sliders, is refused. The file is written whole or not at all.

    Parameters
    ----------
    name : str or path-like
        A view, such as "kernels", "curvature" or "fields"; a link copied from the dashboard; the
        name of a built-in lesson; or a lesson's ``.txt`` file.
    path : path-like
        The ``.html`` file to write.
    sliders : str or sequence of str, optional
        One or two sliders of a view, by the name of a parameter or setting, or "time" for the
        clock. By default the view's first slider moves. A lesson's steps name their own.
    stops : int, optional
        How many evenly spread stops each slider keeps, from 2 to 200. Its present value and the
        ends of its valid range are added. The default is 25 for one slider, 9 each for two, and 13
        for one slider in a lesson.
    dry_run : bool, optional
        Only estimate the size, and write nothing.
    **settings
        A view's settings, under the names that they have in its links.

    Returns
    -------
    int
        The size of the file in bytes, or with `dry_run` an estimate of it.

    Examples
    --------
    >>> import spherelab as sl
    >>> size = sl.handout("kernels", "askey.html", kernel="askey(c=1)", sliders="tau", stops=5)
    >>> size < 10_000_000
    True
    """
    from spherelab.dashboard.handouts.request import handout_of

    files.format_of(path, [formats.WEB_PAGE.ending])
    files.require_writable(path)
    planned = handout_of(name, sliders, stops, settings)
    estimate = planned.estimate()
    return estimate if dry_run else planned.write(path)
