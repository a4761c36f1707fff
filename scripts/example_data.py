"""Draw the example's sites from annual-precip.json, of the npm package vega-datasets 3.3.1.

Usage: python -m scripts.example_data PATH/annual-precip.json
"""

import json
import sys
from pathlib import Path

import numpy as np

from spherelab.io.observation_files import EXAMPLE, EXAMPLE_VALUE

SITES = 800
CREDIT = """\
# Precipitation in 2016 from NOAA's Climate Forecast System, version 2. Public domain.
# 800 cells drawn by area from the 1-degree grid annual-precip.json of vega-datasets 3.3.1.
"""


def main() -> None:
    grid = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    row, column = np.divmod(np.arange(len(grid["values"])), grid["width"])
    lon, lat = (
        start + step * (index + 0.5)
        for start, step, index in zip(grid["translate"], grid["scale"], (column, row), strict=True)
    )
    rain = np.array(grid["values"])
    # A cell with no rain at all has no logarithm.
    area = np.cos(np.radians(lat)) * (rain > 0)
    cells = np.sort(np.random.default_rng(2016).choice(rain.size, SITES, False, area / area.sum()))
    lines = [f"{lon[n]},{lat[n]},{rain[n]},{np.log10(rain[n]):.4f}\n" for n in cells]
    header = f"lon,lat,precipitation_mm,{EXAMPLE_VALUE}\n"
    EXAMPLE.write_text(CREDIT + header + "".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
