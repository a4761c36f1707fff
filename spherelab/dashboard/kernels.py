"""The Kernels view: a kernel, its coefficients, its verdict and a sample."""

import math
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np
import panel as pn

from spherelab import limits
from spherelab._types import FloatArray
from spherelab.dashboard import layout, notation, settings, sliders
from spherelab.dashboard.components.globes import Globes, Movie
from spherelab.dashboard.components.inputs import Row
from spherelab.dashboard.components.live_plot import LivePlot
from spherelab.dashboard.components.text import Fact, Readout
from spherelab.dashboard.formatting import number, percent, sentence
from spherelab.dashboard.jobs import Latest
from spherelab.dashboard.menus import FAMILIES, family_name, with_family
from spherelab.dashboard.settings import setting
from spherelab.dashboard.view import View
from spherelab.errors import AccuracyError
from spherelab.fields.grid import Grid
from spherelab.fields.models import Separable
from spherelab.fields.moments import variance_lost
from spherelab.fields.simulation import draw_coefficients
from spherelab.fields.synthesis import synthesize
from spherelab.kernels import Chordal, Kernel
from spherelab.spectral.coefficients import decay_rate, expand
from spherelab.spectral.expansion import Expansion
from spherelab.spectral.gegenbauer import sphere_name
from spherelab.spectral.validity import Verdict, check, judge, theorem
from spherelab.text import parse_dimension, parse_kernel
from spherelab.viz import colours
from spherelab.viz.kernel_plots import Scale, captured_plot, coefficient_plot, kernel_plot
from spherelab.viz.scales import colour_limit

MOST_DEGREE = 2048
_DEGREES = (8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, MOST_DEGREE)
_SAMPLE_DEGREE, _SAMPLE_GRID = 64, Grid(81, 160)
_SLOPES = {"The kernel's own": "auto", "None": "off"} | {
    f"n^−{power}": f"-{power}" for power in (1.5, 2, 3, 4, 6)
}


def _kernel(text: str, name: str) -> Kernel:
    return settings.small_enough(parse_kernel(text))


def _dimension(text: str, name: str) -> float:
    return parse_dimension(text)


@dataclass(frozen=True)
class KernelSettings(settings.CameraSettings):
    kernel: Kernel = setting("askey(c=1.25, tau=2)", _kernel)
    d: float = setting("2", _dimension)
    degree: int = setting("256", settings.whole(2, MOST_DEGREE))
    scale: Scale = setting("loglog", settings.one_of("linear", "log", "loglog"))
    slope: str = setting("auto", settings.one_of(*_SLOPES.values()))
    pin: Kernel | None = setting("none", settings.optional(_kernel))
    pin_d: float = setting("2", _dimension)
    seed: int = setting("1", settings.whole(0, limits.SEED))


class KernelsView(View[KernelSettings]):
    name = "kernels"
    title = "Kernels"
    settings = KernelSettings

    def build(self) -> None:
        self._verdict = Readout(height=58)
        self._formula = layout.formula_pane()
        self._psi = LivePlot()
        self._decay = LivePlot()
        self._captured = LivePlot()
        self._facts = Readout(width=250, sizing_mode="stretch_height")
        self._sample_caption = Readout(height=20, margin=(2, 10, 0, 10))
        self._globe = Globes([""], self._on_globe, margin=(0, 6))
        self._sampler = Latest(self.document)
        self._sampled: object = None
        lede = "A kernel is valid on a sphere exactly when none of its coefficients is negative."
        self.main = pn.Column(
            layout.heading(lede, self._formula),
            self._verdict,
            layout.band(6, self._psi.panel, self._decay.panel),
            layout.band(
                5,
                self._captured.panel,
                self._facts,
                pn.Column(self._sample_caption, self._globe, sizing_mode="stretch_both"),
            ),
            sizing_mode="stretch_both",
        )
        self.sidebar = self._controls()

    def _controls(self) -> pn.Column:
        family = self.bind(
            layout.menu("Family", FAMILIES),
            "kernel",
            lambda state: family_name(state.kernel),
            lambda name: replace(self.state, kernel=with_family(self.state.kernel, name)),
        )
        chordal = self.bind(
            layout.toggle("Chordal distance"),
            "kernel",
            lambda state: isinstance(state.kernel, Chordal),
            self._with_chordal,
        )
        pin = self.button(
            "Pin curve",
            "kernel",
            lambda: replace(self.state, pin=self.state.kernel, pin_d=self.state.d),
        )
        unpin = self.button("Unpin", "kernel", lambda: replace(self.state, pin=None))
        self.follow(lambda state: setattr(unpin, "disabled", state.pin is None))
        scales = {"Linear": "linear", "Log": "log", "Log-log": "loglog"}
        return pn.Column(
            family,
            self.inputs(_kernel_rows),
            chordal,
            self.inputs(lambda state: [Row("kernel", "As text", str(state.kernel), hint=_HINT)]),
            self.bind_setting(layout.choice(scales), "scale"),
            pn.Row(pin, unpin, sizing_mode="stretch_width"),
            layout.advanced(
                self.bind_setting(layout.menu("Reference slope", _SLOPES), "slope"),
                self.inputs(
                    lambda state: [
                        sliders.slider("degree", "N, highest degree", state.degree, _DEGREES),
                        sliders.slider("seed", "Seed", state.seed, range(100)),
                    ]
                ),
            ),
            sizing_mode="stretch_width",
        )

    def _with_chordal(self, chordal: bool) -> KernelSettings:
        kernel = self.state.kernel
        plain = kernel.kernel if isinstance(kernel, Chordal) else kernel
        return self.state.edited({"kernel": str(Chordal(plain) if chordal else plain)})

    def edited(self, key: str, text: str) -> KernelSettings:
        if key.startswith("."):
            return replace(self.state, kernel=sliders.with_parameter(self.state.kernel, key, text))
        return super().edited(key, text)

    def _on_globe(self, message: Mapping[str, Any]) -> None:
        if message["kind"] == "pose":
            camera = {key: str(message[key]) for key in ("lon", "lat", "zoom")}
            self.change("kernel", lambda: self.state.edited(camera))

    def draw(self, state: KernelSettings, final: bool) -> None:
        kernel, d, variance = state.kernel, state.d, state.kernel.variance
        expansion, obstacle = _expansion(kernel, d, state.degree)
        verdict = check(kernel, d, state.degree) if obstacle else judge(kernel, d, expansion)
        shares = expansion.captured(variance)
        pinned = pinned_shares = None
        if state.pin:
            pinned = _expansion(state.pin, state.pin_d, state.degree)[0]
            pinned_shares = pinned.captured(state.pin.variance)
        slope = None if obstacle else _slope(state)

        self._formula.object = notation.formula(kernel)
        headline = f"{verdict.status.capitalize()} on {sphere_name(d)}"
        self._verdict.display(verdict.status, headline, sentence(verdict.reason))
        self._psi.show(kernel_plot(kernel, state.pin), rescale=final)
        self._psi.caption(
            "The kernel", f"pinned: {state.pin} on {sphere_name(state.pin_d)}" if state.pin else ""
        )
        self._decay.show(
            coefficient_plot(expansion, variance, state.scale, slope, pinned), rescale=final
        )
        self._decay.caption(f"Schoenberg coefficients on {sphere_name(d)}", obstacle)
        self._captured.show(captured_plot(shares, pinned_shares), rescale=final)
        signed = "" if expansion.first_negative is None else "no true variance: some bₙ < 0"
        self._captured.caption("Variance captured", obstacle or signed)
        self._facts.display("table", facts=_facts(kernel, expansion, shares, slope))

        self._globe.place(move=False, lon=state.lon, lat=state.lat, zoom=state.zoom)
        self._draw_sample(state, _no_sample(kernel, d, verdict), final)

    def _draw_sample(self, state: KernelSettings, notice: str, final: bool) -> None:
        if self._sampled == (key := (state.kernel, notice, state.seed, final)):
            return
        self._sampled = key
        if notice:
            self._sampler.cancel()
            self._label_sample("", notice)
            return
        held = self._globe.movie
        limit = held.limit if held and not final else colour_limit(state.kernel.variance)
        self._sampler.submit(partial(_sample, state.kernel, state.seed, limit), self._show_sample)

    def _show_sample(self, job: Future[tuple[Movie, float]]) -> None:
        movie, lost = job.result()
        self._globe.display(movie)
        self._label_sample(f"degree {_SAMPLE_DEGREE}; {percent(lost)} of the variance lost", "")

    def _label_sample(self, detail: str, notice: str) -> None:
        self._sample_caption.display("caption", "A sample on S²", detail)
        self._globe.configure(hidden=bool(notice))
        self._globe.notice = notice


_HINT = "Sums, products and units work: 0.7*askey(c=60deg, tau=2) + 0.3*cosine()"


def _kernel_rows(state: KernelSettings) -> list[Row]:
    dimensions = (*sliders.DIMENSIONS, math.inf)
    marks = "".join(sliders.mark(theorem(state.kernel, d)) for d in dimensions)
    return [
        *sliders.parameter_rows(state.kernel, lambda kernel: theorem(kernel, state.d)),
        sliders.slider("d", "d, dimension of the sphere", state.d, dimensions, marks),
    ]


@lru_cache(maxsize=64)
def _expansion(kernel: Kernel, d: float, degree: int) -> tuple[Expansion, str]:
    """The coefficients, or none and the reason."""
    try:
        return expand(kernel, d, degree), ""
    except AccuracyError:
        unknown = Expansion(np.zeros(degree + 1), np.full(degree + 1, math.inf))
        return unknown, "none: ψ is not a power series in cos θ"


def _slope(state: KernelSettings) -> float | None:
    if state.slope == "auto":
        return decay_rate(state.kernel, state.d)
    return None if state.slope == "off" else float(state.slope)


def _facts(
    kernel: Kernel, expansion: Expansion, shares: FloatArray, slope: float | None
) -> list[Fact]:
    enough = np.flatnonzero(shares >= 0.99)
    known = np.flatnonzero(np.isfinite(shares))
    last = int(known[-1]) if known.size else shares.size - 1
    negative = expansion.first_negative
    first_negative = str(negative) if negative is not None else "none seen" if known.size else "–"
    needed = str(enough[0]) if enough.size else f"> {last}"
    return [
        Fact("Variance ψ(0)", number(kernel.variance)),
        Fact("Curvature −ψ″(0)", number(kernel.curvature())),
        Fact("Constant term b₀", number(shares[0] * kernel.variance)),
        Fact(f"Captured by N = {last}", percent(shares[last]) if negative is None else "–"),
        Fact("99% needs degree", needed if known.size and negative is None else "–"),
        Fact("First negative degree", first_negative, colours.NEGATIVE),
        Fact("Reference slope", "–" if slope is None else number(slope), colours.GUIDE),
    ]


def _no_sample(kernel: Kernel, d: float, verdict: Verdict) -> str:
    """Why `kernel`, with this verdict on S^d, has no sample on S². Empty if it has one."""
    proof = theorem(kernel, 2)
    if proof and proof.valid:
        return ""
    invalid = proof or (d <= 2 and verdict.status == "invalid")
    return f"No sample: the kernel is {'invalid' if invalid else 'not proved valid'} on S²."


def _sample(kernel: Kernel, seed: int, limit: float) -> tuple[Movie, float]:
    """A field, and the share of its variance lost."""
    model, times = Separable(kernel), np.zeros(1)
    coefficients = draw_coefficients(model, times, _SAMPLE_DEGREE, seed)[:, 0]
    values = synthesize(coefficients, _SAMPLE_DEGREE, _SAMPLE_GRID)
    lost = float(variance_lost(model, None, times, _SAMPLE_DEGREE)[0])
    return Movie.of(values[None], times, limit), lost
