"""Reading the tables that spherelab writes, with pandas."""

import pandas as pd
from packaging.version import Version

# Older releases drop the last digit unless they are asked not to.
EXACT = {"float_precision": "round_trip"} if Version(pd.__version__) < Version("3.1") else {}


def read_csv(path, **options):
    return pd.read_csv(path, **options, **EXACT)
