"""Photograph the dashboard for the README."""

from pathlib import Path

from tests.helpers.browser import Server, Visit, chromium

ASSETS = Path(__file__).parent.parent / "assets"
LINKS = {
    "fields": {"view": "fields", "coast": "on"},
    "kernels": {
        "view": "kernels",
        "kernel": "askey(c=1.25, tau=2)",
        "pin": "askey(c=1.25, tau=4),wendland_c2(c=2)",
    },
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


def main() -> None:
    with Server() as server, chromium() as browser:
        for name, link in LINKS.items():
            visit = Visit(browser, server, device_scale_factor=1.25).open(**link)
            visit.page.wait_for_timeout(2000)  # A witness follows the rest.
            visit.still(visit.page.locator("main"))
            visit.page.screenshot(path=ASSETS / f"{name}.png")
            visit.close()


if __name__ == "__main__":
    main()
