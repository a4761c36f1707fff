"""A slow result that belongs to some settings, and is of no use once they have changed."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Generic, TypeVar

from spherelab.dashboard.jobs import EXPECTED_ERRORS, JobRunner, ShowProgress
from spherelab.dashboard.session import Session

_T = TypeVar("_T")


class LatestResult(Generic[_T]):
    """Works out the result for one subject at a time, and keeps the last that it finished.

    A subject is whatever the result depends on. `arrived` is called when the work has ended, with
    its error if it failed.
    """

    def __init__(
        self,
        session: Session,
        pool: Executor,
        arrived: Callable[[BaseException | None], None],
        show: ShowProgress | None = None,
    ) -> None:
        self._jobs, self._arrived, self._show = JobRunner(session, pool), arrived, show
        self._wanted: object = None
        self._work: Callable[[], _T] | None = None
        self._held: tuple[object, _T] | None = None
        self.is_busy = False

    def get(self, subject: object) -> _T | None:
        return self._held[1] if self._held and self._held[0] == subject else None

    def want(self, subject: object, work: Callable[[], _T] | None) -> bool:
        """Turn to `subject`, and say whether that has started or stopped anything.

        Without `work`, as during a drag, this only stops what is out of date.
        """
        if subject == self._wanted and (self._work or not work):
            return False
        self._wanted, self._work = subject, work if self.get(subject) is None else None
        self.start()
        return True

    def start(self) -> None:
        """Begin the work that is wanted, afresh if it has failed or been cancelled."""
        self.cancel()
        if self._work:
            self.is_busy = True
            self._jobs.replace(self._work, self._show, self._finish)

    def cancel(self) -> None:
        self.is_busy = False
        self._jobs.cancel()

    def _finish(self, job: Future[_T]) -> None:
        self.is_busy = False
        if (error := job.exception()) is None:
            self._held = self._wanted, job.result()
        self._arrived(error)
        if error and not isinstance(error, EXPECTED_ERRORS):
            raise error
