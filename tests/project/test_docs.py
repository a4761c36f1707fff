import re
import shlex

import numpy as np
import pytest
from PIL import Image

import spherelab as sl
from scripts import brackets_table, families_table, gallery
from spherelab.cli.commands import app
from spherelab.dashboard.pages.catalogue import VIEWS
from spherelab.io import formats
from spherelab.views.links import PAGE_KEYS
from tests.helpers.doc_pages import ALL_FIGURES, PAGES, TEXT, blocks, commands


@pytest.mark.slow
@pytest.mark.parametrize("name", [n for n in TEXT if blocks(n, "python") and n != "gallery.md"])
def test_python_examples_run(name, tmp_path, monkeypatch, renderer):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for block in blocks(name, "python"):
        exec(block, namespace)
    assert namespace["sl"] is sl


@pytest.mark.slow
@pytest.mark.parametrize("name", gallery.examples())
def test_a_gallery_example_is_short_and_draws_the_picture_beside_it(name, tmp_path, renderer):
    assert len(gallery.examples()[name].splitlines()) <= 10
    with (
        Image.open(gallery.run_example(name, tmp_path)) as now,
        Image.open(gallery.FOLDER / name) as kept,
    ):
        small = [np.asarray(each.convert("RGB").resize((60, 60)), float) for each in (now, kept)]
    assert abs(small[0] - small[1]).mean() < 0.2 * abs(255 - small[1]).mean()


@pytest.mark.slow
def test_command_examples_print_what_the_docs_show(capsys, tmp_path, monkeypatch, renderer):
    monkeypatch.chdir(tmp_path)
    sessions = "".join(blocks("command-line.md", "console")).split("$ spherelab ")[1:]
    assert sessions
    for session in sessions:
        command, shown = session.split("\n", 1)
        app(shlex.split(command), standalone_mode=False)
        assert capsys.readouterr().out == shown


def test_no_kind_of_example_goes_untried():
    """Lessons and course pages have their own tests. test_install follows the `bat` steps."""
    kinds = {kind for text in TEXT.values() for kind in re.findall(r"```(\w+)", text)}
    assert kinds == {"python", "console", "sh", "nginx", "ini", "html", "bat", "math"}
    assert [name for name in TEXT if blocks(name, "console")] == ["command-line.md"]
    assert ALL_FIGURES in commands("README.md")


@pytest.mark.parametrize("script", [brackets_table, families_table])
def test_the_generated_tables_are_current(script):
    assert script.updated(TEXT[script.PAGE.name]) == TEXT[script.PAGE.name], "run make docs"


def test_every_public_name_and_link_setting_is_documented():
    everything = "".join(TEXT.values())
    assert [name for name in sl.__all__ if not re.search(rf"`{name}\b", everything)] == []
    assert [name for name in sl.plot.__all__ if f"`{name}(" not in TEXT["plotting.md"]] == []
    keys = {key for view in VIEWS.values() for key in view.settings().texts()} | set(PAGE_KEYS)
    assert [key for key in keys if f"`{key}`" not in TEXT["dashboard.md"]] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_resolve(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", TEXT[page.name])
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_export_format_is_documented():
    assert [each for each in formats.FORMATS if f"`.{each.ending}`" not in TEXT["export.md"]] == []
