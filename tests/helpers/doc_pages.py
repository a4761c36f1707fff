"""The README and the docs, and the examples in them."""

import re
import shlex

from tests.helpers.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TEXT = {page.name: page.read_text(encoding="utf-8") for page in PAGES}
ALL_FIGURES = ["spherelab", "figure", "--all", "-o", "figures"]
"""The gallery's tests run this example, and look at what it draws."""


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", TEXT[name], re.DOTALL)


def commands(name):
    lines = "".join(blocks(name, "sh")).splitlines()
    return [shlex.split(line, comments=True) for line in lines]
