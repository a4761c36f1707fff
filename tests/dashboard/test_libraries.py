"""No thread of the server is the first to import a large library."""

import ast
import subprocess
import sys

from tests.helpers.paths import ROOT


def imported_late():
    """The modules of other libraries that some function imports, and SciPy's lazy ones."""
    found = set()
    for path in (ROOT / "spherelab").rglob("*.py"):
        for function in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            for node in ast.walk(function) if isinstance(function, ast.FunctionDef) else ():
                match node:
                    case ast.Import(names):
                        found |= {each.name for each in names}
                    case ast.ImportFrom(module):
                        found.add(module)
                    case ast.Attribute(ast.Name("scipy"), name):
                        found.add(f"scipy.{name}")
    return {name for name in found if not name.startswith("spherelab")}


def test_the_server_loads_beforehand_all_that_a_function_may_import():
    wanted = imported_late() - {"distributed", "pyvista"}  # It runs no study, and no to_pyvista.
    assert {"xarray", "scipy.special", "openpyxl"} <= wanted
    code = (
        "import sys; from spherelab.dashboard.server import sessions; "
        "from spherelab.dashboard.libraries import import_libraries; "
        "import_libraries(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert wanted - set(loaded) == set()
