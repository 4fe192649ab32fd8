import operator
import os
import time
from functools import partial

import pytest

from gpu_ddts.core.worker import Worker, WorkerDied, WorkerError
from ..helpers import leaving_no_thread


@pytest.fixture
def worker():
    yield (worker := Worker())
    worker.kill()


def test_no_thread_reads_standard_input_and_numpy_is_loaded_first(worker):
    """On Windows, a library that loads meanwhile would hang."""
    assert worker.run(partial(eval, "'numpy' in __import__('sys').modules"))
    assert os.path.samestat(worker.run(partial(os.fstat, 0)), os.stat(os.devnull))


def test_a_call_that_fails_is_named_and_the_worker_lives_on(worker):
    with pytest.raises(WorkerError, match="failed with ZeroDivisionError"):
        worker.run(partial(operator.truediv, 1, 0))
    assert worker.run(partial(abs, -2)) == 2


def test_a_death_is_named(worker):
    with pytest.raises(WorkerDied, match="exit status 7"):
        worker.run(partial(os._exit, 7))


def test_a_call_that_is_no_longer_wanted_takes_its_process_and_thread_along(worker):
    with leaving_no_thread(), pytest.raises(ZeroDivisionError):
        worker.run_watched(partial(time.sleep, 600), lambda: 1 / 0)
    assert not worker.is_alive()


def test_a_resting_worker_wakes_for_a_call_or_else_ends_by_itself(worker):
    worker.rest(600)
    assert worker.run(partial(abs, -2)) == 2
    worker.rest(0.01)
    worker._process.wait(60)
    assert not worker.is_alive()
