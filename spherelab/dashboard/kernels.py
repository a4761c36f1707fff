"""The Kernels view: a kernel, its coefficients, its verdict and a sample."""

import math
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from spherelab.dashboard import layout, notation, sliders
from spherelab.dashboard.components.globes import Globes
from spherelab.dashboard.components.inputs import Row
from spherelab.dashboard.components.text import Fact, Readout, caption, lines
from spherelab.dashboard.jobs import Latest
from spherelab.dashboard.menus import FAMILIES, family_name, with_family
from spherelab.dashboard.view import View
from spherelab.kernels import Chordal
from spherelab.spectral.gegenbauer import sphere_name
from spherelab.spectral.validity import theorem
from spherelab.state.kernels import MOST_DEGREE, SAMPLE_DEGREE, SLOPES, KernelSettings
from spherelab.viz import colours
from spherelab.viz.formatting import number, percent, sentence
from spherelab.viz.live import Movie
from spherelab.viz.scales import colour_limit

_DEGREES = (8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 1536, MOST_DEGREE)


class KernelsView(View[KernelSettings]):
    title = "Kernels"
    settings = KernelSettings

    def build(self) -> None:
        self._verdict = Readout(styles=lines(4.45))
        self._formula = layout.formula_pane()
        self._curves = {name: self.live_plot(name) for name in KernelSettings.plots}
        psi, decay, captured = (plot.panel for plot in self._curves.values())
        self._facts = Readout(sizing_mode="stretch_height", styles={"width": "19.2em"})
        self._sample_caption = caption("sample")
        self._globe = Globes([""], self._on_globe, margin=(0, 6))
        self._sampler = Latest(self.document)
        self._sampled: object = None
        lede = "A kernel is valid on a sphere exactly when none of its coefficients is negative."
        self.main = pn.Column(
            layout.heading(lede, self._formula),
            self._verdict,
            layout.band(6, psi, decay),
            layout.band(
                5,
                captured,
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
                self.bind_setting(layout.menu("Reference slope", SLOPES), "slope"),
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
        verdict, plots = state.verdict, {name: state.plot(name) for name in state.plots}
        self._formula.object = notation.formula(state.kernel)
        headline = f"{verdict.status.capitalize()} on {sphere_name(state.d)}"
        self._verdict.display(verdict.status, headline, sentence(verdict.reason))
        for name, plot in plots.items():
            self._curves[name].show(plot, rescale=final)
        self._facts.display("table", facts=_facts(state))
        self._globe.place(**state.camera)
        self._draw_sample(state, _no_sample(state), final)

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
        self._sampler.submit(partial(_sample, state, limit), self._show_sample)

    def _show_sample(self, job: Future[tuple[Movie, float]]) -> None:
        movie, lost = job.result()
        self._globe.display(movie)
        self._label_sample(f"degree {SAMPLE_DEGREE}; {percent(lost)} of the variance lost", "")

    def _label_sample(self, detail: str, notice: str) -> None:
        self._sample_caption.display("caption", "A sample on S²", detail)
        self._globe.configure(hidden=bool(notice))
        self._globe.notice, self._sample_caption.subject = notice, "" if notice else "sample"


_HINT = "Sums, products and units work: 0.7*askey(c=60deg, tau=2) + 0.3*cosine()"


def _kernel_rows(state: KernelSettings) -> list[Row]:
    dimensions = (*sliders.DIMENSIONS, math.inf)
    marks = "".join(sliders.mark(theorem(state.kernel, d)) for d in dimensions)
    return [
        *sliders.parameter_rows(state.kernel, lambda kernel: theorem(kernel, state.d)),
        sliders.slider("d", "d, dimension of the sphere", state.d, dimensions, marks),
    ]


def _facts(state: KernelSettings) -> list[Fact]:
    kernel, shares, slope = state.kernel, state.shares, state.reference_slope
    enough = np.flatnonzero(shares >= 0.99)
    known = np.flatnonzero(np.isfinite(shares))
    last = int(known[-1]) if known.size else shares.size - 1
    negative = state.expansion.first_negative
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


def _no_sample(state: KernelSettings) -> str:
    """Why the kernel has no sample on S². Empty if it has one."""
    if state.globe_titles():
        return ""
    invalid = theorem(state.kernel, 2) or (state.d <= 2 and state.verdict.status == "invalid")
    return f"No sample: the kernel is {'invalid' if invalid else 'not proved valid'} on S²."


def _sample(state: KernelSettings, limit: float) -> tuple[Movie, float]:
    """A field, and the share of its variance lost."""
    (field,) = state.globes().fields.values()
    return Movie.of(field.read(0, 0)[None, None], np.zeros(1), limit), field.attrs["variance_lost"]
