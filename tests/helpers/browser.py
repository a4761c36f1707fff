"""A real server and a real Chromium, for the browser tests, the benchmarks and the pictures."""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import psutil
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from spherelab.dashboard.server.serving import free_port

FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
POISSON = {"view": "fields", "model": "anisotropic(poisson(lam=16), weights=zonal(strength=4))"}
"""The Fields view with two globes that wait to be played, as the release opened it."""
# Without a GPU, Chromium's own compositor is quicker than one on emulated graphics.
THRIFTY = [
    "--disable-gpu-compositing",
    "--disable-gpu-rasterization",
    "--disable-accelerated-2d-canvas",
]
PATIENCE = 30  # seconds

expect.set_options(timeout=1000 * PATIENCE)


def find_chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=[*FLAGS, *flags])
        yield browser
        browser.close()


class Server:
    """`spherelab serve` on a free loopback port, run from an empty folder."""

    def __init__(self, command=(sys.executable, "-m", "spherelab"), env=None, options=(), port=0):
        arguments = [*command, "serve", "--port", str(port), "--no-browser", *options]
        self._start(arguments, r"is at (http://\S+) ", env)

    @classmethod
    def of_app(cls, *arguments):
        """`panel serve` on scripts in apps/. `url` is one of theirs."""
        server, port = cls.__new__(cls), str(free_port(0))
        where = ["--address", "127.0.0.1", "--port", port]
        command = [sys.executable, "-m", "panel", "serve", *arguments, *where]
        server._start(command, r"running at: (http://\S+)\n", {})
        server.url = server.url.replace("127.0.0.1", "localhost")
        return server

    def _start(self, command, announcement, env):
        self._folder = tempfile.TemporaryDirectory()
        self._log = Path(self._folder.name) / "server.log"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command,
                stdout=log,
                stderr=log,
                cwd=self._folder.name,
                env=os.environ | {"PYTHONUNBUFFERED": "1"} | (env or {}),
            )
        deadline = time.monotonic() + 4 * PATIENCE
        while not (address := re.search(announcement, self._log.read_text())):
            assert self.process.poll() is None, self._log.read_text()
            assert time.monotonic() < deadline, "the server never started"
            time.sleep(0.02)
        self.url = address[1]

    def errors(self):
        """All that the server has printed besides its address, and Bokeh's note of a closed tab."""
        expected = (self.url, "Failed sending message as connection was closed")
        lines = self._log.read_text().splitlines()
        return "\n".join(line for line in lines if not any(text in line for text in expected))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        # Forked servers and render workers too.
        with suppress(psutil.Error):
            family = psutil.Process(self.process.pid).children(recursive=True)
            self.process.kill()
            for child in family:
                child.kill()
        self.process.kill()
        self.process.wait()
        self._folder.cleanup()


class Visit:
    """One tab. It records console errors, and blocks and records requests to other hosts.

    `server` may be the path of a page, which is then all that the tab may load.
    """

    def __init__(self, browser, server, size=(1366, 768), **options):
        self.server, self.complaints = server, []
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(viewport=viewport, **options)
        self.context.route(lambda url: not self._is_local(url), self._block)
        self.page = self.context.new_page()
        self.page.on("console", lambda m: m.type == "error" and self.complaints.append(m.text))
        self.page.on("pageerror", lambda error: self.complaints.append(str(error)))
        self.page.on("websocket", lambda s: self._is_local(s.url) or self.complaints.append(s.url))

    def _is_local(self, url):
        parts = urlsplit(url)
        if parts.scheme in ("blob", "data"):
            return True
        if isinstance(self.server, Path):
            return url.partition("#")[0] == self.server.as_uri()
        return parts.netloc == urlsplit(self.server.url).netloc

    def _block(self, route):
        self.complaints.append(f"request to {route.request.url}")
        route.abort()

    def open(self, link=None, **query):
        self.page.goto(link or f"{self.server.url}?{urlencode(query)}")
        return self.loaded()

    def loaded(self):
        expect(self.page.locator(".slider:visible").first).to_be_visible()
        expect(self.page.locator("#loader")).to_be_hidden()  # The release has one.
        expect(self.page.locator(".bk-Figure:visible, .stage:visible").first).to_be_visible()
        waiting = [
            ".theatre.blank:visible .notice:empty",
            ".chart:visible:not(:has(.bk-Figure))",
            ".picture.stale:visible:not([data-name=spectrum])",
        ]
        self.until(lambda: not any(self.page.locator(each).count() for each in waiting))
        return self

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, "the page never got there"
            self.page.wait_for_timeout(50)
        return result

    @property
    def link(self):
        return dict(parse_qsl(urlsplit(self.page.evaluate("location.href")).query))

    def row(self, key):
        return self.page.locator(f'.row[data-key="{key}"]:visible')

    def type(self, key, text):
        box = self.row(key).locator(".box")
        box.fill(text)
        box.press("Enter")

    def drag(self, key, to, release=True):
        """Drag a slider's thumb to the fraction `to` of its track."""
        slider = self.row(key).locator(".slider")
        box, start = slider.bounding_box(), slider.evaluate("s => s.value / s.max")
        x, y = box["x"] + 8, box["y"] + box["height"] / 2
        self.page.mouse.move(x + start * (box["width"] - 16), y)
        self.page.mouse.down()
        self.page.mouse.move(x + to * (box["width"] - 16), y, steps=5)
        if release:
            self.page.mouse.up()

    def select(self, label, option):
        self.page.get_by_role("combobox", name=label).select_option(label=option)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def download(self, folder, **choices):
        """Make some choices in the open export dialog, and save the file."""
        for label, value in choices.items():
            self.page.get_by_label(label, exact=True).select_option(value)
        with self.page.expect_download() as arriving:
            self.button("Download").click()
        arriving.value.save_as(path := folder / arriving.value.suggested_filename)
        return path

    def plot(self, index):
        """The element that holds a plot. It stays when new axes replace Bokeh's figure in it."""
        return self.page.locator(".chart .host:visible").nth(index)

    @property
    def figure_boxes(self):
        """Those of the plots and globes in sight, found and measured in one turn of the page."""
        return self.page.locator(".shell").evaluate("""shell =>
            [...shell.querySelectorAll(".bk-Figure, .stage")]
                .filter(each => each.checkVisibility({ visibilityProperty: true }))
                .map(each => each.getBoundingClientRect().toJSON())""")

    @property
    def stage(self):
        return self.page.locator(".stage:visible")

    def picture(self, name):
        return self.page.locator(f'.picture[data-name="{name}"]:visible')

    @property
    def pictures(self):
        """The names of those that have a place."""
        return self.page.locator(".picture:visible").evaluate_all(
            "all => all.map(e => e.dataset.name)"
        )

    def figure(self, name, expression):
        """`expression`, in which `view` is Bokeh's view of the plot `name`."""
        newest = "[...Bokeh.index].findLast(view => picture.contains(view.el))"
        drawn = self.picture(name).filter(has=self.page.locator(".bk-Figure"))
        return drawn.evaluate(f"picture => (view => {expression})({newest})")

    def touch(self, *paths):
        """Flick one finger along each (start, end), all at once.

        The events carry their times, so that their speed does not depend on the machine's.
        """
        protocol, began = self.context.new_cdp_session(self.page), time.time()

        def send(kind, share, points):
            event = {"type": f"touch{kind}", "touchPoints": points}
            protocol.send("Input.dispatchTouchEvent", event | {"timestamp": began + 0.04 * share})

        for kind, share in [("Start", 0), *(("Move", n / 8) for n in range(1, 9))]:
            points = [
                {"id": n, "x": a[0] + share * (b[0] - a[0]), "y": a[1] + share * (b[1] - a[1])}
                for n, (a, b) in enumerate(paths)
            ]
            send(kind, share, points)
        send("End", 1, [])
        protocol.detach()

    def pixels(self, locator):
        box = locator.bounding_box()
        assert box, f"{locator} is not in sight"  # Playwright would photograph the whole page.
        png = self.page.screenshot(clip=box)
        return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)

    def still(self, locator):
        """The pixels of `locator`, once they have stopped changing."""
        seen = [None]

        def same_again():
            self.page.wait_for_timeout(250)
            seen.append(self.pixels(locator))
            return np.array_equal(seen[-2], seen[-1])

        self.until(same_again)
        return seen[-1]

    def assert_fits(self, least_width=0, least_height=150):
        """Every picture of the open view is in the window, and large enough to read."""
        boxes, window = self.figure_boxes, self.page.viewport_size
        assert boxes
        for box in boxes:
            assert box["x"] + box["width"] <= window["width"]
            assert box["y"] + box["height"] <= window["height"]
            assert (box["width"] > least_width, box["height"] > least_height) == (True, True)

    def close(self):
        self.context.close()


def colourful(pixels):
    """The share of pixels that are neither white nor grey."""
    return (np.ptp(pixels, axis=-1) > 30).mean()


def changed(before, after):
    """The share of pixels that differ visibly."""
    return (abs(before - after).max(axis=-1) > 12).mean()


def fact(visit, label):
    return visit.page.locator(".fact", has_text=label).locator("dd")


def assert_link_reopens(visit):
    visit.page.mouse.move(0, 0)
    main = visit.page.locator("main")
    before, link = visit.still(main), visit.link
    visit.open(visit.page.evaluate("location.href"))
    visit.until(lambda: changed(before, visit.pixels(main)) < 0.002)
    assert visit.link == link
