"""Slider to picture, in headless Chromium with software WebGL."""

from pathlib import Path
from statistics import median

from benchmarks.result import Result
from tests.browser import Server, Visit, chromium

STEPS = 21
_STEP = (Path(__file__).parent / "step.js").read_text()
# A name, a link, the slider, and which figures must repaint.
_CASES = [
    ("Kernels, Askey's c", {"view": "kernels"}, ".c", [0, 1, 2]),
    ("Kernels, Matérn's ν", {"kernel": "matern(c=0.7, nu=0.05)"}, ".nu", [0, 1, 2]),
    ("Kernels, a formula's c", {"kernel": "exp(-theta/c)"}, ".constants.0.value", [0, 1, 2]),
    ("Curvature, c", {"view": "curvature"}, "c", [0, 1, 2, 3, 4]),
    ("Fields, λ", {"view": "fields"}, ".model.lam", [1]),
    ("Walks, Wendland's c", {"view": "walks"}, ".c", [0, 1]),
    (
        "Inference, compare",
        {"view": "inference", "part": "compare"},
        "kernel.kernel.c",
        [0, 1, 2],
    ),
    ("Inference, sites", {"view": "inference", "part": "likelihood"}, "sites", [0, 1]),
    ("Motion, σ", {"view": "motion"}, "diffusion", [0, 1]),
]


def measure() -> list[Result]:
    results = []
    with Server() as server, chromium() as browser:
        for name, link, key, figures in _CASES:
            visit = Visit(browser, server).open(**link)
            visit.page.wait_for_timeout(1500)
            slider = visit.row(key).locator(".slider")
            # The likelihood's globe has no field to repaint.
            timed = visit.stage.count() and "part" not in link
            globe = visit.stage.element_handle() if timed else None
            steps = []
            for _ in range(STEPS):
                steps.append(slider.evaluate(_STEP, {"figures": figures, "stage": globe}))
                visit.page.wait_for_timeout(200)
                if visit.page.locator(".blank").count():  # The kernel has left its valid range.
                    globe = None
            curves = median(step["curves"] for step in steps)
            results.append(Result(f"{name}: curves", curves, " ms", at_most=100))
            if frames := [step["globe"] for step in steps if step["globe"]]:
                results.append(Result(f"{name}: current frame", median(frames), " ms", at_most=250))
            assert not visit.complaints, visit.complaints
            visit.close()
    return results
