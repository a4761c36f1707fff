import os
import platform
import sys

from rich.console import Console
from rich.table import Table

from benchmarks import browser, inference, movies, simulation, tapers

GROUPS = {
    group.__name__.rpartition(".")[2]: group
    for group in (simulation, browser, movies, tapers, inference)
}
if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"no benchmark {unknown.pop()!r}; choose from {', '.join(GROUPS)}")

table = Table("Measure", "Result", "Target", "Met", box=None)
for name in sys.argv[1:] or GROUPS:
    for result in GROUPS[name].measure():
        table.add_row(*result.cells())
console = Console(width=110)
console.print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
console.print(table)
