"""The product's own CuPy driver, over a stand-in for CuPy whose kernels are the .cu source run on the CPU."""

from gpu_ddts.backends.gpu.cupy_driver import CupyDriver
from gpu_ddts.backends.gpu.source import ENTRY_POINTS, source
from .binary import SANITIZERS, build, has_compiler
from .stand_in import StandIn

__all__ = ["SANITIZERS", "EmulatedDriver", "has_compiler"]


class EmulatedDriver(CupyDriver):
    def __init__(
        self,
        architecture=800,
        *,
        number=0,
        text=None,
        kernels=ENTRY_POINTS,
        flags=(),
        memory=1 << 30,
        multiprocessors=2,
    ):
        built = build(text or source(), tuple(kernels), architecture, tuple(flags))
        self.cupy = StandIn(architecture, *built, memory, multiprocessors)
        super().__init__(number, cupy=self.cupy)
        with self._working():
            module = self.cupy.RawModule(text, ())
            self._kernels |= {name: module.get_function(name) for name in set(kernels) - set(ENTRY_POINTS)}

    @property
    def launched(self):
        return [launch.kernel for launch in self.cupy.launches]
