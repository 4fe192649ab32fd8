import threading
import time

from gpu_ddts.core.cores import Cores, SharingExecutor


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
