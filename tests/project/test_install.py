"""Installed away from the checkout, with its declared dependencies alone, spherelab serves."""

import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from tests.helpers.browser import Server, Visit, colourful
from tests.helpers.paths import ROOT

pytestmark = pytest.mark.slow

SCRIPTS = "Scripts" if sys.platform == "win32" else "bin"


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def link_dependencies(site):
    """Fill `site` with the declared dependencies, and no others, from this environment.

    Unpacking them anew takes minutes. pip still checks them, and fetches any that it lacks.
    """
    waiting, seen = [Requirement("spherelab")], set()
    while waiting:
        wanted = waiting.pop()
        package, extras = metadata.distribution(wanted.name), frozenset({"", *wanted.extras})
        if (package.name, extras) in seen:
            continue
        seen.add((package.name, extras))
        for need in map(Requirement, package.requires or []):
            if not need.marker or any(need.marker.evaluate({"extra": each}) for each in extras):
                waiting.append(need)
        tops = {file.parts[0] for file in package.files} - {"..", "__pycache__"}
        for top in tops if package.name != "spherelab" else []:
            if not (site / top).exists():
                (site / top).symlink_to(package.locate_file(top))


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """An environment without spherelab, beside a repository of the files that git keeps."""
    folder = tmp_path_factory.mktemp("install")
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    if sys.platform != "win32":  # Windows reserves links for administrators.
        link_dependencies(next((folder / "env").glob("lib/*/site-packages")))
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


def installed(home, target):
    """The package's files, after installing `target` in place of what was there."""
    scripts = home / "env" / SCRIPTS
    run(scripts / "pip", "uninstall", "--yes", "spherelab", cwd=home)
    run(scripts / "pip", "install", "--no-compile", target, cwd=home)
    where = run(scripts / "python", "-Bc", "import spherelab; print(*spherelab.__path__)", cwd=home)
    folder = Path(where.strip())
    assert folder.is_relative_to(home / "env")
    return {path: path.read_bytes() for path in folder.rglob("*.*")}


@pytest.fixture(scope="module")
def scripts(home):
    """The programs of an installation. A wheel and a git URL must give the very same one."""
    run(sys.executable, "-m", "build", "--outdir", "dist", "source", cwd=home)
    (wheel,) = (home / "dist").glob("*.whl")
    assert installed(home, f"git+{(home / 'source').as_uri()}") == installed(home, wheel)
    return home / "env" / SCRIPTS


def test_an_installed_spherelab_serves_every_view(browser, scripts):
    with Server([scripts / "spherelab"]) as server:
        visit = Visit(browser, server).open(lesson="roughness")
        for view in ("Kernels", "Curvature", "Fields", "Walks", "Inference", "Motion"):
            visit.page.get_by_role("tab", name=view).click()
            visit.until(lambda view=view: visit.link["view"] == view.lower())
            visit.until(lambda: colourful(visit.pixels(visit.plot(0))) > 0.005)
            if view in ("Kernels", "Fields", "Inference"):
                visit.until(lambda: colourful(visit.pixels(visit.stage)) > 0.2)
        visit.close()
        assert (visit.complaints, server.errors()) == ([], "")


WITHOUT_EXTRAS = """
import spherelab as sl
from spherelab.cli.doctor import examine

print(*(finding.detail for finding in examine() if not finding.ok or finding.name == "hires"))
field = sl.simulate(sl.Poisson(), [0, 1], degree=4, grid=(9, 16))
for name in ("f.nc", "f.vtkhdf", "f.csv"):
    sl.save(field, name)
sl.render("f.nc", "f.html")
sl.render("f.nc", "f.gif", size=(64, 64))
sl.figure("curvature-bounds", "f.pdf")
for more in ({"degree": 1025}, {"nside": 4}, {"points": (0, 0)}):
    try:
        sl.simulate(sl.Askey(), **more)
    except sl.SpherelabError as error:
        print(error)
"""


def test_exports_need_no_extra_and_what_does_names_it(renderer, home, scripts):
    lines = run(scripts / "python", "-c", WITHOUT_EXTRAS, cwd=home).splitlines()
    assert ["install the hires extra" in line for line in lines] == [True] * 4
    assert (lines[0].startswith("optional"), len(list(home.glob("f.*")))) == (True, 6)
