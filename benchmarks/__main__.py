import os
import platform

from rich.console import Console
from rich.table import Table

from benchmarks import browser, simulation

table = Table("Measure", "Median", "Target", "Met", box=None)
for result in (*simulation.measure(), *browser.measure()):
    table.add_row(*result.cells())
console = Console(width=110)
console.print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
console.print(table)
