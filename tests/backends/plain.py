"""A back end on the plain kernels."""

import numpy as np

from gpu_ddts.backends.contract import host_batch
from gpu_ddts.backends.gpu import check
from gpu_ddts.backends.registry import KERNELS


class PlainBackend:
    def __init__(self, inputs):
        self.inputs = inputs

    def submit(self, plan, earlier):
        batch = host_batch(plan, self.inputs.size)
        frequency = earlier if isinstance(earlier, np.ndarray) else earlier.flip_frequency()
        KERNELS[plan.kind].module("conformance").plainly(self.inputs, plan, batch, frequency)
        return batch

    def stop(self):
        pass


def plain_outcomes(inputs, plans):
    return check.outcomes(PlainBackend(inputs), inputs, plans)
