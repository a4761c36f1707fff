"""Results for programs."""

import json
import math
import sys
from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]


def print_json(**values: object) -> None:
    # JSON has no infinity.
    plain = {key: "inf" if value == math.inf else value for key, value in values.items()}
    json.dump(plain, sys.stdout, allow_nan=False)
    print()
