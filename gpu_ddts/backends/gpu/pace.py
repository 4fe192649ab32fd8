"""How much work goes into one launch."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

LAUNCH_SECONDS = 0.05  # far below a display's watchdog, and far above the cost of a launch


class Pace:
    """Work for the next launch. The clock sets where launches end, which changes no result."""

    def __init__(self, budget: int) -> None:
        self.budget = budget

    def run(self, launch: Callable[[Any], None], needed: int) -> int:
        budget, began = min(self.budget, needed), time.perf_counter()
        launch(np.int32(budget))
        fitting = budget * LAUNCH_SECONDS / max(time.perf_counter() - began, 1e-6)
        self.budget = max(1, min(int(fitting), max(2 * budget, self.budget), 1 << 20))
        return budget
