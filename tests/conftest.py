import importlib
import pkgutil
import sys

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import spherelab
from spherelab import RenderError, cli
from spherelab.plotting.globes.renderer import EXPORTS
from tests.helpers.browser import THRIFTY, Server, Visit, chromium, find_chromium
from tests.helpers.system import require

matplotlib.use("agg")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Hypothesis also draws the constants of loaded modules. With all of them loaded, a test gets the
# same examples alone as in the suite. The two left out run the command, and load VTK.
for module in pkgutil.walk_packages(spherelab.__path__, "spherelab."):
    if module.name not in ("spherelab.__main__", "spherelab.plotting.globes.scene"):
        importlib.import_module(module.name)
for script in ("brackets_table", "certificates", "families_table"):
    importlib.import_module(f"scripts.{script}")


def pytest_collection_modifyitems(items):
    """Files with a browser take longest, so they start first and the workers end together."""
    first = {item.path for item in items if "browser" in item.fixturenames}
    items.sort(key=lambda item: item.path not in first)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def run(monkeypatch, capsys):
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["spherelab", *arguments])
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        return (stopped.value.code or 0, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def browser():
    require(find_chromium(), "install Chromium, or set CHROMIUM to its path")
    with chromium(*THRIFTY) as instance:
        yield instance


@pytest.fixture(scope="session")
def renderer():
    instance = EXPORTS
    try:
        instance.probe()
    except RenderError as error:
        require(False, str(error))
    yield instance
    instance.close()


@pytest.fixture(scope="session")
def no_opengl(tmp_path_factory):
    """An environment in which VTK's every driver fails to load, as on a bare server."""
    if sys.platform != "linux":
        pytest.skip("drivers can be hidden only on Linux")
    folder = tmp_path_factory.mktemp("no_opengl")
    for name in ("OSMesa.so", "OSMesa.so.6", "OSMesa.so.8", "EGL.so", "EGL.so.1"):
        (folder / f"lib{name}").touch()
    return {"LD_LIBRARY_PATH": str(folder), "DISPLAY": "", "WAYLAND_DISPLAY": ""}


@pytest.fixture(scope="session")
def server():
    with Server() as instance:
        yield instance


@pytest.fixture
def visit(browser, server):
    """A tab that must end with no console error, no outside request and a quiet server."""
    logged = server.errors()
    tab = Visit(browser, server)
    yield tab
    tab.close()
    assert tab.complaints == []
    assert server.errors() == logged
