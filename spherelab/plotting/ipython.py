"""In IPython, a simulated field shows a globe above xarray's summary. Other arrays do not."""

import sys
from typing import Any

from spherelab.core.errors import SpherelabError

_ARRAY = ("xarray.core.dataarray", "DataArray")


def register() -> None:
    """Do nothing unless IPython is running."""
    find = getattr(sys.modules.get("IPython"), "get_ipython", None)
    if shell := find and find():
        formatter = shell.display_formatter.formatters["text/html"]
        try:
            before = formatter.lookup_by_type(".".join(_ARRAY))
        except KeyError:
            before = None
        formatter.for_type_by_name(*_ARRAY, lambda array: _html(array, before))


def _html(array: Any, before: Any) -> Any:
    summary = before(array) if before else array._repr_html_()
    if not ({"model", "seed"} <= set(array.attrs) and {"lat", "lon"} <= set(array.dims)):
        return summary
    from spherelab.plotting.notebook import field_html

    try:
        return field_html(array) + summary
    except SpherelabError:  # A part of the sphere, or a masked field, has no globe.
        return summary
