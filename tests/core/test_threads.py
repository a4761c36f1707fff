"""Work shared among threads, and the limit on BLAS's own."""

import os
import subprocess
import sys
import threading
import time

import pytest

from spherelab.core import threads


def test_blas_gets_its_threads_back_when_the_last_user_leaves():
    def counts():
        return {each["num_threads"] for each in threads.blas_controller().info()}

    with threads.blas_controller().limit(limits=2):
        first, second = threads.borrow_blas_threads(True), threads.borrow_blas_threads(True)
        assert (first.__enter__(), second.__enter__()) == (2, 1)
        first.__exit__(None, None, None)
        assert counts() == {1}
        second.__exit__(None, None, None)
        assert counts() == {2}


def test_an_error_in_any_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        threads.for_each(lambda n: 1 / (n - 7), range(20), 3)


def test_after_ctrl_c_the_other_threads_take_no_more_work():
    interrupted, done = threading.Event(), []

    def work(item):
        if threading.current_thread() is threading.main_thread():
            interrupted.set()
            raise KeyboardInterrupt
        interrupted.wait()
        done.append(time.sleep(0.01))

    with pytest.raises(KeyboardInterrupt):
        threads.for_each(work, range(1000), 2)
    assert len(done) < 500


def test_blas_gets_its_threads_back_when_another_thread_leaves_last():
    """threadpoolctl 3.8 ignores a thread that lifts a limit which another has set."""
    code = """
import threading
from spherelab.core import threads

def counts():
    return max(each["num_threads"] for each in threads.blas_controller().info())

def second():
    with threads.single_threaded_blas():
        entered.set()
        left.wait()
        alone.append(counts())

alone = []
before, entered, left = counts(), threading.Event(), threading.Event()
with threads.single_threaded_blas():
    (other := threading.Thread(target=second)).start()
    entered.wait()
    during = counts()
left.set()
other.join()
print(during, *alone, counts() == before)
"""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.split() == ["1", "1", "True"]
