"""What the monitor makes of a solution that it is offered again."""

import math

import numpy as np

from gpu_ddts import Problem
from gpu_ddts._problem import model_of
from gpu_ddts.core.control import Control
from gpu_ddts.run.monitor import Monitor


def test_an_array_that_has_changed_since_it_was_offered_is_evaluated_again():
    monitor = Monitor(model_of(Problem.qubo(np.diag([-1, -2]))), Control(math.inf), target=None)
    bits = np.array([1, 0], np.uint8)
    assert monitor.offer(bits) and not monitor.offer(bits.copy())
    bits[1] = 1
    assert monitor.offer(bits) and monitor.best.objective == -3
