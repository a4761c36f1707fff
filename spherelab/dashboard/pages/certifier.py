"""Certificates on demand: the button, the progress, and where the bound on screen comes from."""

import math
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

import panel as pn
from bokeh.document import Document

from spherelab.bounds.bracket import Bracket
from spherelab.bounds.certify import certifiable
from spherelab.core.errors import SolverError, SpherelabError
from spherelab.core.formatting import number, sentence
from spherelab.dashboard import thread_pools
from spherelab.dashboard.components import layout
from spherelab.dashboard.components.text import Readout
from spherelab.dashboard.jobs import ProgressJobRunner
from spherelab.views.curvature import CurvatureSettings


class Certifier:
    def __init__(self, document: Document, switch: Callable[[bool], None]) -> None:
        """`switch` sets the view's `certify`, and draws it again."""
        self._jobs, self._switch = ProgressJobRunner(document, thread_pools.CERTIFICATES), switch
        self._solving: tuple[float, int] | None = None
        self._solved: tuple[float, int] | None = None
        self._status, self._bar = Readout("status"), layout.progress_bar()
        self._button = layout.button("Certify this value")
        self._button.on_click(lambda _: switch(self._solving is None))
        self.panel = pn.Column(self._button, self._bar, self._status, sizing_mode="stretch_width")

    def without_solver(self, state: CurvatureSettings) -> CurvatureSettings:
        """What can be drawn of `state` without waiting for the solver."""
        waits = state.solves and self._solved != (state.c, state.d)
        return replace(state, certify=False) if waits else state

    def follow(self, state: CurvatureSettings) -> None:
        wanted = None if self.without_solver(state) is state else (state.c, state.d)
        if wanted is None:
            self._jobs.cancel()
            self._status.display("status", text=_origin(state))
        elif wanted != self._solving:
            self._jobs.submit(lambda: state.bracket, self._report, partial(self._finish, wanted))
            self._report("Waiting for the solver", 0)
        self._solving, self._bar.visible = wanted, wanted is not None
        self._button.label = "Cancel" if wanted else "Certify this value"
        self._button.disabled = not wanted and (
            state.certify or state.on_grid or bool(_obstacle(state))
        )

    def _report(self, text: str, share: float) -> None:
        self._status.display("status", text=text)
        self._bar.value = round(100 * share)

    def _finish(self, wanted: tuple[float, int], job: Future[Bracket]) -> None:
        error = job.exception()
        self._solved = self._solved if error else wanted
        self._switch(error is None)
        if error:
            known = isinstance(error, SolverError)
            cause = sentence(str(error)) if known else "The server's log has the cause."
            self._status.display("status", "No certificate. ", cause)
            if not known:
                raise error


def _obstacle(state: CurvatureSettings) -> str:
    """What stands in the way of a certificate. Empty if nothing does."""
    try:
        certifiable(state.c, state.d)
    except SpherelabError as error:
        return sentence(str(error))
    return ""


def _origin(state: CurvatureSettings) -> str:
    if (certificate := state.bracket.certificate) is None:
        return (
            _obstacle(state)
            or "Certificates are shipped for d = 2 and 3. Others take some seconds."
        )
    if certificate.c != state.c:
        longer = "π" if certificate.c == math.pi else number(certificate.c)
        return (
            f"The certified bound is that of c = {longer}. It holds here too, since a shorter "
            f"taper is no flatter. {_obstacle(state) or 'Certify this value for a closer one.'}"
        )
    return (
        "Certified at this very c, for every degree. The check is in floating point. "
        "Export has the certificate."
    )
