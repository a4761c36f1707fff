"""The study's tasks, on this machine or on a Dask cluster. Both give the same numbers."""

import os
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from importlib.util import find_spec

from spherelab.core.array_types import FloatArray
from spherelab.core.errors import SpherelabError, quoted
from spherelab.core.threads import single_threaded_blas
from spherelab.core.version import __version__
from spherelab.inference import study_design
from spherelab.inference.study_design import Design, Task

Results = Generator[tuple[Task, FloatArray], None, None]

_TIMEOUT = 10  # seconds
_MAX_THREADS = 4


def run_task(task: Task, design: Design, version: str = __version__) -> tuple[Task, FloatArray]:
    if version != __version__:
        raise SpherelabError(f"a worker has spherelab {__version__}; install {version} on it")
    with single_threaded_blas():
        return task, study_design.compute(design, task)


def run_locally(design: Design, tasks: Sequence[Task]) -> Results:
    threads = ThreadPoolExecutor(min(os.cpu_count() or 1, _MAX_THREADS))
    try:
        yield from threads.map(run_task, tasks, [design] * len(tasks))
    finally:
        threads.shutdown(cancel_futures=True)
        study_design.clear_cache()


def run_on_cluster(design: Design, tasks: Sequence[Task], address: str) -> Results:
    if find_spec("distributed") is None:
        raise SpherelabError(
            "a scheduler needs Dask; install the cluster extra: pip install '.[cluster]' in "
            "spherelab's folder"
        )
    from distributed import Client, KilledWorker, as_completed

    try:
        client = Client(address, timeout=_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = "does not answer" if isinstance(error, OSError) else "is not an address"
        raise SpherelabError(
            f"the scheduler {quoted(address)} {cause}; give the one that `dask scheduler` prints"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _TIMEOUT)
        except TimeoutError:
            raise SpherelabError(f"the scheduler {quoted(address)} has no workers") from None
        # Tasks go in order, so that a worker keeps one model's fields for many of them.
        futures = [
            client.submit(run_task, task, design, __version__, priority=-index, pure=False)
            for index, task in enumerate(tasks)
        ]
        try:
            for future in as_completed(futures, loop=client.loop):
                yield future.result()
        except (KilledWorker, OSError, ImportError, CancelledError) as error:
            raise SpherelabError(
                f"the cluster failed ({quoted(error)}); each worker needs spherelab and 1 GB. "
                "Run the study again to go on"
            ) from error
