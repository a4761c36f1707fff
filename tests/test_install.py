"""Installed away from the checkout, with its declared dependencies alone, spherelab serves."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.browser import Server, Visit, colourful

ROOT = Path(__file__).parent.parent
SCRIPTS = "Scripts" if sys.platform == "win32" else "bin"


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """An empty environment, beside a git repository of the files that git does not ignore."""
    folder = tmp_path_factory.mktemp("install")
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    listing = run("git", "ls-files", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listing.splitlines():
        if (ROOT / name).exists():
            (folder / "source" / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / "source" / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "Snapshot"]):
        run("git", *step, cwd=folder / "source")
    yield folder
    shutil.rmtree(folder / "env")


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_spherelab_serves_all_three_views(browser, home, route):
    if route == "wheel":
        run(sys.executable, "-m", "build", "--outdir", "dist", "source", cwd=home)
        (target,) = (home / "dist").glob("*.whl")
    else:
        target = f"git+{(home / 'source').as_uri()}"
    scripts = home / "env" / SCRIPTS
    run(scripts / "pip", "uninstall", "--yes", "spherelab", cwd=home)
    run(scripts / "pip", "install", "--no-compile", target, cwd=home)
    where = run(scripts / "python", "-c", "import spherelab; print(spherelab.__file__)", cwd=home)
    assert Path(where.strip()).is_relative_to(home / "env")
    assert "FAIL library" not in run(scripts / "spherelab", "doctor", cwd=home)

    with Server([scripts / "spherelab"]) as server:
        visit = Visit(browser, server)
        for view in ("kernels", "curvature", "fields"):
            visit.open(view=view)
            assert colourful(visit.still(visit.plot(0))) > 0.005
            if view != "curvature":
                assert colourful(visit.still(visit.stage)) > 0.2
        visit.close()
        assert (visit.complaints, server.errors()) == ([], "")
