"""The Kernels view's map over two parameters, which takes the place of another plot."""

from concurrent.futures import Future
from itertools import combinations

import panel as pn
from bokeh.document import Document

from spherelab.core.terms import named_parameters
from spherelab.dashboard import thread_pools
from spherelab.dashboard.components import layout
from spherelab.dashboard.components.live_plot import LivePlot
from spherelab.dashboard.jobs import ProgressJobRunner
from spherelab.plotting.plot import Plot
from spherelab.plotting.plots import validity_plots
from spherelab.views.kernels import KernelSettings


class ValidityMap:
    def __init__(self, document: Document, plot: LivePlot, displaced: pn.Column) -> None:
        self._plot, self._displaced, self.panel = plot, displaced, plot.panel
        self._jobs = ProgressJobRunner(document, thread_pools.MAPS)
        self._state: KernelSettings | None = None
        self._shown: object = None
        self._wanted: object = None
        self.panel.visible = False

    def draw(self, state: KernelSettings, final: bool) -> None:
        self._state, self.panel.visible, self._displaced.visible = (
            state,
            bool(state.map),
            not state.map,
        )
        subject = state.map and validity_plots.subject(state.kernel, state.map.split(","), state.d)
        layout.dim(self.panel, subject != self._shown)
        if subject != self._wanted:
            self._jobs.cancel()
            self._wanted = None
        if subject and subject == self._shown:
            self._plot.show(state.plot("map"))  # Only the cross has moved.
        elif subject and not final:
            self._plot.set_caption("Validity map", "out of date until you let go")
        elif subject and self._wanted is None:
            self._wanted = subject
            self._plot.set_caption("Validity map", "working")
            self._jobs.submit(lambda: state.plot("map"), self._report, self._arrive)

    def _report(self, text: str, share: float) -> None:
        self._plot.set_caption("Validity map", f"{share:.0%}; choose None to cancel")

    def _arrive(self, job: Future[Plot]) -> None:
        job.result()
        assert self._state
        self._shown, self._wanted = self._wanted, None
        self.draw(self._state, True)


def map_options(state: KernelSettings) -> dict[str, str]:
    """Title → setting, for each pair of parameters."""
    known = named_parameters(state.kernel)
    pairs = [",".join(pair) for pair in combinations(known, 2)]
    pairs += [state.map] if state.map and state.map not in pairs else []
    titles = {name: validity_plots.title_of(name, spec) for name, (_, spec, _) in known.items()}
    return {"None": "none"} | {" and ".join(titles[n] for n in p.split(",")): p for p in pairs}
