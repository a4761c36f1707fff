"""Photograph the dashboard for the manual, and film it for the README."""

from pathlib import Path

import numpy as np
from PIL import Image

from tests.helpers.browser import Server, Visit, chromium

ASSETS = Path(__file__).parent.parent / "assets"
LINKS = {
    "fields": {"view": "fields", "preset": "jets", "play": "off", "coast": "on"},
    "kernels": {
        "view": "kernels",
        "kernel": "askey(c=1.25, tau=2)",
        "pin": "askey(c=1.25, tau=4),wendland_c2(c=2)",
    },
    "degree": {"view": "kernels", "n": "5"},
    "curvature": {"view": "curvature"},
    "own": {"kernel": "formula(exp(-(theta/c)^alpha), c=1.5, alpha=2)", "degree": "64"},
    "walks": {
        "view": "walks",
        "kernel": "wendland_c4(c=2.5)*exp(-t^2)",
        "steps": "half_up,D2,descente",
    },
    "inference": {"view": "inference", "kernel": "chordal(matern)"},
    "likelihood": {"view": "inference", "part": "likelihood", "sites": "400"},
    "motion": {"view": "motion"},
    "lesson": {"lesson": "roughness", "step": "2", "theme": "dark", "present": "on"},
}
_FILMED = {"view": "kernels", "kernel": "askey(c=1.25, tau=2)", "n": "0", "parts": "sum"}
_DEGREES = (0, 1, 2, 3, 4, 5, 6, 8, 12, 20, 32, 64)
_FRAME, _LAST_FRAME = 550, 2200  # milliseconds


def film_degrees(visit: Visit) -> None:
    visit.open(**_FILMED, show="kernel,sample")
    frames = []
    for n in _DEGREES:
        visit.type("n", str(n))
        visit.picture("sample").get_by_text(f"up to degree {n}").wait_for()
        visit.row("n").locator(".box").blur()
        frames.append(Image.fromarray(visit.still(visit.page.locator(".shell")).astype(np.uint8)))
    first, *others = (each.quantize(method=Image.Quantize.MAXCOVERAGE) for each in frames)
    lengths = [_FRAME] * len(others) + [_LAST_FRAME]
    first.save(
        ASSETS / "degrees.gif", save_all=True, append_images=others, duration=lengths, loop=0
    )


def main() -> None:
    with Server() as server, chromium() as browser:
        for name, link in LINKS.items():
            visit = Visit(browser, server, device_scale_factor=1.25).open(**link)
            visit.page.wait_for_timeout(2000)  # A witness follows the rest.
            visit.still(visit.page.locator("main"))
            visit.page.screenshot(path=ASSETS / f"{name}.png")
            visit.close()
        film_degrees(Visit(browser, server, (1100, 540)))


if __name__ == "__main__":
    main()
