"""The Curvature view: what is known of the least curvature a_d^c."""

import math

import panel as pn

from spherelab.dashboard import layout, sliders
from spherelab.dashboard.components.inputs import Row
from spherelab.dashboard.components.text import Fact, Readout
from spherelab.dashboard.view import View
from spherelab.kernels import GaspariCohn, WendlandC2
from spherelab.state.curvature import CurvatureSettings
from spherelab.terms import Parameter
from spherelab.viz import colours
from spherelab.viz.formatting import angle, bracket, number

_SUPPORTS = (*sliders.stops_of(Parameter("c", "support", (0.1, 3.125), step=0.025)), math.pi)
_ASIDE = {"flex": "0 0 calc(125px + 175px * var(--type, 1))"}
_DEFINITION = (
    r"\(a_d^c = \inf\,\{-\psi''(0) : \psi \text{ valid on } S^d,\ \psi(0) = 1,\ "
    r"\psi = 0 \text{ on } [c, \pi]\}\)"
)


class CurvatureView(View[CurvatureSettings]):
    title = "Curvature"
    settings = CurvatureSettings

    def build(self) -> None:
        self._plot = self.live_plot("bounds")
        self._answer = Readout(styles={"min-height": "6.5em"})
        self._bounds = Readout()
        self._tapers = Readout()
        lede = "How flat can a taper be? The least curvature lies in the shaded band."
        readouts = pn.Column(
            self._answer, self._bounds, self._tapers, margin=(22, 0), styles=_ASIDE
        )
        self.main = pn.Column(
            layout.heading(lede, layout.formula_pane(_DEFINITION)),
            layout.band(1, self._plot.panel, readouts),
            sizing_mode="stretch_both",
        )
        self.sidebar = pn.Column(
            self.inputs(_rows),
            self.bind_setting(layout.choice({"Log scale": "log", "Times c²": "scaled"}), "scale"),
            sizing_mode="stretch_width",
        )

    def draw(self, state: CurvatureSettings, final: bool) -> None:
        c, d = state.c, state.d
        bounds = state.bounds
        lower, cap = bounds.lower_one_zero, bounds.upper_cap
        self._plot.show(state.plot("bounds"), rescale=final)
        answer = "{} ≤ a ≤ {}".format(*bracket(lower, cap))
        self._answer.display("answer", answer, f"at c = {angle(c)}")
        self._bounds.display(
            "table",
            "Bounds",
            facts=[
                Fact("Upper, Bessel", number(bounds.upper_bessel, 6), colours.BESSEL_BOUND),
                Fact("Upper, cap", number(cap, 6), colours.CAP_BOUND),
                Fact("Lower, one zero", number(lower, 6), colours.LOWER_BOUND),
                Fact("Cap over lower", number(cap / lower, 3)),
            ],
        )
        self._tapers.display(
            "table",
            "Tapers, for scale",
            "" if d <= 3 else "Neither is proved valid above d = 3, so neither is a bound here.",
            [
                Fact("Wendland C², τ = 4", number(WendlandC2(c).curvature(), 6), colours.GUIDE),
                Fact("Gaspari–Cohn", number(GaspariCohn(c).curvature(), 6), colours.GUIDE),
            ],
        )


def _rows(state: CurvatureSettings) -> list[Row]:
    return [
        sliders.slider("c", "c, support (rad)", state.c, _SUPPORTS, hint=sliders.ANGLE_HINT),
        sliders.slider("d", "d, dimension of the sphere", state.d, sliders.DIMENSIONS),
    ]
