"""A family, a format and a setting each take one declaration, as docs/development.md says.

Each is added to a copy of the package, which a new process then uses.
"""

import ast
import json
import shutil
import subprocess
import sys
from collections import Counter

import pytest

from tests.helpers.paths import ROOT

FAMILY = r"""
@named("poisson_series", "Poisson series")
@dataclass(frozen=True)
class PoissonSeries(Family):
    lam: float = parameter(5.0, Parameter("λ", "sharpness", (0.1, 100)))

    latex = r"\psi(\theta) = e^{\lambda(\cos\theta - 1)}"
    formula_text = "exp(lam*(x - 1))"
    valid_range = "every d"
    roughness = math.inf

    def formula(self, z, anchor):
        return np.exp(self.lam * (np.cos(z) - 1))

    def proof(self, d):
        return _POWER_SERIES._replace(strict=True)
"""
FORMATS = """
    ValueFormat("txt", "One number", lambda field, path: path.write_text(str(field.count))),
    FigureFormat("eps", "PostScript", lambda origin: {"Creator": SOFTWARE}),
"""
SETTING = """
    members: int = setting(
        "1", options.integer(1, 9), Control("Members", range(1, 10)), sampling=True
    )
"""
SESSION = """
import json, pathlib, subprocess, sys
import spherelab as sl
from spherelab.dashboard.components import menus, sliders
from spherelab.views import downloads
from spherelab.views.fields import FieldSettings

state = FieldSettings().edited({"members": "3", "times": "0,1", "degree": "4", "grid": "5x8"})
subjects = downloads.subjects(state, None)
form = {each["key"]: each["kinds"] for each in downloads.describe_for_form(subjects)}
order = {"subject": "isotropic", "product": "values", "format": "txt"}
sl.save(sl.simulate(sl.Poisson(), [0, 1, 2], degree=2), "field.txt")
sl.figure("gaspari-cohn", "figure.eps")
print(json.dumps({
    "package": sl.__file__,
    "ranked": [fit.kernel.name for fit in sl.rank_families(sl.example_observations()[::32])],
    "curvature": sl.curvature(sl.parse("poisson_series(lam=3)")),
    "menu": menus.FAMILIES,
    "sliders": [row.label for row in sliders.parameter_rows(sl.parse("poisson_series()"), None)],
    "help": subprocess.getoutput(f'"{sys.executable}" -m spherelab simulate --help'),
    "offered": [form["isotropic"][-1]["formats"], form["variance"][0]["formats"]],
    "download": downloads.make(subjects, order, pathlib.Path()).read_text(),
    "link": state.link(),
    "rows": [row.label for row in sliders.setting_rows(state)],
    "stale": state.sampling != state.edited({"members": "2"}).sampling,
    "members": len(state.globes().fields["Isotropic"].members),
    "script": state.script(),
}))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("copy")


@pytest.fixture(scope="module")
def seen(folder):
    package = shutil.copytree(ROOT / "spherelab", folder / "spherelab")
    for name, before, new in (
        ("kernels/families.py", '@named("cosine"', FAMILY),
        ("io/formats.py", "    WEB_PAGE,", FORMATS),
        ("views/fields.py", "    frame: int =", SETTING),
    ):
        head, tail = (package / name).read_text(encoding="utf-8").split(before)
        (package / name).write_text(head + new + before + tail, encoding="utf-8")
    found = json.loads(subprocess.check_output([sys.executable, "-c", SESSION], cwd=folder))
    assert found["package"].startswith(str(folder))
    return found


@pytest.mark.slow
def test_a_new_family_is_ranked_and_has_its_menu_entry_and_sliders(seen):
    assert "poisson_series" in seen["ranked"]
    assert seen["curvature"] == pytest.approx(3)
    assert (seen["menu"]["Poisson series"], seen["sliders"]) == ("poisson_series", ["λ, sharpness"])


@pytest.mark.slow
def test_a_new_format_is_written_by_the_library_and_offered_by_both_fronts(seen, folder):
    assert (folder / "field.txt").read_text() == "3"
    assert (folder / "figure.eps").read_bytes().startswith(b"%!PS")
    values, figures = seen["offered"]
    assert (["txt", "One number"] in values, ["eps", "PostScript"] in figures) == (True, True)
    assert (".txt" in seen["help"], seen["download"]) == (True, "2")


@pytest.mark.slow
def test_a_new_sampling_setting_reaches_the_link_the_page_the_export_and_the_script(seen):
    assert ("members=3" in seen["link"], "Members" in seen["rows"]) == (True, True)
    assert (seen["stale"], seen["members"]) == (True, 3)
    assert seen["script"].count("members=3") == 3  # For each globe, and for the figure.


def test_no_two_classes_share_a_name():
    trees = [ast.parse(path.read_bytes()) for path in (ROOT / "spherelab").rglob("*.py")]
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert len(names) > 200
    assert [name for name, count in names.items() if count > 1] == []
