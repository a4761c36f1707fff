"""`page`, which loads Panel only when it is called."""

from typing import Any

from spherelab.io.files import FilePath


def page(view: str | None = None, *, lessons: FilePath | None = None, **settings: object) -> Any:
    """The dashboard, for a script that `panel serve` runs: `sl.page("fields").servable()`.

    With a `view`, that one stands alone, and opens with `settings` unless a link has others.
    `lessons` is a folder of lessons for the whole dashboard.
    """
    from spherelab.dashboard.app import embedded_page

    return embedded_page(view, lessons, settings)
