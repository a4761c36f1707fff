"""The Fields view's presets: a model each, with the times and the detail that suit it."""

from collections.abc import Mapping
from typing import NamedTuple

PAPER = {
    "model": "anisotropic(poisson(lam=2))",
    "times": "0.1,0.3,0.5,0.7",
    "degree": "10",
    "grid": "200x200",
    "frame": "0",
    "ell": "1",
    "play": "off",
}
"""The setting of Estrade, Fariñas and Porcu (2017), §4.2."""


class Preset(NamedTuple):
    title: str
    settings: Mapping[str, str]


def _playing(model: str, times: str, degree: int, grid: str, **others: str) -> dict[str, str]:
    movie = {"model": model, "times": times, "degree": str(degree), "grid": grid}
    return movie | {"frame": "0", "play": "on"} | others


PRESETS = {
    "jets": Preset(
        "Jets that shear",
        _playing(
            "rotating(whittle_matern(c=0.12, nu=1.5), rate=a*cos(6*lat), a=0.5)",
            "0:1.26:64",
            48,
            "137x168",
            frame="40",
            lag="1",
            point_lat="0",
        ),
    ),
    "rossby": Preset(
        "Rossby waves",
        _playing(
            "rotating(spectral(2*l^3/s^4*exp(-(l/s)^2), s=7), rate=-2*omega/(l*(l + 1)), omega=20)",
            "0:1.26:64",
            24,
            "81x160",
            lag="0.3",
            ell="6",
        ),
    ),
    "storms": Preset(
        "A storm track",
        _playing(
            "scaled(rotating(heat(c=0.14)*gaussian_time(scale=1), rate=1), "
            "by=0.1 + 0.9*exp(-((lat - centre)/width)^2), centre=0.6, width=0.3)",
            "0:1.26:64",
            48,
            "101x200",
            lag="0.5",
            point_lat="35",
        ),
    ),
    "bands": Preset(
        "Bands that grow",
        _playing(
            "anisotropic(heat(c=0.2)*gaussian_time(scale=1), "
            "weights=normalised(exp(-s*t*abs(m)/l), s=8))",
            "0:1.89:64",
            32,
            "73x144",
            frame="40",
        ),
    ),
    "detail": Preset(
        "Smooth, with rough detail",
        _playing(
            "heat(c=0.6)*gaussian_time(scale=2) "
            "+ 0.15*whittle_matern(c=0.05, nu=0.5)*gaussian_time(scale=0.2)",
            "0:1.26:64",
            48,
            "81x160",
            lag="0.3",
        ),
    ),
    "paper": Preset("The paper's example", PAPER),
}
OPENING_PRESET = "jets"
PRESET_KEYS = tuple(dict.fromkeys(key for each in PRESETS.values() for key in each.settings))
"""The settings that any preset sets. A preset gives those that it does not name their default."""
