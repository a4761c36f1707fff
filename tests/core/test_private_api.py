"""Each private name of another library that spherelab uses still does what it did.

When one of these fails after an upgrade, mend the function of that name in core/private_api.py.
"""

import ast
import asyncio
import io
from urllib.parse import urlsplit

import openpyxl
import panel as pn
import panel_material_ui as mui
from bokeh.document import Document
from panel.util.parameters import edit_readonly
from tornado.httpclient import AsyncHTTPClient
from tornado.web import RequestHandler

from spherelab.core import private_api
from spherelab.dashboard.server.serving import free_port
from tests.helpers.paths import ROOT
from tests.helpers.websocket_client import run_async


def with_server(scene):
    async def run():
        port = free_port(0)
        where = {"port": port, "address": "127.0.0.1"}
        server = pn.serve(lambda: pn.Row(), start=False, show=False, **where)
        server.start()
        try:
            return await scene(server, f"http://127.0.0.1:{port}/")
        finally:
            server.stop()

    return run_async(run())


def test_event_loop_of_finds_bokehs_session_loop():
    async def scene(server, url):
        await AsyncHTTPClient().fetch(url)
        (session,) = server.get_sessions("/")
        called = asyncio.Event()
        private_api.event_loop_of(session.document.session_context).add_callback(called.set)
        return await asyncio.wait_for(called.wait(), 30)

    assert with_server(scene)


def test_listening_sockets_finds_bokehs_http_sockets():
    async def scene(server, url):
        ports = [each.getsockname()[1] for each in private_api.listening_sockets(server)]
        assert ports == [urlsplit(url).port]

    with_server(scene)


def test_tornado_application_is_the_one_that_answers():
    class Mine(RequestHandler):
        def get(self):
            self.finish("mine")

    async def scene(server, url):
        private_api.tornado_application(server).add_handlers(".*", [("/mine", Mine)])
        return [(await AsyncHTTPClient().fetch(url + path)).body for path in ("mine", "")]

    mine, usual = with_server(scene)
    assert (mine, b"<html" in usual) == (b"mine", True)


def test_bokeh_models_of_finds_a_rendered_component():
    row = pn.Row()
    assert private_api.bokeh_models_of(row) == []
    model = row.get_root(Document())
    assert private_api.bokeh_models_of(row) == [model]


def test_stop_following_busy_frees_a_material_page_from_panels_flag():
    page, seen = mui.Page(), []
    private_api.stop_following_busy(page, pn.state)
    page.get_root(Document())
    page.param.watch(seen.append, "busy")
    for busy in (True, False):
        with edit_readonly(pn.state):
            pn.state.busy = busy
    assert seen == []


def test_sheet_source_opens_the_xml_of_a_read_only_worksheet():
    book = openpyxl.Workbook()
    book.active.merge_cells("A1:A2")
    book.save(file := io.BytesIO())
    with private_api.sheet_source(openpyxl.load_workbook(file, read_only=True).active) as source:
        assert b'mergeCell ref="A1:A2"' in source.read()


def test_no_other_module_of_the_dashboard_reads_a_private_name():
    found = []
    for package in ("dashboard", "plotting", "views"):
        for path in (ROOT / "spherelab" / package).rglob("*.py"):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            found += [
                f"{path.name}: {ast.unparse(node)}"
                for node in ast.walk(tree)
                if isinstance(node, ast.Attribute)
                and node.attr.startswith("_")
                and not node.attr.endswith("__")
                and node.attr not in ("_asdict", "_replace", "_repr_html_")
                and ast.unparse(node.value) not in ("self", "cls", "super()")
            ]
    assert found == []
