"""Print the oldest release that pyproject.toml allows of each library that users install."""

import tomllib
from pathlib import Path

PROJECT = Path(__file__).parent.parent / "pyproject.toml"


def pins() -> list[str]:
    project = tomllib.loads(PROJECT.read_text(encoding="utf-8"))["project"]
    extras = project["optional-dependencies"]
    wanted = [*project["dependencies"], *extras["cluster"], *extras["hires"]]
    return [requirement.replace(">=", "==") for requirement in wanted]


if __name__ == "__main__":
    print(*pins(), sep="\n")
