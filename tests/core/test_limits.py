"""Each limit refuses before the work is done, tried where that work would kill the process."""

import json
import subprocess
import sys
from base64 import b64encode

import pytest

from spherelab.core import limits
from tests.helpers.browser import Server
from tests.helpers.websocket_client import WebSocketClient, run_async

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these caps")

ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
LONG, DEEP = "cosine()" + " " * 1993, "(" * 31 + "cosine()" + ")" * 31


def capped(megabytes, seconds):
    """Python that caps its own data and processor time."""
    return (
        "import resource\n"
        f"resource.setrlimit(resource.RLIMIT_DATA, [{megabytes} * 10**6] * 2)\n"
        f"resource.setrlimit(resource.RLIMIT_CPU, [{seconds}] * 2)\n"
    )


CALLS = {
    f"sl.parse({LONG!r})": "2,000",
    "sl.parse('cosine() + ' * 10**6 + 'cosine()')": "2,000",
    f"sl.parse({DEEP!r})": "30",
    "sl.parse('(' * 990 + 'x' + ')' * 990)": "30",
    "sl.schoenberg(k, degree=20_001)": "20,000",
    "sl.schoenberg(k, degree=10**12)": "20,000",
    "sl.check(k, degree=10**12)": "20,000",
    "sl.equivalence(k, 2 * k, degree=10**12)": "limit",
    "sl.parse('nearest(exp(-theta^2), degree=1e12)')": "limit",
    "sl.schoenberg(k, d=101)": "100",
    "sl.check(k, d=10**12)": "100",
    "sl.curvature_bounds(1, 10**12)": "100",
    "sl.certify_curvature(1, 101)": "100",
    "sl.walk(k, 'descente', d=10**12)": "100",
    "sl.parse('flat_taper(c=1, d=1e12)')": "100",
    "sl.simulate(sl.Poisson(), np.arange(2001))": "2,000",
    "sl.simulate(sl.Poisson(), range(10**10))": "2,000",
    "sl.simulate(sl.Poisson(), np.broadcast_to(0, 10**10))": "2,000",
    "sl.levy_process(range(10**10))": "2,000",
    "sl.simulate(k, degree=10**6)": "4,096",
    "sl.simulate(sl.Poisson(), np.arange(2000), degree=1024)": "4 GiB",
    "sl.simulate(k, grid=(10**5, 10**5))": "4 GiB",
    "sl.simulate(k, members=10**6)": "4 GiB",
    "sl.variance_map(sl.Poisson(), [0], grid=(10**5, 10**5))": "4 GiB",
    "sl.levy_process([1], paths=10**7)": "4 GiB",
    "sl.Observations(*np.zeros((3, 200_001)))": "200,000",
    "sl.Observations(*np.broadcast_to(0, (3, 10**10)))": "200,000",
    "sl.read_observations('rows.csv', 'value')": "200,000",
    "sl.read_observations('huge.csv', 'value')": "50,000,000",
}
_TRY_ALL = """
import json, sys
import numpy as np
import spherelab as sl
k = sl.Askey()
for call in json.load(sys.stdin):
    try:
        eval(call)
        print("accepted")
    except (sl.SpherelabError, MemoryError) as error:
        print(type(error).__name__, error)
"""


def test_the_library_refuses_past_each_limit(tmp_path, monkeypatch):
    (tmp_path / "rows.csv").write_text("lon,lat,value\n" + "1,2,3\n" * 8_000_000)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**36)
    for name, value in ONE_THREAD.items():
        monkeypatch.setenv(name, value)
    command = [sys.executable, "-c", capped(500, 20) + _TRY_ALL]
    done = subprocess.run(
        command, input=json.dumps(list(CALLS)), text=True, capture_output=True, cwd=tmp_path
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    answers = dict(zip(CALLS, done.stdout.splitlines(), strict=True))
    wrong = {
        call: answer
        for call, answer in answers.items()
        if answer.startswith("MemoryError") or CALLS[call] not in answer
    }
    assert wrong == {}


LINKS = [
    ({"view": "kernels", "kernel": LONG, "pin": DEEP}, ["limit of 2,000", "30"]),
    ({"view": "kernels", "d": "1e12", "degree": "20001"}, ["limit of 100", "limit of 2,048"]),
    ({"view": "kernels", "kernel": "nearest(exp(-theta^2), degree=20000)"}, ["limit of 2,048"]),
    ({"view": "fields", "times": "0:1:1000000000000", "degree": "4096"}, ["limit of 128"]),
    ({"view": "fields", "grid": "100000x100000"}, ["limit of 257"]),
    ({"view": "motion", "paths": "10000000", "rate": "1e9"}, ["limit of 4,000", "0 to 10"]),
    ({"view": "walks", "steps": "half_up," * 99, "k": "1e9"}, ["limit of 6", "limit of 100"]),
    ({"view": "inference", "sites": "200001", "data": "/etc/passwd"}, ["1,000", "not loaded"]),
]


@pytest.mark.slow
def test_the_dashboard_refuses_past_each_limit_from_a_link_a_box_and_a_file():
    async def visit(url):
        for link, refusals in LINKS:
            client = await WebSocketClient(url).open(**link)
            assert [text for text in refusals if text not in client.texts] == []
            if "data" not in link:
                await client.close()
        await client.edit("kernel", "cosine() + " * 10**5)
        assert "limit of 2,000" in client.texts
        (picker,) = client.having("max_bytes")
        for piece in range(11):
            client.tell(
                picker, kind="piece", piece=piece, data=b64encode(bytes(5_000_000)).decode()
            )
        client.tell(picker, kind="end", name="big.csv", size=limits.UPLOAD + 5_000_000)
        await client.until(lambda: "limit of 50,000,000 bytes" in client.texts)
        await client.close()

    start = capped(1500, 90) + "from spherelab.cli import main; main()"
    with Server([sys.executable, "-c", start], ONE_THREAD) as server:
        run_async(visit(server.url))
        assert server.errors() == ""
