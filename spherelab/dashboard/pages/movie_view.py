"""A view whose globes play a movie, which is made in a thread and can be cancelled."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from spherelab.core.errors import SpherelabError
from spherelab.dashboard import thread_pools
from spherelab.dashboard.components.globes import Globes
from spherelab.dashboard.components.inputs import InputRow
from spherelab.dashboard.components.sliders import slider
from spherelab.dashboard.jobs import JobRunner
from spherelab.dashboard.pages.base import View
from spherelab.parsing.text_form import parse_number
from spherelab.views.fields import FieldSettings
from spherelab.views.motion import MotionSettings

S = TypeVar("S", FieldSettings, MotionSettings)
R = TypeVar("R")
_POSE = ("lon", "lat", "zoom", "frame", "play")


class MovieView(View[S], Generic[S, R]):
    """`R` is what the thread makes."""

    def build_globes(self, titles: list[str]) -> None:
        self.globes = Globes(titles, self.on_globes)
        self._movie_jobs = JobRunner(self.session)
        self._wanted: tuple[object, bool] = (None, False)
        # The last whole movie with its settings, and the one that Cancel goes back to.
        self._last_movie: tuple[S, R | None] = (self.state, None)
        self._on_cancel: tuple[S, R | None] = self._last_movie

    @abstractmethod
    def movie_job(self, state: S, whole: bool) -> Callable[[], R]:
        """The work for every frame, or for the current one alone."""

    @abstractmethod
    def show_movie(self, result: R) -> None: ...

    def movie_key(self, state: S) -> dict[str, Any]:
        """The settings that decide what is in the movie."""
        return state.sampling

    def sliders(self) -> list[InputRow]:
        """In a handout the clock is one more slider."""
        state = self.state
        rows: list[InputRow] = super().sliders()
        # A hundredth of the least step tells the instants apart.
        places = 2 - math.floor(math.log10(np.diff(state.times.array).min(initial=1)))
        instants = [round(each, places) for each in state.times.instants]
        clock = slider("time", "t, time", instants[state.frame], instants)
        return [*rows, clock] if state.frames > 1 else rows

    def edited(self, key: str, text: str) -> S:
        if key != "time":
            return self.state.edited({key: text})
        return replace(
            self.state, frame=int(abs(self.state.times.array - parse_number(text, "t")).argmin())
        )

    def draw_globes(self, state: S, final: bool) -> None:
        self.globes.clock_problem = ""
        self.globes.place(**{key: getattr(state, key) for key in _POSE})
        final = final and self.whole_movies
        wanted = (
            self.movie_key(state) | ({} if self.whole_movies else {"frame": state.frame}),
            final,
        )
        if wanted != self._wanted:
            if self._wanted[1]:  # A stale movie is of no use. A stale frame keeps a drag alive.
                self._movie_jobs.cancel()
            self._wanted = wanted
            self.globes.busy, self._on_cancel = final, self._last_movie
            arrive, pool = (
                partial(self._arrive, state, final),
                thread_pools.MOVIES if final else None,
            )
            self._movie_jobs.submit(self.movie_job(state, final), arrive, pool)

    def _arrive(self, state: S, whole: bool, job: Future[R]) -> None:
        if not self._movie_jobs.has_newer:
            self.globes.busy = False
        if whole:
            self._last_movie = state, job.result()
        self.show_movie(job.result())

    def has_movie_of(self, state: S) -> bool:
        """Whether the whole movie of `state` has come, and no other is wanted."""
        before, result = self._last_movie
        wanted = self.movie_key(state), True
        return result is not None and self._wanted == wanted == (self.movie_key(before), True)

    def adopt_movie(self, state: S, result: R) -> None:
        """Move to a state whose movie the browser has already, and draw nothing."""
        self.state, self._wanted = state, (self.movie_key(state), True)
        self._last_movie = state, result

    def on_globes(self, message: Mapping[str, Any]) -> None:
        match message["kind"]:
            case "pose" | "point":
                texts = {key: str(value) for key, value in message.items() if key != "kind"}
                self.change("pose", lambda: self.state.edited(texts))
            case "time":
                self._go_to(str(message["text"]))
            case "cancel":
                self._cancel()

    def _cancel(self) -> None:
        self._movie_jobs.cancel()
        # The movie may have been finished and sent since the visitor last saw the page.
        before, result = self._last_movie = self._on_cancel
        self._wanted = (self.movie_key(before), result is not None)
        frame = min(self.state.frame, before.frames - 1)
        self.change("model", lambda: replace(self.state, frame=frame, **self.movie_key(before)))
        if result is not None:
            self.globes.busy = False
            self.show_movie(result)

    def _go_to(self, time: str) -> None:
        try:
            state = self.state.at_time(time)
        except SpherelabError as error:
            self.globes.clock_problem = str(error)
        else:
            self.change("pose", lambda: replace(state, play=False))
