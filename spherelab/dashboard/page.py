"""`page`, which loads Panel only when it is called."""

from __future__ import annotations

from typing import Any

from spherelab.io.files import FilePath


def page(view: str | None = None, *, lessons: FilePath | None = None, **settings: object) -> Any:
    """Build the dashboard, or one of its views, for a notebook or for ``panel serve``.

    As the result of a notebook's cell it shows itself with no internet, from a server on the
    notebook's own machine.

    Parameters
    ----------
    view : str, optional
        "kernels", "curvature", "fields", "walks", "inference" or "motion", to show that view alone.
        By default the page has them all, with the lessons and the gallery.
    lessons : path-like, optional
        A folder of your own lessons, for the whole dashboard.
    **settings
        The settings with which `view` opens, under the names that they have in its links. A
        visitor's link can change them.

    Returns
    -------
    panel_material_ui.Page
        The page. Call its ``servable`` method in a script that ``panel serve`` runs.

    Examples
    --------
    >>> import spherelab as sl
    >>> app = sl.page("curvature", d=2, c=1).servable()
    """
    from spherelab.dashboard.server.embedding import embedded_page

    return embedded_page(view, lessons, settings)
