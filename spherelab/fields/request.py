"""The arguments that all functions of fields share, and the labelled arrays that they return."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spherelab.core import limits
from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError
from spherelab.core.version import __version__
from spherelab.fields.instants import as_instants
from spherelab.fields.models.base import Model, as_model
from spherelab.fields.models.validity import require_model
from spherelab.fields.places import Places, coordinates, sizes

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Request:
    """A model at some instants, up to a degree. `timed` is False if no times were given."""

    text: str
    model: Model
    times: FloatArray
    timed: bool
    degree: int
    proved: bool

    @classmethod
    def of(
        cls, model: object, times: ArrayLike | None, degree: int, most: int = limits.FIELD_DEGREE
    ) -> "Request":
        found = as_model(model)
        degree = limits.as_integer("degree", degree, 0, most)
        if times is None and not found.is_static:
            raise SpherelabError(f"{model} changes with time; give times, such as [0.2, 0.6]")
        instants = as_instants(0 if times is None else times)
        proved = require_model(found, instants, degree)
        return cls(str(found), found, instants, times is not None, degree, proved)

    def attrs(self, **others: object) -> dict[str, object]:
        others |= {} if self.proved else {"validity": "undecided"}
        return {"model": self.text, "degree": self.degree, **others, "version": __version__}

    def labelled(
        self, name: str, values: FloatArray, places: Places, **attrs: object
    ) -> "xr.DataArray":
        """Label values of shape ([member,] time, *places)."""
        import xarray as xr  # Slow to import.

        dims = ["member", "time", *sizes(places)][-values.ndim :]
        members = {"member": ("member", np.arange(len(values)))} if "member" in dims else {}
        coords = {**members, "time": ("time", self.times.copy()), **coordinates(places)}
        array = xr.DataArray(values, coords, dims, name, self.attrs(**attrs))
        return array if self.timed else array.squeeze("time", drop=True)
