"""Many visitors on one server, and who may reach it."""

import asyncio
import gc
import logging
import sys
import threading
import weakref
from socket import gethostname
from urllib.parse import urlencode, urlsplit

import pytest
from tornado.httpclient import AsyncHTTPClient

from spherelab.core import cache
from spherelab.dashboard import app
from spherelab.dashboard.pages import fields
from spherelab.dashboard.server import access, sessions
from spherelab.views import downloads, inference
from spherelab.views.kernels import KernelSettings
from tests.helpers.browser import Server
from tests.helpers.websocket_client import PATIENCE, WebSocketClient, run_async, served


def test_visitors_who_arrive_together_at_a_new_server_each_keep_their_own_state():
    """Their first pages all need pandas at once, each in its own thread."""
    supports = [f"1.{n + 1}" for n in range(5)]

    async def lesson(url):
        clients = await asyncio.gather(*(WebSocketClient(url).open(seed=n) for n in range(5)))
        pairs = list(zip(clients, supports, strict=True))
        await asyncio.gather(*(client.step(".c", c) for client, c in pairs))
        await asyncio.gather(*(client.edit(".c", c) for client, c in pairs))
        await asyncio.gather(*(client.close() for client in clients))
        return [(client.link["kernel"], client.link["seed"], client.faults) for client in clients]

    with Server() as server:
        seen = run_async(lesson(server.url))
        assert server.errors() == ""
    assert seen == [(f"askey(c={c}, tau=2)", str(n), []) for n, c in enumerate(supports)]


def test_an_idle_visitor_hears_nothing_of_anothers_edits():
    async def scene(url):
        idle, busy = [await WebSocketClient(url).open(view="curvature") for _ in range(2)]
        counts = []
        for edits in (0, 0, 5):  # Its own first edit also brings what was left from the opening.
            before = idle.messages
            for step in range(edits):
                await busy.edit("c", f"1.{step + 1}")
            await idle.edit("d", "2")  # Whatever was sent to it comes before this answer.
            counts.append(idle.messages - before)
        assert counts[2] == counts[1]
        for client in (idle, busy):
            await client.close()

    served(scene)


class Gate:
    """Stands in for heavy work: it holds up the calls for which `heavy` is true."""

    def __init__(self, monkeypatch, owner, name, heavy):
        self.entered, self.open, self.calls = threading.Event(), threading.Event(), []
        work = getattr(owner, name)

        def held(*arguments, **options):
            self.calls.append(arguments)
            if heavy(*arguments):
                self.entered.set()
                assert self.open.wait(PATIENCE), "the others never got their turn"
            return work(*arguments, **options)

        monkeypatch.setattr(owner, name, held)

    async def reached(self):
        assert await asyncio.to_thread(self.entered.wait, PATIENCE)


def test_one_visitors_link_edit_movie_or_fit_holds_up_nobody_else(monkeypatch):
    link = Gate(monkeypatch, KernelSettings, "plot", lambda state, _: state.seed == 7)
    edit = Gate(monkeypatch, KernelSettings, "plot", lambda state, _: state.seed == 8)
    movie = Gate(monkeypatch, fields, "compute_movie", lambda state: state.seed == 1)
    fit = Gate(monkeypatch, inference, "_analysis", lambda *_: True)

    async def scene(url):
        other, typist = await WebSocketClient(url).open(), await WebSocketClient(url).open()
        opening = asyncio.ensure_future(WebSocketClient(url).open(seed=7))
        typing = asyncio.ensure_future(typist.edit("seed", "8"))
        viewer, fitter = [
            await WebSocketClient(url).open(view=view) for view in ("fields", "inference")
        ]
        for gate in (link, edit, movie, fit):
            await gate.reached()
        frames = other.frames
        await other.step(".c", "2")
        await other.until(lambda: other.frames > frames)
        assert (opening.done(), typing.done(), viewer.frames, fitter.frames) == (0, 0, 0, 0)

        # Of the movies asked for meanwhile, only the last is made, and only that one is sent.
        for seed in "234":
            await viewer.edit("seed", seed)
        for gate in (link, edit, movie, fit):
            gate.open.set()
        await typing
        await viewer.until(lambda: viewer.frames)
        await fitter.until(lambda: "Fitted" in fitter.texts)
        assert ([state.seed for (state,) in movie.calls], viewer.frames) == ([1, 4], 1)
        assert (typist.link["seed"], (await opening).link["seed"]) == ("8", "7")
        for client in (other, typist, viewer, fitter, await opening):
            await client.close()

    served(scene)


def test_a_visitor_who_leaves_takes_the_page_and_the_last_one_the_tables(monkeypatch, request):
    # pytest would keep the records, which hold the page's parts.
    logging.disable(logging.INFO)
    request.addfinalizer(lambda: logging.disable(logging.NOTSET))
    pages, build = [], app.Explorer.__init__
    monkeypatch.setattr(
        app.Explorer,
        "__init__",
        lambda page, *rest: pages.append(weakref.ref(page)) or build(page, *rest),
    )
    monkeypatch.setattr(sessions, "_CLEANUP_DELAY", 0.1)

    async def scene(url):
        client = await WebSocketClient(url).open(view="fields")
        await client.until(lambda: client.frames)
        assert cache._tables.currsize > 0
        await client.close()
        async with asyncio.timeout(PATIENCE):
            while pages[0]() or cache._tables.currsize:
                await asyncio.sleep(0.5)
                gc.collect()

    served(scene, unused_session_lifetime_milliseconds=1500, check_unused_sessions_milliseconds=200)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere loopback has one address")
def test_a_server_for_a_class_asks_for_its_password_and_knows_its_names(tmp_path):
    (users := tmp_path / "users.json").write_text('{"ada": "pässword"}', "utf-8-sig")
    options = ["--address", "127.0.0.2", "--allow-websocket-origin", "lab.example"]

    async def visit(url):
        async def fetch(path, **form):
            post = {"method": "POST", "body": urlencode(form)} if form else {}
            client = AsyncHTTPClient()
            return await client.fetch(url + path, follow_redirects=False, raise_error=False, **post)

        assert "login" in (await fetch("?view=curvature")).headers["Location"]
        page = (await fetch("login?error=<b>")).body.decode()
        assert ("://" in page, "<b>" in page, 'name="password"' in page) == (False, False, True)
        wrong = await fetch("login", username="ada", password="guess")
        assert "error" in wrong.headers["Location"]
        right = await fetch("login", username="ada", password="pässword")
        cookies = [each.split(";")[0] for each in right.headers.get_list("Set-Cookie")]
        headers = {"Cookie": "; ".join(cookies)}
        for origin in (None, "http://lab.example", f"http://lab.example:{urlsplit(url).port}"):
            await (await WebSocketClient(url).open(headers, origin, view="walks")).close()
        with pytest.raises(Exception, match="403") as refusal:
            await WebSocketClient(url).open(headers | {"Host": "elsewhere.example"})
        assert b"does not go by the name elsewhere.example" in refusal.value.response.body
        await AsyncHTTPClient().fetch(url + "login", headers={"Host": "LAB.example:8080"})
        with pytest.raises(Exception, match="403"):
            await WebSocketClient(url).open(headers, "http://elsewhere.example", view="walks")

    with Server(options=[*options, "--basic-auth", str(users)]) as server:
        assert server.url.startswith("http://127.0.0.2:")
        run_async(visit(server.url))


async def status_under(url, host, **headers):
    """Of the page and of the WebSocket, for a browser that has reached the server as `host`."""
    headers |= {"Host": host}
    page = await AsyncHTTPClient().fetch(
        url + "static/js/bokeh.min.js", headers=headers, raise_error=False
    )
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Origin": f"http://{host}"}
    # With no version, a handshake that gets past the check of the name ends in status 426.
    socket = await AsyncHTTPClient().fetch(url + "ws", headers=headers | upgrade, raise_error=False)
    return page.code, socket.code


@pytest.mark.slow
def test_with_no_origin_given_only_a_foreign_name_is_refused():
    own = ["localhost", "LOCALHOST.:80", "app.localhost", "192.0.2.7:5006", "[::1]:5006"]
    own += [gethostname(), f"{gethostname().partition('.')[0]}.local:5006"]
    foreign = ["rebound.example", "localhost.rebound.example:5006", "127.0.0.1.rebound.example"]

    async def visit(url):
        for host in own:
            assert await status_under(url, host) == (200, 426), host
        for host in foreign:
            assert await status_under(url, host) == (403, 403), host
        for header in ("X-Forwarded-For", "X-Forwarded-Host", "Forwarded", "X-Real-IP"):
            assert await status_under(url, "lab.example", **{header: "x"}) == (200, 426), header
        with pytest.raises(Exception, match="403") as refusal:
            await WebSocketClient(url).open({"Host": foreign[0]})
        assert b"rebound.example. Whoever runs it can add that with --allow-websocket-origin" in (
            refusal.value.response.body
        )
        await (await WebSocketClient(url).open(view="curvature")).close()

    with Server() as server:
        run_async(visit(server.url))


@pytest.mark.slow
def test_with_a_password_and_no_origin_any_name_reaches_the_login():
    async def visit(url):
        return await AsyncHTTPClient().fetch(url + "login", headers={"Host": "lab.example"})

    with Server(options=["--basic-auth", "legendre"]) as server:
        assert b'name="password"' in run_async(visit(server.url)).body


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--address myhost", "takes four numbers"),
        ("--address 0.0.0.0", "needs the name that visitors will type"),
        ("--allow-websocket-origin https://lab.example/", "takes HOST or HOST:PORT"),
        ("--basic-auth=", "is empty"),
        ("--basic-auth missing.json", "cannot read 'missing.json'"),
        ("--basic-auth list.json", "must hold names and passwords"),
        ("--basic-auth comma.json", "line 1 column"),
        ("--basic-auth space.json", "'ada' starts or ends with a space"),
    ],
)
def test_a_faulty_option_stops_the_server_from_starting(
    run, arguments, message, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "list.json").write_text('["secret"]')
    (tmp_path / "comma.json").write_text('{"ada": "secret",}')
    (tmp_path / "space.json").write_text('{"ada": "secret "}')
    status, _, err = run("serve", *arguments.split())
    assert (status, message in err, err.count("\n")) == (2, True, 1)


def test_only_this_machine_is_allowed_by_default():
    assert access.origins("127.0.0.1", 80, []) == ["localhost:80", "127.0.0.1:80"]
    assert access.login(None) == {}


def test_a_visitor_is_told_of_a_fault_in_an_export_and_the_page_lives_on(monkeypatch, caplog):
    monkeypatch.setattr(downloads, "make", lambda *_: 1 / 0)

    async def scene(url):
        client = await WebSocketClient(url).open(view="curvature")
        (dialog,) = client.having("offer")
        client.tell(dialog, kind="make", request=1)
        await client.until(lambda: "log has the cause" in str(dialog["status"]))
        await client.step("c", "2")
        await client.close()

    served(scene)
    assert "ZeroDivisionError" in caplog.text
