"""The library is a guest in its user's process, and leaves that as it found it."""

import json
import os
import subprocess
import sys

import pytest

SESSION = """
import builtins, importlib._bootstrap, importlib._bootstrap_external, json, sys, threading
import matplotlib, pandas, scipy.linalg, threadpoolctl

matplotlib.rcParams.update({"font.size": 31, "backend": "svg"})

FINDERS = list(sys.meta_path)

def host():
    # Importing VTK or toolz adds a finder of their own, whoever does it.
    finders = [each for each in sys.meta_path if each in FINDERS or "spherelab" in repr(each)]
    machinery = [
        (module.__name__, name, id(value))
        for module in (importlib._bootstrap, importlib._bootstrap_external, importlib)
        for name, value in vars(module).items()
        if callable(value)
    ]
    return {
        "import machinery": [id(builtins.__import__), machinery],
        "import hooks": [*map(id, finders), *map(id, sys.path_hooks), *sys.path],
        "BLAS threads": [each["num_threads"] for each in threadpoolctl.threadpool_info()],
        "rcParams": repr(dict(matplotlib.rcParams)),
    }

before, changed = host(), {}
import spherelab as sl

def field():
    return sl.simulate(sl.Poisson(lam=200), range(8), degree=128, seed=1)

def in_threads(work):
    threads = [threading.Thread(target=work) for _ in range(3)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]

calls = {
    "import": lambda: None,
    # Which of a study's threads ends last is a matter of chance, so it runs several times.
    "study": lambda: [sl.study(sites=[100, 200], replicates=20) for _ in range(5)],
    "simulate": field,
    "simulate in threads": lambda: in_threads(field),
    "fit": lambda: sl.krige(sl.fit(sl.example_observations()[::8]), grid=(5, 8)),
    "figure": lambda: sl.figure("gaspari-cohn", "figure.pdf"),
    "render": lambda: sl.render(field()[0], "map.pdf", layout="mollweide", coast=True),
    "plot": lambda: (sl.plot.kernel(sl.Askey()), sl.plot.curvature(backend="bokeh")),
    "display": lambda: sl.Askey()._repr_html_(),
    "page": lambda: sl.page("curvature"),
}
for name, call in calls.items():
    call()
    changed[name] = [key for key, value in host().items() if value != before[key]]

open("waits.py", "w").write(
    "import threading; thread = threading.Thread(target=__import__, args=['other']); "
    "thread.daemon = True; thread.start(); thread.join(20); hung = thread.is_alive()"
)
open("other.py", "w").close()
importlib.invalidate_caches()
import waits
print(json.dumps({"changed": changed, "threads": before["BLAS threads"], "hung": waits.hung}))
"""


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    command, folder = [sys.executable, "-c", SESSION], tmp_path_factory.mktemp("host")
    return json.loads(subprocess.check_output(command, cwd=folder, env=environment))


def test_no_call_changes_the_import_system_the_blas_threads_or_the_rcparams(session):
    assert len(session["changed"]) == 10
    assert {call: changed for call, changed in session["changed"].items() if changed} == {}
    assert max(session["threads"]) == min(2, os.cpu_count())


def test_after_a_page_a_module_can_wait_for_a_thread_that_imports(session):
    assert session["hung"] is False
