"""Photograph the dashboard for the README."""

from pathlib import Path

from tests.browser import Server, Visit, chromium

ASSETS = Path(__file__).parent.parent / "assets"
LINKS = {
    "fields": {"view": "fields", "coast": "on"},
    "kernels": {"view": "kernels", "kernel": "askey(c=1.25, tau=2)", "pin": "wendland_c2(c=2)"},
    "curvature": {"view": "curvature"},
    "lesson": {"lesson": "roughness", "step": "2", "theme": "dark", "present": "on"},
}


def main() -> None:
    with Server() as server, chromium() as browser:
        for name, link in LINKS.items():
            visit = Visit(browser, server, device_scale_factor=1.5).open(**link)
            visit.still(visit.page.locator("main"))
            visit.page.screenshot(path=ASSETS / f"{name}.png")
            visit.close()


if __name__ == "__main__":
    main()
