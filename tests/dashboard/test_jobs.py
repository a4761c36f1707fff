"""Work in threads, on a document whose event loop the test turns by hand."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest.mock import MagicMock

import pytest
from bokeh.document import Document
from bokeh.server.callbacks import NextTickCallback

import spherelab as sl
from spherelab.core import progress
from spherelab.dashboard import thread_pools
from spherelab.dashboard.jobs import JobRunner, failure_text
from spherelab.dashboard.latest_result import LatestResult
from spherelab.dashboard.server.live_session import LiveSession


@pytest.fixture
def document():
    made, context = Document(), MagicMock()
    context.with_locked_document = lambda call: made.add_next_tick_callback(lambda: ran(call(made)))
    context.session._loop.add_callback = lambda callback, *arguments: callback(*arguments)
    made._session_context = lambda: context
    return made


def live(document):
    return LiveSession(document, lambda: None)


def ran(coroutine):
    with pytest.raises(StopIteration):
        coroutine.send(None)


def turn(document, pool=None, timers=False):
    """Let the thread finish, if one is given, and run the callbacks that are due."""
    if pool:
        pool.submit(int).result()
    for callback in document.session_callbacks:
        if timers or isinstance(callback, NextTickCallback):
            callback.callback()


def test_a_cancelled_simulation_stops_and_the_next_job_runs(document):
    started, cancelled, ended, results = threading.Event(), threading.Event(), [], []

    def simulation():
        started.set()
        cancelled.wait()
        ended.append(sl.levy_process([1, 2]))

    with ThreadPoolExecutor(1) as pool:
        jobs = JobRunner(live(document), pool)
        jobs.submit(simulation, results.append)
        turn(document)
        started.wait()
        jobs.cancel()
        jobs.submit(
            lambda: progress.report("", 0, 1) or 7, lambda job: results.append(job.result())
        )
        cancelled.set()
        for _ in range(2):
            turn(document, pool)
    assert (ended, results) == ([], [7])


def test_a_thread_leaves_the_document_to_the_event_loop(document):
    handed, results = [], []
    document.session_context.session._loop.add_callback = lambda *call: handed.append(
        partial(*call)
    )
    with ThreadPoolExecutor(1) as pool:
        JobRunner(live(document), pool).submit(int, results.append)
        turn(document)
    assert len(handed) == 1
    assert not any(isinstance(each, NextTickCallback) for each in document.session_callbacks)
    handed.pop()()
    turn(document)
    assert len(results) == 1


@pytest.mark.parametrize("lost", ["start", "return", "timer"])
def test_no_single_lost_callback_leaves_the_runner_stuck(document, lost, monkeypatch):
    session, results = document.session_context.session, []
    owner, name = {
        "start": (Document, "add_next_tick_callback"),
        "return": (session._loop, "add_callback"),
        "timer": (Document, "add_periodic_callback"),
    }[lost]
    with ThreadPoolExecutor(1) as pool:
        jobs = JobRunner(live(document), pool)
        with monkeypatch.context() as patch:
            patch.setattr(owner, name, lambda *_: None)
            jobs.submit(lambda: "first", lambda job: results.append(job.result()))
            for _ in range(2):
                turn(document, pool)
        for _ in range(2):
            turn(document, pool, timers=True)
        assert results == ["first"]
        jobs.submit(lambda: "second", lambda job: results.append(job.result()))
        for _ in range(3):
            turn(document, pool, timers=True)
    assert (results, document.session_callbacks) == (["first", "second"], [])


def test_work_ends_when_the_server_stops(document, monkeypatch):
    monkeypatch.setattr(thread_pools, "CLOSING", closing := threading.Event())
    reached = []

    def work():
        closing.set()
        reached.append("before")
        progress.report("", 0, 1)
        reached.append("after")

    with ThreadPoolExecutor(1) as pool:
        JobRunner(live(document), pool).submit(work, id)
        turn(document)
    assert reached == ["before"]


def test_a_result_for_an_earlier_subject_is_dropped_and_a_finished_one_is_kept(document):
    ran_for, arrivals = [], []

    def work(subject):
        return lambda: ran_for.append(subject) or subject.upper()

    with ThreadPoolExecutor(1) as pool:
        result = LatestResult(live(document), pool, arrivals.append)
        assert result.want("a", work("a"))
        turn(document)
        pool.submit(int).result()  # The first has finished, but the page has not heard of it.
        assert (result.want("b", work("b")), result.want("b", work("b"))) == (True, False)
        for _ in range(2):
            turn(document, pool)
        assert (result.get("a"), result.get("b"), arrivals) == (None, "B", [None])
        for subject, each in (("c", None), ("b", work("b"))):  # A drag away, and back.
            result.want(subject, each)
            turn(document, pool)
    assert (ran_for, result.get("b"), result.is_busy) == (["a", "b"], "B", False)


def test_a_failure_is_reported_and_only_a_fault_is_logged(document, caplog):
    arrivals = []
    with ThreadPoolExecutor(1) as pool:
        result = LatestResult(live(document), pool, arrivals.append)
        result.want("bad input", lambda: sl.Exponential(c=-1))
        for _ in range(2):
            turn(document, pool)
        due = []
        document.session_context.with_locked_document = due.append
        result.want("fault", lambda: 1 / 0)
        turn(document)
        pool.submit(int).result()
        ran(due.pop()(document))
    assert [record.exc_info[0] for record in caplog.records] == [ZeroDivisionError]
    first, second = map(failure_text, arrivals)
    assert ("must be above 0" in first, "log has the cause" in second) == (True, True)
    assert not result.is_busy
