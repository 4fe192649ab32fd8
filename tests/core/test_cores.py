import threading
import time
from types import SimpleNamespace

from gpu_ddts.core.cores import SEARCH_SHARE, Cores, SharingExecutor


def test_tasks_leave_the_core_that_another_thread_has_taken():
    cores, running, most = Cores(2), set(), []

    def task():
        running.add(threading.get_ident())
        time.sleep(0.01)
        most.append(len(running))
        running.remove(threading.get_ident())

    with cores.one(), SharingExecutor(cores, "test") as executor:
        for _ in range(10):
            executor.submit(task)
    assert most == [1] * 10


def test_the_search_keeps_the_last_core_for_its_share_of_a_turn(monkeypatch):
    cores, now = Cores(1), [0]
    monkeypatch.setattr("gpu_ddts.core.cores.time", SimpleNamespace(perf_counter=lambda: now[0]))

    def a_second_passes():
        now[0] += 1
        return False

    with SharingExecutor(cores, "test"):
        with cores.turn(lambda: False):
            now[0] = 50
        with cores.turn(a_second_passes) as has_core:
            assert has_core and now[0] == 50 + 50 * SEARCH_SHARE


def test_a_solver_that_is_called_off_leaves_the_queue_without_a_core():
    cores, answers = Cores(1), iter([False, False, True])
    with cores.turn(lambda: False), cores.turn(lambda: next(answers)) as has_core:
        assert not has_core
    with cores.turn(lambda: False) as has_core:
        assert has_core
