"""The shell commands in the docs, as they stand there but for their ports and addresses."""

import os
import shutil
import subprocess
import time
from contextlib import suppress
from urllib.error import URLError
from urllib.request import urlopen

import pytest
from distributed import LocalCluster

from spherelab.dashboard.server.serving import free_port
from tests.helpers.browser import PATIENCE, Server
from tests.helpers.doc_pages import ALL_FIGURES, TEXT, blocks, commands
from tests.helpers.paths import ROOT
from tests.helpers.system import require
from tests.helpers.websocket_client import WebSocketClient, run_async

pytestmark = pytest.mark.slow

_QUIET_CLUSTER = {"host": "127.0.0.1", "dashboard_address": None}
SERVERS = [words for name in TEXT for words in commands(name) if "serve" in words]


def others(name):
    return [words for words in commands(name) if words not in [*SERVERS, ALL_FIGURES]]


@pytest.mark.parametrize("name", [name for name in TEXT if others(name)])
def test_commands_run_and_write_their_files(name, run, renderer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for program, *words in others(name):
        if program == "make":  # CI is `make test`, and test_install does what `make run` does.
            subprocess.run(["make", "--dry-run", *words], cwd=ROOT, check=True, capture_output=True)
            continue
        assert program == "spherelab"
        if "--scheduler" in words:
            with LocalCluster(1, processes=False, protocol="tcp", **_QUIET_CLUSTER) as cluster:
                status, _, err = run(*words[:-1], cluster.scheduler_address)
        else:
            status, _, err = run(*words)
        assert status == 0, err
        if "-o" in words:
            assert (tmp_path / words[words.index("-o") + 1]).stat().st_size > 1000


def started(words):
    """On loopback and a free port."""
    variables = dict(word.split("=") for word in words if "=" in word)
    program, _, *options = (word for word in words if "=" not in word)
    options = [word.replace("0.0.0.0", "127.0.0.1").replace("5006", "0") for word in options]
    if program == "spherelab":
        return Server(env=variables, options=options)
    return Server.of_app(*(ROOT / word if word.endswith(".py") else word for word in options))


async def moved(url, **options):
    client = await WebSocketClient(url).open(**options)
    await client.step(".c", "2")
    await client.close()
    return client.row(".c")["text"]


@pytest.mark.parametrize("words", [w for w in SERVERS if "--port" not in w], ids=" ".join)
def test_servers_serve(words):
    if "--num-procs" in words and not hasattr(os, "fork"):
        pytest.skip("Windows cannot fork")
    with started(words) as server:
        if "=" in words[0]:
            assert 'name="password"' in urlopen(server.url).read().decode()
        else:
            origin = f"http://{words[-1]}" if "--allow-websocket-origin" in words else None
            assert run_async(moved(server.url.replace("fields", "kernels"), origin=origin)) == "2"


def test_the_proxy_passes_a_visit_on(tmp_path):
    require(nginx := shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin"), "install nginx")
    (words,), (site,) = [w for w in SERVERS if "--port" in w], blocks("serving.md", "nginx")
    with started(words) as server:
        port, behind = free_port(0), server.url.split(":")[-1].strip("/")
        site = site.replace("5006", behind).replace("listen 80", f"listen 127.0.0.1:{port}")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        alone = "daemon off; master_process off; pid pid; events {}"
        (tmp_path / "conf").write_text(f"{alone} http {{ access_log off; {scratch} {site} }}")
        with subprocess.Popen([nginx, "-p", tmp_path, "-c", "conf", "-e", "stderr"]) as proxy:
            try:
                url, deadline = f"http://127.0.0.1:{port}/", time.monotonic() + PATIENCE
                while proxy.poll() is None and time.monotonic() < deadline:
                    with suppress(URLError), urlopen(url + "static/js/bokeh-gl.min.js"):
                        break
                    time.sleep(0.05)
                assert run_async(moved(url, origin=f"https://{words[-1]}")) == "2"
            finally:
                proxy.terminate()
