"""Keeping the next lap of an endless movie ready in the browser."""

from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from spherelab.dashboard import thread_pools
from spherelab.dashboard.components.globes import Globes
from spherelab.dashboard.jobs import EXPECTED_ERRORS, JobRunner, failure_text
from spherelab.dashboard.session import Session
from spherelab.plotting.globes.live import Movie
from spherelab.views.field_movies import compute_movie
from spherelab.views.fields import FieldSettings


class NextLap:
    """The browser says when it has gone on to a lap, so nothing is made for a page out of sight."""

    def __init__(self, session: Session, globes: Globes) -> None:
        self._jobs, self._globes = JobRunner(session, thread_pools.MOVIES), globes
        self._follows: Movie | None = None

    def drop(self) -> None:
        """The movie on screen is about to be replaced."""
        self._jobs.cancel()
        self._follows = None
        self._globes.queue(None)

    def prepare(self, state: FieldSettings) -> None:
        """Make the lap after the movie on screen, which must be the whole one of `state`."""
        movie = self._globes.movie
        if state.play and movie and movie.lap is not None and movie is not self._follows:
            self._follows, later = movie, replace(state, lap=movie.lap + 1)
            self._jobs.submit(partial(compute_movie, later, whole=True), self._arrive)

    def _arrive(self, job: Future[Movie]) -> None:
        try:
            self._globes.queue(job.result())
        except EXPECTED_ERRORS as error:
            self._globes.notice = failure_text(error)
